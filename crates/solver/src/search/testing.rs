//! Random testing: runs of the system, ever longer, until one fails.

use smt::Undecided;

use super::interface::{Engine, Progress, refuted};
use crate::samples::Dataset;
use crate::shared::Workspace;
use crate::simulate::{Dice, Simulator, WIDE_SCALES};

/// The lengths of the first runs, which are used in turn.
const LENGTHS: [usize; 7] = [16, 40, 16, 200, 24, 60, 1000];
/// Runs get longer by their first length after this many, up to so many times.
const RUNS_PER_STRETCH: usize = 100;
const LONGEST_STRETCH: usize = 200;
/// The implications at which the facts of a non-linear system are forgotten.
const IMPLICATIONS: usize = 20_000;

/// Random runs, ever longer.
pub struct Simulation {
    simulator: Simulator,
    dataset: Dataset,
    runs: usize,
}

impl Simulation {
    pub fn new(ws: &Workspace) -> Simulation {
        Simulation { simulator: Simulator::new(ws), dataset: Dataset::default(), runs: 0 }
    }
}

impl Engine for Simulation {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let dice = Dice::new(WIDE_SCALES[self.runs % WIDE_SCALES.len()], &mut ws.rng);
        let length = LENGTHS[self.runs % LENGTHS.len()]
            * LONGEST_STRETCH.min(1 + self.runs / RUNS_PER_STRETCH);
        self.runs += 1;
        if self.dataset.len() > IMPLICATIONS {
            self.dataset = Dataset::default();
        }
        let run = self.dataset.derive(ws, &mut self.simulator, length, &dice)?;
        run.publish(ws);
        if run.has_failed() || !ws.is_linear {
            let kept = run.telling_states(2, &mut ws.rng);
            self.dataset.add_run(run, &kept);
        }
        Ok(refuted(ws, &self.dataset, "simulation"))
    }
}
