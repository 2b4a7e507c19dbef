//! The terms that candidates are linear in, and the way between states and points.

use anneal::{Atom, Candidate, Point, Relation};
use horn::{Int, Invariant, Linear, LocationId, State, Term, Terms};

use crate::workspace::Workspace;

/// For each location, its variables as numbers.
pub struct Features(Vec<Vec<Term>>);

impl Features {
    pub fn new(ws: &mut Workspace) -> Features {
        let locations = ws.system.locations.iter();
        Features(
            locations
                .map(|at| {
                    at.variables.iter().map(|var| ws.cx.terms.as_number(var.term())).collect()
                })
                .collect(),
        )
    }

    /// How many each location has.
    pub fn dimensions(&self) -> Vec<usize> {
        self.0.iter().map(Vec::len).collect()
    }

    pub fn point(&self, state: &State) -> Point {
        Point { location: state.location, features: state.values.clone() }
    }

    pub fn formula(&self, terms: &mut Terms, location: LocationId, atom: &Atom) -> Term {
        let monomials = self.0[location.index()]
            .iter()
            .copied()
            .zip(atom.coefficients.iter().map(|w| Int::from(*w)));
        let form = Linear::new(monomials.collect(), -Int::from(atom.bound));
        match atom.relation {
            Relation::AtMost => terms.at_most_zero(form),
            Relation::Equal => terms.is_zero(form),
        }
    }

    pub fn formulas(&self, terms: &mut Terms, candidate: &Candidate) -> Invariant {
        let disjunction = |(position, cubes): (usize, &Vec<anneal::Cube>)| {
            let conjunction = |cube: &anneal::Cube| {
                let atoms: Vec<Term> = cube
                    .iter()
                    .map(|atom| self.formula(terms, LocationId::new(position), atom))
                    .collect();
                let conjunction = terms.and(atoms);
                terms.propagate(conjunction)
            };
            let cubes: Vec<Term> = cubes.iter().map(conjunction).collect();
            terms.or(cubes)
        };
        candidate.0.iter().enumerate().map(disjunction).collect()
    }
}
