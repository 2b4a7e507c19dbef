//! Sums of bit-vectors as linear forms, whose coefficients count modulo 2^width.

use std::collections::BTreeMap;

use crate::{BitsOp, Linear, Number, Operator, Sort, Substitution, Term, Terms};

/// A longer sum keeps its spelling, since its parts are probably shared with other sums.
const SUMMANDS: usize = 6;
/// A sum is read through at most so many operators.
const OPERATORS: usize = 64;

/// The number nearest to 0 that has the same lowest `width` bits.
pub fn signed_residue(number: &Number, width: u32) -> Number {
    let half = Number::power_of_two(width - 1);
    (number + &half).rem_euclid(&Number::power_of_two(width)) - half
}

impl Terms {
    /// The bit-vector `word` as a form over the parts that are no sums.
    pub fn word_form(&self, word: Term) -> Linear {
        let value = |term: Term| Some(self.as_value(term)?.number().clone());
        let mut pending = BTreeMap::from([(word, Number::ONE)]);
        let (mut leaves, mut constant, mut operators) = (Vec::new(), Number::ZERO, 0);
        // A term comes after its operands, so the last one has got all of its factor.
        while let Some((term, factor)) = pending.pop_last() {
            let mut add = |part: Term, k: Number| *pending.entry(part).or_default() += k;
            operators += 1;
            match self.as_call(term) {
                _ if let Some(value) = value(term) => constant += value * factor,
                _ if operators > OPERATORS => leaves.push((term, factor)),
                Some((Operator::Bits(BitsOp::Neg, _), &[a])) => add(a, -factor),
                Some((Operator::Bits(op @ (BitsOp::Add | BitsOp::Sub), _), &[a, b])) => {
                    add(a, factor.clone());
                    add(b, if op == BitsOp::Add { factor } else { -factor });
                }
                Some((Operator::Bits(BitsOp::Mul, _), &[a, b])) => match [a, b].map(value) {
                    [Some(k), _] => add(b, k * factor),
                    [_, Some(k)] => add(a, k * factor),
                    [None, None] => leaves.push((term, factor)),
                },
                Some(_) | None => leaves.push((term, factor)),
            }
        }
        Linear::new(leaves, constant).map(|it| signed_residue(it, self.width(word)))
    }

    /// The bit-vector of `form`, whose leaves have this `width`.
    pub fn word_sum(&mut self, form: &Linear, width: u32) -> Term {
        let mut monomials = form.monomials().to_vec();
        monomials.sort_by_key(|(_, factor)| factor.is_negative());
        let mut total = self.bits(&Number::ZERO, width);
        for (leaf, factor) in monomials {
            let size = self.bits(&factor.abs(), width);
            let multiple = self.bits_call(BitsOp::Mul, &[size, leaf]);
            let op = if factor.is_negative() { BitsOp::Sub } else { BitsOp::Add };
            total = self.bits_call(op, &[total, multiple]);
        }
        let constant = self.bits(&form.constant, width);
        self.bits_call(BitsOp::Add, &[total, constant])
    }

    /// `form = 0` modulo 2^width, with no subtraction on either side.
    pub fn word_equation(&mut self, form: Linear, width: u32) -> Term {
        let is_turned = form.monomials().first().is_some_and(|it| it.1.is_negative());
        let form = if is_turned { -form } else { form };
        let (added, taken) = form.monomials().iter().cloned().partition(|it| it.1.is_positive());
        let sides = [Linear::new(added, Number::ZERO), -Linear::new(taken, form.constant)];
        let [left, right] = sides.map(|side| self.word_sum(&side, width));
        self.eq(left, right)
    }

    /// `left − right`, if they are bit-vectors.
    pub fn word_difference(&self, left: Term, right: Term) -> Option<Linear> {
        let Sort::BitVec(width) = self.sort(left) else { return None };
        Some((self.word_form(left) - self.word_form(right)).map(|it| signed_residue(it, width)))
    }

    /// Spells each short sum of bit-vectors in `root` in one way. `done` remembers the results.
    pub fn with_plain_word_sums(&mut self, root: Term, done: &mut Substitution) -> Term {
        if self.is_linear(root) {
            return root;
        }
        done.apply_with(self, root, |terms, term| {
            let Some((Operator::Bits(BitsOp::Add | BitsOp::Sub | BitsOp::Neg, width), _)) =
                terms.as_call(term)
            else {
                return term;
            };
            let form = terms.word_form(term);
            if form.monomials().len() <= SUMMANDS { terms.word_sum(&form, width) } else { term }
        })
    }
}
