//! Exact rational numbers that cost little more than a machine word while they are small integers.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Mul, Neg, Sub, SubAssign};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, RemEuclid, UnsignedAbs};
use dashu_ratio::RBig;

/// An integer or a fraction, of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// A value is in the first form that it fits, so the derived equality is right.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Box<IBig>),
    Fraction(Box<RBig>),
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

    /// The same integer.
    pub fn from_i128(value: i128) -> Number {
        i64::try_from(value).map_or_else(|_| Number::from_big(value.into()), Number::from)
    }

    /// The same integer, if it fits.
    pub fn to_i128(&self) -> Option<i128> {
        match &self.0 {
            Repr::Small(small) => Some((*small).into()),
            Repr::Big(big) => i128::try_from(&**big).ok(),
            Repr::Fraction(_) => None,
        }
    }

    /// Reads digits to the base `radix`.
    pub fn from_digits(digits: &str, radix: u32) -> Option<Number> {
        IBig::from_str_radix(digits, radix).ok().map(Number::from_big)
    }

    /// Two to the power of `exponent`.
    pub fn power_of_two(exponent: u32) -> Number {
        match exponent {
            0..63 => (1 << exponent).into(),
            _ => Number::from_big(IBig::ONE << exponent as usize),
        }
    }

    fn from_ratio(ratio: RBig) -> Number {
        match ratio.denominator().is_one() {
            true => Number::from_big(ratio.into_parts().0),
            false => Number(Repr::Fraction(Box::new(ratio))),
        }
    }

    /// The numerator.
    fn to_big(&self) -> IBig {
        match &self.0 {
            Repr::Small(small) => IBig::from(*small),
            Repr::Big(big) => (**big).clone(),
            Repr::Fraction(ratio) => ratio.numerator().clone(),
        }
    }

    fn to_ratio(&self) -> RBig {
        match &self.0 {
            Repr::Small(_) | Repr::Big(_) => self.to_big().into(),
            Repr::Fraction(ratio) => (**ratio).clone(),
        }
    }

    #[inline]
    fn combine(
        &self,
        other: &Number,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        big: fn(IBig, IBig) -> IBig,
        ratio: fn(RBig, RBig) -> RBig,
    ) -> Number {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return result.into();
        }
        self.combine_slowly(other, big, ratio)
    }

    #[cold]
    fn combine_slowly(
        &self,
        other: &Number,
        big: fn(IBig, IBig) -> IBig,
        ratio: fn(RBig, RBig) -> RBig,
    ) -> Number {
        if self.is_integer() && other.is_integer() {
            Number::from_big(big(self.to_big(), other.to_big()))
        } else {
            Number::from_ratio(ratio(self.to_ratio(), other.to_ratio()))
        }
    }

    /// Whether it is no fraction.
    #[inline]
    pub fn is_integer(&self) -> bool {
        !matches!(self.0, Repr::Fraction(_))
    }

    /// The numerator, in lowest terms.
    pub fn numerator(&self) -> Number {
        Number::from_big(self.to_big())
    }

    /// The denominator, in lowest terms and positive.
    pub fn denominator(&self) -> Number {
        match &self.0 {
            Repr::Small(_) | Repr::Big(_) => Number::ONE,
            Repr::Fraction(ratio) => Number::from_big(ratio.denominator().clone().into()),
        }
    }

    /// The exact quotient. The divisor must not be 0.
    pub fn over(&self, divisor: &Number) -> Number {
        match divisor.divides(self) {
            true => self.div_euclid(divisor),
            false => Number::from_ratio(self.to_ratio() / divisor.to_ratio()),
        }
    }

    /// The greatest integer that is not above it.
    pub fn floor(&self) -> Number {
        self.div_euclid(&Number::ONE)
    }

    /// The value, if it fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(small) => Some(small),
            Repr::Big(_) | Repr::Fraction(_) => None,
        }
    }

    /// The nearest float, which may be infinite.
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(small) => *small as f64,
            Repr::Big(big) => big.to_f64().value(),
            Repr::Fraction(ratio) => ratio.to_f64().value(),
        }
    }

    /// The number of binary digits of the magnitude; for a fraction, of its longer part.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(small) => (64 - small.unsigned_abs().leading_zeros()) as usize,
            Repr::Big(big) => (&**big).unsigned_abs().bit_len(),
            Repr::Fraction(_) => self.numerator().bits().max(self.denominator().bits()),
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
        self.combine(
            divisor,
            i64::checked_div_euclid,
            |a, b| a.div_euclid(b),
            |a, b| whole_quotient(&a, &b),
        )
    }

    /// SMT-LIB's `mod`: never negative. The divisor must not be 0.
    pub fn rem_euclid(&self, divisor: &Number) -> Number {
        self.combine(
            divisor,
            i64::checked_rem_euclid,
            |a, b| a.rem_euclid(b).into(),
            |a, b| &a - whole_quotient(&a, &b) * &b,
        )
    }

    /// The ceiling of the quotient by a positive divisor.
    pub fn div_ceil(&self, divisor: &Number) -> Number {
        -(-self).div_euclid(divisor)
    }

    /// Whether `other` is a multiple of this, which must not be 0.
    pub fn divides(&self, other: &Number) -> bool {
        other.rem_euclid(self).is_zero()
    }

    /// The greatest number of which both are whole multiples; 0 only for two zeros.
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

fn whole_quotient(a: &RBig, b: &RBig) -> RBig {
    let scaled = |x: &RBig, y: &RBig| x.numerator() * IBig::from(y.denominator().clone());
    scaled(a, b).div_euclid(scaled(b, a)).into()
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
            (Repr::Fraction(_), _) | (_, Repr::Fraction(_)) => {
                self.to_ratio().cmp(&other.to_ratio())
            }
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
                self.combine(
                    &other,
                    i64::$checked,
                    <IBig as $trait>::$method,
                    <RBig as $trait>::$method,
                )
            }
        }
    };
}

operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);

/// The bitwise operators, on integers in two's complement.
macro_rules! bitwise {
    ($trait:ident, $method:ident) => {
        impl $trait for &Number {
            type Output = Number;

            fn $method(self, other: &Number) -> Number {
                match (self.to_i64(), other.to_i64()) {
                    (Some(a), Some(b)) => a.$method(b).into(),
                    _ => Number::from_big(self.to_big().$method(other.to_big())),
                }
            }
        }
    };
}

bitwise!(BitAnd, bitand);
bitwise!(BitOr, bitor);
bitwise!(BitXor, bitxor);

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
            Repr::Fraction(ratio) => write!(f, "{}/{}", ratio.numerator(), ratio.denominator()),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests;
