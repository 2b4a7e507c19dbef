//! Random Horn systems with finitely many facts, and their verdicts by enumeration.

use std::collections::HashSet;
use std::fmt;

use rand::prelude::*;

use crate::expression::Expression::{self, Call, Number, Variable};
use crate::expression::{assignments, binders, is_bool, sort};

/// Every clause has this many variables, with its Ints from 0 to `LARGEST`.
const VARIABLES: usize = 7;
const LARGEST: i64 = 3;

type Application = (usize, Vec<Expression>);

struct Clause {
    body: Vec<Application>,
    constraint: Expression,
    head: Option<Application>,
}

pub struct FiniteSystem {
    arities: Vec<usize>,
    clauses: Vec<Clause>,
}

fn constant(rng: &mut SmallRng, position: usize) -> Expression {
    if is_bool(position) {
        Call(["and", "or"].choose(rng).unwrap(), Vec::new())
    } else {
        Number(rng.random_range(0..=LARGEST))
    }
}

/// A value for an argument: a constant, a copy, or something computed from the first variables.
fn value(rng: &mut SmallRng, position: usize) -> Expression {
    match rng.random_range(0..6) {
        0 => constant(rng, position),
        1 | 2 => Variable(position),
        3 if !is_bool(position) => Call("+", vec![Variable(position), Number(1)]),
        _ => Expression::random(rng, is_bool(position), 4, 1),
    }
}

impl FiniteSystem {
    /// Its clauses are in the styles that front ends write, so that every pass has work.
    pub fn random(seed: u64, is_linear: bool) -> FiniteSystem {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let arities: Vec<usize> = (0..rng.random_range(1..=4))
            .map(|_| *[0, 1, 2, 3, 3, 3].choose(rng).unwrap())
            .collect();
        let mut system = FiniteSystem { arities, clauses: Vec::new() };
        let count = system.arities.len();
        system.add_clause(rng, &[], Some(0));
        for number in 0..count + rng.random_range(0..3) {
            let mut body = vec![number % count];
            body.extend(
                (!is_linear && rng.random_ratio(1, 2))
                    .then(|| rng.random_range(0..=number % count)),
            );
            let head = if number + 1 < count { number + 1 } else { rng.random_range(0..count) };
            system.add_clause(rng, &body, Some(head));
        }
        let queried = rng.random_range(count / 2..count);
        system.add_clause(rng, &[queried], None);
        system
    }

    fn add_clause(&mut self, rng: &mut SmallRng, body: &[usize], head: Option<usize>) {
        // The first premise is over v0 to v2; v4 to v6 are a second one, or the next state.
        let state = |predicate: usize, first: usize| {
            (predicate, (first..first + self.arities[predicate]).map(Variable).collect())
        };
        let body: Vec<Application> =
            body.iter().zip([0, 4]).map(|(predicate, first)| state(*predicate, first)).collect();
        let guards = if head.is_none() { 2 } else { rng.random_range(0..2) };
        let mut conjuncts: Vec<Expression> =
            (0..guards).map(|_| Expression::random(rng, true, 4, 1)).collect();
        let head = head.map(|predicate| {
            let arity = self.arities[predicate];
            let assign =
                |rng: &mut SmallRng, at: usize| Call("=", vec![Variable(4 + at), value(rng, at)]);
            match (body.len(), rng.random_range(0..4)) {
                (0, 0..3) => return (predicate, (0..arity).map(|at| constant(rng, at)).collect()),
                (2, _) => {
                    let mixed = |at| {
                        Call(
                            if is_bool(at) { "xor" } else { "+" },
                            vec![value(rng, at), Variable(4 + at)],
                        )
                    };
                    let arguments: Vec<Expression> = (0..arity).map(mixed).collect();
                    conjuncts.extend(arguments.iter().step_by(2).map(|sum| {
                        Call("<=", vec![Call("abs", vec![sum.clone()]), Number(LARGEST)])
                    }));
                    return (predicate, arguments);
                }
                (_, 0) => conjuncts.extend((0..arity).map(|at| assign(rng, at))),
                (_, 1) => {
                    let mut branch = || {
                        let test = Expression::random(rng, true, 3, 1);
                        Call("and", (0..arity).map(|at| assign(rng, at)).chain([test]).collect())
                    };
                    conjuncts.push(Call("or", vec![branch(), branch()]));
                }
                _ => {
                    for at in 0..arity {
                        let condition = Expression::random(rng, true, 4, 1);
                        conjuncts.push(Call("=>", vec![condition.clone(), assign(rng, at)]));
                        conjuncts.push(Call("or", vec![condition, assign(rng, at)]));
                    }
                }
            }
            state(predicate, 4)
        });
        for variable in (0..VARIABLES).step_by(2) {
            conjuncts.push(Call("<=", vec![Number(0), Variable(variable)]));
            conjuncts.push(Call("<=", vec![Variable(variable), Number(LARGEST)]));
        }
        self.clauses.push(Clause { body, constraint: Call("and", conjuncts), head });
    }

    pub fn is_satisfiable(&self) -> bool {
        let grid = assignments(VARIABLES, 0..=LARGEST);
        let mut instances = HashSet::new();
        for clause in &self.clauses {
            for point in grid.iter().filter(|point| clause.constraint.value(point) == 1) {
                let fact = |(predicate, arguments): &Application| {
                    (*predicate, arguments.iter().map(|a| a.value(point)).collect::<Vec<_>>())
                };
                instances.insert((
                    clause.body.iter().map(fact).collect::<Vec<_>>(),
                    clause.head.as_ref().map(fact),
                ));
            }
        }
        let mut facts = HashSet::new();
        loop {
            let derived = instances
                .iter()
                .filter(|(body, _)| body.iter().all(|fact| facts.contains(&Some(fact.clone()))));
            let derived: HashSet<_> = derived.map(|(_, head)| head.clone()).collect();
            if derived == facts {
                return !facts.contains(&None);
            }
            facts = derived;
        }
    }
}

impl fmt::Display for FiniteSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (predicate, arity) in self.arities.iter().enumerate() {
            writeln!(
                f,
                "(declare-fun p{predicate} ({}) Bool)",
                (0..*arity).map(sort).collect::<Vec<_>>().join(" ")
            )?;
        }
        let show = |(predicate, arguments): &Application| {
            format!(
                "(p{predicate}{})",
                arguments.iter().map(|a| format!(" {a}")).collect::<String>()
            )
        };
        for Clause { body, constraint, head } in &self.clauses {
            let (body, head): (String, _) =
                (body.iter().map(show).collect(), head.as_ref().map_or("false".into(), show));
            writeln!(
                f,
                "(assert (forall ({}) (=> (and {body} {constraint}) {head})))",
                binders(VARIABLES)
            )?;
        }
        Ok(())
    }
}
