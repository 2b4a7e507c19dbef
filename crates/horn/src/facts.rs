//! Simplification by what is known, without a solver: truth values, and bounds on linear terms.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::{Linear, Node, Number, Substitution, Term, Terms};

/// Propagation stops after this many sweeps, so that its time stays linear in the formula.
const SWEEPS: usize = 12;

/// An arithmetic literal as a comparison with 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `form ≤ 0`.
    AtMost(Linear),
    /// `form = 0`.
    Equal(Linear),
    /// `form ≠ 0`.
    Differs(Linear),
}

#[derive(Clone, Debug, Default)]
struct Range {
    low: Option<Number>,
    high: Option<Number>,
}

impl Range {
    fn contains(&self, value: &Number) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    fn only(&self) -> Option<&Number> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    fn raise(&mut self, low: Number) {
        self.low = self.low.take().max(Some(low));
    }

    fn lower(&mut self, high: Number) {
        self.high = Some(self.high.take().map_or(high.clone(), |old| old.min(high)));
    }
}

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
        match (terms.node(core), positive) {
            (Node::Le(term, bound), true) => self.range(*term).lower(bound.clone()),
            (Node::Le(term, bound), false) => self.range(*term).raise(bound + Number::ONE),
            (Node::Eq(term, value), true) => {
                *self.range(*term) = Range { low: Some(value.clone()), high: Some(value.clone()) };
            }
            _ => drop(self.truths.insert(core, positive)),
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
            Node::Le(term, bound) => self.ranges.get(term).and_then(|range| {
                let is_below = range.high.as_ref().is_some_and(|high| high <= bound);
                let is_above = range.low.as_ref().is_some_and(|low| low > bound);
                (is_below || is_above).then_some(is_below)
            }),
            Node::Eq(term, value) => self.ranges.get(term).and_then(|range| {
                if range.contains(value) { range.only().map(|_| true) } else { Some(false) }
            }),
            _ => None,
        };
        by_range.or_else(|| self.truths.get(&formula).copied())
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
            match self.ranges.get_mut(term) {
                Some(range) if !range.contains(value) => {}
                Some(range) if range.low.as_ref() == Some(value) => {
                    range.raise(value + Number::ONE)
                }
                Some(range) if range.high.as_ref() == Some(value) => {
                    range.lower(value - Number::ONE)
                }
                _ => formulas.push(terms.not(core)),
            }
        }
        for (term, range) in self.ranges {
            let form = terms.linear(term);
            if let Some(value) = range.only() {
                formulas.push(terms.is_zero(form + -value));
            } else if range.low.as_ref().is_some_and(|low| !range.contains(low)) {
                formulas.push(Term::FALSE);
            } else {
                formulas.extend(range.low.map(|low| terms.at_most_zero(-form.clone() + low)));
                formulas.extend(range.high.map(|high| terms.at_most_zero(form + -high)));
            }
        }
        formulas
    }
}

impl Terms {
    /// `literal` as a comparison with 0, if it is arithmetic.
    pub fn comparison(&self, literal: Term) -> Option<Comparison> {
        let (atom, positive) = self.unsigned(literal);
        Some(match self.node(atom) {
            Node::Le(term, k) if positive => Comparison::AtMost(self.linear(*term) + -k),
            Node::Le(term, k) => Comparison::AtMost(-self.linear(*term) + (k + Number::ONE)),
            Node::Eq(term, k) if positive => Comparison::Equal(self.linear(*term) + -k),
            Node::Eq(term, k) => Comparison::Differs(self.linear(*term) + -k),
            Node::Bool(_)
            | Node::Var(_)
            | Node::Sum(_)
            | Node::Ite(..)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Not(_)
            | Node::And(_)
            | Node::Iff(..)
            | Node::Apply(..)
            | Node::Exists(..) => return None,
        })
    }

    /// An equation of integers as its two bounds; any other literal as it is.
    pub fn as_bounds(&mut self, literal: Term) -> Vec<Term> {
        match self.comparison(literal) {
            Some(Comparison::Equal(form))
                if !form.leaves().any(|t| matches!(self.node(t), Node::Mod(..))) =>
            {
                vec![self.at_most_zero(form.clone()), self.at_most_zero(-form)]
            }
            _ => vec![literal],
        }
    }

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
