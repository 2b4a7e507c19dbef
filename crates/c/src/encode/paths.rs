//! Symbolic states, and how they are merged where paths meet.
//!
//! The conditions of a region's paths form a tree. States are merged along it, so a merged value is
//! an `ite` on the condition that the program itself tested.

use std::collections::BTreeMap;

use horn::{Term, Terms};
use rustc_hash::FxHashSet;

use super::algebra::Algebra;
use crate::analysis::{Live, Lone, Table};
use crate::flow::{Declaration, Role};
use crate::interval::Interval;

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
    /// Every live variable has one.
    pub values: Table<Term>,
    pub bounds: Table<Interval>,
}

/// A state on its way up the tree.
struct Lifted {
    state: State,
    /// What must hold besides the path that it has come to.
    rest: Term,
    /// The first conjunct of that.
    first: Term,
}

/// What `whole` says besides `part`, if it has all the conjuncts of that.
fn besides(terms: &mut Terms, whole: Term, part: Term) -> Option<Term> {
    let (mut whole, part) = (terms.conjuncts(whole), FxHashSet::from_iter(terms.conjuncts(part)));
    let count = whole.len();
    whole.retain(|it| !part.contains(it));
    (whole.len() + part.len() == count).then(|| terms.and(whole))
}

impl Lifted {
    /// A condition that holds in this state and not in `other`, and the one for being in either. The
    /// jumps that `&&` and `||` have become give one condition again.
    fn distinguish(&self, other: &Lifted, terms: &mut Terms) -> (Term, Term) {
        for selector in [self.first, terms.not(other.first)] {
            let opposite = terms.not(selector);
            match besides(terms, self.rest, selector).zip(besides(terms, other.rest, opposite)) {
                Some((own, theirs))
                    if own == theirs || own == Term::TRUE || theirs == Term::TRUE =>
                {
                    return (selector, terms.ite(selector, own, theirs));
                }
                Some(_) => return (selector, terms.or([self.rest, other.rest])),
                None => {}
            }
        }
        (self.rest, terms.or([self.rest, other.rest]))
    }

    fn absorb(
        &mut self,
        other: Lifted,
        algebra: &mut Algebra,
        live: &Live,
        variables: &[Declaration],
    ) {
        let (selector, rest) = self.distinguish(&other, &mut algebra.terms);
        let mut merged = Vec::new();
        self.state.values.absorb(&other.state.values, Lone::Drop, |variable, a, b| {
            if live.get(variable).is_none() {
                return a;
            }
            let [a, b] =
                [(a, &self.state.bounds), (b, &other.state.bounds)].map(|(term, bounds)| {
                    algebra.bounds = bounds.clone();
                    algebra.ranged(term)
                });
            merged.push(algebra.choice(selector, a, b, variables[variable].role == Role::Offset));
            merged[merged.len() - 1].0
        });
        self.state.bounds.absorb(&other.state.bounds, Lone::Drop, |_, a, b| a.join(b));
        algebra.bounds = std::mem::take(&mut self.state.bounds);
        merged.into_iter().for_each(|(term, range)| _ = algebra.bounded(term, range));
        self.state.bounds = std::mem::take(&mut algebra.bounds);
        (self.rest, self.first) = (rest, rest);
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
        let whole = terms.and([self.condition(parent), condition]);
        self.0.push(Step { parent, condition, whole });
        Path(self.0.len() - 1)
    }

    /// No run is in two of the states. Only the `live` variables keep their values.
    pub fn merge(
        &mut self,
        states: Vec<State>,
        algebra: &mut Algebra,
        live: &Live,
        variables: &[Declaration],
    ) -> Option<State> {
        if states.len() == 1 {
            return states.into_iter().next();
        }
        let mut front = BTreeMap::<Path, Lifted>::new();
        let arrive =
            |front: &mut BTreeMap<Path, Lifted>, path, lifted, algebra: &mut Algebra| match front
                .get_mut(&path)
            {
                Some(there) => there.absorb(lifted, algebra, live, variables),
                None => drop(front.insert(path, lifted)),
            };
        for state in states.into_iter().filter(|it| self.condition(it.path) != Term::FALSE) {
            arrive(
                &mut front,
                state.path,
                Lifted { state, rest: Term::TRUE, first: Term::TRUE },
                algebra,
            );
        }
        loop {
            let (path, Lifted { state, rest, .. }) = front.pop_last()?;
            if front.is_empty() {
                return Some(State { path: self.extend(path, rest, &mut algebra.terms), ..state });
            }
            let Step { parent, condition, .. } = self.0[path.0];
            let rest = algebra.terms.and([condition, rest]);
            arrive(&mut front, parent, Lifted { state, rest, first: condition }, algebra);
        }
    }
}
