//! Bit operations, in two's complement.
//!
//! Besides its term, the result of one has a formula for each bit. A later operation builds on
//! those, so the solver is not asked to take a sum apart again.

use rustc_hash::FxHashMap;

use super::operand::{Operand, WordId};
use crate::expr::Operator;
use crate::integer::Integer;
use crate::interval::Interval;
use crate::term::{Op, Term, Terms};

/// The position that stands for the sign. No value of a C type has a different bit above it.
const SIGN: usize = 64;

#[derive(Clone, Copy)]
struct Word {
    bits: [Term; SIGN + 1],
    /// It comes from shifts alone, and a field of its term is no harder than its bits.
    is_shifted: bool,
}

#[derive(Default)]
pub struct Words {
    words: Vec<Word>,
    /// For a formula that tests one bit of a term, that bit as a number.
    digits: FxHashMap<Term, Term>,
}

fn width(range: Interval) -> usize {
    SIGN.min(range.bits() as usize)
}

/// The number that the bits from `low` up to before `high` make. As a difference of quotients it
/// cancels against its neighbours, which Z3 does not see of a remainder of a quotient.
fn field(terms: &mut Terms, value: Operand, low: u32, high: u32) -> Term {
    let upper = terms.with_number(Op::Div, value.term, 1 << low);
    if value.range.low >= 0 && value.range.bits() <= high {
        return upper;
    }
    if low == 0 {
        return terms.with_number(Op::Mod, upper, 1 << high);
    }
    let above = terms.with_number(Op::Div, value.term, 1 << high);
    let above = terms.with_number(Op::Multiply, above, 1 << (high - low));
    terms.apply(Op::Subtract, [upper, above])
}

/// `value & mask`, as a field for each run of ones.
fn masked(terms: &mut Terms, value: Operand, mask: i128) -> Term {
    if mask < 0 {
        let cleared = masked(terms, value, !mask);
        return terms.apply(Op::Subtract, [value.term, cleared]);
    }
    let mut rest = mask;
    let mut sum = terms.number(0);
    while rest != 0 {
        let low = rest.trailing_zeros();
        let high = low + (rest >> low).trailing_ones();
        let field = field(terms, value, low, high);
        let part = terms.with_number(Op::Multiply, field, 1 << low);
        sum = terms.apply(Op::Add, [sum, part]);
        rest &= -1 << high;
    }
    sum
}

impl Words {
    /// The number that the bits make, of which the last is the sign.
    fn number(&self, terms: &mut Terms, bits: &[Term]) -> Term {
        let zero = terms.number(0);
        bits.iter().enumerate().fold(zero, |sum, (position, &bit)| {
            let weight = terms.number(if position + 1 == bits.len() {
                -1 << position
            } else {
                1 << position
            });
            let part = match self.digits.get(&bit) {
                Some(&digit) => terms.apply(Op::Multiply, [weight, digit]),
                None => terms.apply(Op::Ite, [bit, weight, zero]),
            };
            terms.apply(Op::Add, [sum, part])
        })
    }

    fn add(&mut self, bits: [Term; SIGN + 1], is_shifted: bool) -> Option<WordId> {
        self.words.push(Word { bits, is_shifted });
        Some(WordId(self.words.len() - 1))
    }

    fn is_plain(&self, operand: Operand) -> bool {
        operand.word.is_none_or(|word| self.words[word.0].is_shifted)
    }

    fn bits(&mut self, terms: &mut Terms, operand: Operand) -> [Term; SIGN + 1] {
        let known = operand.word.map(|word| self.words[word.0].bits);
        std::array::from_fn(|position| match known {
            _ if position >= width(operand.range) && operand.range.low >= 0 => Term::FALSE,
            Some(bits) => bits[position],
            None if position >= width(operand.range) => {
                terms.with_number(Op::Less, operand.term, 0)
            }
            None if operand.range == Interval::TRUTH => {
                terms.with_number(Op::Equal, operand.term, 1)
            }
            None => {
                // Other paths may find this digit, so it must not lean on the range on this one.
                let anywhere = Operand { range: Interval::ALL, ..operand };
                let bit = field(terms, anywhere, position as u32, position as u32 + 1);
                let is_set = terms.with_number(Op::Equal, bit, 1);
                self.digits.insert(is_set, bit);
                is_set
            }
        })
    }

    /// To the left for a positive count.
    pub fn shifted(&mut self, terms: &mut Terms, value: Operand, count: isize) -> Option<WordId> {
        let bits = self.bits(terms, value);
        let source = |position: usize| position.checked_add_signed(-count);
        let shifted =
            std::array::from_fn(|it| source(it).map_or(Term::FALSE, |it| bits[it.min(SIGN)]));
        self.add(shifted, self.is_plain(value))
    }

    pub fn wrapped(&mut self, word: WordId, integer: Integer) -> Option<WordId> {
        let Word { mut bits, is_shifted } = self.words[word.0];
        let width = integer.bits as usize;
        let sign = if integer.is_signed { bits[width - 1] } else { Term::FALSE };
        bits[width..].fill(sign);
        self.add(bits, is_shifted)
    }

    /// `range` is that of the result.
    pub fn bitwise(
        &mut self,
        terms: &mut Terms,
        operator: Operator,
        [a, b]: [Operand; 2],
        range: Interval,
    ) -> Operand {
        let [left, right] = [a, b].map(|operand| self.bits(terms, operand));
        let both: [Term; SIGN + 1] =
            std::array::from_fn(|it| terms.apply(Op::And, [left[it], right[it]]));
        let bits = std::array::from_fn(|it| match operator {
            Operator::BitAnd => both[it],
            Operator::BitOr => terms.apply(Op::Or, [left[it], right[it]]),
            _ => {
                let are_equal = terms.apply(Op::Equal, [left[it], right[it]]);
                terms.apply(Op::Not, [are_equal])
            }
        });
        let word = self.add(bits, false);
        let used = ..=width(a.range.join(b.range));
        let open = |bits: &[Term]| {
            bits.iter().filter(|it| ![Term::TRUE, Term::FALSE].contains(it)).count()
        };
        let mask = [[a, b], [b, a]].into_iter().find_map(|[value, mask]| {
            Some((value, terms.value(mask.term)?)).filter(|_| self.is_plain(value))
        });
        let shared = match mask {
            Some((value, mask)) => masked(terms, value, mask),
            None if open(&bits[used]) <= open(&both[used]) => {
                return Operand { term: self.number(terms, &bits[used]), range, word };
            }
            None => self.number(terms, &both[used]),
        };
        // `a + b` is `(a | b) + (a & b)`, and `(a ^ b) + 2 * (a & b)`.
        let sum = terms.apply(Op::Add, [a.term, b.term]);
        let carries = terms.with_number(
            Op::Multiply,
            shared,
            if operator == Operator::BitOr { 1 } else { 2 },
        );
        let term = if operator == Operator::BitAnd {
            shared
        } else {
            terms.apply(Op::Subtract, [sum, carries])
        };
        Operand { term, range, word }
    }
}
