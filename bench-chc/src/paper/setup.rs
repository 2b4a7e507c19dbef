//! How the figures came about.

use std::collections::BTreeSet;

use super::runs::Runs;
use crate::report::setup::{fact, machines, table};
use crate::report::table::Table;
use crate::results::{ModelCheck, Outcome, Results};

pub fn describe(loops: &Results, dense: &Results, runs: &Runs) -> Table {
    let mut facts = Vec::new();
    facts.extend(loops.limits().map(|limits| fact("limits on a loop", limits.to_string())));
    facts.extend(dense.limits().map(|limits| fact("limits on a dense loop", limits.to_string())));
    facts.extend(machines(loops));
    let mut named = BTreeSet::new();
    for solver in loops.solvers().into_iter().chain(dense.solvers()) {
        let version = solver.version.as_deref().unwrap_or("no version");
        if named.insert(&solver.name) {
            facts.push(fact(&solver.name, format!("{version}: {}", solver.command.join(" "))));
        }
    }
    let rows = || loops.rows.iter().chain(&dense.rows);
    let models = [ModelCheck::Valid, ModelCheck::Invalid, ModelCheck::Undecided]
        .map(|check| format!("{} {check}", rows().filter(|row| row.model == Some(check)).count()));
    facts.push(fact("models", models.join(", ")));
    let failed =
        rows().filter(|row| matches!(row.outcome, Outcome::Error | Outcome::Crash)).count();
    let seconds: f64 = rows().map(|row| row.cpu_seconds).sum();
    facts.push(fact(
        "runs",
        format!("{} in {seconds:.0} s of CPU time; {failed} ended in an error", rows().count()),
    ));
    facts.push(fact(
        "left out",
        format!("{} tasks that are unsafe, or need no search", runs.left_out),
    ));
    table(facts)
}
