//! What has been proved of the reachable states, and the way from there to an answer.

use horn::{Invariant, LocationId, State, Term, Transition, TransitionId, Valuation};
use smt::Undecided;

use crate::findings::Finding;
use crate::workspace::Workspace;

/// Formulas for each location.
pub type Conjuncts = Vec<Vec<Term>>;

/// Shrinking the final invariant may take this many calls of Z3, and half as many as the search.
const MINIMIZING_QUERIES: u64 = 150;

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

    /// The invariant that the lemmas and `candidate` make, without the conjuncts that its proof
    /// does not use. The two together must be inductive and safe.
    pub fn conclude(&mut self, candidate: &[Term]) -> Invariant {
        let mut all = self.lemmas.clone();
        all.iter_mut()
            .zip(candidate)
            .for_each(|(list, formula)| list.extend(self.cx.terms.conjuncts(*formula)));
        let needed = self.needed(&all).unwrap_or(all);
        needed.into_iter().map(|list| self.cx.terms.and(list)).collect()
    }

    /// Works back from the errors, adding to each source what a transition needs of it.
    fn needed(&mut self, all: &Conjuncts) -> Result<Conjuncts, Undecided> {
        let system = self.system;
        let last_query = MINIMIZING_QUERIES + self.cx.usage.queries * 3 / 2;
        let mut needed: Conjuncts = vec![Vec::new(); all.len()];
        let mut pending: std::collections::BTreeSet<TransitionId> =
            system.transition_ids().filter(|id| system.transition(*id).target.is_none()).collect();
        while let Some(id) = pending.pop_first() {
            let (transition, terms) = (system.transition(id), &mut self.cx.terms);
            let mut spare = Vec::new();
            for source in &transition.sources {
                let unused = all[source.location.index()]
                    .iter()
                    .filter(|part| !needed[source.location.index()].contains(part));
                spare.extend(
                    unused.map(|part| {
                        (system.at_source(terms, source, *part), source.location, *part)
                    }),
                );
            }
            if spare.is_empty() {
                continue;
            }
            let so_far: Invariant =
                needed.iter().map(|list| terms.and(list.iter().copied())).collect();
            let violation = system.violation(terms, transition, &so_far);
            let core = self.cx.with_solver(|cx, solver| {
                solver.assert(cx, violation);
                if solver.check(cx, &spare.iter().map(|(said, ..)| *said).collect::<Vec<_>>())? {
                    return Err(Undecided);
                }
                if cx.usage.queries < last_query {
                    solver.minimal_core(cx)
                } else {
                    Ok(solver.core())
                }
            })?;
            for (_, location, part) in spare.into_iter().filter(|(said, ..)| core.contains(said)) {
                needed[location.index()].push(part);
                pending.extend(self.incoming(Some(location)));
            }
        }
        Ok(needed)
    }
}
