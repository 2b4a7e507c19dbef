//! Symbolic states, and how they are merged where paths meet.
//!
//! The conditions of a region's paths form a tree. States are merged along it, so a merged value is
//! an `ite` on the condition that the program itself tested.

use std::collections::BTreeMap;

use super::operand::WordId;
use crate::expr::Variable;
use crate::table::{Lone, Table};
use crate::term::{Op, Term, Terms};

/// A node is numbered after its parent.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path(usize);

#[derive(Clone, Copy)]
struct Step {
    parent: Path,
    condition: Term,
    /// With those of all its ancestors.
    whole: Term,
}

pub struct Paths(Vec<Step>);

#[derive(Clone, Default)]
pub struct State {
    pub path: Path,
    pub values: Table<Held>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Held {
    pub term: Term,
    pub word: Option<WordId>,
}

impl State {
    pub fn held(&self, variable: Variable) -> Held {
        self.values.get(variable).expect("a live variable has a value on every path")
    }

    pub fn value(&self, variable: Variable) -> Term {
        self.held(variable).term
    }

    pub fn set(&mut self, variable: Variable, term: Term) {
        self.values.set(variable, Some(Held { term, word: None }));
    }
}

/// A state on its way up the tree.
struct Lifted {
    values: Table<Held>,
    /// What must hold besides the path that it has come to.
    rest: Term,
    /// The first conjunct of that.
    first: Term,
}

impl Lifted {
    fn absorb(&mut self, other: Lifted, terms: &mut Terms) {
        let selector =
            if terms.are_opposite(self.first, other.first) { self.first } else { self.rest };
        self.values.absorb(&other.values, Lone::Drop, |_, a, b| Held {
            term: terms.apply(Op::Ite, [selector, a.term, b.term]),
            word: None,
        });
        self.rest = terms.apply(Op::Or, [self.rest, other.rest]);
        self.first = self.rest;
    }
}

impl Paths {
    pub fn new() -> Paths {
        Paths(vec![Step { parent: Path::default(), condition: Term::TRUE, whole: Term::TRUE }])
    }

    pub fn condition(&self, path: Path) -> Term {
        self.0[path.0].whole
    }

    pub fn extend(&mut self, parent: Path, condition: Term, terms: &mut Terms) -> Path {
        if condition == Term::TRUE {
            return parent;
        }
        let whole = terms.apply(Op::And, [self.condition(parent), condition]);
        self.0.push(Step { parent, condition, whole });
        Path(self.0.len() - 1)
    }

    /// No run is in two of the states.
    pub fn merge(&mut self, states: Vec<State>, terms: &mut Terms) -> Option<State> {
        let mut front = BTreeMap::<Path, Lifted>::new();
        let arrive =
            |front: &mut BTreeMap<Path, Lifted>, path, lifted, terms: &mut Terms| match front
                .get_mut(&path)
            {
                Some(there) => there.absorb(lifted, terms),
                None => drop(front.insert(path, lifted)),
            };
        for State { path, values } in states {
            if self.condition(path) != Term::FALSE {
                arrive(
                    &mut front,
                    path,
                    Lifted { values, rest: Term::TRUE, first: Term::TRUE },
                    terms,
                );
            }
        }
        loop {
            let (path, Lifted { values, rest, .. }) = front.pop_last()?;
            if front.is_empty() {
                return Some(State { path: self.extend(path, rest, terms), values });
            }
            let Step { parent, condition, .. } = self.0[path.0];
            let rest = terms.apply(Op::And, [condition, rest]);
            arrive(&mut front, parent, Lifted { values, rest, first: condition }, terms);
        }
    }
}
