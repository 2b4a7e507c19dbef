//! What the starts say of the variables that never change.

use horn::{Substitution, Term, Var};
use rustc_hash::FxHashSet;

use crate::shared::{Conjuncts, Workspace};

/// For each location, the conjuncts of the starts that speak only of variables which every step
/// copies. With one start they are invariants.
pub fn parameter_constraints(ws: &mut Workspace) -> Conjuncts {
    let system = ws.system;
    let terms = &mut ws.cx.terms;
    let mut changing: FxHashSet<Var> = FxHashSet::default();
    for step in system.transitions.iter().filter(|transition| !transition.sources.is_empty()) {
        let variables = step.target.map_or(&[][..], |target| system.variables(target));
        let updates = variables.iter().zip(&step.update);
        changing.extend(updates.filter(|(var, value)| var.term() != **value).map(|(var, _)| *var));
    }
    let mut constraints: Vec<Term> = Vec::new();
    for start in system.transitions.iter().filter(|transition| transition.sources.is_empty()) {
        let variables = start.target.map_or(&[][..], |target| system.variables(target));
        let copies = (variables.iter().zip(&start.update))
            .filter(|(var, _)| !changing.contains(var))
            .filter_map(|(var, value)| Some((terms.as_var(*value)?, var.term())));
        let copies: Vec<(Var, Term)> = copies.collect();
        let others =
            terms.dependents([start.guard], |var| copies.iter().all(|(input, _)| *input != var));
        let mut conjuncts = terms.conjuncts(start.guard);
        conjuncts.retain(|conjunct| !others.contains(conjunct));
        constraints
            .extend(copies.into_iter().collect::<Substitution>().apply_all(terms, &conjuncts));
    }
    constraints.sort_unstable();
    constraints.dedup();
    let at = |location: &horn::Location| {
        let foreign =
            terms.dependents(constraints.iter().copied(), |var| !location.variables.contains(&var));
        constraints.iter().copied().filter(|constraint| !foreign.contains(constraint)).collect()
    };
    system.locations.iter().map(at).collect()
}
