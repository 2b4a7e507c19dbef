//! The tasks won and lost since an earlier run.

use std::collections::HashMap;

use super::standings::Standings;
use super::table::{Cell, Table};
use crate::Error;

/// The counts for each solver that is in both runs, and the tasks behind them.
pub fn changes(old: &Standings, new: &Standings) -> Result<[Table; 2], Error> {
    // A task is its content, wherever the file lay then; of equal files, the one of the same name.
    let by_content: HashMap<_, _> = old.tasks.iter().map(|task| (task.sha256, task)).collect();
    let by_name: HashMap<_, _> = old.tasks.iter().map(|it| ((it.sha256, it.name), it)).collect();
    let shared: Vec<_> = (new.tasks.iter())
        .filter_map(|now| {
            Some((*by_name.get(&(now.sha256, now.name)).or(by_content.get(now.sha256))?, now))
        })
        .collect();
    let mut counts = Vec::new();
    let mut lost = Vec::new();
    let mut won = Vec::new();
    for (position, solver) in new.solvers.iter().enumerate() {
        let Some(earlier) = old.solvers.iter().position(|other| other == solver) else { continue };
        let won_so_far = won.len();
        let lost_so_far = lost.len();
        for (then, now) in &shared {
            let before = &then.attempts[earlier];
            let after = &now.attempts[position];
            let (list, change, solved) = match (before.is_solved(), after.is_solved()) {
                (false, true) => (&mut won, "won", after),
                (true, false) => (&mut lost, "lost", before),
                _ => continue,
            };
            let words =
                [change, solver, now.name, &before.status(), &after.status()].map(Cell::text);
            list.push([&words[..], &[Cell::measure(solved.seconds)]].concat());
        }
        let numbers =
            [shared.len(), won.len() - won_so_far, lost.len() - lost_so_far].map(Cell::count);
        counts.push([&[Cell::text(solver)], &numbers[..]].concat());
    }
    if counts.is_empty() || shared.is_empty() {
        let what = if counts.is_empty() { "solver" } else { "task" };
        return Err(Error::Request(format!(
            "the baseline has no {what} in common with these results"
        )));
    }
    Ok([
        Table {
            id: "baseline",
            title: format!("Since the baseline, whose limit was {} s", old.limit),
            columns: &["solver", "tasks in both", "won", "lost"],
            rows: counts,
            is_list: false,
        },
        Table {
            id: "changes",
            title: "Tasks lost and won".to_owned(),
            columns: &["change", "solver", "task", "before", "now", "seconds"],
            rows: [lost, won].concat(),
            is_list: true,
        },
    ])
}
