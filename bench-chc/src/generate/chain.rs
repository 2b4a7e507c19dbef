//! Loops one after the other, each adding its own step to x for n rounds.
//!
//! The variables stay three however many locations there are, and each location has its own
//! invariant.

use rand::prelude::*;

use super::family::{Family, Random};
use super::system::{Predicate, Rule, System, Update};

pub const FAMILY: Family =
    Family { name: "chain", counts: "locations", usual: &[2, 4, 8], least: 1, most: 10_000, build };

/// The least n at which the unsafe twin fails: each loop must turn a few times.
const ERROR_ROUNDS: u64 = 3;

fn build(size: u64, random: &mut Random) -> System {
    let start = "(and (= i 0) (= x 0) (>= n 0))".into();
    let mut rules = vec![Rule { from: None, guard: start, updates: Vec::new(), to: 0 }];
    let mut predicates = Vec::new();
    let mut total = 0_u64;
    for predicate in 0..size as usize {
        if let from @ Some(_) = predicate.checked_sub(1) {
            rules.push(Rule {
                from,
                guard: "(>= i n)".into(),
                updates: vec![Update { variable: 0, value: "0".into() }],
                to: predicate,
            });
        }
        let step = random.random_range(1..=9);
        let updates = vec![
            Update { variable: 0, value: "(+ i 1)".into() },
            Update { variable: 1, value: format!("(+ x {step})") },
        ];
        rules.push(Rule { from: Some(predicate), guard: "(< i n)".into(), updates, to: predicate });
        let invariant = format!("(and (<= 0 i n) (= x (+ (* {total} n) (* {step} i))))");
        predicates.push(Predicate { name: format!("loop{predicate}"), invariant });
        total += step;
    }
    System {
        variables: ["i", "x", "n"].map(String::from).into(),
        last: predicates.len() - 1,
        predicates,
        rules,
        unreachable: format!("(and (>= i n) (not (= x (* {total} n))))"),
        reachable: format!("(and (>= i n) (>= x {}))", total * ERROR_ROUNDS),
    }
}
