//! The terms that candidates are linear in, and the way between states and points.

use anneal::{Atom, Candidate, Point, Relation};
use horn::{
    Comparison, Invariant, Linear, LocationId, Node, Number, State, Term, Terms, Valuation, Var,
};

use crate::invariant::{AtomKind, Atoms};
use crate::shared::Workspace;

/// A location takes at most this many remainders and quotients as features.
const DERIVED: usize = 6;
/// Larger numbers in an atom could overflow the sums that moves make of them.
const COEFFICIENT_BITS: usize = 24;
const BOUND_BITS: usize = 56;

/// For each location, its variables as numbers, and then any further terms over them.
pub struct Features {
    terms: Vec<Vec<Term>>,
    variables: Vec<Vec<Var>>,
}

impl Features {
    pub fn new(ws: &mut Workspace) -> Features {
        let variables: Vec<Vec<Var>> =
            ws.system.locations.iter().map(|location| location.variables.clone()).collect();
        let terms = variables
            .iter()
            .map(|list| list.iter().map(|var| ws.cx.terms.as_number(var.term())).collect());
        Features { terms: terms.collect(), variables }
    }

    /// Adds the remainders and quotients that the system's own atoms have.
    pub fn add_remainders(&mut self, ws: &Workspace, atoms: &Atoms) {
        let terms = &ws.cx.terms;
        for (location, features) in ws.system.location_ids().zip(&mut self.terms) {
            let written = atoms
                .at(location)
                .filter(|(_, kind)| *kind < AtomKind::Generic)
                .map(|(atom, _)| atom);
            let derived = terms
                .subterms(written)
                .into_iter()
                .filter(|term| matches!(terms.node(*term), Node::Mod(..) | Node::Div(..)));
            features.extend(derived.take(DERIVED));
        }
    }

    /// How many each location has.
    pub fn dimensions(&self) -> Vec<usize> {
        self.terms.iter().map(Vec::len).collect()
    }

    pub fn point(&self, terms: &Terms, state: &State) -> Point {
        let location = state.location;
        let mut features = state.values.clone();
        let derived = &self.terms[location.index()][features.len()..];
        if !derived.is_empty() {
            features.extend(
                Valuation::of(&self.variables[location.index()], &state.values)
                    .values(terms, derived),
            );
        }
        Point { location, features }
    }

    /// `formula`, a comparison or a Bool variable, as an atom, if it is linear in the features.
    pub fn atom(&self, terms: &mut Terms, location: LocationId, formula: Term) -> Option<Atom> {
        let (form, relation) = match terms.comparison(formula) {
            Some(Comparison::AtMost(form)) => (form, Relation::AtMost),
            Some(Comparison::Equal(form) | Comparison::Differs(form)) => (form, Relation::Equal),
            None => (Linear::leaf(terms.as_number(formula)), Relation::AtMost),
        };
        let features = &self.terms[location.index()];
        let small = |number: Number, bits| number.to_i64().filter(|_| number.bits() <= bits);
        let coefficients = features
            .iter()
            .map(|feature| small(form.coefficient(*feature), COEFFICIENT_BITS))
            .collect::<Option<_>>()?;
        let atom = Atom { coefficients, relation, bound: small(-&form.constant, BOUND_BITS)? };
        form.leaves().all(|leaf| features.contains(&leaf)).then_some(atom)
    }

    pub fn formula(&self, terms: &mut Terms, location: LocationId, atom: &Atom) -> Term {
        let monomials = self.terms[location.index()]
            .iter()
            .copied()
            .zip(atom.coefficients.iter().map(|w| Number::from(*w)));
        let form = Linear::new(monomials.collect(), -Number::from(atom.bound));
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
