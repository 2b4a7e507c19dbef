//! Guesses about the predicates, as guesses about the locations that the passes have left.

use horn::{PredicateId, Substitution, Term, Terms};

use super::Normalized;
use super::graph::{BackTranslation, Graph};
use super::rule::Rule;
use crate::transformation::Guesses;

/// The most guesses that a predicate inherits from those after it.
const INHERITED: usize = 500;

impl Normalized {
    /// Takes `guesses` through what the passes have logged, from the first entry to the last.
    pub fn guesses(&self, terms: &mut Terms, mut guesses: Guesses) -> Guesses {
        let graph = &self.graph;
        let has_own: Vec<bool> = guesses.iter().map(|list| !list.is_empty()).collect();
        guesses.resize(graph.predicate_count(), Vec::new());
        for translation in &graph.back_translations {
            match translation {
                BackTranslation::Define(..) => {}
                BackTranslation::Strengthen(id, known) => {
                    guesses[id.index()] = graph.assuming(terms, *id, *known, &guesses[id.index()]);
                }
                BackTranslation::Join(id, cases) => {
                    for case in cases {
                        guesses[case.predicate.index()] = graph.assuming(
                            terms,
                            case.predicate,
                            case.condition,
                            &guesses[id.index()],
                        );
                    }
                }
                BackTranslation::Between { predicate, incoming, .. } => {
                    for rule in incoming.iter().map(|id| graph.rule(*id)) {
                        if let [source] = rule.sources[..]
                            && !has_own[graph.predicate(source).original.index()]
                        {
                            let inherited = graph.before(terms, rule, &guesses[predicate.index()]);
                            guesses[source.index()].extend(inherited);
                            guesses[source.index()].truncate(INHERITED);
                        }
                    }
                }
            }
        }
        let at_location = |id: &PredicateId| {
            let mut list = std::mem::take(&mut guesses[id.index()]);
            let own = &graph.predicate(*id).variables;
            list.retain(|it| terms.free_variables([*it]).iter().all(|var| own.contains(var)));
            list
        };
        self.predicates.iter().map(at_location).collect()
    }
}

impl Graph {
    /// `guesses` with the values that `known` gives to the variables that a predicate has lost.
    fn assuming(
        &self,
        terms: &mut Terms,
        id: PredicateId,
        known: Term,
        guesses: &[Term],
    ) -> Vec<Term> {
        if guesses.is_empty() {
            return Vec::new();
        }
        let own = &self.predicate(id).variables;
        let (_, values) = terms.solve_equations(known, |var| !own.contains(&var));
        let images = Substitution::from_iter(values).apply_all(terms, guesses);
        images
            .into_iter()
            .filter(|it| *it != Term::TRUE)
            .flat_map(|it| terms.conjuncts(it))
            .collect()
    }

    /// What must hold before `rule`, whatever its inputs are, for `guesses` to hold after it.
    fn before(&self, terms: &mut Terms, rule: &Rule, guesses: &[Term]) -> Vec<Term> {
        if guesses.is_empty() {
            return Vec::new();
        }
        let is_plain = |terms: &Terms, formula: Term| {
            terms.free_variables([formula]).iter().all(|var| !self.is_input(*var))
        };
        let mut guard = terms.conjuncts(rule.guard);
        guard.retain(|it| is_plain(terms, *it));
        let guard = terms.and(guard);
        let mut after = rule.pullback().apply_all(terms, guesses);
        after.retain(|it| is_plain(terms, *it));
        let mut before: Vec<Term> = after.iter().map(|it| terms.implies(guard, *it)).collect();
        // What a loop's body keeps often holds at its exit too, where the guard does not.
        if guard != Term::TRUE {
            before.extend(after);
        }
        before
    }
}
