//! Shifts and bitwise operators. A constant mask is arithmetic; the rest are bit-vector operations.

use horn::{BitsOp, Linear, Operator, Sort, Term};

use super::Bits;
use super::algebra::{Algebra, number};
use crate::flow::Bitwise;
use crate::interval::Interval;

/// The range of the result, if the operands are taken in two's complement without end.
fn range(op: Bitwise, a: Interval, b: Interval) -> Interval {
    let all = Interval::of_type(a.join(b).signed_bits(), true);
    let natural = |it: Interval| if it.low >= 0 { Interval::new(0, it.high) } else { all };
    match op {
        Bitwise::And => natural(a).meet(natural(b)),
        _ if a.low < 0 || b.low < 0 => all,
        Bitwise::Or => Interval::new(a.low.max(b.low), all.high.min(a.high + b.high)),
        Bitwise::Xor => Interval::new(0, all.high.min(a.high + b.high)),
    }
}

impl Algebra {
    /// `shifted(count)`, for a count in `counts`.
    pub fn shift(
        &mut self,
        count: Term,
        counts: Interval,
        shifted: &impl Fn(&mut Self, i128) -> Term,
    ) -> Term {
        let counts = self.range(count).meet(counts);
        if counts.count() <= 1 {
            return shifted(self, counts.high.max(0));
        }
        let middle = (counts.low + counts.high) / 2;
        let is_low = self.at_most_zero(self.terms.operand(count) + number(-middle));
        self.branch(is_low, false, |this, is_low| {
            this.shift(
                count,
                if is_low {
                    Interval { high: middle, ..counts }
                } else {
                    Interval { low: middle + 1, ..counts }
                },
                shifted,
            )
        })
    }

    /// The bits of `form` that are set in `mask`: a sum with one field for each run of ones.
    fn masked(&mut self, form: &Linear, mut mask: i128) -> Linear {
        let mut sum = Linear::default();
        while mask != 0 {
            let low = mask.trailing_zeros();
            let (width, shifted) =
                ((mask >> low).trailing_ones(), self.floor(form.clone(), 1 << low));
            let field = if width == 128 {
                shifted
            } else {
                self.wrap(self.terms.operand(shifted), Interval::of_type(width, false))
            };
            sum = sum + self.form(field) * &number(1 << low);
            mask = if width == 128 { 0 } else { mask >> (low + width) << (low + width) };
        }
        sum
    }

    /// A number with the same lowest `bits`, which has no higher ones but for its sign.
    fn narrow(&mut self, term: Term, bits: u32) -> Term {
        let is_narrow = Interval::of_type(bits, true).contains(self.range(term));
        if is_narrow {
            term
        } else {
            self.wrap(self.terms.operand(term), Interval::of_type(bits, false))
        }
    }

    /// Whether all the bits that `low` can have are 0 in `high`.
    fn lies_below(&mut self, low: Term, high: Term) -> bool {
        let (range, form) = (self.range(low), self.terms.linear(high));
        range.low >= 0
            && number(1 << (range.signed_bits() - 1)).divides(&form.content().gcd(&form.constant))
    }

