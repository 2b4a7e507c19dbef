//! Guesses that the initial constraints on variables that never change hold everywhere.

use horn::{LocationId, Substitution, Term, Terms, Var};
use rustc_hash::FxHashSet;

use super::{Evidence, Guesser};
use crate::knowledge::{IndexedSystem, Workspace};

/// The conjuncts of the starts that speak only of variables which every step copies. With one start
/// they are invariants.
pub struct Parameters(Vec<Term>);

impl Parameters {
    pub fn new(terms: &mut Terms, system: &IndexedSystem) -> Parameters {
        let mut changing: FxHashSet<Var> = FxHashSet::default();
        for step in system.transitions.iter().filter(|transition| !transition.sources.is_empty()) {
            let variables = step.target.map_or(&[][..], |target| system.variables(target));
            let updates = variables.iter().zip(&step.update);
            changing
                .extend(updates.filter(|(var, value)| var.term() != **value).map(|(var, _)| *var));
        }
        let mut constraints: Vec<Term> = Vec::new();
        for start in system.transitions.iter().filter(|transition| transition.sources.is_empty()) {
            let variables = start.target.map_or(&[][..], |target| system.variables(target));
            let copies = (variables.iter().zip(&start.update))
                .filter(|(var, _)| !changing.contains(var))
                .filter_map(|(var, value)| Some((terms.as_var(*value)?, var.term())));
            let copies: Vec<(Var, Term)> = copies.collect();
            let others = terms
                .dependents([start.guard], |var| copies.iter().all(|(input, _)| *input != var));
            let mut conjuncts = terms.conjuncts(start.guard);
            conjuncts.retain(|conjunct| !others.contains(conjunct));
            constraints
                .extend(copies.into_iter().collect::<Substitution>().apply_all(terms, &conjuncts));
        }
        constraints.sort_unstable();
        constraints.dedup();
        Parameters(constraints)
    }
}

impl Guesser for Parameters {
    fn name(&self) -> &'static str {
        "parameters"
    }

    fn guess(&self, ws: &mut Workspace, _: &mut Evidence, location: LocationId) -> Vec<Term> {
        let own = ws.system.variables(location);
        let foreign = ws.cx.terms.dependents(self.0.iter().copied(), |var| !own.contains(&var));
        self.0.iter().copied().filter(|constraint| !foreign.contains(constraint)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{guessed, in_system, looping};

    #[test]
    fn it_keeps_what_the_start_says_of_an_unchanged_variable() {
        let script = looping("(and (> x 3) (> y 5))", "true", "(+ x 1) y", "true");
        let guesses = in_system(&script, |ws| {
            let guesser = Parameters::new(&mut ws.cx.terms, ws.system);
            guessed(ws, &guesser, &[])
        });
        assert_eq!(guesses, ["y ≥ 6"]);
    }
}
