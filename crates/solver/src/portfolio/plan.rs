//! Which searches run, on which thread, and with what share of the work.

use horn::{LoopSystem, Sort, Terms};

use crate::options::{EngineKind, Options};
use crate::search::{Annealer, Bmc, Engine, Guesses, Paper, Pdr, SamplingLoop, Simulation};
use crate::shared::Workspace;

/// A search that the schedule runs on its own. An engine is one or more of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    Annealing,
    Paper,
    Pdr,
    Guesses,
    Simulation,
    Unrolling,
    Acceleration,
}

/// The shapes of system that have a column in [`SHARES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Few variables, nearly all of them numbers.
    Narrow,
    /// Many variables, Bools or pieces.
    Wide,
    /// Some transition has several sources.
    NonLinear,
}

/// A location with more variables or more Bools than these makes a system wide.
const NARROW_VARIABLES: usize = 12;
const NARROW_BOOLS: usize = 1;
/// So does a transition with more atoms than this, which stands for very many pieces.
const NARROW_ATOMS: usize = 20;

/// For each search, the work that it sits out at first, and its share for each [`Shape`].
const SHARES: [(Search, u64, [u64; 3]); 7] = [
    (Search::Simulation, 0, [1, 1, 1]),
    (Search::Annealing, 0, [16, 2, 4]),
    (Search::Pdr, 0, [12, 16, 16]),
    (Search::Guesses, 4_000, [3, 3, 2]),
    (Search::Unrolling, 0, [2, 4, 1]),
    (Search::Acceleration, 20_000, [2, 1, 1]),
    (Search::Paper, 0, [8, 8, 8]),
];

/// More threads than this would only repeat each other's work.
const THREADS: usize = 8;

/// A search with its place in the schedule.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub search: Search,
    pub delay: u64,
    pub share: u64,
}

impl Search {
    pub fn engine(self) -> EngineKind {
        match self {
            Search::Annealing => EngineKind::Anneal,
            Search::Paper => EngineKind::Paper,
            Search::Pdr | Search::Guesses => EngineKind::Pdr,
            Search::Simulation | Search::Unrolling | Search::Acceleration => EngineKind::Refute,
        }
    }

    pub fn start(self, ws: &mut Workspace) -> Box<dyn Engine> {
        match self {
            Search::Annealing => Box::new(SamplingLoop::new(Annealer::new(ws), ws)),
            Search::Paper => Box::new(SamplingLoop::new(Paper::new(ws), ws)),
            Search::Pdr => Box::new(Pdr::new(ws)),
            Search::Guesses => Box::new(Guesses::new(ws)),
            Search::Simulation => Box::new(Simulation::new(ws)),
            Search::Unrolling => Box::new(Bmc::new(ws, false)),
            Search::Acceleration => Box::new(Bmc::new(ws, true)),
        }
    }
}

impl Shape {
    pub fn of(terms: &Terms, system: &LoopSystem) -> Shape {
        let is_wide = |location: &horn::Location| {
            let bools =
                location.variables.iter().filter(|var| terms.sort(var.term()) == Sort::Bool);
            location.variables.len() > NARROW_VARIABLES || bools.count() > NARROW_BOOLS
        };
        let branches =
            |transition: &horn::Transition| terms.atoms(transition.roots()).len() > NARROW_ATOMS;
        match system.is_linear() {
            false => Shape::NonLinear,
            true if system.locations.iter().any(is_wide)
                || system.transitions.iter().any(branches) =>
            {
                Shape::Wide
            }
            true => Shape::Narrow,
        }
    }
}

/// The searches of the chosen engines, or of all but the paper's.
pub fn entries(shape: Shape, options: &Options) -> Vec<Entry> {
    let is_chosen = |engine: EngineKind| match &options.engines[..] {
        [] => engine != EngineKind::Paper,
        engines => engines.contains(&engine),
    };
    let rows = SHARES.iter().filter(|(search, ..)| is_chosen(search.engine()));
    rows.map(|&(search, delay, shares)| Entry { search, delay, share: shares[shape as usize] })
        .collect()
}

/// Deals `entries` out to at most `threads` threads, evenly by share. A thread that would get too
/// little to do repeats one of the searches whose course depends on the seed.
pub fn deal(mut entries: Vec<Entry>, threads: usize) -> Vec<Vec<Entry>> {
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.share));
    let varied =
        entries.iter().filter(|entry| matches!(entry.search, Search::Annealing | Search::Pdr));
    let repeats: Vec<Entry> =
        varied.cycle().take(threads.min(THREADS).saturating_sub(entries.len())).copied().collect();
    entries.extend(repeats);
    let mut hands = vec![Vec::<Entry>::new(); threads.min(THREADS).min(entries.len())];
    for entry in entries {
        let lightest =
            hands.iter_mut().min_by_key(|hand| hand.iter().map(|entry| entry.share).sum::<u64>());
        lightest.into_iter().for_each(|hand| hand.push(entry));
    }
    hands
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_search_gets_a_thread_and_no_thread_is_idle() {
        let all = entries(Shape::Wide, &Options::default());
        for threads in 1..=12 {
            let hands = deal(all.clone(), threads);
            assert_eq!(hands.len(), threads.min(THREADS));
            assert!(hands.iter().all(|hand| !hand.is_empty()));
            assert!(
                all.iter()
                    .all(|entry| hands.concat().iter().any(|dealt| dealt.search == entry.search))
            );
        }
    }
}
