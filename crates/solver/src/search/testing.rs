//! Random testing: runs of the system, ever longer, until one fails.

use smt::Undecided;

use super::interface::{Progress, Search, refuted};
use crate::samples::Dataset;
use crate::shared::Workspace;
use crate::simulate::{Policy, Simulator, WIDE_SCALES};

/// The lengths of the first runs, which are used in turn.
const LENGTHS: [usize; 7] = [16, 40, 16, 200, 24, 60, 1000];
/// Runs get longer by their first length after this many, up to so many times.
const RUNS_PER_STRETCH: usize = 100;
const LONGEST_STRETCH: usize = 200;
/// After the first runs, one in so many keeps its inputs. Its states are not shared, as they may be huge.
const FIRST_STEADY_RUN: usize = 12;
const STEADY_PERIOD: usize = 3;
/// The size at which the facts of a non-linear system are forgotten.
const DATASET_BYTES: u64 = 12 << 20;

/// Random runs, ever longer.
pub struct Testing {
    simulator: Simulator,
    dataset: Dataset,
    runs: usize,
}

impl Testing {
    pub fn new(ws: &Workspace) -> Testing {
        Testing { simulator: Simulator::new(ws), dataset: Dataset::default(), runs: 0 }
    }
}

impl Search for Testing {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let mut policy = Policy::new(WIDE_SCALES[self.runs % WIDE_SCALES.len()], &mut ws.rng);
        policy.is_steady = self.runs > FIRST_STEADY_RUN && self.runs.is_multiple_of(STEADY_PERIOD);
        let length = LENGTHS[self.runs % LENGTHS.len()]
            * LONGEST_STRETCH.min(1 + self.runs / RUNS_PER_STRETCH);
        self.runs += 1;
        if self.dataset.bytes() > DATASET_BYTES {
            self.dataset = Dataset::default();
        }
        let run = self.dataset.derive(ws, &mut self.simulator, length, &policy)?;
        if !policy.is_steady {
            run.publish(ws);
        }
        if run.has_failed() || !ws.is_linear {
            let kept = run.telling_states(2, &mut ws.rng);
            self.dataset.add_run(run, &kept);
        }
        Ok(refuted(ws, &self.dataset, "simulation"))
    }
}
