//! The order of the executions.

use std::collections::HashSet;

use crate::results::{Row, Shard};
use crate::solver::Solver;
use crate::task::Task;

pub struct Job<'a> {
    pub task: &'a Task,
    pub solver: &'a Solver,
    pub seed: u32,
}

/// The jobs of this shard that are not among `finished`.
///
/// All solvers run a task one after the other, so that a slow minute hits them alike, and they take
/// turns at going first, when the file is not yet cached.
pub fn pending<'a>(
    tasks: &'a [Task],
    solvers: &'a [Solver],
    seeds: u32,
    shard: Option<Shard>,
    finished: &[Row],
) -> Vec<Job<'a>> {
    let finished: HashSet<_> =
        finished.iter().map(|row| (&row.task, &row.solver, row.seed)).collect();
    let mut tasks: Vec<_> = (tasks.iter().enumerate())
        .filter(|&(position, _)| shard.is_none_or(|shard| shard.holds(position)))
        .map(|(_, task)| task)
        .collect();
    // In this order any start of the run is a fair sample, and the time left can be estimated.
    tasks.sort_by_key(|task| &task.sha256);
    let mut jobs = Vec::new();
    for seed in 0..seeds {
        for (position, &task) in tasks.iter().enumerate() {
            let count = solvers.len();
            let turn = solvers.iter().cycle().skip((position + seed as usize) % count.max(1));
            let open = turn
                .take(count)
                .filter(|solver| !finished.contains(&(&task.name, &solver.identity.name, seed)));
            jobs.extend(open.map(|solver| Job { task, solver, seed }));
        }
    }
    jobs
}
