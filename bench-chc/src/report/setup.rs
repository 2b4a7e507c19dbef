//! How the results came about, and what they lack.

use std::collections::{BTreeMap, BTreeSet};

use super::standings::Standings;
use super::table::{Cell, Table};
use crate::results::{Machine, ModelCheck, Results, Shard, Source};

/// Enough of a digest to tell two builds apart.
const DIGEST_CHARACTERS: usize = 12;

pub fn describe(results: &Results, standings: &Standings) -> Table {
    let mut facts = Vec::new();
    facts.extend(gaps(results, standings).into_iter().map(|gap| fact("INCOMPLETE", gap)));
    facts.extend(results.limits().map(|limits| fact("limits", limits.to_string())));
    facts.extend(machines(results));
    for solver in results.solvers() {
        let version = solver.version.as_deref().unwrap_or("no version");
        let digest: String = solver.sha256.chars().take(DIGEST_CHARACTERS).collect();
        facts.push(fact(
            &solver.name,
            format!("{version} [{digest}]: {}", solver.command.join(" ")),
        ));
    }
    facts.push(fact("models", models(results)));
    let attempts = || standings.tasks.iter().flat_map(|task| &task.attempts);
    if let Some(runs) = attempts().map(|attempt| attempt.runs).max().filter(|&runs| runs > 1) {
        let shaky = attempts().filter(|it| (1..it.runs).contains(&it.solved_runs)).count();
        facts.push(fact(
            "seeds",
            format!("the median of up to {runs}; {shaky} results depend on the run"),
        ));
    }
    table(facts)
}

pub fn table(facts: Vec<Vec<Cell>>) -> Table {
    Table {
        id: "setup",
        title: "Set-up".to_owned(),
        columns: &["item", "value"],
        rows: facts,
        is_list: false,
    }
}

/// A fact for each different machine.
pub fn machines(results: &Results) -> impl Iterator<Item = Vec<Cell>> {
    let describe = |Source { start, .. }: &Source| {
        format!("{}; {} at a time", machine(&start.machine), start.jobs)
    };
    let machines: BTreeSet<_> = results.sources.iter().map(describe).collect();
    machines.into_iter().map(|machine| fact("machine", machine))
}

pub fn fact(item: &str, value: String) -> Vec<Cell> {
    vec![Cell::text(item), Cell::text(value)]
}

fn gaps(results: &Results, standings: &Standings) -> Vec<String> {
    let mut gaps = Vec::new();
    let latest: BTreeMap<_, _> =
        results.sources.iter().map(|source| (&source.file, source)).collect();
    for (file, Source { start, finished, .. }) in latest {
        if *finished < start.planned {
            gaps.push(format!("{} has {} to go", file.display(), start.planned - finished));
        }
    }
    let mut present = BTreeMap::<_, BTreeSet<_>>::new();
    for Shard { number, count } in results.sources.iter().filter_map(|source| source.start.shard) {
        present.entry(count).or_default().insert(number);
    }
    for (count, numbers) in present {
        if let Some(first) = (1..=count).find(|number| !numbers.contains(number)) {
            gaps.push(format!("{} of {count} shards; the first missing is {first}", numbers.len()));
        }
    }
    if standings.left_out > 0 {
        gaps.push(format!(
            "tasks left out, as not every solver has run them: {}",
            standings.left_out
        ));
    }
    gaps
}

/// Without the host's name, so that the like nodes of a cluster make one line.
fn machine(machine: &Machine) -> String {
    let cores = machine.cores.map(|cores| format!("{cores} cores"));
    let memory =
        machine.memory_bytes.map(|bytes| format!("{:.0} GiB", bytes as f64 / f64::from(1 << 30)));
    let parts = [machine.cpu.clone(), cores, memory, machine.system.clone()];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn models(results: &Results) -> String {
    let Some(checker) = results.sources.iter().find_map(|source| source.start.checker.as_ref())
    else {
        return "not checked".to_owned();
    };
    let counts = [ModelCheck::Valid, ModelCheck::Invalid, ModelCheck::Undecided].map(|check| {
        format!("{} {check}", results.rows.iter().filter(|row| row.model == Some(check)).count())
    });
    format!("{}, by {checker}", counts.join(", "))
}
