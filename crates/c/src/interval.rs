//! Ranges of integers.

use std::ops::{Add, Mul, Neg};

/// A bound beyond this counts as none, so that sums and products of bounds cannot overflow.
const FINITE: i128 = 1 << 100;
const INFINITE: i128 = 1 << 125;

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub const ALL: Interval = Interval { low: -INFINITE, high: INFINITE };
    pub const TRUTH: Interval = Interval { low: 0, high: 1 };

    pub fn new(low: i128, high: i128) -> Interval {
        let low = if low < -FINITE { -INFINITE } else { low.min(FINITE) };
        Interval { low, high: if high > FINITE { INFINITE } else { high.max(-FINITE) } }
    }

    pub fn point(value: i128) -> Interval {
        Interval::new(value, value)
    }

    /// The values of an integer type.
    pub fn of_type(bits: u32, is_signed: bool) -> Interval {
        let low = if is_signed { -1 << (bits - 1) } else { 0 };
        Interval { low, high: low + (1 << bits) - 1 }
    }

    pub fn value(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    /// How many values it has.
    pub fn count(self) -> i128 {
        self.high - self.low + 1
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, other: Interval) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn join(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Interval) -> Interval {
        Interval { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// The quotients by a positive `divisor`, rounded down.
    pub fn floor(self, divisor: i128) -> Interval {
        let part = |it: i128| if it.abs() > FINITE { it } else { it.div_euclid(divisor) };
        Interval { low: part(self.low), high: part(self.high) }
    }

    /// The numbers that lie in it once they are multiplied by `factor`.
    pub fn over(self, factor: i128) -> Interval {
        let own = if factor < 0 { -self } else { self };
        Interval { low: -(-own).floor(factor.abs()).high, high: own.floor(factor.abs()).high }
    }

    /// The least width at which two's complement holds all of it.
    pub fn signed_bits(self) -> u32 {
        129 - self.high.max(!self.low).max(0).leading_zeros()
    }
}

impl Add for Interval {
    type Output = Interval;

    fn add(self, other: Interval) -> Interval {
        Interval::new(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Interval;

    fn neg(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }
}

impl Mul for Interval {
    type Output = Interval;

    fn mul(self, other: Interval) -> Interval {
        let times = |factor: i128| {
            let [a, b] = [self.low, self.high].map(|it| it.saturating_mul(factor));
            Interval::new(a.min(b), a.max(b))
        };
        times(other.low).join(times(other.high))
    }
}

/// The greatest common divisor, which is not negative.
pub fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// The numbers `start + k * stride` for every integer `k`. With the stride 0 that is one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progression {
    pub start: i64,
    pub stride: i64,
}

impl Progression {
    pub const ALL: Progression = Progression { start: 0, stride: 1 };

    pub fn new(start: i64, stride: i64) -> Progression {
        match start.checked_rem_euclid(stride) {
            _ if start.unsigned_abs() >> 56 != 0 => Progression::ALL,
            Some(start) => Progression { start, stride },
            None => Progression { start, stride: 0 },
        }
    }

    pub fn join(self, other: Progression) -> Progression {
        Progression::new(self.start, gcd(gcd(self.stride, other.stride), self.start - other.start))
    }
}

impl Add for Progression {
    type Output = Progression;

    fn add(self, other: Progression) -> Progression {
        Progression::new(self.start + other.start, gcd(self.stride, other.stride))
    }
}
