//! The scores and the ratios of times, by family and by theory.

use super::standings::{Attempt, Group, Pair, Standing, Standings};
use super::table::{Cell, Table};
use crate::results::{ModelCheck, Outcome};

pub const VIRTUAL_BEST: &str = "(virtual best)";
/// The 2 of PAR-2: an unsolved task costs this many time limits.
const PENALTY: f64 = 2.0;

pub fn families(standings: &Standings) -> Table {
    Table {
        id: "families",
        title: format!("Solved within {} s of {} time", standings.limit, standings.clock.name()),
        columns: &["family", "solver", "tasks", "solved", "sat", "unsat", "unique", "PAR-2", "MiB"],
        rows: standings.families().iter().flat_map(|family| scores(standings, family)).collect(),
        is_list: false,
    }
}

/// With what Z3 made of each solver's models.
pub fn theories(standings: &Standings) -> Table {
    let mut rows = Vec::new();
    for theory in standings.theories() {
        for (position, mut row) in scores(standings, &theory).into_iter().enumerate() {
            let attempts = theory.tasks.iter().filter_map(|task| task.attempts.get(position));
            row.extend([ModelCheck::Valid, ModelCheck::Undecided, ModelCheck::Invalid].map(
                |check| match position < standings.solvers.len() {
                    true => Cell::count(
                        attempts.clone().filter(|it| it.row.model == Some(check)).count(),
                    ),
                    false => Cell::Empty,
                },
            ));
            rows.push(row);
        }
    }
    Table {
        id: "theories",
        title: "Solved, and models checked, by theory".to_owned(),
        columns: &[
            "theory",
            "solver",
            "tasks",
            "solved",
            "sat",
            "unsat",
            "unique",
            "PAR-2",
            "MiB",
            "valid",
            "undecided",
            "invalid",
        ],
        rows,
        is_list: false,
    }
}

/// A row for each solver, and then for the virtual best if there are several.
fn scores(standings: &Standings, Group { name, tasks }: &Group) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for (position, solver) in standings.solvers.iter().enumerate() {
        let attempts = tasks.iter().map(|task| &task.attempts[position]);
        let unique = Cell::count(tasks.iter().filter(|task| is_unique(task, position)).count());
        rows.push(score([name, solver], tasks.len(), attempts, unique, standings.limit));
    }
    if standings.solvers.len() > 1 {
        let best = tasks.iter().filter_map(|task| task.best());
        rows.push(score([name, VIRTUAL_BEST], tasks.len(), best, Cell::Empty, standings.limit));
    }
    rows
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
    Table {
        id: "ratios",
        title: format!(
            "Ratio of {} times, geometric mean over the tasks that both solve",
            standings.clock.name()
        ),
        columns: &["family", "A", "B", "both", "A/B"],
        rows: mean_ratios(standings, &standings.families(), pairs),
        is_list: false,
    }
}

pub fn theory_ratios(standings: &Standings, pairs: &[Pair]) -> Table {
    Table {
        id: "theory-ratios",
        title: format!("Ratio of {} times, by theory", standings.clock.name()),
        columns: &["theory", "A", "B", "both", "A/B"],
        rows: mean_ratios(standings, &standings.theories(), pairs),
        is_list: false,
    }
}

fn mean_ratios(standings: &Standings, groups: &[Group], pairs: &[Pair]) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for &Pair { one, other } in pairs {
        for Group { name, tasks } in groups {
            let logarithms: Vec<_> = (tasks.iter())
                .filter_map(|task| {
                    Some((task.attempts[one].time()? / task.attempts[other].time()?).ln())
                })
                .collect();
            let mean = match logarithms.len() {
                0 => Cell::Empty,
                count => Cell::measure((logarithms.iter().sum::<f64>() / count as f64).exp()),
            };
            let names = [name, standings.solvers[one], standings.solvers[other]].map(Cell::text);
            rows.push([&names[..], &[Cell::count(logarithms.len()), mean]].concat());
        }
    }
    rows
}
