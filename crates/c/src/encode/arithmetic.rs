//! C's arithmetic over the mathematical integers. A value is wrapped only where its range requires it.

use horn::{Linear, Node, NonlinearOp, Number, Operator, Term};

use super::Bits;
use super::algebra::{Algebra, number, small};
use crate::interval::Interval;

/// A value that lies in at most so many copies of a range is wrapped by a choice, and not by `mod`.
const COPIES: i128 = 3;

impl Algebra {
    pub fn product(&mut self, a: Term, b: Term) -> Term {
        let range = self.range(a) * self.range(b);
        let is_square = a == b;
        self.suits_words |= !self.terms.is_literal_value(a) && !self.terms.is_literal_value(b);
        _ = (self.form(a), self.form(b));
        let product = self.terms.product(a, b);
        self.bounded(
            product,
            if is_square { range.meet(Interval::new(0, i128::MAX)) } else { range },
        )
    }

    /// The quotient by a positive `divisor`, rounded down.
    pub fn floor(&mut self, form: Linear, divisor: i128) -> Term {
        let (range, divisor) = (self.range_of(&form).floor(divisor), number(divisor));
        let (whole, rest) = form.monomials().iter().cloned().partition(|it| divisor.divides(&it.1));
        let whole = Linear::new(whole, form.constant.clone()).map(|it| it.div_euclid(&divisor));
        let rest = Linear::new(rest, form.constant.rem_euclid(&divisor));
        let quotient = match self.range_of(&rest).floor(small(&divisor)).value() {
            Some(quotient) => self.int(quotient),
            None => {
                let common = rest.content().gcd(&divisor);
                let rest = self.terms.sum(rest.map(|it| it.div_euclid(&common)));
                self.terms.div(rest, &divisor.div_euclid(&common))
            }
        };
        let quotient = self.terms.sum(whole + self.terms.linear(quotient));
        self.bounded(quotient, range)
    }

    /// A form that differs from `form` by a multiple of `modulus`, with no wrapped term that need not be.
    fn congruent(&mut self, form: &Linear, modulus: i128) -> Linear {
        let unwrap = |(leaf, factor): &(Term, Number)| {
            let inner = match self.terms.node(*leaf) {
                Node::Mod(inner, size) => Some((*inner, small(size))),
                _ => self.unwrapped.get(leaf).copied(),
            };
            let inner =
                inner.filter(|(_, size)| number(modulus).divides(&(number(*size) * factor)));
            inner.map_or(Linear::leaf(*leaf), |(inner, _)| self.terms.operand(inner)) * factor
        };
        let form = form.monomials().iter().map(unwrap).sum::<Linear>() + form.constant.clone();
        let (modulus, half) = (number(modulus), number(modulus / 2));
        form.map(|it| {
            if it.abs() <= half { it.clone() } else { (it + &half).rem_euclid(&modulus) - &half }
        })
    }

    /// The congruent form that lies in the fewest copies of `range`, and which those are.
    fn nearest(&mut self, form: Linear, range: Interval) -> (Linear, Interval) {
        let copies = |this: &mut Self, form: Linear| {
            let copies = (this.range_of(&form) + Interval::point(-range.low)).floor(range.count());
            (form, copies)
        };
        let plain = copies(self, form);
        if plain.1.count() == 1 {
            return plain;
        }
        let other = self.congruent(&plain.0, range.count());
        let other = copies(self, other);
        if other.1.count() <= plain.1.count().max(COPIES) || plain.1.count() > COPIES {
            other
        } else {
            plain
        }
    }

