//! Which searches run, on which thread, and with what share of the work.

use horn::{LoopSystem, Sort, Terms};

use crate::options::{EngineKind, Options};
use crate::search::{
    AbstractInterpretation, Annealer, Backward, Bmc, Enumeration, Houdini, IceLoop, KInduction,
    Paper, Pdr, Polynomials, Reachability, Search, Sweeps, Testing,
};
use crate::shared::Workspace;

/// A search that the portfolio runs on its own. An engine is one or more of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchKind {
    Testing,
    AbstractInterpretation,
    Annealing,
    Pdr,
    KInduction,
    Houdini,
    Polynomials,
    Reachability,
    Enumeration,
    Backward,
    Sweeps,
    Bmc,
    AcceleratedBmc,
    Paper,
}

/// The kinds of system that have a column in [`TABLE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Few variables, nearly all of them numbers.
    Narrow,
    /// Many variables, Bools or pieces.
    Wide,
    /// Some transition has several sources.
    NonLinear,
    /// Some variable is no scalar, so that a state is no point.
    Symbolic,
    /// Variables are multiplied or divided by each other.
    Polynomial,
    /// Ghost indices stand for all cells of arrays.
    Cells,
}

/// A location with more variables or more Bools than these makes a system wide.
const NARROW_VARIABLES: usize = 12;
const NARROW_BOOLS: usize = 1;
/// So does a transition with more atoms than this, which stands for very many pieces.
const NARROW_ATOMS: usize = 20;

/// A row of [`TABLE`].
struct Shares {
    kind: SearchKind,
    /// The work that it sits out at first, unless the system has products.
    delay: u64,
    /// For each [`Profile`], in order.
    by_profile: [u64; 6],
}

const fn shares(kind: SearchKind, delay: u64, by_profile: [u64; 6]) -> Shares {
    Shares { kind, delay, by_profile }
}

#[rustfmt::skip]
const TABLE: [Shares; 14] = [
    shares(SearchKind::Testing,                     0, [ 2,  2,  2,  2,  4,  1]),
    shares(SearchKind::AbstractInterpretation,      0, [26,  3,  6,  0, 12, 36]),
    shares(SearchKind::Annealing,              20_000, [ 6,  1,  2,  0,  6,  4]),
    shares(SearchKind::Polynomials,           160_000, [ 8,  0,  1,  0, 24,  2]),
    shares(SearchKind::Pdr,                         0, [24, 32, 32, 32,  8, 24]),
    shares(SearchKind::KInduction,            300_000, [ 3, 12,  0,  0,  0,  0]),
    shares(SearchKind::Houdini,                 4_000, [ 6,  6,  4,  3,  2,  1]),
    shares(SearchKind::Reachability,          200_000, [10,  2,  0, 12,  1,  0]),
    shares(SearchKind::Enumeration,           100_000, [ 8,  2,  0,  0,  0,  0]),
    shares(SearchKind::Backward,                    0, [ 0,  0,  0, 96,  0,  0]),
    shares(SearchKind::Sweeps,                 10_000, [ 0,  0,  0, 64,  0,  0]),
    shares(SearchKind::Bmc,                         0, [ 4,  8,  2, 10,  3,  2]),
    shares(SearchKind::AcceleratedBmc,         20_000, [ 4,  2,  2,  0,  1,  1]),
    shares(SearchKind::Paper,                       0, [16, 16, 16,  0, 16, 16]),
];

/// More threads than this would only repeat each other's work.
const THREADS: usize = 8;

/// A search with its share of the portfolio.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub kind: SearchKind,
    /// The view that it searches.
    pub view: usize,
    pub delay: u64,
    pub share: u64,
}

impl SearchKind {
    pub fn engine(self) -> EngineKind {
        match self {
            SearchKind::AbstractInterpretation
            | SearchKind::Annealing
            | SearchKind::Polynomials => EngineKind::Anneal,
            SearchKind::Paper => EngineKind::Paper,
            SearchKind::Pdr
            | SearchKind::KInduction
            | SearchKind::Houdini
            | SearchKind::Reachability
            | SearchKind::Enumeration
            | SearchKind::Backward => EngineKind::Pdr,
            SearchKind::Testing
            | SearchKind::Sweeps
            | SearchKind::Bmc
            | SearchKind::AcceleratedBmc => EngineKind::Refute,
        }
    }

