//! Which searches run, on which thread, and with what share of the work.

use horn::{LoopSystem, Sort, Terms};

use crate::options::{EngineKind, Options};
use crate::search::{
    AbstractInterpretation, Annealer, Bmc, Houdini, IceLoop, Paper, Pdr, Search, Testing,
};
use crate::shared::Workspace;

/// A search that the portfolio runs on its own. An engine is one or more of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SearchKind {
    Testing,
    AbstractInterpretation,
    Annealing,
    Pdr,
    Houdini,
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
}

/// A location with more variables or more Bools than these makes a system wide.
const NARROW_VARIABLES: usize = 12;
const NARROW_BOOLS: usize = 1;
/// So does a transition with more atoms than this, which stands for very many pieces.
const NARROW_ATOMS: usize = 20;

/// A row of [`TABLE`].
struct Shares {
    kind: SearchKind,
    /// The work that it sits out at first.
    delay: u64,
    narrow: u64,
    wide: u64,
    non_linear: u64,
    symbolic: u64,
}

#[rustfmt::skip]
const TABLE: [Shares; 8] = [
    Shares { kind: SearchKind::Testing,                delay:      0, narrow:  2, wide:  2, non_linear:  2, symbolic:  2 },
    Shares { kind: SearchKind::AbstractInterpretation, delay:      0, narrow: 26, wide:  3, non_linear:  6, symbolic:  0 },
    Shares { kind: SearchKind::Annealing,              delay: 20_000, narrow:  6, wide:  1, non_linear:  2, symbolic:  0 },
    Shares { kind: SearchKind::Pdr,                    delay:      0, narrow: 24, wide: 32, non_linear: 32, symbolic: 32 },
    Shares { kind: SearchKind::Houdini,                delay:  4_000, narrow:  6, wide:  6, non_linear:  4, symbolic:  3 },
    Shares { kind: SearchKind::Bmc,                    delay:      0, narrow:  4, wide:  8, non_linear:  2, symbolic: 10 },
    Shares { kind: SearchKind::AcceleratedBmc,         delay: 20_000, narrow:  4, wide:  2, non_linear:  2, symbolic:  0 },
    Shares { kind: SearchKind::Paper,                  delay:      0, narrow: 16, wide: 16, non_linear: 16, symbolic:  0 },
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
            SearchKind::AbstractInterpretation | SearchKind::Annealing => EngineKind::Anneal,
            SearchKind::Paper => EngineKind::Paper,
            SearchKind::Pdr | SearchKind::Houdini => EngineKind::Pdr,
            SearchKind::Testing | SearchKind::Bmc | SearchKind::AcceleratedBmc => {
                EngineKind::Refute
            }
        }
    }

    /// Its name in logs and statistics.
    pub fn name(self) -> &'static str {
        match self {
            SearchKind::Testing => "random testing",
            SearchKind::AbstractInterpretation => "abstract interpretation",
            SearchKind::Annealing => "annealing",
            SearchKind::Pdr => "pdr",
            SearchKind::Houdini => "houdini",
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
            SearchKind::Houdini => Box::new(Houdini::new(ws)),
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
        match system.is_linear() {
            _ if variables.any(|var| !terms.sort(var.term()).is_scalar()) => Profile::Symbolic,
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
        _ => true,
    };
    let row = |shares: &Shares| Row {
        kind: shares.kind,
        view,
        delay: shares.delay,
        share: match profile {
            Profile::Narrow => shares.narrow,
            Profile::Wide => shares.wide,
            Profile::NonLinear => shares.non_linear,
            Profile::Symbolic => shares.symbolic,
        },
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
