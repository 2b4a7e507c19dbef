//! Annealing against its two rivals, and how often it converges.

use super::finding::{Finding, SignTest, Standing, Verdict, median, number};
use super::runs::Runs;
use super::runs::Variant::{self, Anneal, Genetic, Gradient};
use crate::report::table::{Cell, Table};

const PAPERS_LOOPS: usize = 67;
const PAPERS_CHANCE: f64 = 0.31;

struct Optimizer {
    variant: Variant,
    name: &'static str,
    solved_in_paper: usize,
}

const OPTIMIZERS: [Optimizer; 3] = [
    Optimizer { variant: Anneal, name: "annealing", solved_in_paper: 57 },
    Optimizer { variant: Gradient, name: "gradient descent", solved_in_paper: 27 },
    Optimizer { variant: Genetic, name: "the genetic algorithm", solved_in_paper: 39 },
];

pub fn compare(runs: &Runs) -> Finding {
    let share = |solved: usize, loops: usize| number(Some(solved as f64 / loops as f64), 2);
    let row = |&Optimizer { variant, name, solved_in_paper }: &Optimizer| {
        let common = runs.common(variant, &[Anneal, Gradient, Genetic]);
        vec![
            Cell::text(name),
            Cell::count(solved_in_paper),
            share(solved_in_paper, PAPERS_LOOPS),
            Cell::count(runs.solved(variant)),
            share(runs.solved(variant), runs.loops.len()),
            number(runs.chance(variant), 2),
            number(median(common.map(|run| run.statistics.moves)), 0),
        ]
    };
    let verdict = |&Optimizer { variant, name, .. }: &Optimizer| {
        let test = SignTest::new(
            runs.loops
                .iter()
                .map(|it| it.converged(Anneal).count().cmp(&it.converged(variant).count())),
        );
        Verdict {
            standing: test.standing(),
            reason: format!("Annealing converges more often than {name} {test}."),
        }
    };
    Finding {
        claim: "Annealing is the best optimiser: of 67 loops it solves 57, gradient descent 27 and genetic \
                programming 39. The two rivals are only named.",
        method: "The rivals have their textbook forms, with the same samples, cost, candidates tried in a run, \
                 and CPU time. A loop is solved if any seed converges. The candidates tried are the median \
                 of the runs in which all three converge.",
        table: Table {
            id: "optimizers",
            title: format!("The three optimisers, on {} loops", runs.loops.len()),
            columns: &[
                "optimiser",
                "paper: solved",
                "paper: share",
                "here: solved",
                "here: share",
                "runs that converge",
                "candidates tried",
            ],
            rows: OPTIMIZERS.iter().map(row).collect(),
            is_list: false,
        },
        verdicts: OPTIMIZERS[1..].iter().map(verdict).collect(),
    }
}

pub fn convergence(runs: &Runs) -> Finding {
    let always =
        runs.loops.iter().filter(|it| it.converged(Anneal).count() == it.seeds.len()).count();
    let solved = runs.solved(Anneal);
    let counts = [always, solved - always, runs.loops.len() - solved].map(Cell::count);
    let chances = [Some(PAPERS_CHANCE), runs.chance(Anneal)].map(|chance| number(chance, 2));
    let reason = "The figures do not measure the same thing. The paper's runs are on other loops, get d and c \
                  from the user and four hours, and end at the first failure of annealing. Ours search for \
                  d and c, and restart until the limit.";
    Finding {
        claim: "One run converges with a mean probability of 0.31.",
        method: "The share of seeds with which annealing converges within the limit, averaged over the loops.",
        table: Table {
            id: "convergence",
            title: "The chance that one run converges".to_owned(),
            columns: &["paper", "here", "loops: with every seed", "with some", "with none"],
            rows: vec![[&chances[..], &counts].concat()],
            is_list: false,
        },
        verdicts: vec![Verdict { standing: Standing::Open, reason: reason.to_owned() }],
    }
}
