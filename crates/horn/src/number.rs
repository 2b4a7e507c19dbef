//! Exact integers that cost little more than a machine word while they fit one.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, RemEuclid, UnsignedAbs};

/// An integer of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// `Big` never holds a value that fits `Small`, so the derived equality is right.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Box<IBig>),
}

impl Number {
    /// 0, which also stands for `false`.
    pub const ZERO: Number = Number(Repr::Small(0));
    /// 1, which also stands for `true`.
    pub const ONE: Number = Number(Repr::Small(1));

    /// Reads decimal digits, with an optional sign.
    pub fn parse(text: &str) -> Option<Number> {
        match text.parse::<i64>() {
            Ok(small) => Some(small.into()),
            Err(_) => IBig::from_str_radix(text, 10).ok().map(Number::from_big),
        }
    }

    fn from_big(big: IBig) -> Number {
        match i64::try_from(&big) {
            Ok(small) => small.into(),
            Err(_) => Number(Repr::Big(Box::new(big))),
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
        other: &Number,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(IBig, IBig) -> IBig,
    ) -> Number {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return result.into();
        }
        self.combine_big(other, big)
    }

    #[cold]
    fn combine_big(&self, other: &Number, big: fn(IBig, IBig) -> IBig) -> Number {
        Number::from_big(big(self.to_big(), other.to_big()))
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
        *self < Number::ZERO
    }

    /// Whether this is above 0.
    #[inline]
    pub fn is_positive(&self) -> bool {
        *self > Number::ZERO
    }

    /// The magnitude.
    pub fn abs(&self) -> Number {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// −1, 0 or 1.
    pub fn signum(&self) -> Number {
        Number::from(self.cmp(&Number::ZERO) as i64)
    }

    /// SMT-LIB's `div`: the floor for a positive divisor. The divisor must not be 0.
    pub fn div_euclid(&self, divisor: &Number) -> Number {
        self.combine(divisor, i64::checked_div_euclid, |a, b| a.div_euclid(b))
    }

    /// SMT-LIB's `mod`: never negative. The divisor must not be 0.
    pub fn rem_euclid(&self, divisor: &Number) -> Number {
        self.combine(divisor, i64::checked_rem_euclid, |a, b| a.rem_euclid(b).into())
    }

    /// The ceiling of the quotient by a positive divisor.
    pub fn div_ceil(&self, divisor: &Number) -> Number {
        -(-self).div_euclid(divisor)
    }

    /// Whether `other` is a multiple of this, which must not be 0.
    pub fn divides(&self, other: &Number) -> bool {
        other.rem_euclid(self).is_zero()
    }

    /// The greatest common divisor; 0 only for two zeros.
    pub fn gcd(&self, other: &Number) -> Number {
        let mut a = self.abs();
        let mut b = other.abs();
        while !b.is_zero() {
            let rest = a.rem_euclid(&b);
            a = std::mem::replace(&mut b, rest);
        }
        a
    }

    /// The least common multiple of two numbers that are not 0.
    pub fn lcm(&self, other: &Number) -> Number {
        (self.div_euclid(&self.gcd(other)) * other).abs()
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(small: i64) -> Number {
        Number(Repr::Small(small))
    }
}

impl From<bool> for Number {
    fn from(truth: bool) -> Number {
        i64::from(truth).into()
    }
}

impl Default for Number {
    fn default() -> Number {
        Number::ZERO
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Big(b)) => a.cmp(b),
            (Repr::Big(a), Repr::Small(_)) => (**a).cmp(&IBig::ZERO),
            (Repr::Small(_), Repr::Big(b)) => IBig::ZERO.cmp(b),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        operator!($trait, $method, $checked, &Number, &Number);
        operator!($trait, $method, $checked, &Number, Number);
        operator!($trait, $method, $checked, Number, &Number);
        operator!($trait, $method, $checked, Number, Number);
    };
    ($trait:ident, $method:ident, $checked:ident, $left:ty, $right:ty) => {
        impl $trait<$right> for $left {
            type Output = Number;

            #[inline]
            fn $method(self, other: $right) -> Number {
                self.combine(&other, i64::$checked, <IBig as $trait>::$method)
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

impl AddAssign<Number> for Number {
    #[inline]
    fn add_assign(&mut self, other: Number) {
        *self = &*self + other;
    }
}

impl SubAssign<Number> for Number {
    #[inline]
    fn sub_assign(&mut self, other: Number) {
        *self = &*self - other;
    }
}

impl Neg for &Number {
    type Output = Number;

    #[inline]
    fn neg(self) -> Number {
        Number::ZERO - self
    }
}

impl Neg for Number {
    type Output = Number;

    #[inline]
    fn neg(self) -> Number {
        -&self
    }
}

impl std::iter::Sum for Number {
    fn sum<I: Iterator<Item = Number>>(items: I) -> Number {
        items.fold(Number::ZERO, |sum, item| sum + item)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => small.fmt(f),
            Repr::Big(big) => big.fmt(f),
        }
    }
}

impl fmt::Debug for Number {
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
        let int = |value: i128| Number::parse(&value.to_string()).unwrap();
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
