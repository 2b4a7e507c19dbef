//! Guesses what each procedure preserves.
//!
//! A summary has a variable for each part of the state before the call, and one for it after. Such
//! variables are found as copies of one another. The guesses are that a part stays as it is, or only
//! grows or shrinks, or stays while a lock is held, and that a property of the state still holds after
//! the call if it did before.

use horn::{Classes, LocationId, Node, Sort, Substitution, Term, Terms, Var};
use indexmap::{IndexMap, IndexSet};

use super::{Evidence, Guesser};
use crate::knowledge::{IndexedSystem, Workspace};

pub struct Preserved {
    classes: Classes,
    /// For each location, its variables by their classes.
    copies: Vec<IndexMap<Term, Vec<Var>>>,
    /// Formulas that may be invariant at their locations.
    properties: IndexSet<(LocationId, Term)>,
    /// Tests of one variable for one value, such as a lock's.
    modes: IndexSet<(LocationId, Term)>,
}

impl Preserved {
    /// Begins with the properties that the queries ask for.
    pub fn new(terms: &mut Terms, system: &IndexedSystem) -> Preserved {
        let classes = Classes::of_transitions(terms, system);
        let mut copies = vec![IndexMap::<Term, Vec<Var>>::new(); system.locations.len()];
        for (location, own) in system.locations.iter().zip(&mut copies) {
            location
                .variables
                .iter()
                .for_each(|it| own.entry(classes.of(it.term())).or_default().push(*it));
        }
        let mut guesser =
            Preserved { classes, copies, properties: IndexSet::new(), modes: IndexSet::new() };
        for transition in &system.transitions {
            for source in &transition.sources {
                let is_foreign = |var: Var| !source.variables.contains(&var);
                let mut guard = transition.guard;
                if transition.target.is_none() {
                    guard = terms.solve_equations(guard, is_foreign).0;
                }
                let foreign = terms.dependents([guard], is_foreign);
                let mut tests = terms.conjuncts(guard);
                tests.retain(|test| !foreign.contains(test));
                let tests =
                    Substitution::renaming(&source.variables, system.variables(source.location))
                        .apply_all(terms, &tests);
                match transition.target {
                    None => guesser.add_errors(terms, source.location, tests),
                    Some(_) => guesser.add_modes(terms, source.location, &tests),
                }
            }
        }
        guesser
    }

    /// Returns whether `property` is new.
    pub fn add(&mut self, location: LocationId, property: Term) -> bool {
        self.properties.insert((location, property))
    }

    fn add_errors(&mut self, terms: &mut Terms, location: LocationId, mut tests: Vec<Term>) {
        let mut cubes = vec![terms.and(tests.iter().copied())];
        tests.retain(|test| !terms.is_range_check(*test));
        cubes.push(terms.and(tests.iter().copied()));
        cubes.into_iter().chain(tests).for_each(|cube| _ = self.add(location, terms.not(cube)));
    }

    fn add_modes(&mut self, terms: &mut Terms, location: LocationId, tests: &[Term]) {
        for test in tests {
            let atom = terms.unsigned(*test).0;
            let subject = if let Node::Eq(term, _) = terms.node(atom) { *term } else { atom };
            if terms.as_var(subject).is_some() {
                // A step that asks for this does nothing in the other case.
                self.modes.insert((location, terms.not(*test)));
            }
        }
    }

    /// `formula`, which is about the location `from`, said of the first and of the last copies of
    /// its variables at `to`; `None` if one has no copy there.
    fn moved(
        &self,
        terms: &mut Terms,
        (from, formula): (LocationId, Term),
        to: LocationId,
    ) -> Option<[Term; 2]> {
        let mut renamings = [Substitution::default(), Substitution::default()];
        for var in terms.variables([formula]) {
            let class = self.classes.of(var.term());
            let own = self.copies[from.index()].get(&class)?;
            let others = self.copies[to.index()].get(&class)?;
            let position = own.iter().position(|copy| *copy == var)?;
            let spare = others.len().checked_sub(own.len())?;
            for (renaming, offset) in renamings.iter_mut().zip([0, spare]) {
                let copy = others[position + offset].term();
                (terms.sort(copy) == terms.sort(var.term())).then_some(())?;
                renaming.bind(var.term(), copy);
            }
        }
        Some(renamings.map(|mut renaming| renaming.apply(terms, formula)))
    }
}

impl Guesser for Preserved {
    fn name(&self) -> &'static str {
        "preserved"
    }

    fn guess(&self, ws: &mut Workspace, _: &mut Evidence, at: LocationId) -> Vec<Term> {
        let terms = &mut ws.cx.terms;
        let mut guesses = IndexSet::new();
        let mut properties: Vec<[Term; 2]> =
            self.properties.iter().filter_map(|it| self.moved(terms, *it, at)).collect();
        let mut unchanged = Vec::new();
        for copies in self.copies[at.index()].values() {
            let [before, after] = [copies[0], copies[copies.len() - 1]].map(Var::term);
            unchanged.push(terms.eq(before, after));
            if terms.sort(before) == Sort::Int {
                guesses.extend([terms.le(before, after), terms.le(after, before)]);
                let zero = terms.int(0);
                properties.push([before, after].map(|number| terms.le(zero, number)));
            }
        }
        for [before, after] in properties {
            guesses.extend([after, terms.implies(before, after)]);
        }
        for [mode, _] in
            self.modes.iter().filter_map(|it| self.moved(terms, *it, at)).collect::<Vec<_>>()
        {
            guesses.extend(unchanged.iter().map(|same| terms.implies(mode, *same)));
        }
        guesses.extend(unchanged);
        guesses.into_iter().filter(|guess| terms.as_constant(*guess).is_none()).collect()
    }
}
