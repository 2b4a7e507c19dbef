//! Random programs over bounded counters, whose runs are long and repeat, and their verdicts by
//! enumeration.

use std::collections::HashSet;
use std::fmt;

use rand::prelude::*;

use crate::expression::Expression::{self, Call, Number, Variable};

/// The two counters, and the input, which is 0 or 1.
const COUNTERS: [usize; 2] = [0, 2];
const INPUT: usize = 4;

struct Rule {
    from: usize,
    guard: Expression,
    /// The location and the counters after it; `None` is the error.
    to: Option<(usize, [Expression; 2])>,
}

pub struct Counters {
    locations: usize,
    rules: Vec<Rule>,
}

fn condition(rng: &mut SmallRng, largest: i64) -> Expression {
    let [x, y] = COUNTERS.map(Variable);
    let counter = if rng.random() { x.clone() } else { y.clone() };
    let (term, most) = match rng.random_range(0..7) {
        0 => (Call("-", vec![x, y]), largest / 3),
        1 => (Call("+", vec![x, y]), largest),
        2 => (Call("mod", vec![counter, Number(rng.random_range(2..6))]), 1),
        3 => (Call("div", vec![counter, Number(3)]), largest / 3),
        _ => (counter, largest),
    };
    let relation = ["<", "<", ">=", "=", "distinct"].choose(rng).unwrap();
    Call(relation, vec![term, Number(rng.random_range(0..=most))])
}

fn update(rng: &mut SmallRng, counter: usize, largest: i64) -> Expression {
    let step = Call("+", vec![Variable(counter), Number(rng.random_range(-1..=3))]);
    match rng.random_range(0..10) {
        0 => Number(rng.random_range(0..3)),
        1 => Call("+", vec![step, Variable(INPUT)]),
        2 => Call("mod", vec![step, Number(rng.random_range(2..largest))]),
        3 | 4 => Call("ite", vec![condition(rng, largest), step, update(rng, counter, largest)]),
        _ => step,
    }
}

impl Counters {
    pub fn random(seed: u64) -> Counters {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let locations = rng.random_range(1..=2);
        let largest = rng.random_range(8..40);
        let in_range =
            |counter| Call("<=", vec![Call("abs", vec![Variable(counter)]), Number(largest)]);
        let mut rules = Vec::new();
        for number in 0..locations + rng.random_range(0..3) {
            let mut guard = Vec::from(COUNTERS.map(in_range));
            guard.extend((number > 0).then(|| condition(rng, largest)));
            let (from, to) = match number {
                0 | 1 => (0, number % locations),
                _ => (rng.random_range(0..locations), rng.random_range(0..locations)),
            };
            let to = Some((to, COUNTERS.map(|counter| update(rng, counter, largest))));
            rules.push(Rule { from, guard: Call("and", guard), to });
        }
        let guard = Call(
            "and",
            vec![
                condition(rng, largest),
                condition(rng, largest),
                Call(">", vec![Variable(0), Number(largest / 2)]),
            ],
        );
        rules.push(Rule { from: locations - 1, guard, to: None });
        Counters { locations, rules }
    }

    pub fn is_satisfiable(&self) -> bool {
        let mut seen = HashSet::new();
        let mut pending = vec![(0, [0, 0])];
        while let Some(state @ (location, [x, y])) = pending.pop() {
            if !seen.insert(state) {
                continue;
            }
            for point in [0, 1].map(|input| [x, 0, y, 0, input]) {
                for rule in self
                    .rules
                    .iter()
                    .filter(|rule| rule.from == location && rule.guard.value(&point) == 1)
                {
                    let Some((to, next)) = &rule.to else { return false };
                    pending.push((*to, next.each_ref().map(|value| value.value(&point))));
                }
            }
        }
        true
    }
}

impl fmt::Display for Counters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.locations).try_for_each(|at| writeln!(f, "(declare-fun p{at} (Int Int) Bool)"))?;
        writeln!(f, "(assert (p0 0 0))")?;
        for Rule { from, guard, to } in &self.rules {
            let head =
                to.as_ref().map_or("false".into(), |(to, [x, y])| format!("(p{to} {x} {y})"));
            writeln!(
                f,
                "(assert (forall ((v0 Int) (v2 Int) (v4 Int)) (=> (p{from} v0 v2) (<= 0 v4 1) {guard} {head})))"
            )?;
        }
        Ok(())
    }
}
