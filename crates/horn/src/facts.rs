//! Simplification by what is known, without a solver: truth values, and bounds on linear terms.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::bounds::{Bound, Limit, Range};
use crate::{Node, Number, Substitution, Term, Terms};

/// Propagation stops after this many sweeps, so that its time stays linear in the formula.
const SWEEPS: usize = 12;

/// A conjunction of formulas, kept so that it can decide other formulas quickly.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    truths: IndexMap<Term, bool, FxBuildHasher>,
    ranges: IndexMap<Term, Range, FxBuildHasher>,
}

impl Facts {
    /// Adds `formula`. Returns whether the facts still look consistent.
    pub fn add(&mut self, terms: &Terms, formula: Term) -> bool {
        let (core, positive) = terms.unsigned(formula);
        if let Some(truth) = self.decide(terms, core) {
            return truth == positive;
        }
        if let Some(Bound { term, is_upper, limit }) = terms.bound(core, positive) {
            self.range(term).tighten(is_upper, limit);
        } else if let (Node::Eq(term, value), true) = (terms.node(core), positive) {
            *self.range(*term) = Range([-value, value.clone()].map(|end| Some(Limit::closed(end))));
        } else {
            self.truths.insert(core, positive);
        }
        true
    }

    fn range(&mut self, term: Term) -> &mut Range {
        self.ranges.entry(term).or_default()
    }

    /// The truth value of `formula`, if the facts settle it at its top.
    pub fn decide(&self, terms: &Terms, formula: Term) -> Option<bool> {
        let by_range = match terms.node(formula) {
            Node::Bool(truth) => Some(*truth),
            Node::Not(inner) => self.decide(terms, *inner).map(|truth| !truth),
            Node::Le(term, _) | Node::Lt(term, _) => self.ranges.get(term).and_then(|range| {
                [true, false].into_iter().find(|truth| {
                    let bound = terms.bound(formula, *truth);
                    bound.is_some_and(|bound| range.implies(bound.is_upper, &bound.limit))
                })
            }),
            Node::Eq(term, value) => self.ranges.get(term).and_then(|range| {
                if range.contains(value) { range.only().map(|_| true) } else { Some(false) }
            }),
            _ => None,
        };
        by_range.or_else(|| self.truths.get(&formula).copied())
    }

    /// The value of the number `term`, if the facts bound it to one.
    pub fn only_value(&self, term: Term) -> Option<Number> {
        self.ranges.get(&term)?.only().cloned()
    }

    /// Each of `list`, with the subformulas that the facts settle replaced by their values.
    pub fn simplify(&self, terms: &mut Terms, list: &[Term]) -> Vec<Term> {
        let mut results = Substitution::default();
        let settle = |terms: &mut Terms, term| self.decide(terms, term).map_or(term, Term::from);
        list.iter().map(|term| results.apply_with(terms, *term, settle)).collect()
    }

    /// The facts as formulas, with the bounds on each term merged.
    pub fn formulas(mut self, terms: &mut Terms) -> Vec<Term> {
        let mut formulas = Vec::new();
        for (core, positive) in std::mem::take(&mut self.truths) {
            let Node::Eq(term, value) = terms.node(core) else {
                formulas.push(terms.signed(core, positive));
                continue;
            };
            let is_outside = |range: &mut Range| {
                !range.contains(value) || range.exclude(value, terms.sort(*term))
            };
            if !self.ranges.get_mut(term).is_some_and(is_outside) {
                formulas.push(terms.not(core));
            }
        }
        for (term, range) in self.ranges {
            let form = terms.linear(term);
            if let Some(value) = range.only() {
                formulas.push(terms.is_zero(form + -value));
            } else if range.is_empty() {
                formulas.push(Term::FALSE);
            } else {
                for (side, limit) in [-form.clone(), form].into_iter().zip(range.0) {
                    formulas.extend(
                        limit.map(|limit| terms.bounded(side + -limit.value, !limit.is_closed)),
                    );
                }
            }
        }
        formulas
    }
}

impl Terms {
    /// An equivalent formula in which the literals among the conjuncts have simplified the rest.
    pub fn propagate(&mut self, formula: Term) -> Term {
        self.propagate_into(formula, &mut [])
    }

    /// Like [`Terms::propagate`], and also simplifies `dependents` on the premise `formula`.
    pub fn propagate_into(&mut self, mut formula: Term, dependents: &mut [Term]) -> Term {
        let mut facts = Facts::default();
        for sweep in 0..SWEEPS {
            let conjuncts = self.conjuncts(formula).into_iter();
            let (literals, rest): (Vec<Term>, Vec<Term>) =
                conjuncts.partition(|conjunct| self.is_atom(self.unsigned(*conjunct).0));
            if sweep > 0 && literals.is_empty() {
                break;
            }
            if !literals.iter().all(|literal| facts.add(self, *literal)) {
                return Term::FALSE;
            }
            let rest = if literals.is_empty() { rest } else { facts.simplify(self, &rest) };
            formula = self.and(rest);
        }
        let simplified = facts.simplify(self, dependents);
        dependents.copy_from_slice(&simplified);
        let mut conjuncts = facts.formulas(self);
        conjuncts.push(formula);
        self.and(conjuncts)
    }
}
