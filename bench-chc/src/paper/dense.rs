//! Loops with dense transitions, against Spacer with and without global guidance.

use super::finding::{Finding, Standing, Verdict, mean};
use crate::process::Limits;
use crate::report::evidence::{self, Worth};
use crate::report::table::{Cell, Table};
use crate::results::Row;

/// The folders of the generated loops, which are their numbers of variables.
const SIZES: [&str; 3] = ["2", "3", "4"];
const PAPERS_METHOD: [usize; 3] = [8, 2, 0];
/// Its mean on the loops with two variables.
const PAPERS_SECONDS: f64 = 21.4;

pub fn compare(rows: &[Row], limits: Limits) -> Finding {
    let tasks = evidence::by_task(rows);
    let times = |solver: &str, size: &str| -> Vec<f64> {
        let sized = tasks.iter().filter(|(name, _)| name.rsplit('/').nth(1) == Some(size));
        let solved = sized.filter_map(|(_, evidence)| {
            evidence
                .rows
                .iter()
                .find(|row| row.solver == solver && evidence.worth(row) == Worth::Solved)
        });
        solved.map(|row| row.cpu_seconds).collect()
    };
    let solved = |solver: &str| SIZES.map(|size| times(solver, size).len());
    let line = |source: &str, name: &str, solved: [usize; 3], seconds: Option<f64>| {
        let total = [Cell::count(solved.iter().sum()), seconds.map_or(Cell::Empty, Cell::measure)];
        [&[Cell::text(source), Cell::text(name)][..], &solved.map(Cell::count), &total].concat()
    };
    let here = |name: &str, solver: &str| {
        line("here", name, solved(solver), mean(times(solver, SIZES[0]).into_iter()))
    };
    let [ours, spacer, gspacer] =
        ["anneal", "spacer", "gspacer"].map(|solver| solved(solver).iter().sum::<usize>());
    let limit = limits.cpu_seconds;
    Finding {
        claim: "On 11 loops x′ = Ax + b with no zero in A, the method solves 10, and GSpacer none in 600 s.",
        method: "Eight loops of the form that the paper prints, two generated ones with three variables, and \
                 one with four; one run each. GSpacer is Z3's Spacer with global guidance.",
        table: Table {
            id: "dense",
            title: format!("Dense loops solved, within {limit} s here"),
            columns: &[
                "source",
                "solver",
                "n = 2 (of 8)",
                "n = 3 (of 2)",
                "n = 4 (of 1)",
                "all",
                "mean seconds, n = 2",
            ],
            rows: vec![
                line("paper", "its method", PAPERS_METHOD, Some(PAPERS_SECONDS)),
                here("its method", "anneal"),
                line("paper", "GSpacer", [0; 3], None),
                here("GSpacer", "gspacer"),
                here("Spacer", "spacer"),
                here("dlia2-chc by default", "dlia2-chc"),
            ],
            is_list: false,
        },
        verdicts: vec![
            Verdict {
                standing: Standing::of(ours >= PAPERS_METHOD.iter().sum()),
                reason: format!("The method solves {ours} of the 11 within {limit} s."),
            },
            Verdict {
                standing: if gspacer == 0 { Standing::Open } else { Standing::NotConfirmed },
                reason: format!(
                    "GSpacer solves {gspacer} within {limit} s, where the paper has none in 600 s. Without global guidance Spacer solves {spacer}."
                ),
            },
        ],
    }
}
