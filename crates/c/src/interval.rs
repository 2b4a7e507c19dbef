//! Intervals of integers.

/// Never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    /// Stands for all integers, also those past `i128`.
    pub const ALL: Interval = Interval { low: i128::MIN, high: i128::MAX };
    pub const TRUTH: Interval = Interval { low: 0, high: 1 };

    pub fn point(value: i128) -> Interval {
        Interval { low: value, high: value }
    }

    pub fn new(low: i128, high: i128) -> Option<Interval> {
        (low <= high).then_some(Interval { low, high })
    }

    pub fn value(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn has(self, value: i128) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn includes(self, other: Interval) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// How many values it has.
    pub fn count(self) -> i128 {
        self.high.saturating_sub(self.low).saturating_add(1)
    }

    pub fn magnitude(self) -> i128 {
        self.low.saturating_abs().max(self.high.saturating_abs())
    }

    pub fn join(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Interval) -> Option<Interval> {
        Interval::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The image under an operation that is monotone in each argument.
    pub fn corners(self, other: Interval, apply: fn(i128, i128) -> Option<i128>) -> Interval {
        let corner = |a, b| apply(a, b).map_or(Interval::ALL, Interval::point);
        let edge = |a| corner(a, other.low).join(corner(a, other.high));
        edge(self.low).join(edge(self.high))
    }

    /// The least `n` such that all values lie in `-2^n..2^n`.
    pub fn bits(self) -> u32 {
        let length = |value: i128| i128::BITS - value.max(!value).leading_zeros();
        length(self.low).max(length(self.high))
    }
}
