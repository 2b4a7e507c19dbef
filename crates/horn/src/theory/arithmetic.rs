//! Constructors of linear terms and of comparisons, which keep them in normal form.

use crate::{Linear, Node, Number, Sort, Term, Terms};

/// A sum with more monomials, or longer coefficients, is not merged into the sums built on it:
/// a chain of such sums would take quadratic space.
const MERGED_MONOMIALS: usize = 64;
const MERGED_BITS: usize = 1024;
/// A bound on a quotient becomes one on its dividend, unless that is deeper than this.
const PLAIN_DEPTH: usize = 8;

impl Terms {
    /// A numeral, or a fraction.
    pub fn int(&mut self, value: impl Into<Number>) -> Term {
        self.intern(Node::Sum(value.into().into()))
    }

    /// The term of a linear form.
    pub fn sum(&mut self, form: Linear) -> Term {
        match form.monomials() {
            [(leaf, coefficient)] if *coefficient == Number::ONE && form.constant.is_zero() => {
                *leaf
            }
            _ => self.intern(Node::Sum(form)),
        }
    }

    /// The linear form at the top of an Int or Real term.
    pub fn linear(&self, term: Term) -> Linear {
        match self.node(term) {
            Node::Sum(form) => form.clone(),
            _ => Linear::leaf(term),
        }
    }

    /// Like [`Terms::linear`], but a very large sum stays one leaf.
    pub fn operand(&self, term: Term) -> Linear {
        let is_small = |form: &Linear| {
            form.is_constant()
                || form.monomials().len() <= MERGED_MONOMIALS
                    && form.constant.bits() <= MERGED_BITS
                    && form.monomials().iter().all(|(_, factor)| factor.bits() <= MERGED_BITS)
        };
        match self.node(term) {
            Node::Sum(form) if is_small(form) => form.clone(),
            _ => Linear::leaf(term),
        }
    }

    /// The form of `left − right`.
    pub fn difference(&self, left: Term, right: Term) -> Linear {
        self.linear(left) - self.linear(right)
    }

    /// A formula as the number 0 or 1; any other term as it is.
    pub fn as_number(&mut self, term: Term) -> Term {
        if self.sort(term) != Sort::Bool {
            return term;
        }
        let one = self.int(1);
        let zero = self.int(0);
        self.ite(term, one, zero)
    }

    /// Whether `form` can only be whole.
    pub fn is_integral(&self, form: &Linear) -> bool {
        let is_whole = |(leaf, k): &(Term, Number)| k.is_integer() && self.sort(*leaf) == Sort::Int;
        form.constant.is_integer() && form.monomials().iter().all(is_whole)
    }

    /// SMT-LIB's `div` by a constant that is not 0.
    pub fn div(&mut self, dividend: Term, divisor: &Number) -> Term {
        let form = self.operand(dividend);
        let magnitude = divisor.abs();
        let quotient = if magnitude.divides(&form.content()) {
            form.map(|coefficient| coefficient.div_euclid(&magnitude))
        } else {
            Linear::leaf(self.intern(match self.node(dividend) {
                Node::Div(inner, first) if first.bits() <= MERGED_BITS => {
                    Node::Div(*inner, first * &magnitude)
                }
                _ => Node::Div(dividend, magnitude),
            }))
        };
        self.sum(quotient * &divisor.signum())
    }

    /// SMT-LIB's `mod` by a constant that is not 0.
    pub fn modulo(&mut self, dividend: Term, divisor: &Number) -> Term {
        let modulus = divisor.abs();
        let form = self.operand(dividend).map(|factor| {
            if factor.abs() < modulus { factor.clone() } else { factor.rem_euclid(&modulus) }
        });
        if form.is_constant() {
            return self.int(form.constant.rem_euclid(&modulus));
        }
        let dividend = self.sum(form);
        self.intern(Node::Mod(dividend, modulus))
    }

