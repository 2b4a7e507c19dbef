//! The smallest affine lattice through some points: their equations and congruences.
//!
//! This is the abstract domain of Granger, *Static Analysis of Linear Congruence Equalities among
//! Variables of a Program* (1991).

use horn::Number;

use crate::vector::{Constraint, add_multiple, combination, dot, make_primitive, unit};

/// `normal · x ≡ residue` modulo `modulus`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Congruence {
    /// The coefficients.
    pub normal: Vec<Number>,
    /// From 0 to below the modulus.
    pub residue: Number,
    /// Above 1.
    pub modulus: Number,
}

/// A vector of a basis in Hermite normal form.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// The position of its first entry that is not 0, which is positive.
    pub pivot: usize,
    pub entries: Vec<Number>,
}

/// A point plus all integer combinations of a basis.
#[derive(Clone, Debug)]
pub struct AffineLattice {
    origin: Vec<Number>,
    /// The basis, in the order of the pivots.
    rows: Vec<Row>,
}

/// An equation whose coefficients have more bits than this is an accident of too few points.
const EQUATION_BITS: usize = 256;

impl AffineLattice {
    /// The lattice of one point.
    pub fn new(origin: Vec<Number>) -> AffineLattice {
        AffineLattice { origin, rows: Vec::new() }
    }

    /// Grows to contain `point`. Returns whether it had to.
    pub fn insert(&mut self, point: &[Number]) -> bool {
        self.add_direction(point.iter().zip(&self.origin).map(|(a, b)| a - b).collect())
    }

    /// Like [`AffineLattice::insert`], but forgets all constraints on the coordinates of any
    /// equation with enormous coefficients. Points of an exponential sequence give such equations,
    /// whose coefficients grow quadratically in length and make every later operation slow.
    pub fn insert_loosely(&mut self, point: &[Number]) -> bool {
        let is_enormous =
            |vector: &[Number]| vector.iter().any(|entry| entry.bits() > EQUATION_BITS);
        let has_grown = self.insert(point);
        if has_grown && self.bits() > EQUATION_BITS {
            let mut equations = self.equations();
            equations.retain(|equation| is_enormous(&equation.normal));
            for axis in (0..point.len()).rev() {
                if equations.iter().any(|equation| !equation.normal[axis].is_zero()) {
                    self.add_direction(unit(point.len(), axis));
                }
            }
        }
        has_grown
    }

    pub(crate) fn add_direction(&mut self, mut direction: Vec<Number>) -> bool {
        let mut has_grown = false;
        while let Some(pivot) = direction.iter().position(|entry| !entry.is_zero()) {
            match self.rows.binary_search_by_key(&pivot, |row| row.pivot) {
                // Euclid's algorithm on the two pivots, carried out on the whole rows.
                Ok(position) => loop {
                    let row = &mut self.rows[position].entries;
                    let quotient = direction[pivot].div_euclid(&row[pivot]);
                    add_multiple(&mut direction, &-quotient, row);
                    if direction[pivot].is_zero() {
                        break;
                    }
                    std::mem::swap(row, &mut direction);
                    has_grown = true;
                },
                Err(position) => {
                    let sign = direction[pivot].signum();
                    let entries = direction.iter().map(|a| a * &sign).collect();
                    self.rows.insert(position, Row { pivot, entries });
                    has_grown = true;
                    break;
                }
            }
        }
        if has_grown {
            self.reduce();
        }
        has_grown
    }