    pub fn bitwise(&mut self, op: Bitwise, bits: u32, [a, b]: [Term; 2]) -> Term {
        let [a, b] = if self.range(a).value().is_some() { [b, a] } else { [a, b] };
        let b = self.narrow(b, bits);
        let is_mask = op == Bitwise::And && self.range(b).value().is_some_and(|it| it >= 0);
        let a = if is_mask { a } else { self.narrow(a, bits) };
        let (ranges, form) = ([self.range(a), self.range(b)], self.form(a));
        if op == Bitwise::Xor && ranges[1].value() == Some(-1) {
            return self.terms.sum(-form + number(-1));
        }
        self.suits_words = true;
        let is_field = |mask: &i128| {
            op == Bitwise::And
                && (mask >> mask.trailing_zeros().min(127)).wrapping_add(1).count_ones() <= 1
        };
        let mask = ranges[1]
            .value()
            .filter(|it| self.bits != Bits::Words || is_field(it) || ranges[0].count() == 1);
        let common = if let Some(mask) = mask {
            self.masked(&form, mask)
        } else if self.lies_below(a, b) || self.lies_below(b, a) {
            Linear::default()
        } else if a == b {
            form.clone()
        } else if Interval::TRUTH.contains(ranges[0].join(ranges[1])) {
            let [a, b] = [a, b].map(|it| self.is_zero(self.terms.operand(it) + number(-1)));
            let truth = match op {
                Bitwise::And => self.terms.and([a, b]),
                Bitwise::Or => self.terms.or([a, b]),
                Bitwise::Xor => {
                    let same = self.terms.iff(a, b);
                    self.terms.not(same)
                }
            };
            return self.terms.as_number(truth);
        } else {
            return self.on_words(
                op,
                [a, b],
                if is_mask {
                    Interval::new(0, ranges[1].high)
                } else {
                    range(op, ranges[0], ranges[1])
                },
            );
        };
        let result = match op {
            Bitwise::And => common,
            Bitwise::Or => form + self.form(b) - common,
            Bitwise::Xor => form + self.form(b) - common * &number(2),
        };
        let result = self.terms.sum(result);
        self.bounded(
            result,
            if is_mask {
                Interval::new(0, ranges[1].high)
            } else {
                range(op, ranges[0], ranges[1])
            },
        )
    }

    /// The result is known to lie in `range`, so only that many bits are computed.
    fn on_words(&mut self, op: Bitwise, operands: [Term; 2], range: Interval) -> Term {
        let width = (range.signed_bits() - u32::from(range.low >= 0)).max(1);
        let words =
            operands.map(|it| self.terms.call(Operator::Bits(BitsOp::FromInt, width), &[it]));
        let operator = match op {
            Bitwise::And => BitsOp::And,
            Bitwise::Or => BitsOp::Or,
            Bitwise::Xor => BitsOp::Xor,
        };
        let (word, all) = (self.terms.bits_call(operator, &words), Interval::of_type(width, false));
        let mut unsigned = self.terms.bits_call(BitsOp::ToInt, &[word]);
        if self.bits != Bits::Converted {
            let symbol = self
                .converted
                .get(&unsigned)
                .copied()
                .unwrap_or_else(|| self.symbol("bits", Sort::Int, all, all));
            self.converted.insert(std::mem::replace(&mut unsigned, symbol), symbol);
            self.operations.insert(symbol, (operator, operands));
        }
        self.mixes_bits = true;
        self.bounded(unsigned, all);
        let result =
            self.wrap(self.terms.operand(unsigned), Interval::of_type(width, range.low < 0));
        if self.bits == Bits::Bounded {
            self.grant_bounds(op, operands, result, range);
        }
        self.bounded(result, range)
    }

    /// What linear arithmetic can say of the `result` of an operation.
    fn grant_bounds(&mut self, op: Bitwise, [a, b]: [Term; 2], result: Term, range: Interval) {
        let (within, are_natural) =
            (self.plainly_within(result, range), [a, b].map(|it| self.range(it).low >= 0));
        let terms = &mut self.terms;
        let (sum, zero) = (terms.sum(terms.operand(a) + terms.operand(b)), terms.int(0));
        let facts = match op {
            Bitwise::And => vec![
                are_natural[0].then(|| terms.le(result, a)),
                are_natural[1].then(|| terms.le(result, b)),
            ],
            _ if are_natural != [true; 2] => Vec::new(),
            Bitwise::Or => vec![
                Some(terms.le(a, result)),
                Some(terms.le(b, result)),
                Some(terms.le(result, sum)),
            ],
            Bitwise::Xor => {
                let (is_zero, is_same) = (terms.eq(result, zero), terms.eq(a, b));
                vec![Some(terms.iff(is_zero, is_same)), Some(terms.le(result, sum))]
            }
        };
        self.granted.extend(facts.into_iter().flatten().chain([within]));
    }
}
