//! Each solver's result on each task.

use super::standings::Standings;
use super::table::{Cell, Table};

pub fn list(standings: &Standings) -> Table {
    let mut rows = Vec::new();
    for task in &standings.tasks {
        for (solver, attempt) in standings.solvers.iter().zip(&task.attempts) {
            rows.push(vec![
                Cell::text(&task.family),
                Cell::text(task.name),
                Cell::optional(task.expected),
                Cell::text(solver),
                Cell::text(attempt.status()),
                Cell::optional(attempt.row.model),
                Cell::measure(attempt.seconds),
                Cell::mebibytes(attempt.row.memory_bytes),
                Cell::count(attempt.solved_runs),
                Cell::count(attempt.runs),
            ]);
        }
    }
    Table {
        id: "tasks",
        title: "Tasks".to_owned(),
        columns: &[
            "family", "task", "expected", "solver", "outcome", "model", "seconds", "MiB", "solved",
            "runs",
        ],
        rows,
        is_list: true,
    }
}
