//! Exact integers that cost little more than a machine word while they fit one.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, RemEuclid, UnsignedAbs};

/// An integer of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds a value that fits `Small`, so the derived equality is right.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Box<IBig>),
}

impl Int {
    /// 0, which also stands for `false`.
    pub const ZERO: Int = Int(Repr::Small(0));
    /// 1, which also stands for `true`.
    pub const ONE: Int = Int(Repr::Small(1));

    /// Reads decimal digits, with an optional sign.
    pub fn parse(text: &str) -> Option<Int> {
        match text.parse::<i64>() {
            Ok(small) => Some(small.into()),
            Err(_) => IBig::from_str_radix(text, 10).ok().map(Int::from_big),
        }
    }

    fn from_big(big: IBig) -> Int {
        match i64::try_from(&big) {
            Ok(small) => small.into(),
            Err(_) => Int(Repr::Big(Box::new(big))),
        }
    }

    fn to_big(&self) -> IBig {
        match &self.0 {
            Repr::Small(small) => IBig::from(*small),
            Repr::Big(big) => (**big).clone(),
        }
    }

    #[inline]
    fn combine(
        &self,
        other: &Int,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(IBig, IBig) -> IBig,
    ) -> Int {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return result.into();
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Int, big: fn(IBig, IBig) -> IBig) -> Int {
        Int::from_big(big(self.to_big(), other.to_big()))
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(small) => Some(small),
            Repr::Big(_) => None,
        }
    }

    /// The nearest float, which may be infinite.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(small) => *small as f64,
            Repr::Big(big) => big.to_f64().value(),
        }
    }

    /// The number of binary digits of the magnitude.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(small) => (64 - small.unsigned_abs().leading_zeros()) as usize,
            Repr::Big(big) => (&**big).unsigned_abs().bit_len(),
        }
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether this is 1 or −1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self.0, Repr::Small(1 | -1))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        *self < Int::ZERO
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        *self > Int::ZERO
    }

    /// The magnitude.
    pub fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// −1, 0 or 1.
    pub fn signum(&self) -> Int {
        Int::from(self.cmp(&Int::ZERO) as i64)
    }

    /// SMT-LIB's `div`: the floor for a positive divisor. The divisor must not be 0.
    pub fn div_euclid(&self, divisor: &Int) -> Int {
        self.combine(divisor, i64::checked_div_euclid, |a, b| a.div_euclid(b))
    }

    /// SMT-LIB's `mod`: never negative. The divisor must not be 0.
    pub fn rem_euclid(&self, divisor: &Int) -> Int {
        self.combine(divisor, i64::checked_rem_euclid, |a, b| a.rem_euclid(b).into())
    }

    /// The ceiling of the quotient by a positive divisor.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -(-self).div_euclid(divisor)
    }

    /// Whether `other` is a multiple of this, which must not be 0.
    pub fn divides(&self, other: &Int) -> bool {
        other.rem_euclid(self).is_zero()
    }

    /// The greatest common divisor; 0 only for two zeros.
    pub fn gcd(&self, other: &Int) -> Int {
        let mut a = self.abs();
        let mut b = other.abs();
        while !b.is_zero() {
            let rest = a.rem_euclid(&b);
            a = std::mem::replace(&mut b, rest);
        }
        a
    }

    /// The least common multiple of two numbers that are not 0.
    pub fn lcm(&self, other: &Int) -> Int {
        (self.div_euclid(&self.gcd(other)) * other).abs()
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(small: i64) -> Int {
        Int(Repr::Small(small))
    }
}

impl From<bool> for Int {
    fn from(truth: bool) -> Int {
        i64::from(truth).into()
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Small(_)) => (**a).cmp(&IBig::ZERO),
            (Repr::Small(_), Repr::Big(b)) => IBig::ZERO.cmp(b),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        operator!($trait, $method, $checked, &Int, &Int);
        operator!($trait, $method, $checked, &Int, Int);
        operator!($trait, $method, $checked, Int, &Int);
        operator!($trait, $method, $checked, Int, Int);
    };
    ($trait:ident, $method:ident, $checked:ident, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Int;

            #[inline]
            fn $method(self, other: $right) -> Int {
                self.combine(&other, i64::$checked, <IBig as $trait>::$method)
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl AddAssign<Int> for Int {
    #[inline]
    fn add_assign(&mut self, other: Int) {
        *self = &*self + other;
    }
}

impl SubAssign<Int> for Int {
    #[inline]
    fn sub_assign(&mut self, other: Int) {
        *self = &*self - other;
    }
}

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl std::iter::Sum for Int {
    fn sum<I: Iterator<Item = Int>>(items: I) -> Int {
        items.fold(Int::ZERO, |sum, item| sum + item)
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => small.fmt(f),
            Repr::Big(big) => big.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_wide_machine_integers_at_the_edge_of_a_word() {
        let min = i128::from(i64::MIN);
        let max = i128::from(i64::MAX);
        let edges = [min - 1, min, min + 1, -7, -1, 0, 1, 3, max, max + 1];
        let int = |value: i128| Int::parse(&value.to_string()).unwrap();
        for a in edges {
            assert_eq!(-int(a), int(-a));
            for b in edges {
                assert_eq!(int(a) + int(b), int(a + b));
                assert_eq!(int(a) - int(b), int(a - b));
                assert_eq!(int(a) * int(b), int(a * b));
                assert_eq!(int(a).cmp(&int(b)), a.cmp(&b));
                if b != 0 {
                    assert_eq!(int(a).div_euclid(&int(b)), int(a.div_euclid(b)));
                    assert_eq!(int(a).rem_euclid(&int(b)), int(a.rem_euclid(b)));
                }
            }
        }
    }
}
