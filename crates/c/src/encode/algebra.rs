//! Terms together with what is known of their ranges on the path at hand.
//!
//! A term is simplified by those ranges when it is made, so it is only right on that path.

use std::collections::BTreeSet;

use super::Bits;
use horn::{BitsOp, Linear, Node, Number, Sort, Term, Terms};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use crate::analysis::Table;
use crate::flow::Variable;
use crate::interval::{Interval, Progression};

/// How deep into a term its range is worked out, and what is learnt of it is passed on.
const DEPTH: usize = 4;
/// A bound on a longer sum tells nothing of its summands.
const SUMMANDS: usize = 4;

/// A term with its range. That of an array is the range of its elements.
pub type Ranged = (Term, Interval);

#[derive(Default)]
pub struct Algebra {
    pub terms: Terms,
    /// By the index of a term that has no constant summand and no common factor.
    pub bounds: Table<Interval>,
    /// What holds of a symbol, or of an element of one, on every path. A clause that has it says so.
    pub facts: FxHashMap<Term, Term>,
    /// What the expressions at hand take for granted.
    pub granted: Vec<Term>,
    /// The range of each symbol.
    pub symbols: FxHashMap<Term, Interval>,
    /// For a term that is wrapped by a choice, the term that it was and the size of the range.
    pub unwrapped: FxHashMap<Term, (Term, i128)>,
    /// The symbols that stand for the multiple of a stride that a variable has at a cut point.
    pub carried: FxHashMap<Term, (Variable, Progression)>,
    /// The numbers that each variable has been compared with.
    pub thresholds: FxHashMap<Variable, BTreeSet<i128>>,
    /// The ends of the ranges that values have been wrapped into, which are thresholds for all.
    pub moduli: BTreeSet<i128>,
    /// Whether a choice between two sums is one between the summands in which they differ.
    pub factors_choices: bool,
    /// The states of the machine so far: the value of each of its variables that is live and known.
    pub states: IndexSet<Vec<(Variable, i128)>>,
    pub bits: Bits,
    /// The symbols that stand for operations on bits, unless those are converted.
    pub operations: FxHashMap<Term, (BitsOp, [Term; 2])>,
    /// Those of the region at hand, by their values as converted operations.
    pub converted: IndexMap<Term, Term>,
    pub spans: FxHashMap<Term, Interval>,
    pub mixes_bits: bool,
    pub suits_words: bool,
    pub work: usize,
}

pub fn small(number: &Number) -> i128 {
    number.to_i128().unwrap_or(if number.is_negative() { -i128::MAX } else { i128::MAX })
}

pub fn number(value: i128) -> Number {
    Number::from_i128(value)
}

impl Algebra {
    pub fn int(&mut self, value: i128) -> Term {
        self.terms.int(number(value))
    }

    pub fn symbol(&mut self, name: &str, sort: Sort, range: Interval, said: Interval) -> Term {
        let symbol = self.terms.var(name, sort).term();
        self.symbols.insert(symbol, range);
        if sort == Sort::Int {
            let fact = self.plainly_within(symbol, said);
            self.facts.insert(symbol, fact);
        }
        symbol
    }

    /// That `term` is in `range`, whatever is known of it.
    pub fn plainly_within(&mut self, term: Term, range: Interval) -> Term {
        let form = self.terms.operand(term);
        let low = (range.low > Interval::ALL.low)
            .then(|| self.terms.at_most_zero(-form.clone() + number(range.low)));
        let high = (range.high < Interval::ALL.high)
            .then(|| self.terms.at_most_zero(form + number(-range.high)));
        self.terms.and(low.into_iter().chain(high))
    }

    /// `form` is `factor * term + constant`, where bounds are kept for `term`.
    fn normal(&mut self, form: &Linear) -> Option<(Term, i128)> {
        let factor = form.content() * form.monomials().first()?.1.signum();
        let mut plain = form.clone();
        plain.constant = Number::ZERO;
        Some((self.terms.sum(plain.map(|it| it.div_euclid(&factor))), factor.to_i128()?))
    }

    fn leaf_range(&mut self, leaf: Term, depth: usize) -> Interval {
        self.work += 1;
        if let Some(known) =
            self.bounds.get(leaf.index()).or_else(|| self.symbols.get(&leaf).copied())
        {
            return known;
        }
        let inner =
            |this: &mut Self, term: Term| this.deep_range(&this.terms.linear(term), depth - 1);
        match self.terms.node(leaf).clone() {
            Node::Mod(_, modulus) => Interval::new(0, small(&modulus) - 1),
            _ if depth == 0 => Interval::ALL,
            Node::Sum(_) => inner(self, leaf),
            Node::Div(dividend, divisor) => inner(self, dividend).floor(small(&divisor)),
            Node::Ite(_, a, b) => inner(self, a).join(inner(self, b)),
            _ => Interval::ALL,
        }
    }

