//! Exact arithmetic on whole numbers. Each is a word in two's complement that is as long as its
//! values need.

use horn::Number;

use crate::gates::{Bit, Gates};
use crate::words::{Word, constant, resized};

/// Without the leading bits that only repeat the sign.
pub fn trimmed(mut word: Word) -> Word {
    while matches!(word[..], [.., below, sign] if below == sign) {
        word.pop();
    }
    word
}

pub fn numeral(value: &Number) -> Word {
    trimmed(constant(value, value.bits() + 1))
}

/// Both at the length of the longer.
pub fn aligned(a: &[Bit], b: &[Bit]) -> [Word; 2] {
    [a, b].map(|word| resized(word, a.len().max(b.len())))
}

/// The least and the greatest value, going by the bits that are constant.
fn range(word: &[Bit]) -> [Number; 2] {
    [Bit::TRUE, Bit::FALSE].map(|pinned| {
        let is_set = |at: usize| {
            let is_raised = (pinned == Bit::FALSE) != (at + 1 == word.len());
            word[at] == Bit::TRUE || is_raised && word[at] != Bit::FALSE
        };
        value(word.len(), true, is_set)
    })
}

/// The number whose bits `is_set` tells.
pub fn value(width: usize, is_signed: bool, mut is_set: impl FnMut(usize) -> bool) -> Number {
    let top = Number::from(is_set(width - 1));
    let top = if is_signed { -top } else { top };
    (0..width - 1).rev().fold(top, |upper, at| &upper + &upper + Number::from(is_set(at)))
}

impl Gates {
    /// The sum of `summands`, added up as a balanced tree.
    pub(crate) fn total(&mut self, summands: &[Word]) -> Word {
        let (left, right) = match summands {
            [] => return vec![Bit::FALSE],
            [only] => return only.clone(),
            _ => summands.split_at(summands.len() / 2),
        };
        let [a, b] = [left, right].map(|half| self.total(half));
        let width = a.len().max(b.len()) + 1;
        let sum = self.add(&resized(&a, width), &resized(&b, width));
        let ([low, high], [other_low, other_high]) = (range(&a), range(&b));
        fitted(sum, [low + other_low, high + other_high])
    }

    pub(crate) fn product(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        let width = a.len() + b.len();
        let product = self.multiply(&resized(a, width), &resized(b, width));
        let (own, other) = (range(a), range(b));
        let mut corners = [0, 1, 2, 3].map(|at| &own[at / 2] * &other[at % 2]);
        corners.sort_unstable();
        let [low, .., high] = corners;
        fitted(product, [low, high])
    }

    /// The quotient by a positive `divisor`, rounded down, and the remainder.
    pub(crate) fn floor(&mut self, word: &[Bit], divisor: &Number) -> [Word; 2] {
        let zeros = divisor.bits() - 1;
        if *divisor == Number::power_of_two(zeros as u32) {
            let word = resized(word, word.len().max(zeros + 1));
            return [word[zeros..].to_vec(), [&word[..zeros], &[Bit::FALSE]].concat()];
        }
        // A multiple of the divisor makes the dividend natural.
        let turns = range(word)[0].div_euclid(divisor);
        let natural = self.total(&[word.to_vec(), numeral(&-(&turns * divisor))]);
        let [dividend, divisor_word] = aligned(&natural, &numeral(divisor));
        let [quotient, rest] = self.divide(&dividend, &divisor_word);
        let quotient = self.total(&[quotient, numeral(&turns)]);
        [quotient, fitted(rest, [Number::ZERO, divisor - Number::ONE])]
    }
}

/// `word` cut to the bits that a value from `low` to `high` needs.
fn fitted(word: Word, [low, high]: [Number; 2]) -> Word {
    let mut word = resized(&word, numeral(&low).len().max(numeral(&high).len()));
    if !low.is_negative() {
        *word.last_mut().expect("a word has a sign") = Bit::FALSE;
    }
    trimmed(word)
}