    /// Makes the entries above each pivot smaller than it, which keeps all entries small.
    fn reduce(&mut self) {
        for below in 1..self.rows.len() {
            let (above, rest) = self.rows.split_at_mut(below);
            let Row { pivot, entries: row } = &rest[0];
            for Row { entries: other, .. } in above {
                let quotient = other[*pivot].div_euclid(&row[*pivot]);
                add_multiple(other, &-quotient, row);
            }
        }
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The length of the longest number in its basis.
    pub fn bits(&self) -> usize {
        self.rows.iter().flat_map(|row| &row.entries).map(Number::bits).max().unwrap_or(0)
    }

    /// The number of vectors in its basis.
    pub fn dimension(&self) -> usize {
        self.rows.len()
    }

    /// `normal · x ≤ bound` in the lattice's own coordinates.
    pub fn restrict(&self, normal: &[Number], bound: &Number) -> Constraint {
        let within = self.rows.iter().map(|row| dot(normal, &row.entries)).collect();
        Constraint { normal: within, bound: bound - dot(normal, &self.origin) }.reduced()
    }

    /// The coordinates that determine the others; as many as the lattice has dimensions.
    pub fn free_coordinates(&self) -> Vec<usize> {
        self.rows.iter().map(|row| row.pivot).collect()
    }

    /// The affine hull: for each other coordinate, an equation of it and the free ones.
    pub fn equations(&self) -> Vec<Constraint> {
        let dimension = self.origin.len();
        let free = self.free_coordinates();
        let equation = |coordinate| {
            let mut normal = unit(dimension, coordinate);
            for Row { pivot, entries: row } in self.rows.iter().rev() {
                let excess = dot(&normal, row);
                if !excess.is_zero() {
                    normal = combination(&row[*pivot], &normal, &-excess, &unit(dimension, *pivot));
                    make_primitive(&mut normal);
                }
            }
            Constraint { bound: dot(&normal, &self.origin), normal }
        };
        (0..dimension).filter(|coordinate| !free.contains(coordinate)).map(equation).collect()
    }

    /// Congruences of the free coordinates that, with the equations, describe the lattice.
    pub fn congruences(&self) -> Vec<Congruence> {
        // A point is in the lattice if its coordinates in the basis are integers. They are the
        // columns of the inverse of the triangular pivot block, each over its own denominator.
        let mut congruences = Vec::new();
        for (position, Row { pivot, entries: row }) in self.rows.iter().enumerate() {
            let mut normal = unit(self.origin.len(), *pivot);
            let mut modulus = row[*pivot].clone();
            for Row { pivot: earlier, entries: other } in self.rows[..position].iter().rev() {
                let excess = dot(&normal, other);
                let scale = other[*earlier].div_euclid(&other[*earlier].gcd(&excess));
                normal.iter_mut().for_each(|entry| *entry = &*entry * &scale);
                normal[*earlier] = -(excess * &scale).div_euclid(&other[*earlier]);
                modulus = modulus * scale;
            }
            if !modulus.is_unit() {
                normal.iter_mut().for_each(|entry| *entry = entry.rem_euclid(&modulus));
                let residue = dot(&normal, &self.origin).rem_euclid(&modulus);
                congruences.push(Congruence { normal, residue, modulus });
            }
        }
        congruences
    }
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    #[test]
    fn the_constraints_hold_of_exactly_the_points_of_the_lattice() {
        let mut rng = SmallRng::seed_from_u64(1);
        let mut point = |range: i64| -> Vec<Number> {
            (0..3).map(|_| rng.random_range(-range..=range).into()).collect()
        };
        let mut inside = 0;
        for round in 0..300 {
            let mut lattice = AffineLattice::new(point(3));
            for _ in 0..round % 5 {
                lattice.insert(&point(3));
            }
            let equations = lattice.equations();
            let congruences = lattice.congruences();
            for _ in 0..100 {
                let probe = point(4);
                let is_described = equations.iter().all(|e| dot(&e.normal, &probe) == e.bound)
                    && congruences
                        .iter()
                        .all(|c| dot(&c.normal, &probe).rem_euclid(&c.modulus) == c.residue);
                assert_eq!(is_described, !lattice.clone().insert(&probe), "{lattice:?} {probe:?}");
                inside += usize::from(is_described);
            }
        }
        assert!(inside > 1000);
    }

    #[test]
    fn a_loose_lattice_keeps_the_laws_of_an_exponential_sequence_and_drops_the_accidents() {
        // Each coordinate has a large factor of its own, and the last one stays 7.
        let mut rng = SmallRng::seed_from_u64(1);
        let factors: Vec<Number> =
            (0..30).map(|_| rng.random_range(2..1_000_000_i64).into()).collect();
        let mut point = [vec![Number::ONE; 30], vec![7.into()]].concat();
        let mut lattice = AffineLattice::new(point.clone());
        for _ in 0..25 {
            point.iter_mut().zip(&factors).for_each(|(x, factor)| *x = &*x * factor);
            lattice.insert_loosely(&point);
            assert!(!lattice.clone().insert(&point));
        }
        assert_eq!(lattice.equations(), [Constraint { normal: unit(31, 30), bound: 7.into() }]);
    }
}