    /// Its name in logs and statistics.
    pub fn name(self) -> &'static str {
        match self {
            SearchKind::Testing => "random testing",
            SearchKind::AbstractInterpretation => "abstract interpretation",
            SearchKind::Annealing => "annealing",
            SearchKind::Pdr => "pdr",
            SearchKind::KInduction => "k-induction",
            SearchKind::Houdini => "houdini",
            SearchKind::Polynomials => "polynomials",
            SearchKind::Reachability => "reachability",
            SearchKind::Enumeration => "enumeration",
            SearchKind::Backward => "backward reachability",
            SearchKind::Sweeps => "sweeps",
            SearchKind::Bmc => "bmc",
            SearchKind::AcceleratedBmc => "accelerated bmc",
            SearchKind::Paper => "paper",
        }
    }

    pub fn start(self, ws: &mut Workspace) -> Box<dyn Search> {
        match self {
            SearchKind::AbstractInterpretation => Box::new(AbstractInterpretation::new(ws)),
            SearchKind::Annealing => Box::new(IceLoop::new(Annealer::new(ws), ws)),
            SearchKind::Paper => Box::new(IceLoop::new(Paper::new(ws), ws)),
            SearchKind::Pdr => Box::new(Pdr::new(ws)),
            SearchKind::KInduction => Box::new(KInduction::new(ws)),
            SearchKind::Houdini => Box::new(Houdini::new(ws)),
            SearchKind::Polynomials => Box::new(Polynomials::new(ws)),
            SearchKind::Reachability => Box::new(Reachability::new(ws)),
            SearchKind::Enumeration => Box::new(Enumeration::new(ws)),
            SearchKind::Backward => Box::new(Backward::new(ws)),
            SearchKind::Sweeps => Box::new(Sweeps::new(ws)),
            SearchKind::Testing => Box::new(Testing::new(ws)),
            SearchKind::Bmc => Box::new(Bmc::new(ws, false)),
            SearchKind::AcceleratedBmc => Box::new(Bmc::new(ws, true)),
        }
    }
}

impl Profile {
    pub fn of(terms: &Terms, system: &LoopSystem) -> Profile {
        let is_wide = |location: &horn::Location| {
            let bools =
                location.variables.iter().filter(|var| terms.sort(var.term()) == Sort::Bool);
            location.variables.len() > NARROW_VARIABLES || bools.count() > NARROW_BOOLS
        };
        let branches =
            |transition: &horn::Transition| terms.atoms(transition.roots()).len() > NARROW_ATOMS;
        let mut variables = system.locations.iter().flat_map(|location| &location.variables);
        let roots = system.transitions.iter().flat_map(horn::Transition::roots);
        match system.is_linear() {
            _ if variables.any(|var| !terms.sort(var.term()).is_scalar()) => Profile::Symbolic,
            _ if terms.has_products(roots) => Profile::Polynomial,
            false => Profile::NonLinear,
            true if system.locations.iter().any(is_wide)
                || system.transitions.iter().any(branches) =>
            {
                Profile::Wide
            }
            true => Profile::Narrow,
        }
    }
}

/// The searches of the chosen engines, or of all but the paper's.
pub fn rows(view: usize, profile: Profile, options: &Options) -> Vec<Row> {
    let is_chosen = |engine: EngineKind| match &options.engines[..] {
        [] => engine != EngineKind::Paper,
        engines => engines.contains(&engine),
    };
    let is_switched_on = |kind: SearchKind| match kind {
        SearchKind::AbstractInterpretation => options.splits_phases,
        // With neither, the engine is left with the simulation of the ICE loop.
        SearchKind::Annealing => options.anneals || !options.splits_phases,
        SearchKind::Polynomials => options.simulates && options.splits_phases,
        _ => true,
    };
    let row = |shares: &Shares| Row {
        kind: shares.kind,
        view,
        delay: if profile == Profile::Polynomial { 0 } else { shares.delay },
        share: shares.by_profile[profile as usize],
    };
    TABLE
        .iter()
        .map(row)
        .filter(|row| row.share > 0 && is_chosen(row.kind.engine()) && is_switched_on(row.kind))
        .collect()
}

/// For the log.
pub fn describe(rows: &[Row]) -> String {
    rows.iter()
        .map(|row| format!("{} {}", row.kind.name(), row.share))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Assigns `rows` to at most `threads` threads, evenly by share. A thread that would get too
/// little to do repeats one of the searches whose course depends on the seed.
pub fn assign(mut rows: Vec<Row>, threads: usize) -> Vec<Vec<Row>> {
    rows.sort_by_key(|row| std::cmp::Reverse(row.share));
    let varied = rows.iter().filter(|row| {
        matches!(
            row.kind,
            SearchKind::AbstractInterpretation | SearchKind::Annealing | SearchKind::Pdr
        )
    });
    let repeats: Vec<Row> =
        varied.cycle().take(threads.min(THREADS).saturating_sub(rows.len())).copied().collect();
    rows.extend(repeats);
    let mut assignments = vec![Vec::<Row>::new(); threads.min(THREADS).min(rows.len())];
    for row in rows {
        let lightest = assignments
            .iter_mut()
            .min_by_key(|assignment| assignment.iter().map(|row| row.share).sum::<u64>());
        lightest.into_iter().for_each(|assignment| assignment.push(row));
    }
    assignments
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_search_gets_a_thread_and_no_thread_is_idle() {
        let all = rows(0, Profile::Wide, &Options::default());
        for threads in 1..=12 {
            let assignments = assign(all.clone(), threads);
            assert_eq!(assignments.len(), threads.min(THREADS));
            assert!(assignments.iter().all(|assignment| !assignment.is_empty()));
            assert!(
                all.iter().all(|row| assignments
                    .concat()
                    .iter()
                    .any(|assigned| assigned.kind == row.kind))
            );
        }
    }
}
