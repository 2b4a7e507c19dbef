//! The scores and the ratios of times, family by family.

use super::standings::{Attempt, Family, Pair, Standing, Standings};
use super::table::{Cell, Table};
use crate::results::Outcome;

pub const VIRTUAL_BEST: &str = "(virtual best)";
/// The 2 of PAR-2: an unsolved task costs this many time limits.
const PENALTY: f64 = 2.0;

pub fn families(standings: &Standings) -> Table {
    let mut rows = Vec::new();
    for Family { name: family, tasks } in standings.families() {
        for (position, solver) in standings.solvers.iter().enumerate() {
            let attempts = tasks.iter().map(|task| &task.attempts[position]);
            let unique = Cell::count(tasks.iter().filter(|task| is_unique(task, position)).count());
            rows.push(score([family, solver], tasks.len(), attempts, unique, standings.limit));
        }
        if standings.solvers.len() > 1 {
            let best = tasks.iter().filter_map(|task| task.best());
            rows.push(score(
                [family, VIRTUAL_BEST],
                tasks.len(),
                best,
                Cell::Empty,
                standings.limit,
            ));
        }
    }
    Table {
        id: "families",
        title: format!("Solved within {} s of {} time", standings.limit, standings.clock.name()),
        columns: &["family", "solver", "tasks", "solved", "sat", "unsat", "unique", "PAR-2", "MiB"],
        rows,
        is_list: false,
    }
}

fn is_unique(task: &Standing, solver: usize) -> bool {
    task.attempts
        .iter()
        .enumerate()
        .all(|(other, attempt)| attempt.is_solved() == (other == solver))
}

fn score<'a>(
    [family, solver]: [&str; 2],
    tasks: usize,
    attempts: impl Iterator<Item = &'a Attempt<'a>> + Clone,
    unique: Cell,
    limit: f64,
) -> Vec<Cell> {
    let solved: Vec<_> = attempts.clone().filter(|attempt| attempt.is_solved()).collect();
    let said = |outcome| solved.iter().filter(|attempt| attempt.row.outcome == outcome).count();
    let spent: f64 = solved.iter().map(|attempt| attempt.seconds).sum();
    let penalties = (tasks - solved.len()) as f64 * PENALTY * limit;
    let memory = attempts.map(|attempt| attempt.row.memory_bytes).max();
    vec![
        Cell::text(family),
        Cell::text(solver),
        Cell::count(tasks),
        Cell::count(solved.len()),
        Cell::count(said(Outcome::Sat)),
        Cell::count(said(Outcome::Unsat)),
        unique,
        Cell::measure((spent + penalties) / tasks as f64),
        memory.map_or(Cell::Empty, Cell::mebibytes),
    ]
}

pub fn ratios(standings: &Standings, pairs: &[Pair]) -> Table {
    let mut rows = Vec::new();
    for &Pair { one, other } in pairs {
        for Family { name: family, tasks } in standings.families() {
            let logarithms: Vec<_> = (tasks.iter())
                .filter_map(|task| {
                    Some((task.attempts[one].time()? / task.attempts[other].time()?).ln())
                })
                .collect();
            let mean = match logarithms.len() {
                0 => Cell::Empty,
                count => Cell::measure((logarithms.iter().sum::<f64>() / count as f64).exp()),
            };
            let names = [family, standings.solvers[one], standings.solvers[other]].map(Cell::text);
            rows.push([&names[..], &[Cell::count(logarithms.len()), mean]].concat());
        }
    }
    Table {
        id: "ratios",
        title: format!(
            "Ratio of {} times, geometric mean over the tasks that both solve",
            standings.clock.name()
        ),
        columns: &["family", "A", "B", "both", "A/B"],
        rows,
        is_list: false,
    }
}
