//! Candidate invariants: a disjunction of cubes for each location.
//!
//! An atom is linear in a location's features. Those are its variables, with Bools as 0 and 1, and
//! may include remainders and quotients, which makes congruences linear too.

use horn::{LocationId, Number};

use crate::{Point, Sample};

/// How an atom compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `w·s ≤ b`
    AtMost,
    /// `w·s = b`
    Equal,
}

/// A comparison of `w·s` with `b`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// `w`, one entry for each feature; never all zero.
    pub coefficients: Vec<i64>,
    /// `≤` or `=`.
    pub relation: Relation,
    /// `b`.
    pub bound: i64,
}

impl Atom {
    /// `w·s`.
    #[inline]
    pub fn value(&self, features: &[Number]) -> Number {
        let products = || self.coefficients.iter().zip(features);
        let small =
            products().try_fold(0i64, |sum, (w, x)| sum.checked_add(w.checked_mul(x.to_i64()?)?));
        small.map_or_else(|| products().map(|(w, x)| Number::from(*w) * x).sum(), Number::from)
    }

    /// Whether it is true of a point with these features.
    pub fn holds(&self, features: &[Number]) -> bool {
        match self.relation {
            Relation::AtMost => self.value(features) <= self.bound.into(),
            Relation::Equal => self.value(features) == self.bound.into(),
        }
    }

    /// `‖w‖²`.
    pub fn norm_squared(&self) -> f64 {
        self.coefficients.iter().map(|w| (*w as f64).powi(2)).sum()
    }
}

/// A conjunction.
pub type Cube = Vec<Atom>;

/// For each location, a disjunction of cubes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate(pub Vec<Vec<Cube>>);

impl Candidate {
    /// The cubes of `location`.
    pub fn cubes(&self, location: LocationId) -> &[Cube] {
        &self.0[location.index()]
    }

    /// Whether `point` is inside.
    pub fn contains(&self, point: &Point) -> bool {
        self.cubes(point.location)
            .iter()
            .any(|cube| cube.iter().all(|atom| atom.holds(&point.features)))
    }

    /// Whether the implication holds, in exact integers.
    pub fn satisfies(&self, sample: &Sample) -> bool {
        sample.conclusion.as_ref().is_some_and(|point| self.contains(point))
            || !sample.premises.iter().all(|point| self.contains(point))
    }
}

/// The atoms that a search may use. The kernel picks its integer width from these.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The largest magnitude of a coefficient.
    pub coefficient: i64,
    /// The largest magnitude of a bound.
    pub bound: i64,
}

impl Limits {
    /// Whether `atom` is within them, and has a coefficient that is not 0.
    pub fn admit(&self, atom: &Atom) -> bool {
        let largest = atom.coefficients.iter().map(|w| w.unsigned_abs()).max().unwrap_or(0);
        (1..=self.coefficient.unsigned_abs()).contains(&largest)
            && atom.bound.unsigned_abs() <= self.bound.unsigned_abs()
    }
}
