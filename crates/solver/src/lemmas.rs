//! What has been proved of the reachable states.

use horn::{Invariant, LocationId, State, Term, Transition, TransitionId, Valuation};
use smt::Undecided;

use crate::findings::Finding;
use crate::workspace::Workspace;

/// Formulas for each location.
pub type Conjuncts = Vec<Vec<Term>>;

impl Workspace<'_> {
    /// Records a formula that is inductive together with the other lemmas.
    pub fn learn(&mut self, location: LocationId, lemma: Term) {
        if lemma != Term::TRUE && self.findings.add(Finding::Lemma(location, lemma)) {
            self.lemmas[location.index()].push(lemma);
        }
    }

    /// How many lemmas there are.
    pub fn lemma_count(&self) -> usize {
        self.lemmas.iter().map(Vec::len).sum()
    }

    /// Whether the lemmas allow `state`.
    pub fn allows(&self, state: &State) -> bool {
        let mut valuation = Valuation::of(self.system.variables(state.location), &state.values);
        self.lemmas[state.location.index()]
            .iter()
            .all(|lemma| valuation.holds(&self.cx.terms, *lemma))
    }

    /// The guard of `transition`, and the lemmas of its sources.
    pub fn body(&mut self, transition: &Transition) -> Term {
        let terms = &mut self.cx.terms;
        let mut conjuncts = vec![transition.guard];
        for source in &transition.sources {
            let known = terms.and(self.lemmas[source.location.index()].iter().copied());
            conjuncts.push(self.system.at_source(terms, source, known));
        }
        terms.and(conjuncts)
    }

    /// Whether the lemmas alone exclude every error.
    pub fn is_safe(&mut self) -> Result<bool, Undecided> {
        for transition in
            self.system.transitions.iter().filter(|transition| transition.target.is_none())
        {
            let body = self.body(transition);
            if self.cx.is_satisfiable(body)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Learns the largest part of `guesses` that is inductive (Houdini).
    pub fn learn_inductive_part(&mut self, mut guesses: Conjuncts) -> Result<(), Undecided> {
        let system = self.system;
        let mut pending: std::collections::BTreeSet<TransitionId> =
            system.transition_ids().collect();
        while let Some(id) = pending.pop_first() {
            let transition = system.transition(id);
            let Some(target) =
                transition.target.filter(|target| !guesses[target.index()].is_empty())
            else {
                continue;
            };
            let candidate: Invariant =
                guesses.iter().map(|list| self.cx.terms.and(list.iter().copied())).collect();
            let parts = [
                system.violation(&mut self.cx.terms, transition, &candidate),
                self.body(transition),
            ];
            let violation = self.cx.terms.and(parts);
            if let Some(mut model) = self.cx.solve(violation, &transition.variables())? {
                let terms = &self.cx.terms;
                let mut after = Valuation::of(
                    system.variables(target),
                    &model.values(terms, &transition.update),
                );
                guesses[target.index()].retain(|guess| after.holds(terms, *guess));
                pending.extend(self.outgoing(target).iter().chain([&id]));
            }
        }
        for (location, proved) in system.location_ids().zip(guesses) {
            proved.into_iter().for_each(|lemma| self.learn(location, lemma));
        }
        Ok(())
    }
}
