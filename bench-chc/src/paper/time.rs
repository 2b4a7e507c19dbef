//! Where the time of a run goes.

use super::finding::{Finding, Standing, Verdict, number};
use super::runs::{Run, Runs, Variant};
use crate::report::table::{Cell, Table};

/// The solver's names for the engine's time, and for two parts of it.
const ENGINE: &str = "paper";
const ANNEALING: &str = "paper.optimizer";
const SAMPLING: &str = "paper.sampling";

fn seconds(run: &Run, stage: &str) -> f64 {
    run.statistics.seconds.get(stage).copied().unwrap_or(0.0)
}

fn mostly_annealing(runs: &[Run]) -> usize {
    runs.iter().filter(|run| 2.0 * seconds(run, ANNEALING) > seconds(run, ENGINE)).count()
}

pub fn shares(runs: &Runs) -> Finding {
    let converged = || runs.loops.iter().map(|it| it.converged(Variant::Anneal));
    let all: Vec<Run> = converged().flatten().collect();
    let best: Vec<Run> = converged()
        .filter_map(|runs| runs.min_by(|one, other| one.cpu_seconds.total_cmp(&other.cpu_seconds)))
        .collect();
    let row = |name: &str, paper: &str, runs: &[Run]| {
        let [engine, annealing, sampling] = [ENGINE, ANNEALING, SAMPLING]
            .map(|stage| runs.iter().map(|run| seconds(run, stage)).sum::<f64>());
        let shares = [annealing, sampling, engine - annealing - sampling]
            .map(|part| number(Some(part / engine), 2));
        let counts = [
            Cell::text(name),
            Cell::count(runs.len()),
            Cell::text(paper),
            Cell::count(mostly_annealing(runs)),
        ];
        [&counts[..], &shares].concat()
    };
    let reason = format!(
        "Annealing takes most of the time in {} of the {} best runs, and in {} of all {} that converge.",
        mostly_annealing(&best),
        best.len(),
        mostly_annealing(&all),
        all.len(),
    );
    Finding {
        claim: "In the best run on most loops, annealing takes longer than sampling and Z3 together. It shows \
                a plot, and gives no share.",
        method: "The engine's wall time, summed over the runs of annealing that converge. Sampling is the \
                 nets and the iterated pairs. Z3 finds the counterexamples, and its time includes its start.",
        table: Table {
            id: "time",
            title: "The share of time in annealing and in sampling".to_owned(),
            columns: &[
                "runs",
                "count",
                "paper: mostly annealing",
                "here: mostly annealing",
                "annealing",
                "sampling",
                "Z3",
            ],
            rows: vec![row("the best of each loop", "most", &best), row("all", "", &all)],
            is_list: false,
        },
        verdicts: vec![Verdict {
            standing: Standing::of(2 * mostly_annealing(&best) > best.len()),
            reason,
        }],
    }
}
