//! One move of the kernel against the scalar cost computed from scratch.
#![allow(missing_docs)]

use std::hint::black_box;

use anneal::{
    Kernel, Limits, Normalizer, Point, Sample, by_class, cost::cost, first_candidate, random_move,
};
use criterion::{Criterion, criterion_group, criterion_main};
use dlia2_anneal as anneal;
use horn::LocationId;
use rand::prelude::*;

const RADIUS: i64 = 1_500_000;
const NORMALIZER: Normalizer = Normalizer { alpha: 1000.0, beta: 20.0 };
const LIMITS: Limits = Limits { coefficient: 2, bound: 8 * RADIUS };

/// Positives, implications and negatives in equal parts.
fn samples(dimension: usize, count: usize, rng: &mut SmallRng) -> Vec<Sample> {
    let mut point = || Point {
        location: LocationId::new(0),
        features: (0..dimension).map(|_| rng.random_range(-RADIUS..=RADIUS).into()).collect(),
    };
    let sample = |number| Sample {
        premises: if number % 3 == 0 { Vec::new() } else { vec![point()] },
        conclusion: (number % 3 != 2).then(&mut point),
    };
    (0..count).map(sample).collect()
}

fn one_move(criterion: &mut Criterion) {
    for (dimension, count) in [(4, 1024), (16, 8192)] {
        let mut rng = SmallRng::seed_from_u64(0);
        let samples = samples(dimension, count, &mut rng);
        let samples = by_class(samples.iter());
        let candidate = first_candidate(&[dimension], 2, 4, LIMITS, &mut rng);
        let moves = std::iter::repeat_with(|| {
            random_move(&candidate, LocationId::new(0), LIMITS, &mut rng)
        });
        let moves: Vec<_> = moves.flatten().take(256).collect();
        let mut kernel = Kernel::new(candidate.clone(), &samples, NORMALIZER, LIMITS);
        let mut next = moves.iter().copied().cycle();

        let mut group = criterion.benchmark_group(format!("n={dimension},samples={count}"));
        group.bench_function("scalar", |b| {
            b.iter(|| cost(black_box(&candidate), &samples, NORMALIZER))
        });
        // With an infinite allowance the kernel cannot stop early, so this is its worst case.
        group.bench_function("kernel", |b| {
            b.iter(|| next.next().map(|unit| kernel.try_move(unit, f32::INFINITY)))
        });
        group.finish();
    }
}

criterion_group!(benches, one_move);
criterion_main!(benches);
