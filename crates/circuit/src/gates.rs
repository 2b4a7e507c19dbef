//! A table of gates, in which equal gates are one and constants are folded.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The output of a gate, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    /// The constant 0.
    pub const FALSE: Bit = Bit(0);
    /// The constant 1.
    pub const TRUE: Bit = Bit(1);

    /// The position of its gate, which is after those of the gate's operands.
    pub(crate) fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Itself if it `holds`, and otherwise its negation.
    pub fn signed(self, holds: bool) -> Bit {
        Bit(self.0 ^ u32::from(!holds))
    }

    fn plain(self) -> Bit {
        Bit(self.0 & !1)
    }
}

impl std::ops::Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        self.signed(false)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    False,
    /// An input of the circuit, with its own position.
    Free(usize),
    And(Box<[Bit]>),
    Xor([Bit; 2]),
    Ite([Bit; 3]),
}

impl Gate {
    pub fn operands(&self) -> &[Bit] {
        match self {
            Gate::False | Gate::Free(_) => &[],
            Gate::And(operands) => operands,
            Gate::Xor(operands) => operands,
            Gate::Ite(operands) => operands,
        }
    }
}

/// The gates of a circuit.
pub struct Gates(IndexSet<Gate, FxBuildHasher>);

impl Default for Gates {
    fn default() -> Gates {
        Gates([Gate::False].into_iter().collect())
    }
}

impl Gates {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn gate(&self, position: usize) -> &Gate {
        &self.0[position]
    }

    fn intern(&mut self, gate: Gate) -> Bit {
        Bit(2 * self.0.insert_full(gate).0 as u32)
    }

    /// A new input.
    pub fn free(&mut self) -> Bit {
        self.intern(Gate::Free(self.count()))
    }

    /// Whether all of `operands` hold.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Bit>) -> Bit {
        let mut operands: Vec<Bit> = operands.into_iter().filter(|it| *it != Bit::TRUE).collect();
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => Bit::TRUE,
            [only] | [only @ Bit::FALSE, ..] => only,
            _ if operands.windows(2).any(|pair| pair[0] == !pair[1]) => Bit::FALSE,
            _ => self.intern(Gate::And(operands.into())),
        }
    }

    /// Whether one of `operands` holds.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Bit>) -> Bit {
        !self.and(operands.into_iter().map(|it| !it))
    }

    /// Whether `a` and `b` differ.
    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let plain = match [a.plain().min(b.plain()), a.plain().max(b.plain())] {
            [a, b] if a == b => Bit::FALSE,
            [Bit::FALSE, other] => other,
            operands => self.intern(Gate::Xor(operands)),
        };
        plain.signed(a.is_negated() == b.is_negated())
    }

    /// `then` if `condition` holds, and else `otherwise`.
    pub fn ite(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        match (then, otherwise) {
            _ if condition.is_negated() => self.ite(!condition, otherwise, then),
            _ if condition == Bit::FALSE || then == otherwise => otherwise,
            _ if then == !otherwise => self.xor(condition, otherwise),
            (Bit::TRUE, _) => self.or([condition, otherwise]),
            (Bit::FALSE, _) => self.and([!condition, otherwise]),
            (_, Bit::TRUE) => self.or([!condition, then]),
            (_, Bit::FALSE) => self.and([condition, then]),
            _ if then.is_negated() => !self.intern(Gate::Ite([condition, !then, !otherwise])),
            _ => self.intern(Gate::Ite([condition, then, otherwise])),
        }
    }
}
