//! The circuits of arithmetic. A word is a list of bits, the lowest first, and the two operands of
//! an operation are equally long.

use horn::{BitsOp, Number};

use crate::gates::{Bit, Gates};

pub type Word = Vec<Bit>;

/// The lowest `width` bits of `value`, in two's complement.
pub fn constant(value: &Number, width: usize) -> Word {
    let (two, mut rest) = (Number::from(2), value.clone());
    let next = |_| {
        let bit = Bit::FALSE.signed(rest.rem_euclid(&two).is_zero());
        rest = rest.div_euclid(&two);
        bit
    };
    (0..width).map(next).collect()
}

/// `word` cut to `width` bits, or extended by its sign.
pub fn resized(word: &[Bit], width: usize) -> Word {
    (0..width).map(|at| word[at.min(word.len() - 1)]).collect()
}

fn inverted(word: &[Bit]) -> Word {
    word.iter().map(|bit| !*bit).collect()
}

fn sign(word: &[Bit]) -> Bit {
    word[word.len() - 1]
}

impl Gates {
    fn each(&mut self, a: &[Bit], b: &[Bit], gate: impl Fn(&mut Gates, Bit, Bit) -> Bit) -> Word {
        a.iter().zip(b).map(|(a, b)| gate(self, *a, *b)).collect()
    }

    pub(crate) fn choose(&mut self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Word {
        self.each(then, otherwise, |gates, a, b| gates.ite(condition, a, b))
    }

    pub(crate) fn equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let differences = self.each(a, b, Gates::xor);
        !self.or(differences)
    }

    pub(crate) fn at_most(&mut self, a: &[Bit], b: &[Bit], is_signed: bool) -> Bit {
        a.iter().zip(b).enumerate().fold(Bit::TRUE, |below, (at, (own, other))| {
            let differs = self.xor(*own, *other);
            self.ite(differs, if is_signed && at + 1 == a.len() { *own } else { *other }, below)
        })
    }

