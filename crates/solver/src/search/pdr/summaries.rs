//! Cubes in which every state is reachable: the under-approximate summaries of the locations.

use horn::{Derivation, LocationId, State, Term, Transition, TransitionId, Valuation};
use rustc_hash::FxHashSet;
use smt::Undecided;

use crate::invariant::image;
use crate::samples::{Dataset, Implication};
use crate::shared::{SharedFact, Workspace};

/// Each state of `cube` follows by `transition` from states of earlier summaries.
struct Summary {
    cube: Term,
    transition: TransitionId,
    premises: Vec<Term>,
}

pub struct Summaries(Vec<Vec<Summary>>);

impl Summaries {
    pub fn new(ws: &Workspace) -> Summaries {
        Summaries(ws.system.location_ids().map(|_| Vec::new()).collect())
    }

    /// All that is known to be reachable at `location`.
    pub fn formula(&self, ws: &mut Workspace, location: LocationId) -> Term {
        ws.cx.terms.or(self.0[location.index()].iter().map(|summary| summary.cube))
    }

    /// The earliest summary that has `state`, so that following premises comes to an end.
    fn find(&self, ws: &mut Workspace, state: &State) -> Option<&Summary> {
        let mut valuation = Valuation::of(ws.system.variables(state.location), &state.values);
        ws.spend(5 * self.0[state.location.index()].len() as u64);
        self.0[state.location.index()]
            .iter()
            .find(|summary| valuation.holds(&ws.cx.terms, summary.cube))
    }

    /// For each source of `transition`, a summary that has its state in `model`, said of the source.
    pub fn covers(
        &self,
        ws: &mut Workspace,
        transition: &Transition,
        model: &Valuation,
    ) -> Vec<Option<Term>> {
        let premises = transition.sources.iter().zip(transition.premises(&ws.cx.terms, model));
        let cover = |(source, state)| {
            let cube = self.find(ws, &state)?.cube;
            Some(ws.system.at_source(&mut ws.cx.terms, source, cube))
        };
        premises.map(cover).collect()
    }

    /// Adds a cube around where transition `id` leads in `model`, from the summaries `premises`.
    pub fn add(
        &mut self,
        ws: &mut Workspace,
        id: TransitionId,
        premises: Vec<Term>,
        mut model: Valuation,
    ) {
        let transition = ws.system.transition(id);
        let Some(state) = transition.conclusion(&ws.cx.terms, &mut model) else { return };
        let premise = ws.cx.terms.and(premises.iter().copied());
        let cube = image(ws, transition, premise, &mut model);
        self.0[state.location.index()].push(Summary { cube, transition: id, premises });
        ws.facts.add(SharedFact::Reached(state));
    }

    /// The derivation that ends with `last`, whose premises are in summaries. A state that is needed
    /// twice is derived once.
    pub fn derivation(
        &self,
        ws: &mut Workspace,
        last: Implication,
    ) -> Result<Derivation<TransitionId>, Undecided> {
        let mut dataset = Dataset::default();
        let mut seen = FxHashSet::default();
        let mut pending = last.premises.clone();
        dataset.add(last);
        while let Some(state) = pending.pop() {
            if !seen.insert(state.clone()) {
                continue;
            }
            let summary = self.find(ws, &state).expect("premises come from summaries");
            let transition = ws.system.transition(summary.transition);
            let terms = &mut ws.cx.terms;
            let mut conjuncts = [&summary.premises[..], &[transition.guard]].concat();
            conjuncts.extend(
                transition
                    .update
                    .iter()
                    .zip(&state.values)
                    .map(|(term, value)| terms.has_value(*term, value)),
            );
            let arrives = terms.and(conjuncts);
            let mut model = ws
                .cx
                .solve(arrives, &transition.variables())?
                .expect("a projection implies its formula");
            let step =
                Implication::of_step(&ws.cx.terms, summary.transition, transition, &mut model);
            pending.extend(step.premises.iter().cloned());
            dataset.add(step);
        }
        Ok(dataset.refutation(ws).expect("each premise has been derived"))
    }
}
