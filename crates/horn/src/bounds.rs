//! Arithmetic literals as bounds, and the intervals that bounds leave.

use crate::{Linear, Node, Number, Sort, Term, Terms};

/// An arithmetic literal as a comparison with 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `form ≤ 0`.
    AtMost(Linear),
    /// `form < 0`, for a Real form.
    Below(Linear),
    /// `form = 0`.
    Equal(Linear),
    /// `form ≠ 0`.
    Differs(Linear),
}

impl Comparison {
    /// What is compared with 0.
    pub fn into_form(self) -> Linear {
        match self {
            Comparison::AtMost(form)
            | Comparison::Below(form)
            | Comparison::Equal(form)
            | Comparison::Differs(form) => form,
        }
    }
}

/// The end of an interval, as an upper bound: of two, the lesser is the tighter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    /// Where it ends.
    pub value: Number,
    /// Whether `value` is inside. For an Int it always is.
    pub is_closed: bool,
}

impl Limit {
    pub(crate) fn closed(value: Number) -> Limit {
        Limit { value, is_closed: true }
    }
}

/// A bound on a term, or on its negative.
pub struct Bound {
    /// What is bounded.
    pub term: Term,
    /// Whether `limit` is that of the term, rather than of its negative.
    pub is_upper: bool,
    /// How far it may go.
    pub limit: Limit,
}

/// The limits of a term's negative, and of the term.
#[derive(Clone, Debug, Default)]
pub(crate) struct Range(pub [Option<Limit>; 2]);

impl Range {
    pub(crate) fn implies(&self, is_upper: bool, limit: &Limit) -> bool {
        self.0[usize::from(is_upper)].as_ref().is_some_and(|own| own <= limit)
    }

    pub(crate) fn contains(&self, value: &Number) -> bool {
        let before = |value: Number| Limit { value, is_closed: false };
        !self.implies(false, &before(-value)) && !self.implies(true, &before(value.clone()))
    }

    pub(crate) fn only(&self) -> Option<&Number> {
        let [Some(low), Some(high)] = &self.0 else { return None };
        (low.is_closed && high.is_closed && -&low.value == high.value).then_some(&high.value)
    }

    pub(crate) fn is_empty(&self) -> bool {
        let [Some(low), Some(high)] = &self.0 else { return false };
        -&low.value >= high.value && self.only().is_none()
    }

    pub(crate) fn tighten(&mut self, is_upper: bool, limit: Limit) {
        if !self.implies(is_upper, &limit) {
            self.0[usize::from(is_upper)] = Some(limit);
        }
    }

    /// Takes `value` out, if it is at an end. Returns whether it is now outside.
    pub(crate) fn exclude(&mut self, value: &Number, sort: Sort) -> bool {
        for (end, value) in self.0.iter_mut().zip([-value, value.clone()]) {
            if *end == Some(Limit::closed(value.clone())) {
                *end = Some(before(value, sort));
                return true;
            }
        }
        false
    }
}

/// The limit of what is below `value`.
fn before(value: Number, sort: Sort) -> Limit {
    match sort == Sort::Int {
        true => Limit::closed(value - Number::ONE),
        false => Limit { value, is_closed: false },
    }
}

impl Terms {
    /// What `atom` says if it is `positive`, and otherwise its negation, if that is a bound.
    pub fn bound(&self, atom: Term, positive: bool) -> Option<Bound> {
        let (Node::Le(term, k) | Node::Lt(term, k)) = self.node(atom) else { return None };
        let value = if positive { k.clone() } else { -k };
        let is_closed = matches!(self.node(atom), Node::Le(..)) == positive;
        let limit = if is_closed { Limit::closed(value) } else { before(value, self.sort(*term)) };
        Some(Bound { term: *term, is_upper: positive, limit })
    }

    /// `literal` as a comparison with 0, if it is arithmetic.
    pub fn comparison(&self, literal: Term) -> Option<Comparison> {
        let (atom, positive) = self.unsigned(literal);
        Some(match self.node(atom) {
            Node::Le(..) | Node::Lt(..) => {
                let Bound { term, is_upper, limit } = self.bound(atom, positive)?;
                let form =
                    if is_upper { self.linear(term) } else { -self.linear(term) } + -limit.value;
                if limit.is_closed { Comparison::AtMost(form) } else { Comparison::Below(form) }
            }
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
            | Node::Equal(..)
            | Node::Call(..)
            | Node::Apply(..)
            | Node::Exists(..) => return None,
        })
    }

    /// Whether `literal` says no more than that a value fits a machine type: that a sum is not
    /// negative, or that a number is within about a power of two.
    pub fn is_range_check(&self, literal: Term) -> bool {
        const NARROWEST_TYPE: usize = 8;
        let Some(Comparison::AtMost(form)) = self.comparison(literal) else { return false };
        let limit = -&form.constant;
        let is_limit_of_type = |slack: i64| {
            let size = &limit + Number::from(slack);
            size.bits() >= NARROWEST_TYPE && size == Number::power_of_two(size.bits() as u32 - 1)
        };
        let is_sum = || form.monomials().iter().all(|(_, factor)| factor.is_negative());
        self.is_integral(&form) && (limit.is_zero() && is_sum() || (0..=3).any(is_limit_of_type))
    }

    /// An equation of numbers as its two bounds; any other literal as it is.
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
}
