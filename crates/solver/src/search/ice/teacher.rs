//! The loop itself: the learner finds a candidate that satisfies the samples, and the teacher asks
//! Z3 about it and adds the counterexamples.

use anneal::Candidate;
use horn::Invariant;
use smt::Undecided;

use super::verifier::{self, Dispersion};
use crate::invariant::minimize;
use crate::samples::{Data, Implication};
use crate::search::interface::{Answer, Progress, Search};
use crate::shared::Workspace;

/// Proposes candidates.
pub trait Learner {
    /// Is told what each step of the loop has cost.
    fn account(&mut self, _work: u64) {}

    /// Adds samples that need no candidate.
    fn gather(&mut self, ws: &mut Workspace, data: &mut Data) -> Result<Progress, Undecided>;

    /// Anneals for a while. Returns a candidate once one satisfies the samples.
    fn search(&mut self, ws: &mut Workspace, data: &mut Data) -> Option<Candidate>;

    /// How many counterexamples to ask for, and where.
    fn dispersion(&self, ws: &Workspace) -> Dispersion;

    /// Learns what else it can from a candidate whose counterexamples are in the dataset.
    fn reject(
        &mut self,
        ws: &mut Workspace,
        data: &mut Data,
        candidate: &Invariant,
        counterexamples: Vec<Implication>,
    ) -> Result<(), Undecided>;
}

pub struct IceLoop<L> {
    learner: L,
    data: Data,
}

impl<L: Learner> IceLoop<L> {
    pub fn new(learner: L, ws: &mut Workspace) -> Self {
        IceLoop { learner, data: Data::new(ws) }
    }
}

impl<L: Learner> Search for IceLoop<L> {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let before = ws.cx.usage.work;
        let progress = self.step(ws);
        ws.record(|recording| {
            self.data.dataset.marks().for_each(|(state, mark)| recording.mark(state, mark))
        });
        self.learner.account((ws.cx.usage.work - before).max(1));
        progress
    }
}

impl<L: Learner> IceLoop<L> {
    fn step(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let IceLoop { learner, data } = self;
        if let found @ Progress::Found(..) = learner.gather(ws, data)? {
            return Ok(found);
        }
        if let Some(derivation) = data.dataset.refutation(ws) {
            return Ok(Progress::Found(Answer::Unsafe(derivation), "samples"));
        }
        let Some(candidate) = learner.search(ws, data) else { return Ok(Progress::Ongoing) };
        ws.monitor.lock().rounds += 1;
        let candidate = data.features.formulas(&mut ws.cx.terms, &candidate);
        ws.record(|recording| {
            recording.candidate = recording.part(&ws.cx.terms, ws.system, &candidate)
        });
        let counterexamples = verifier::counterexamples(ws, &candidate, learner.dispersion(ws))?;
        if counterexamples.is_empty() {
            return Ok(Progress::Found(Answer::Safe(minimize(ws, &candidate)), "annealing"));
        }
        counterexamples.iter().for_each(|found| data.dataset.add(found.clone()));
        learner.reject(ws, data, &candidate, counterexamples)?;
        Ok(Progress::Ongoing)
    }
}