    pub fn wrap(&mut self, form: Linear, range: Interval) -> Term {
        if range.count() < 1 << 31 {
            self.moduli.extend([range.high, -range.high]);
            self.note_thresholds(&(form.clone() + number(-range.high)));
        }
        let (form, copies) = self.nearest(form, range);
        let form = form + -(number(copies.low) * number(range.count()));
        let is_word = self.bits == Bits::Words && range.count().count_ones() == 1;
        if copies.count() <= if is_word { 1 } else { COPIES } {
            let (inner, wrapped) =
                (self.terms.sum(form.clone()), self.lower(form, range, copies.count()));
            if matches!(self.terms.node(wrapped), Node::Ite(..))
                && copies.count() > 1
                && self.is_congruent(wrapped, inner, range.count())
            {
                self.unwrapped.insert(wrapped, (inner, range.count()));
            }
            return wrapped;
        }
        let (form, size) = (form + number(-range.low), number(range.count()));
        let common = form.content().gcd(&size);
        let rest = form.constant.rem_euclid(&common) + number(range.low);
        let dividend = self.terms.sum(form.map(|it| it.div_euclid(&common)));
        let remainder = self.terms.modulo(dividend, &size.div_euclid(&common));
        self.terms.sum(self.terms.linear(remainder) * &common + rest)
    }

    /// Whether each choice in `wrapped` differs from `inner` by a multiple of `size`, on any path.
    fn is_congruent(&self, wrapped: Term, inner: Term, size: i128) -> bool {
        let difference = self.terms.difference(wrapped, inner);
        match *self.terms.node(wrapped) {
            _ if difference.is_constant() => number(size).divides(&difference.constant),
            Node::Ite(_, a, b) if self.terms.depth(wrapped) > self.terms.depth(inner) => {
                self.is_congruent(a, inner, size) && self.is_congruent(b, inner, size)
            }
            _ => false,
        }
    }

    /// `form` lies in `range` or in one of the next copies.
    fn lower(&mut self, form: Linear, range: Interval, copies: i128) -> Term {
        let fits = if copies == 1 {
            Term::TRUE
        } else {
            self.at_most_zero(form.clone() + number(-range.high))
        };
        let wrapped = self.branch(fits, true, |this, fits| match fits {
            true => this.terms.sum(form.clone()),
            false => this.lower(form.clone() + number(-range.count()), range, copies - 1),
        });
        self.bounded(wrapped, range)
    }

    /// That `form` is a multiple of `modulus`.
    pub fn divisible(&mut self, form: Linear, modulus: i128) -> Term {
        let multiples = |this: &mut Self, form: &Linear| this.range_of(form).over(modulus);
        let form =
            if multiples(self, &form).count() <= 1 { form } else { self.congruent(&form, modulus) };
        let multiples = multiples(self, &form);
        if multiples.count() > COPIES {
            let dividend = self.terms.sum(form);
            let remainder = self.terms.modulo(dividend, &number(modulus));
            return self.terms.is_zero(self.terms.linear(remainder));
        }
        let cases: Vec<Term> = (multiples.low..=multiples.high)
            .map(|it| self.is_zero(form.clone() + -(number(it) * number(modulus))))
            .collect();
        self.terms.or(cases)
    }

    /// The quotient or the remainder, rounded towards zero.
    pub fn divide(&mut self, op: NonlinearOp, dividend: Term, divisor: Term) -> Term {
        let (form, divisors) = (self.form(dividend), self.range(divisor));
        let is_natural = self.at_most_zero(-form.clone());
        self.branch(is_natural, false, |this, is_natural| {
            let sign = number(if is_natural { 1 } else { -1 });
            let size = form.clone() * &sign;
            let (result, sign) = match divisors.value().filter(|it| *it != 0) {
                Some(divisor) if op == NonlinearOp::Mod => {
                    (this.wrap(size, Interval::new(0, divisor.abs() - 1)), sign)
                }
                Some(divisor) => (this.floor(size, divisor.abs()), sign * number(divisor.signum())),
                None => {
                    let (most, size) = (this.range_of(&size).high, this.terms.sum(size));
                    let range = match op {
                        NonlinearOp::Mod => {
                            Interval::new(0, most.min(divisors.high.max(-divisors.low) - 1))
                        }
                        _ if divisors.low >= 0 => Interval::new(0, most).floor(divisors.low.max(1)),
                        _ => Interval::new(-most, most),
                    };
                    let result = this.terms.call(Operator::Nonlinear(op), &[size, divisor]);
                    (this.bounded(result, range), sign)
                }
            };
            this.terms.sum(this.terms.operand(result) * &sign)
        })
    }
}
