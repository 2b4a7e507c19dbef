//! Guess and check: runs the system, asks the guessers, and has Houdini prove what it can.
//!
//! It suits synchronous programs, whose many Bools would give the annealer too many disjuncts.

use horn::Term;
use smt::Undecided;

use super::interface::{Progress, Search, SearchKind, proved, refuted};
use crate::guess::{self, Evidence, Guesser, guesses};
use crate::knowledge::{Atoms, Workspace};
use crate::options::EngineKind;
use crate::prove::{Houdini, lemmas_are_safe};
use crate::samples::Dataset;
use crate::simulate::{Policy, Simulator};

pub const HOUDINI: SearchKind = SearchKind {
    name: "houdini",
    engine: EngineKind::Pdr,
    applies: |_, _, _| true,
    start: |ws| Box::new(Guessing::new(ws)),
};

struct Guessing {
    simulator: Simulator,
    dataset: Dataset,
    evidence: Evidence,
    runs: usize,
    /// A round that is not over.
    open: Option<Houdini>,
}

impl Guessing {
    pub fn new(ws: &mut Workspace) -> Guessing {
        let mut evidence = Evidence::none(ws.system);
        let guessers = guess::before_runs(&mut ws.cx.terms, ws.system);
        let guessers: Vec<&dyn Guesser> = guessers.iter().map(Box::as_ref).collect();
        let first = guesses(ws, &guessers, &mut evidence);
        let open =
            first.iter().any(|list| !list.is_empty()).then(|| Houdini::new(ws.system, first));
        let simulator = Simulator::new(&ws.cx.terms, ws.system);
        Guessing { simulator, dataset: Dataset::default(), evidence, runs: 0, open }
    }

    fn prove(&mut self, ws: &mut Workspace, mut houdini: Houdini) -> Result<Progress, Undecided> {
        let tested = houdini.test_together(ws, ws.tuning.houdini.slice);
        // A round with a hard query is given up, unless bit-vectors make all queries costly.
        if tested.is_err() && !ws.system.is_finite(&ws.cx.terms) {
            return Err(Undecided);
        } else if !houdini.is_done() {
            self.open = Some(houdini);
            return tested.map(|()| Progress::Ongoing);
        }
        let before = ws.known.lemma_count();
        ws.known.learn_all(houdini.guesses);
        log::info!("houdini: {} candidates are inductive", ws.known.lemma_count() - before);
        let is_safe = ws.known.lemma_count() > before && lemmas_are_safe(ws)?;
        Ok(if is_safe { proved(ws, &[], "guesses") } else { Progress::Ongoing })
    }
}

impl Search for Guessing {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let tuning = &ws.tuning.houdini;
        if let Some(houdini) = self.open.take() {
            return self.prove(ws, houdini);
        } else if tuning.rounds.iter().all(|runs| *runs <= self.runs) {
            return Ok(Progress::Outgrown);
        }
        self.runs += 1;
        let policy =
            Policy::new(ws.tuning.draws.small_scales.in_turn(self.runs), ws.tuning, ws.rng);
        let run = self.dataset.derive(ws, &mut self.simulator, tuning.run_length, &policy)?;
        run.publish(ws);
        let kept = run.telling_states(2, ws.rng);
        self.dataset.add_run(run, &kept);
        if let found @ Progress::Found { .. } =
            refuted(&mut ws.cx.terms, ws.system, &self.dataset, "simulation")
        {
            return Ok(found);
        } else if !tuning.rounds.contains(&self.runs) {
            return Ok(Progress::Ongoing);
        }
        self.evidence.states.refresh(ws.known, ws.tuning);
        self.evidence.atoms = Atoms::new(ws);
        // The first round is cheap. Later ones have more states to refute guesses, and more atoms.
        if self.runs > tuning.rounds[0] {
            self.evidence.atoms.deepen(ws)?;
        }
        let mut guesses = guesses(ws, guess::AFTER_RUNS, &mut self.evidence);
        for (location, list) in ws.system.location_ids().zip(&mut guesses) {
            list.retain(|it| *it != Term::TRUE && !ws.known.lemmas(location).contains(it));
            list.truncate(tuning.guesses);
        }
        self.prove(ws, Houdini::new(ws.system, guesses))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{looping, pairs, verdict};

    #[test]
    fn it_proves_what_its_guessers_can_say() {
        assert_eq!(verdict(&HOUDINI, &pairs("(<= y 20)")), "safe");
        // No guesser speaks of remainders by 3.
        let thirds = looping("(= x y 0)", "true", "(+ x z z z) y", "(distinct x 1000)");
        assert_eq!(verdict(&HOUDINI, &thirds), "exhausted");
    }
}
