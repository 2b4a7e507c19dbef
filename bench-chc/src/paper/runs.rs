//! The runs on the loops, paired by loop and seed.

use std::collections::BTreeSet;

use super::finding::{mean, median, number};
use crate::report::evidence::{self, Evidence, Worth};
use crate::report::table::{Cell, Table};
use crate::results::{Row, Statistics, Verdict};

/// An entry of `variants.toml`.
#[derive(Clone, Copy)]
pub enum Variant {
    Anneal,
    Gradient,
    Genetic,
    NoNets,
    Plain,
}

/// In the order of `Variant`.
const NAMES: [&str; 5] = ["anneal", "gradient", "genetic", "no-nets", "plain"];
/// The step that the solver names when a candidate of any optimiser is an invariant.
const CONVERGED: &str = "annealing";

pub struct Runs<'a> {
    pub loops: Vec<Loop<'a>>,
    /// The tasks that are unsafe, or that need no search.
    pub left_out: usize,
}

pub struct Loop<'a> {
    name: &'a str,
    /// Those that every variant has run.
    pub seeds: Vec<Seed<'a>>,
}

/// For each variant, its run if that converged.
pub struct Seed<'a>([Option<Run<'a>>; NAMES.len()]);

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub cpu_seconds: f64,
    pub statistics: &'a Statistics,
}

impl<'a> Runs<'a> {
    pub fn new(rows: &'a [Row]) -> Runs<'a> {
        let mut runs = Runs { loops: Vec::new(), left_out: 0 };
        for (name, evidence) in evidence::by_task(rows) {
            let mut solved =
                evidence.rows.iter().filter(|row| evidence.worth(row) == Worth::Solved);
            let needs_no_invariant = match solved.next() {
                Some(row) => converged(row).is_none(),
                None => evidence.expected() == Some(Verdict::Unsat),
            };
            let seeds: BTreeSet<u32> = evidence.rows.iter().map(|row| row.seed).collect();
            let seeds: Vec<_> =
                seeds.into_iter().filter_map(|seed| Seed::new(&evidence, seed)).collect();
            if needs_no_invariant {
                runs.left_out += 1;
            } else if !seeds.is_empty() {
                runs.loops.push(Loop { name, seeds });
            }
        }
        runs
    }

    /// The loops on which some run converges.
    pub fn solved(&self, variant: Variant) -> usize {
        self.loops.iter().filter(|it| it.converged(variant).count() > 0).count()
    }

    /// The mean over the loops of the share of runs that converge.
    pub fn chance(&self, variant: Variant) -> Option<f64> {
        mean(
            self.loops
                .iter()
                .map(|it| it.converged(variant).count() as f64 / it.seeds.len() as f64),
        )
    }

    /// The runs of `variant` with the loops and seeds on which all of `variants` converge.
    pub fn common(&self, variant: Variant, variants: &[Variant]) -> impl Iterator<Item = Run<'a>> {
        self.loops.iter().flat_map(move |it| it.common(variant, variants))
    }

    pub fn by_loop(&self) -> Table {
        use Variant::{Anneal, Genetic, Gradient, NoNets, Plain};
        let row = |it: &Loop| {
            let counts = [Anneal, Gradient, Genetic, NoNets, Plain]
                .map(|variant| Cell::count(it.converged(variant).count()));
            let rounds = [Anneal, NoNets, Plain].map(|variant| {
                number(median(it.converged(variant).map(|run| run.statistics.rounds)), 1)
            });
            [&[Cell::text(it.name), Cell::count(it.seeds.len())][..], &counts, &rounds].concat()
        };
        Table {
            id: "loops",
            title: "Each loop: the runs that converge, and their median rounds".to_owned(),
            columns: &[
                "loop",
                "runs",
                "anneal",
                "gradient",
                "genetic",
                "no-nets",
                "plain",
                "rounds of anneal",
                "of no-nets",
                "of plain",
            ],
            rows: self.loops.iter().map(row).collect(),
            is_list: true,
        }
    }
}

impl<'a> Loop<'a> {
    pub fn converged(&self, variant: Variant) -> impl Iterator<Item = Run<'a>> {
        self.seeds.iter().filter_map(move |seed| seed.0[variant as usize])
    }

    /// The runs of `variant` with the seeds on which all of `variants` converge.
    pub fn common(&self, variant: Variant, variants: &[Variant]) -> impl Iterator<Item = Run<'a>> {
        let is_common = |seed: &&Seed| variants.iter().all(|it| seed.0[*it as usize].is_some());
        self.seeds.iter().filter(is_common).filter_map(move |seed| seed.0[variant as usize])
    }
}

impl<'a> Seed<'a> {
    fn new(evidence: &Evidence<'a>, seed: u32) -> Option<Seed<'a>> {
        let mut runs = [None; NAMES.len()];
        for (run, name) in runs.iter_mut().zip(NAMES) {
            let row = evidence.rows.iter().find(|row| row.seed == seed && row.solver == name)?;
            *run = converged(row).filter(|_| evidence.worth(row) == Worth::Solved);
        }
        Some(Seed(runs))
    }
}

fn converged(row: &Row) -> Option<Run<'_>> {
    let statistics = row.statistics.as_ref().filter(|it| it.step.as_deref() == Some(CONVERGED))?;
    Some(Run { cpu_seconds: row.cpu_seconds, statistics })
}