    fn deep_range(&mut self, form: &Linear, depth: usize) -> Interval {
        let constant = Interval::point(small(&form.constant));
        let summand = |sum, (leaf, factor): &(Term, Number)| {
            sum + self.leaf_range(*leaf, depth) * Interval::point(small(factor))
        };
        let range = form.monomials().iter().fold(constant, summand);
        let normal = (form.monomials().len() > 1).then(|| self.normal(form)).flatten();
        let known = normal.and_then(|(term, factor)| {
            Some(self.bounds.get(term.index())? * Interval::point(factor) + constant)
        });
        known.map_or(range, |known| range.meet(known))
    }

    pub fn range_of(&mut self, form: &Linear) -> Interval {
        self.deep_range(form, DEPTH / 2)
    }

    pub fn range(&mut self, term: Term) -> Interval {
        self.range_of(&self.terms.linear(term))
    }

    pub fn ranged(&mut self, term: Term) -> Ranged {
        (term, self.range(term))
    }

    /// The linear form of `term`, to compute with.
    pub fn form(&mut self, term: Term) -> Linear {
        let form = self.terms.operand(term);
        if matches!(self.terms.node(term), Node::Sum(_)) && form.leaves().eq([term]) {
            let range = self.range(term);
            self.bounds.set(term.index(), Some(range));
        }
        form
    }

    /// Notes the range of `term`, and returns the term.
    pub fn bounded(&mut self, term: Term, range: Interval) -> Term {
        self.tighten(&self.terms.linear(term), range, 0);
        term
    }

    /// Learns that `form` is in `range`. Returns whether it can be.
    fn tighten(&mut self, form: &Linear, range: Interval, depth: usize) -> bool {
        let before = self.range_of(form);
        let Some((term, factor)) = self.normal(form).filter(|_| !range.contains(before)) else {
            return !before.meet(range).is_empty();
        };
        let range = (before.meet(range) + Interval::point(-small(&form.constant))).over(factor);
        self.bounds.set(term.index(), Some(range));
        let Some(depth) = depth.checked_sub(1).filter(|_| !range.is_empty()) else {
            return !range.is_empty();
        };
        match self.terms.node(term).clone() {
            Node::Sum(form) if form.monomials().len() <= SUMMANDS => {
                form.monomials().iter().all(|(leaf, factor)| {
                    let rest = self.range_of(&form.without(*leaf));
                    self.tighten(&(Linear::leaf(*leaf) * factor), range + -rest, depth)
                })
            }
            Node::Div(dividend, divisor) => {
                let range = range * Interval::point(small(&divisor))
                    + Interval::new(0, small(&divisor) - 1);
                self.tighten(&self.terms.linear(dividend), range, depth)
            }
            Node::Ite(condition, a, b) => {
                [(a, b, false), (b, a, true)].into_iter().all(|(one, other, holds)| {
                    !self.range(one).meet(range).is_empty()
                        || self.learn_within(condition, holds, depth)
                            && self.tighten(&self.terms.linear(other), range, depth)
                })
            }
            _ => true,
        }
    }

    /// Learns that `formula` holds, or that it does not. Returns whether that can be.
    pub fn learn(&mut self, formula: Term, holds: bool) -> bool {
        self.learn_within(formula, holds, DEPTH)
    }

    fn learn_within(&mut self, formula: Term, holds: bool, depth: usize) -> bool {
        match self.terms.node(formula).clone() {
            Node::Bool(truth) => truth == holds,
            Node::Not(inner) => self.learn_within(inner, !holds, depth),
            _ if depth == 0 => true,
            Node::And(parts) if holds => {
                parts.iter().all(|it| self.learn_within(*it, true, depth - 1))
            }
            Node::Le(term, bound) => {
                let range = if holds {
                    Interval::new(i128::MIN, small(&bound))
                } else {
                    Interval::new(small(&bound).saturating_add(1), i128::MAX)
                };
                self.tighten(&self.terms.linear(term), range, depth)
            }
            Node::Eq(term, value) => {
                let (Interval { low, high }, value) = (self.range(term), small(&value));
                let without =
                    Interval::new(low + i128::from(low == value), high - i128::from(high == value));
                self.tighten(
                    &self.terms.linear(term),
                    if holds { Interval::point(value) } else { without },
                    depth,
                )
            }
            _ => true,
        }
    }

