//! One loop in which y grows at another rate in each range of the counter x.
//!
//! The query is about y's exact value at the end, so the invariant needs a cube for each phase.

use rand::prelude::*;

use super::family::{Family, Random};
use super::system::{Predicate, Rule, System, Update, join};

pub const FAMILY: Family =
    Family { name: "phases", counts: "phases", usual: &[2, 4, 8], least: 1, most: 10_000, build };

/// Steps in a phase: too many to prove it by unrolling.
const LENGTHS: std::ops::RangeInclusive<u64> = 100..=1000;
const RATES: u64 = 9;

fn build(size: u64, random: &mut Random) -> System {
    let mut x = 0;
    let mut y = 0;
    let mut rate = 0;
    let mut rules = vec![Rule {
        from: None,
        guard: "(and (= x 0) (= y 0))".into(),
        updates: Vec::new(),
        to: 0,
    }];
    let mut cubes = Vec::new();
    for _ in 0..size {
        // Never the rate before it, or two phases would be one.
        rate = (rate + random.random_range(1..RATES)) % RATES;
        let length = random.random_range(LENGTHS);
        let end = x + length;
        rules.push(Rule {
            from: Some(0),
            guard: format!("(and (>= x {x}) (< x {end}))"),
            updates: vec![
                Update { variable: 0, value: "(+ x 1)".into() },
                Update { variable: 1, value: format!("(+ y {rate})") },
            ],
            to: 0,
        });
        cubes.push(format!("(and (<= {x} x {end}) (= y (+ {y} (* {rate} (- x {x})))))"));
        (x, y) = (end, y + rate * length);
    }
    System {
        variables: vec!["x".into(), "y".into()],
        predicates: vec![Predicate { name: "inv".into(), invariant: join("or", cubes) }],
        rules,
        last: 0,
        unreachable: format!("(and (>= x {x}) (not (= y {y})))"),
        reachable: format!("(and (>= x {x}) (= y {y}))"),
    }
}
