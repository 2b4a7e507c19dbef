//! Random expressions, with a meaning that owes nothing to the code under test.

use std::fmt;

use rand::prelude::*;

#[derive(Clone, Debug)]
pub enum Expression {
    Number(i64),
    /// Variables with even numbers are Ints, the others Bools.
    Variable(usize),
    Call(&'static str, Vec<Expression>),
}

use Expression::{Call, Number, Variable};

pub fn is_bool(variable: usize) -> bool {
    variable % 2 == 1
}

pub fn sort(variable: usize) -> &'static str {
    if is_bool(variable) { "Bool" } else { "Int" }
}

/// `(v0 Int) (v1 Bool) …`
pub fn binders(count: usize) -> String {
    (0..count).map(|variable| format!("(v{variable} {})", sort(variable))).collect()
}

/// Every way to give `count` variables values, with Ints from `range`.
pub fn assignments(count: usize, range: std::ops::RangeInclusive<i64>) -> Vec<Vec<i64>> {
    (0..count).fold(vec![Vec::new()], |partial, variable| {
        let values = if is_bool(variable) { 0..=1 } else { range.clone() };
        partial
            .iter()
            .flat_map(|start| values.clone().map(move |value| [start, &[value][..]].concat()))
            .collect()
    })
}

impl Expression {
    /// An Int or Bool expression over `count` variables, at least two.
    pub fn random(rng: &mut SmallRng, is_formula: bool, count: usize, depth: usize) -> Expression {
        if depth == 0 || rng.random_ratio(1, 6) {
            let variable =
                (0..count).filter(|variable| is_bool(*variable) == is_formula).choose(rng).unwrap();
            return if !is_formula && rng.random_ratio(1, 3) {
                Number(rng.random_range(-2..=3))
            } else {
                Variable(variable)
            };
        }
        let formulas =
            ["and", "or", "not", "=>", "xor", "iff", "ite", "=", "=", "distinct", "<=", "<", ">="];
        let name = *if is_formula {
            &formulas[..]
        } else {
            &["+", "+", "-", "*", "div", "mod", "abs", "ite"]
        }
        .choose(rng)
        .unwrap();
        let constant = Number(*[-3, -1, 2, 2, 3, 4].choose(rng).unwrap());
        let mut part = |is_formula| Expression::random(rng, is_formula, count, depth - 1);
        Call(
            name,
            match name {
                "not" | "abs" => vec![part(is_formula)],
                "and" | "or" | "=>" | "xor" | "iff" => vec![part(true), part(true)],
                "ite" => vec![part(true), part(is_formula), part(is_formula)],
                "*" | "div" | "mod" => vec![part(false), constant],
                _ => vec![part(false), part(false)],
            },
        )
    }

    /// Truth values are 0 and 1.
    pub fn value(&self, values: &[i64]) -> i64 {
        let (name, parts) = match self {
            Number(number) => return *number,
            Variable(variable) => return values[*variable],
            Call(name, parts) => (*name, parts),
        };
        let at = |position: usize| parts[position].value(values);
        match name {
            "and" => parts.iter().all(|part| part.value(values) == 1).into(),
            "or" => parts.iter().any(|part| part.value(values) == 1).into(),
            "not" => 1 - at(0),
            "=>" | "<=" => (at(0) <= at(1)).into(),
            "xor" | "distinct" => (at(0) != at(1)).into(),
            "iff" | "=" => (at(0) == at(1)).into(),
            "<" => (at(0) < at(1)).into(),
            ">=" => (at(0) >= at(1)).into(),
            ">" => (at(0) > at(1)).into(),
            "ite" => at(2 - at(0) as usize),
            "+" => at(0) + at(1),
            "-" => at(0) - at(1),
            "*" => at(0) * at(1),
            "div" => at(0).div_euclid(at(1)),
            "mod" => at(0).rem_euclid(at(1)),
            "abs" => at(0).abs(),
            _ => panic!("no meaning for {name}"),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number(number) => write!(f, "{number}"),
            Variable(variable) => write!(f, "v{variable}"),
            Call(name, parts) => write!(
                f,
                "({name}{})",
                parts.iter().map(|part| format!(" {part}")).collect::<String>()
            ),
        }
    }
}
