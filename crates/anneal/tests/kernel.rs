//! The kernel against the plain cost, and the plain cost against the paper's definition.

use dlia2_anneal::cost::{Region, cost};
use dlia2_anneal::*;
use horn::{LocationId, Number};
use rand::prelude::*;

const DIMENSIONS: [usize; 2] = [3, 1];
const NORMALIZER: Normalizer = Normalizer { alpha: 20.0, beta: 4.0 };

/// Mostly small, and otherwise at the edge of a lane's width or far beyond.
fn value(rng: &mut SmallRng) -> Number {
    let edges = [1 << 24, 1 << 28, i64::from(i32::MAX), 1 << 60, i64::MAX];
    let base = match rng.random_range(0..12) {
        0 => Number::from(*edges.choose(rng).unwrap()),
        1 => Number::from(i64::MIN) * Number::from(i64::MAX) * Number::from(i64::MAX),
        _ => Number::ZERO,
    };
    base + Number::from(rng.random_range(-40..=40))
}

fn point(rng: &mut SmallRng) -> Point {
    let location = rng.random_range(0..DIMENSIONS.len());
    let mut features: Vec<Number> = (0..DIMENSIONS[location]).map(|_| value(rng)).collect();
    // Huge values that cancel are where rounding before the subtraction would show.
    if features.len() > 1 && rng.random_bool(0.3) {
        features[1] = &features[0] + Number::from(rng.random_range(-2..=2));
    }
    Point { location: LocationId::new(location), features }
}

fn sample(rng: &mut SmallRng) -> Sample {
    let premises: Vec<Point> = (0..rng.random_range(0..3)).map(|_| point(rng)).collect();
    Sample {
        conclusion: (premises.is_empty() || rng.random_bool(0.6)).then(|| point(rng)),
        premises,
    }
}

fn rewrite(candidate: &Candidate, limits: Limits, rng: &mut SmallRng) -> Rewrite {
    let location = LocationId::new(rng.random_range(0..DIMENSIONS.len()));
    let cubes = rng.random_range(0..3);
    let atoms = rng.random_range(0..4);
    let mut added =
        first_candidate(&DIMENSIONS, cubes, atoms, limits, rng).0.swap_remove(location.index());
    for atom in added.iter_mut().flatten() {
        atom.relation = if rng.random_bool(0.3) { Relation::Equal } else { Relation::AtMost };
        atom.bound = if rng.random_bool(0.1) { limits.bound } else { atom.bound };
    }
    let removed = (0..candidate.cubes(location).len()).filter(|_| rng.random_bool(0.4)).collect();
    Rewrite { location, removed, added }
}

fn assert_close(kernel: f32, plain: f64) {
    assert!((f64::from(kernel) - plain).abs() <= 1e-4, "kernel {kernel}, plain {plain}");
}

#[test]
fn the_kernel_follows_the_plain_cost_through_any_moves() {
    let mut zeros = 0;
    for seed in 0..120 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let limits = Limits { coefficient: 3, bound: [50, 1 << 31, 1 << 62][seed as usize % 3] };
        let samples: Vec<Sample> =
            (0..[2, 9, 70, 600][seed as usize % 4]).map(|_| sample(rng)).collect();
        let weighted = by_class(samples.iter());
        let mut kernel = Kernel::new(
            first_candidate(&DIMENSIONS, 2, 3, limits, rng),
            &weighted,
            NORMALIZER,
            limits,
        );
        for _ in 0..40 {
            let before = kernel.cost();
            let earlier = kernel.candidate().clone();
            let location = LocationId::new(rng.random_range(0..DIMENSIONS.len()));
            let increase = match random_move(kernel.candidate(), location, limits, rng) {
                Some(unit) => {
                    let increase = kernel.try_move(unit, f32::INFINITY).unwrap();
                    assert_eq!(kernel.try_move(unit, increase - 0.01), None);
                    kernel.make_move(unit);
                    increase
                }
                None => {
                    let rewrite = rewrite(kernel.candidate(), limits, rng);
                    let increase = kernel.try_rewrite(&rewrite, f32::INFINITY).unwrap();
                    kernel.rewrite(rewrite);
                    increase
                }
            };
            let plain = cost(kernel.candidate(), &weighted, NORMALIZER);
            assert_close(kernel.cost(), plain);
            assert_close(before + increase, plain);
            assert_eq!(kernel.cost_of(&earlier) == 0.0, before == 0.0);
            assert_close(kernel.cost_of(&earlier), before.into());
            let is_satisfied = samples.iter().all(|sample| kernel.candidate().satisfies(sample));
            assert_eq!(kernel.cost() == 0.0, is_satisfied);
            let violated = kernel.violated(rng);
            assert_eq!(
                violated.map(|at| kernel.candidate().satisfies(&samples[at])),
                (!is_satisfied).then_some(false)
            );
            zeros += usize::from(is_satisfied);
        }
    }
    assert!(zeros > 50);
}

#[test]
fn the_distance_out_is_the_distance_into_the_expanded_negation() {
    let rng = &mut SmallRng::seed_from_u64(0);
    for _ in 0..200 {
        let limits = Limits { coefficient: 3, bound: 50 };
        let cubes = first_candidate(&[3], 3, 3, limits, rng).0.remove(0);
        let negate = |atom: &Atom| Atom {
            coefficients: atom.coefficients.iter().map(|w| -w).collect(),
            relation: Relation::AtMost,
            bound: -atom.bound - 1,
        };
        let choice = |number: usize| [number % 3, number / 3 % 3, number / 9];
        let negation: Vec<Cube> = (0..27)
            .map(|number| {
                cubes.iter().zip(choice(number)).map(|(cube, at)| negate(&cube[at])).collect()
            })
            .collect();
        let features: Vec<Number> = (0..3).map(|_| rng.random_range(-5..=5).into()).collect();
        let expanded = Region::new(&negation).distance_in(&features);
        assert!((Region::new(&cubes).distance_out(&features) - expanded).abs() < 1e-12);
    }
}