    /// Notes where each variable in `form` makes that reach 0.
    pub fn note_thresholds(&mut self, form: &Linear) {
        for (leaf, factor) in form.monomials().iter().filter(|_| form.monomials().len() <= SUMMANDS)
        {
            if let Some(&(variable, steps)) = self.carried.get(leaf) {
                let rest =
                    -self.range_of(&form.without(*leaf)) * Interval::point(small(factor).signum());
                let values = rest.floor(small(factor).abs()) * Interval::point(steps.stride.into())
                    + Interval::point(steps.start.into());
                self.thresholds.entry(variable).or_default().extend([values.low, values.high]);
            }
        }
    }

    pub fn at_most_zero(&mut self, form: Linear) -> Term {
        self.note_thresholds(&form);
        match self.range_of(&form) {
            Interval { high: ..=0, .. } => Term::TRUE,
            Interval { low: 1.., .. } => Term::FALSE,
            _ => self.terms.at_most_zero(form),
        }
    }

    pub fn is_zero(&mut self, form: Linear) -> Term {
        self.note_thresholds(&form);
        match self.range_of(&form) {
            Interval { low: 0, high: 0 } => Term::TRUE,
            Interval { low: 1.., .. } | Interval { high: ..0, .. } => Term::FALSE,
            _ => self.terms.is_zero(form),
        }
    }

    /// The values that `term` has for all values of its leaves.
    pub fn steps(&self, term: Term) -> Progression {
        let form = self.terms.linear(term);
        let parts = form.constant.to_i64().zip(form.content().to_i64());
        parts.map_or(Progression::ALL, |(start, stride)| Progression::new(start, stride))
    }

    /// The formula of which `term` is the value as 0 or 1.
    fn as_formula(&mut self, term: Term) -> Option<Term> {
        let truth = |it: Term| {
            self.terms.as_constant(it).and_then(|it| it.to_i64()).filter(|it| (0..=1).contains(it))
        };
        let Node::Ite(condition, a, b) = *self.terms.node(term) else {
            return truth(term).map(|it| (it == 1).into());
        };
        let holds = (truth(a)? != truth(b)?).then_some(truth(a)? == 1)?;
        Some(self.terms.signed(condition, holds))
    }

    /// `a` if `condition` holds, and otherwise `b`. It `keeps_steps` if their common stride is to show.
    pub fn choice(
        &mut self,
        condition: Term,
        (a, first): Ranged,
        (b, second): Ranged,
        keeps_steps: bool,
    ) -> Ranged {
        let range = first.join(second);
        if self.terms.sort(a) != Sort::Int {
            return (self.terms.ite(condition, a, b), range);
        } else if let Some((a, b)) = self.as_formula(a).zip(self.as_formula(b)) {
            let formula = self.terms.ite(condition, a, b);
            return (self.terms.as_number(formula), range);
        }
        let steps = if keeps_steps { self.steps(a).join(self.steps(b)) } else { Progression::ALL };
        let (a, b, stride) =
            (self.terms.operand(a), self.terms.operand(b), Number::from(steps.stride.max(1)));
        let shared = a
            .monomials()
            .iter()
            .filter(|(leaf, factor)| self.factors_choices && b.coefficient(*leaf) == *factor);
        let shared = Linear::new(shared.cloned().collect(), steps.start.into());
        let [a, b] =
            [a, b].map(|it| self.terms.sum((it - shared.clone()).map(|it| it.div_euclid(&stride))));
        let choice = self.terms.ite(condition, a, b);
        (self.terms.sum(self.terms.linear(choice) * &stride + shared), range)
    }

    /// The value of `then` or of `otherwise`. Each is computed with what `condition` tells it.
    pub fn branch(
        &mut self,
        condition: Term,
        keeps_steps: bool,
        mut side: impl FnMut(&mut Self, bool) -> Term,
    ) -> Term {
        if let Node::Bool(truth) = *self.terms.node(condition) {
            return side(self, truth);
        }
        let [then, otherwise] = [true, false].map(|holds| {
            let (bounds, count) = (self.bounds.clone(), self.granted.len());
            let value =
                self.learn(condition, holds).then(|| side(self, holds)).map(|it| self.ranged(it));
            let guard = self.terms.signed(condition, holds);
            self.granted[count..].iter_mut().for_each(|it| *it = self.terms.implies(guard, *it));
            self.bounds = bounds;
            value
        });
        let (term, range) = match (then, otherwise) {
            (Some(a), Some(b)) => self.choice(condition, a, b, keeps_steps),
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => return side(self, true),
        };
        self.bounded(term, range)
    }
}
