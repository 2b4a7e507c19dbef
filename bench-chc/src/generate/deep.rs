//! One loop whose error lies exactly as many steps away as the size says.
//!
//! The step alternates with the parity of the counter, so the cycle that repeats has two steps.

use rand::prelude::*;

use super::family::{Family, Random};
use super::system::{Predicate, Rule, System, Update};

pub const FAMILY: Family = Family {
    name: "deep",
    counts: "steps to the error",
    usual: &[10, 100, 1000, 10_000],
    least: 1,
    most: 1_000_000_000_000_000,
    build,
};

fn build(depth: u64, random: &mut Random) -> System {
    let even = random.random_range(1..=9);
    let odd = even + random.random_range(1..=9);
    let reached = (even + odd) * (depth / 2) + even * (depth % 2);
    let step = format!("(+ y (ite (= (mod x 2) 0) {even} {odd}))");
    let invariant = format!("(= y (+ (* {} (div x 2)) (* {even} (mod x 2))))", even + odd);
    System {
        variables: vec!["x".into(), "y".into()],
        predicates: vec![Predicate { name: "inv".into(), invariant }],
        rules: vec![
            Rule { from: None, guard: "(and (= x 0) (= y 0))".into(), updates: Vec::new(), to: 0 },
            Rule {
                from: Some(0),
                guard: "true".into(),
                updates: vec![
                    Update { variable: 0, value: "(+ x 1)".into() },
                    Update { variable: 1, value: step },
                ],
                to: 0,
            },
        ],
        last: 0,
        unreachable: format!("(and (= x {depth}) (not (= y {reached})))"),
        reachable: format!("(and (= x {depth}) (= y {reached}))"),
    }
}
