//! The paper's dense transitions: x' = Ax + b, where no entry of A is zero.
//!
//! The first variable stays above the sum of the others. Its row of A may fall short of their rows
//! in any column but the first, which makes up for it, so the proof needs the property itself.

use rand::prelude::*;

use super::family::{Family, Random};
use super::system::{Predicate, Rule, System, Update, join};

pub const FAMILY: Family = Family {
    name: "dense",
    counts: "variables",
    usual: &[2, 3, 4, 5, 6, 7, 8],
    least: 2,
    most: 500,
    build,
};

/// Of the unsafe twin's error. Values grow exponentially, so a few steps make large ones.
const ERROR_DEPTH: usize = 4;

fn build(size: u64, random: &mut Random) -> System {
    let n = size as usize;
    // The last column is b.
    let mut row = |_| (0..=n).map(|_| random.random_range(1..=3)).collect();
    let mut rows: Vec<Vec<i128>> = (1..n).map(&mut row).collect();
    let lead = random.random_range(1..=3);
    let first = (0..=n).map(|column| {
        let surplus = match column {
            0 => lead,
            _ if column == n => random.random_range(0..=2),
            _ => random.random_range(-lead..=1),
        };
        (rows.iter().map(|row| row[column]).sum::<i128>() + surplus).max(1)
    });
    rows.insert(0, first.collect());

    let start: Vec<i128> = (0..n).map(|variable| i128::from(variable == 0)).collect();
    let reached = (0..ERROR_DEPTH).fold(start.clone(), |state, _| {
        let next =
            |row: &Vec<i128>| row.iter().zip(&state).map(|(a, x)| a * x).sum::<i128>() + row[n];
        rows.iter().map(next).collect()
    });
    let variables: Vec<_> = (0..n).map(|variable| format!("x{variable}")).collect();
    let updates = rows.iter().map(|row| {
        let products = row.iter().zip(&variables).map(|(a, x)| format!("(* {a} {x})"));
        join("+", products.chain([row[n].to_string()]))
    });
    let others = join("+", variables[1..].iter().cloned());
    let signs = variables[1..].iter().map(|x| format!("(>= {x} 0)"));
    let initial =
        join("and", variables.iter().zip(&start).map(|(x, value)| format!("(= {x} {value})")));
    System {
        predicates: vec![Predicate {
            name: "inv".into(),
            invariant: join("and", signs.chain([format!("(>= x0 {others})")])),
        }],
        rules: vec![
            Rule { from: None, guard: initial, updates: Vec::new(), to: 0 },
            Rule {
                from: Some(0),
                guard: "true".into(),
                updates: updates
                    .enumerate()
                    .map(|(variable, value)| Update { variable, value })
                    .collect(),
                to: 0,
            },
        ],
        last: 0,
        unreachable: format!("(< x0 {others})"),
        reachable: format!("(= x0 {})", reached[0]),
        variables,
    }
}

/// The example of the paper's comparison with GSpacer: x' = ax + by, y' = y + 1.
pub fn printed(a: u32, b: u32) -> System {
    let values = [format!("(+ (* {a} x) (* {b} y))"), "(+ y 1)".to_owned()];
    let updates =
        values.into_iter().enumerate().map(|(variable, value)| Update { variable, value });
    System {
        variables: vec!["x".into(), "y".into()],
        predicates: vec![Predicate {
            name: "inv".into(),
            invariant: "(and (>= x 1) (>= x y 0))".into(),
        }],
        rules: vec![
            Rule { from: None, guard: "(and (= x 1) (= y 0))".into(), updates: Vec::new(), to: 0 },
            Rule { from: Some(0), guard: "true".into(), updates: updates.collect(), to: 0 },
        ],
        last: 0,
        unreachable: "(< x y)".into(),
        reachable: "(= y 2)".into(),
    }
}
