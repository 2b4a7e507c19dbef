//! Dense vectors of exact integers.

use horn::Number;

/// `normal · x ≤ bound`, or `=` where it is called an equation.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    /// The coefficients.
    pub normal: Vec<Number>,
    /// The right-hand side.
    pub bound: Number,
}

impl Constraint {
    /// The inequality in lowest terms, with the same integer solutions.
    pub fn reduced(mut self) -> Constraint {
        let common = make_primitive(&mut self.normal);
        self.bound = self.bound.div_euclid(&common);
        self
    }

    /// `normal · x ≥ bound`.
    pub fn reversed(&self) -> Constraint {
        Constraint { normal: self.normal.iter().map(|a| -a).collect(), bound: -&self.bound }
    }
}

/// The scalar product.
pub fn dot(left: &[Number], right: &[Number]) -> Number {
    left.iter().zip(right).filter(|(a, _)| !a.is_zero()).map(|(a, b)| a * b).sum()
}

pub(crate) fn unit(dimension: usize, axis: usize) -> Vec<Number> {
    (0..dimension).map(|position| Number::from(position == axis)).collect()
}

/// `target += factor · other`.
pub(crate) fn add_multiple(target: &mut [Number], factor: &Number, other: &[Number]) {
    if !factor.is_zero() {
        target
            .iter_mut()
            .zip(other)
            .filter(|(_, b)| !b.is_zero())
            .for_each(|(a, b)| *a += factor * b);
    }
}

/// `a · left + b · right`.
pub(crate) fn combination(
    a: &Number,
    left: &[Number],
    b: &Number,
    right: &[Number],
) -> Vec<Number> {
    left.iter().zip(right).map(|(x, y)| a * x + b * y).collect()
}

/// Divides by the greatest common divisor and returns it; 1 for the zero vector.
pub(crate) fn make_primitive(vector: &mut [Number]) -> Number {
    let common =
        vector.iter().fold(Number::ZERO, |common, entry| common.gcd(entry)).max(Number::ONE);
    if !common.is_unit() {
        vector.iter_mut().for_each(|entry| *entry = entry.div_euclid(&common));
    }
    common
}