    /// `form ≡ 0` modulo a positive constant.
    pub fn divisible(&mut self, form: Linear, modulus: &Number) -> Term {
        let mut form = form.map(|factor| factor.rem_euclid(modulus));
        let common = form.content().gcd(modulus);
        if !common.divides(&form.constant) {
            return Term::FALSE;
        }
        let modulus = modulus.div_euclid(&common);
        form = form.map(|factor| {
            let factor = factor.div_euclid(&common);
            if &factor + &factor > modulus { factor - &modulus } else { factor }
        });
        if form.monomials().first().is_some_and(|(_, factor)| factor.is_negative()) {
            form = -form;
        }
        let residue = (-std::mem::take(&mut form.constant)).rem_euclid(&modulus);
        let dividend = self.sum(form);
        let remainder = self.modulo(dividend, &modulus);
        self.is_zero(self.linear(remainder) + -residue)
    }

    /// `form ≤ 0`.
    pub fn at_most_zero(&mut self, form: Linear) -> Term {
        self.bounded(form, false)
    }

    /// `form < 0`.
    pub fn below_zero(&mut self, form: Linear) -> Term {
        self.bounded(form, true)
    }

    /// `form < 0` if `is_strict`, and otherwise `form ≤ 0`.
    pub fn bounded(&mut self, mut form: Linear, is_strict: bool) -> Term {
        let Some((_, first)) = form.monomials().first() else {
            return Term::from(
                form.constant.is_negative() || !is_strict && form.constant.is_zero(),
            );
        };
        if first.is_negative() {
            let opposite = self.bounded(-form, !is_strict);
            return self.not(opposite);
        }
        let content = form.content();
        let bound = -std::mem::take(&mut form.constant);
        let term = self.sum(form.map(|coefficient| coefficient.div_euclid(&content)));
        if self.sort(term) == Sort::Real {
            let bound = bound.over(&content);
            let test = |value: &Number| *value < bound || !is_strict && *value == bound;
            return self.compare_choice(term, test).unwrap_or_else(|| {
                self.intern(if is_strict { Node::Lt(term, bound) } else { Node::Le(term, bound) })
            });
        }
        let bound = match is_strict {
            true => bound.div_ceil(&content) - Number::ONE,
            false => bound.div_euclid(&content),
        };
        match self.node(term) {
            Node::Mod(..) if bound.is_negative() => Term::FALSE,
            Node::Mod(_, modulus) if &bound + Number::ONE >= *modulus => Term::TRUE,
            Node::Div(dividend, divisor) if self.depth(*dividend) <= PLAIN_DEPTH => self
                .at_most_zero(
                    self.operand(*dividend) + (Number::ONE - (bound + Number::ONE) * divisor),
                ),
            _ => self
                .compare_choice(term, |value| *value <= bound)
                .unwrap_or_else(|| self.intern(Node::Le(term, bound))),
        }
    }

    /// `form = 0`.
    pub fn is_zero(&mut self, mut form: Linear) -> Term {
        let Some((_, first)) = form.monomials().first() else {
            return Term::from(form.constant.is_zero());
        };
        let content = form.content() * first.signum();
        if !content.divides(&form.constant)
            && form.leaves().all(|leaf| self.sort(leaf) == Sort::Int)
        {
            return Term::FALSE;
        }
        let value = (-std::mem::take(&mut form.constant)).over(&content);
        let term = self.sum(form.map(|coefficient| coefficient.div_euclid(&content)));
        match self.node(term) {
            Node::Mod(_, modulus) if value.is_negative() || value >= *modulus => Term::FALSE,
            _ => self
                .compare_choice(term, |other| *other == value)
                .unwrap_or_else(|| self.intern(Node::Eq(term, value))),
        }
    }

    /// A test of a choice between two numerals is a test of its condition.
    fn compare_choice(&mut self, term: Term, test: impl Fn(&Number) -> bool) -> Option<Term> {
        let Node::Ite(condition, then, otherwise) = *self.node(term) else { return None };
        let then = self.as_constant(then)?;
        let otherwise = self.as_constant(otherwise)?;
        Some(self.ite(condition, test(&then).into(), test(&otherwise).into()))
    }

    /// `left ≤ right`.
    pub fn le(&mut self, left: Term, right: Term) -> Term {
        self.at_most_zero(self.operand(left) - self.operand(right))
    }

    /// `left < right`.
    pub fn lt(&mut self, left: Term, right: Term) -> Term {
        self.below_zero(self.operand(left) - self.operand(right))
    }
}
