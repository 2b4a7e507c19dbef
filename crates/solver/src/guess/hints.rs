//! The user's hints, as far as the searches can work with them.

use horn::{LocationId, Sort, Term, Transition};
use rustc_hash::FxHashSet;

use super::{Evidence, Guesser};
use crate::knowledge::Workspace;

/// Proposes the hints that have no quantifier, no open value and no sort that the system lacks.
pub struct Hints {
    has_products: bool,
}

impl Hints {
    /// Those that may become lemmas of all searches.
    pub const LINEAR: Hints = Hints { has_products: false };
    /// Those that would make every search's queries hard.
    pub const POLYNOMIAL: Hints = Hints { has_products: true };
}

impl Guesser for Hints {
    fn name(&self) -> &'static str {
        "hints"
    }

    fn guess(&self, ws: &mut Workspace, _: &mut Evidence, location: LocationId) -> Vec<Term> {
        let Some(hints) = ws.system.hints.get(location.index()).filter(|it| !it.is_empty()) else {
            return Vec::new();
        };
        let terms = &mut ws.cx.terms;
        let own = ws.system.variables(location).iter().map(|var| terms.sort(var.term()));
        let mut sorts: FxHashSet<Sort> =
            own.flat_map(|it| terms.signature().all_parts(it)).collect();
        sorts.insert(Sort::Bool);
        sorts.extend(sorts.contains(&Sort::Real).then_some(Sort::Int));
        let mut seen: FxHashSet<Term> = ws.known.lemmas(location).iter().copied().collect();
        let is_usable = |hint: &Term| {
            // A whole number is written as an Int wherever it stands.
            let mut parts = terms.subterms([*hint]);
            parts.retain(|part| terms.as_constant(*part).is_none());
            seen.insert(*hint)
                && *hint != Term::TRUE
                && !terms.has_quantifier(*hint)
                && terms.has_products([*hint]) == self.has_products
                && parts.iter().all(|part| sorts.contains(&terms.sort(*part)))
                && parts.iter().all(|part| terms.is_specified(*part) == Term::TRUE)
        };
        hints.iter().copied().filter(is_usable).collect()
    }
}

/// Proposes what the queries claim, since a hint is often just what a claim lacks to be inductive.
pub struct Claims;

impl Guesser for Claims {
    fn name(&self) -> &'static str {
        "hints"
    }

    fn guess(&self, ws: &mut Workspace, _: &mut Evidence, location: LocationId) -> Vec<Term> {
        let terms = &mut ws.cx.terms;
        let is_plain = |error: &&Transition| {
            matches!(&error.sources[..], [source] if source.location == location)
                && error.inputs.is_empty()
                && !terms.has_products([error.guard])
        };
        let errors: Vec<&Transition> = ws.system.errors().filter(is_plain).collect();
        errors.into_iter().map(|error| terms.not(error.guard)).collect()
    }
}
