//! C's operations in integer arithmetic. The ranges of the operands pick the simplest exact form.

use super::operand::Operand;
use crate::expr::SHIFTS;
use crate::integer::Integer;
use crate::interval::Interval;
use crate::term::{Op, Term, Terms};

/// A divisor with so few values is split into cases, which keeps the clause linear.
const MAX_DIVISORS: i128 = 16;

impl Terms {
    /// That `term` is within `bounds`, as far as `known` does not say so.
    pub fn within(&mut self, term: Term, bounds: Interval, known: Interval) -> Term {
        let low = self.number(bounds.low);
        let above =
            if bounds.low > known.low { self.apply(Op::AtMost, [low, term]) } else { Term::TRUE };
        let below = if bounds.high < known.high {
            self.with_number(Op::AtMost, term, bounds.high)
        } else {
            Term::TRUE
        };
        self.apply(Op::And, [above, below])
    }

    pub(super) fn wrap(&mut self, value: Operand, integer: Integer) -> Term {
        let Interval { low, high } = integer.range();
        let modulus = integer.modulus();
        if !(Interval { low: low - modulus, high: high + modulus }).includes(value.range) {
            let raised = self.with_number(Op::Add, value.term, -low);
            let residue = self.with_number(Op::Mod, raised, modulus);
            return self.with_number(Op::Subtract, residue, -low);
        }
        let lowered = self.with_number(Op::Subtract, value.term, modulus);
        let raised = self.with_number(Op::Add, value.term, modulus);
        let mut bound = |bounds: Interval| match value.range.meet(bounds) {
            Some(_) => self.within(value.term, bounds, value.range),
            None => Term::FALSE,
        };
        let is_not_above = bound(Interval { high, ..Interval::ALL });
        let is_not_below = bound(Interval { low, ..Interval::ALL });
        let capped = self.apply(Op::Ite, [is_not_above, value.term, lowered]);
        self.apply(Op::Ite, [is_not_below, capped, raised])
    }

    /// A case for each of the `values` of `subject`.
    fn cases(
        &mut self,
        subject: Term,
        values: impl DoubleEndedIterator<Item = i128>,
        case: impl Fn(&mut Terms, i128) -> Term,
    ) -> Term {
        let mut values = values.rev();
        let Some(last) = values.next() else { return self.number(0) };
        values.fold(case(self, last), |rest, value| {
            let is_it = self.with_number(Op::Equal, subject, value);
            let then = case(self, value);
            self.apply(Op::Ite, [is_it, then, rest])
        })
    }

    pub(super) fn multiply(&mut self, a: Operand, b: Operand) -> Term {
        match [[a, b], [b, a]].into_iter().find(|[small, _]| small.range.count() <= 2) {
            Some([small, other]) if other.range.value().is_none() => {
                let values = small.range.low..=small.range.high;
                self.cases(small.term, values, |terms, it| {
                    terms.with_number(Op::Multiply, other.term, it)
                })
            }
            _ => self.apply(Op::Multiply, [a.term, b.term]),
        }
    }

    /// `op` is [`Op::Div`] or [`Op::Mod`], which agree with C if the dividend is not negative.
    pub(super) fn divide(&mut self, op: Op, a: Operand, b: Operand) -> Term {
        let by = |terms: &mut Terms, divisor: Term| {
            let natural = Interval { low: 0, ..Interval::ALL };
            let is_natural = if a.range.high <= 0 {
                Term::FALSE
            } else {
                terms.within(a.term, natural, a.range)
            };
            let direct = terms.apply(op, [a.term, divisor]);
            let opposite = terms.with_number(Op::Multiply, a.term, -1);
            let mirrored = terms.apply(op, [opposite, divisor]);
            let mirrored = terms.with_number(Op::Multiply, mirrored, -1);
            terms.apply(Op::Ite, [is_natural, direct, mirrored])
        };
        let divisors = self.value(b.term).map_or(b.range, Interval::point);
        if divisors.count() > MAX_DIVISORS {
            return by(self, b.term);
        }
        self.cases(
            b.term,
            (divisors.low..=divisors.high).filter(|&it| it != 0),
            |terms, divisor| {
                let divisor = terms.number(divisor);
                by(terms, divisor)
            },
        )
    }

    /// `op` is [`Op::Multiply`] or [`Op::Div`].
    pub(super) fn shift(&mut self, op: Op, value: Term, count: Operand) -> Term {
        let counts = count.range.meet(SHIFTS).unwrap_or(Interval::point(0));
        self.cases(count.term, counts.low..=counts.high, |terms, it| {
            terms.with_number(op, value, 1 << it)
        })
    }
}
