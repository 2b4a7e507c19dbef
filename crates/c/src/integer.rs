//! C's integer types, and the data models that give them their widths.

use std::fmt;

use crate::interval::Interval;

/// The widths of `long` and of pointers. `int` has 32 bits and `char` is signed in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DataModel {
    /// 32 bits.
    #[default]
    Ilp32,
    /// 64 bits.
    Lp64,
}

impl fmt::Display for DataModel {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            DataModel::Ilp32 => "ILP32",
            DataModel::Lp64 => "LP64",
        })
    }
}

impl DataModel {
    pub(crate) fn long(self) -> Integer {
        match self {
            DataModel::Ilp32 => Integer::INT,
            DataModel::Lp64 => Integer::LONG_LONG,
        }
    }

    pub(crate) fn size(self) -> Integer {
        self.long().unsigned()
    }
}

/// Two types of one width and sign behave alike, so they are one here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    pub bits: u32,
    pub is_signed: bool,
}

impl Integer {
    pub const BOOL: Integer = Integer { bits: 1, is_signed: false };
    pub const CHAR: Integer = Integer { bits: 8, is_signed: true };
    pub const SHORT: Integer = Integer { bits: 16, is_signed: true };
    pub const INT: Integer = Integer { bits: 32, is_signed: true };
    pub const LONG_LONG: Integer = Integer { bits: 64, is_signed: true };

    pub fn unsigned(self) -> Integer {
        Integer { is_signed: false, ..self }
    }

    pub fn modulus(self) -> i128 {
        1 << self.bits
    }

    pub fn range(self) -> Interval {
        let low = if self.is_signed { -self.modulus() / 2 } else { 0 };
        Interval { low, high: low + self.modulus() - 1 }
    }

    /// The value of this type that is congruent to `value`.
    pub fn wrap(self, value: i128) -> i128 {
        let low = self.range().low;
        value.wrapping_sub(low).rem_euclid(self.modulus()) + low
    }

    pub fn promoted(self) -> Integer {
        if self.bits < Integer::INT.bits { Integer::INT } else { self }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Integer) -> Integer {
        let both = [self.promoted(), other.promoted()];
        let bits = both[0].bits.max(both[1].bits);
        Integer { bits, is_signed: both.iter().all(|it| it.is_signed || it.bits < bits) }
    }

    /// A name that means this type in either data model.
    pub fn spelling(self) -> String {
        let base = match self.bits {
            1 => return "_Bool".into(),
            8 if self.is_signed => "signed char",
            8 => "char",
            16 => "short",
            32 => "int",
            _ => "long long",
        };
        format!("{}{base}", if self.is_signed { "" } else { "unsigned " })
    }
}
