//! Loops within loops, each counting from its parent's counter up to an unknown n.
//!
//! The end of each loop's body adds to x and, in a fixed proportion, to y.

use rand::prelude::*;

use super::family::{Family, Random};
use super::system::{Predicate, Rule, System, Update, join};

pub const FAMILY: Family = Family {
    name: "nested",
    counts: "nested loops",
    usual: &[2, 3, 4],
    least: 1,
    most: 200,
    build,
};

/// The variables before the counters.
const FIXED: [&str; 3] = ["x", "y", "n"];

fn build(size: u64, random: &mut Random) -> System {
    let depth = size as usize;
    let factor = random.random_range(2..=5);
    let steps: Vec<u64> = (0..depth).map(|_| random.random_range(1..=9)).collect();
    let advance = |level: usize| {
        vec![
            Update { variable: 0, value: format!("(+ x {})", steps[level]) },
            Update { variable: 1, value: format!("(+ y {})", steps[level] * factor) },
            Update { variable: FIXED.len() + level, value: format!("(+ i{level} 1)") },
        ]
    };
    let zeros = (0..depth).map(|level| format!("(= i{level} 0)"));
    let start = join("and", ["(= x 0) (= y 0) (>= n 1)".to_owned()].into_iter().chain(zeros));
    let mut rules = vec![Rule { from: None, guard: start, updates: Vec::new(), to: 0 }];
    let mut predicates = Vec::new();
    for level in 0..depth {
        let from = Some(level);
        let inner = level + 1;
        let guard = format!("(< i{level} n)");
        rules.push(match inner < depth {
            true => Rule {
                from,
                guard,
                updates: vec![Update { variable: FIXED.len() + inner, value: format!("i{level}") }],
                to: inner,
            },
            false => Rule { from, guard, updates: advance(level), to: level },
        });
        if let Some(outer) = level.checked_sub(1) {
            rules.push(Rule {
                from,
                guard: format!("(>= i{level} n)"),
                updates: advance(outer),
                to: outer,
            });
        }
        let bound = if level == 0 { "<=" } else { "<" };
        let invariant = format!("(and (= y (* {factor} x)) ({bound} i0 n))");
        predicates.push(Predicate { name: format!("loop{level}"), invariant });
    }
    let counters = (0..depth).map(|level| format!("i{level}"));
    System {
        variables: FIXED.map(String::from).into_iter().chain(counters).collect(),
        predicates,
        rules,
        last: 0,
        unreachable: format!("(and (>= i0 n) (not (and (= i0 n) (= y (* {factor} x)))))"),
        // With n = 1 each body runs once, so this takes a larger n.
        reachable: format!("(and (>= i0 n) (> x {}))", steps.iter().sum::<u64>()),
    }
}