    fn add_with(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> Word {
        let digit = |(a, b): (&Bit, &Bit)| {
            let differs = self.xor(*a, *b);
            let digit = self.xor(differs, carry);
            carry = self.ite(differs, carry, *a);
            digit
        };
        a.iter().zip(b).map(digit).collect()
    }

    pub(crate) fn add(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        self.add_with(a, b, Bit::FALSE)
    }

    pub(crate) fn subtract(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        self.add_with(a, &inverted(b), Bit::TRUE)
    }

    fn negate_if(&mut self, condition: Bit, word: &[Bit]) -> Word {
        let negated = self.subtract(&vec![Bit::FALSE; word.len()], word);
        self.choose(condition, &negated, word)
    }

    pub(crate) fn multiply(&mut self, a: &[Bit], b: &[Bit]) -> Word {
        let count = |word: &[Bit], bit| word.iter().filter(|it| **it == bit).count();
        let known = |word: &[Bit]| count(word, Bit::FALSE) + count(word, Bit::TRUE);
        let (a, b) = if known(a) > known(b) { (b, a) } else { (a, b) };
        // A negative constant has mostly ones, and each would cost an adder.
        if known(b) == b.len() && 2 * count(b, Bit::TRUE) > b.len() + 2 {
            let [a, b] = [a, b].map(|word| self.negate_if(Bit::TRUE, word));
            return self.multiply(&a, &b);
        }
        let mut product = vec![Bit::FALSE; a.len()];
        for (shift, factor) in b.iter().enumerate().filter(|it| *it.1 != Bit::FALSE) {
            let row: Word =
                a[..a.len() - shift].iter().map(|it| self.and([*it, *factor])).collect();
            let upper = self.add(&product[shift..], &row);
            product[shift..].copy_from_slice(&upper);
        }
        product
    }

    /// The quotient and the remainder without sign. By 0 they are all ones and `a`, as in SMT-LIB.
    pub(crate) fn divide(&mut self, a: &[Bit], b: &[Bit]) -> [Word; 2] {
        let (mut quotient, mut rest) = (vec![Bit::FALSE; a.len()], vec![Bit::FALSE; a.len()]);
        let divisor = [b, &[Bit::FALSE]].concat();
        for at in (0..a.len()).rev() {
            rest.insert(0, a[at]);
            quotient[at] = self.at_most(&divisor, &rest, false);
            let reduced = self.subtract(&rest, &divisor);
            rest = self.choose(quotient[at], &reduced, &rest[..a.len()]);
        }
        [quotient, rest]
    }

    fn divide_signed(&mut self, a: &[Bit], b: &[Bit]) -> [Word; 2] {
        let [dividend, divisor] = [a, b].map(|word| self.negate_if(sign(word), word));
        let [quotient, rest] = self.divide(&dividend, &divisor);
        let is_negative = self.xor(sign(a), sign(b));
        [self.negate_if(is_negative, &quotient), self.negate_if(sign(a), &rest)]
    }

    /// Moves `word` towards its lowest bit, and fills it up with `filler`.
    fn shift_down(&mut self, word: &[Bit], count: &[Bit], filler: Bit) -> Word {
        count.iter().enumerate().fold(word.to_vec(), |word, (power, bit)| {
            let distance = 1_usize.checked_shl(power as u32).unwrap_or(usize::MAX);
            let moved = word.iter().copied().skip(distance).chain(std::iter::repeat(filler));
            self.choose(*bit, &moved.take(word.len()).collect::<Word>(), &word)
        })
    }

    /// An operation on bit-vectors of this `width`. A formula is a word of one bit, and an Int has a sign.
    pub(crate) fn operation(&mut self, op: BitsOp, width: usize, a: &[Bit], b: &[Bit]) -> Word {
        let reversed = |word: &[Bit]| word.iter().rev().copied().collect::<Word>();
        match op {
            BitsOp::Not => inverted(a),
            BitsOp::And => self.each(a, b, |gates, a, b| gates.and([a, b])),
            BitsOp::Or => self.each(a, b, |gates, a, b| gates.or([a, b])),
            BitsOp::Xor => self.each(a, b, Gates::xor),
            BitsOp::Neg => self.negate_if(Bit::TRUE, a),
            BitsOp::Add => self.add(a, b),
            BitsOp::Sub => self.subtract(a, b),
            BitsOp::Mul => self.multiply(a, b),
            BitsOp::Udiv => std::mem::take(&mut self.divide(a, b)[0]),
            BitsOp::Urem => std::mem::take(&mut self.divide(a, b)[1]),
            BitsOp::Sdiv => std::mem::take(&mut self.divide_signed(a, b)[0]),
            BitsOp::Srem => std::mem::take(&mut self.divide_signed(a, b)[1]),
            BitsOp::Smod => {
                let [_, rest] = self.divide_signed(a, b);
                let conditions = [self.xor(sign(a), sign(b)), self.or(rest.iter().copied())];
                let (turns, turned) = (self.and(conditions), self.add(&rest, b));
                self.choose(turns, &turned, &rest)
            }
            BitsOp::Shl => reversed(&self.shift_down(&reversed(a), b, Bit::FALSE)),
            BitsOp::Lshr => self.shift_down(a, b, Bit::FALSE),
            BitsOp::Ashr => self.shift_down(a, b, sign(a)),
            BitsOp::Ule => vec![self.at_most(a, b, false)],
            BitsOp::Sle => vec![self.at_most(a, b, true)],
            BitsOp::Concat(_) => [b, a].concat(),
            BitsOp::Extract { high, low } => a[low as usize..=high as usize].to_vec(),
            BitsOp::SignExtend(more) => resized(a, width + more as usize),
            BitsOp::FromInt => resized(a, width),
            BitsOp::ToInt => [a, &[Bit::FALSE]].concat(),
        }
    }
}
