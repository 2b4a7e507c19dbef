//! ε-nets against plain counterexamples, a test that the paper lacks.

use super::finding::{Finding, SignTest, Verdict, mean, median, number};
use super::runs::Variant::{self, Anneal, NoNets, Plain};
use super::runs::{Loop, Runs};
use crate::report::table::{Cell, Table};

pub fn compare(runs: &Runs) -> Finding {
    let row = |variant: Variant, samples: &str| {
        let common = || runs.common(variant, &[Anneal, NoNets, Plain]);
        vec![
            Cell::text(samples),
            Cell::count(runs.solved(variant)),
            number(runs.chance(variant), 2),
            Cell::count(common().count()),
            number(median(common().map(|run| run.statistics.rounds)), 1),
            number(mean(common().map(|run| run.statistics.rounds as f64)), 1),
            mean(common().map(|run| run.cpu_seconds)).map_or(Cell::Empty, Cell::measure),
        ]
    };
    let verdict = |other: Variant, name: &str| {
        let rounds = |it: &Loop, variant: Variant| {
            it.common(variant, &[Anneal, other]).map(|run| run.statistics.rounds).sum::<u64>()
        };
        let test =
            SignTest::new(runs.loops.iter().map(|it| rounds(it, other).cmp(&rounds(it, Anneal))));
        Verdict {
            standing: test.standing(),
            reason: format!("The method needs fewer rounds than {name} {test}."),
        }
    };
    Finding {
        claim: "The ε-nets make the loop converge in few rounds. It argues this, and has no experiment.",
        method: "A round is a candidate that goes to Z3. Rounds and seconds are of the loops and seeds on \
                 which all three variants converge, and each verdict of those on which its two do.",
        table: Table {
            id: "nets",
            title: "ε-nets against plain counterexamples".to_owned(),
            columns: &[
                "samples",
                "loops solved",
                "runs that converge",
                "common runs",
                "median rounds",
                "mean rounds",
                "mean seconds",
            ],
            rows: vec![
                row(Anneal, "the method: nets, dispersed counterexamples, iterated pairs"),
                row(NoNets, "no-nets: the same without the nets"),
                row(Plain, "plain: one counterexample for each clause"),
            ],
            is_list: false,
        },
        verdicts: vec![
            verdict(Plain, "plain counterexamples"),
            verdict(NoNets, "it does without its nets"),
        ],
    }
}
