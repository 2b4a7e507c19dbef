//! How to solve, and how to stop.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use solver::EngineKind;

/// A bounded address space gets a thread for each this many bytes, since each has its own stack,
/// terms and Z3 context.
const BYTES_PER_THREAD: u64 = 512 << 20;

/// Memory is given up on by this much early: about what a thread can touch between two looks.
const MEMORY_MARGIN: u64 = 12 << 20;

/// A way of searching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Annealing with simulation, lemmas and moves over structure.
    Anneal,
    /// The method of the DLIA² paper, as published.
    Paper,
    /// Simulation, bounded model checking and acceleration, which find only counterexamples.
    Refute,
    /// Property-directed reachability.
    Pdr,
    /// Induction on clauses that are a program over lists and trees.
    Induction,
}

/// The settings of one call of [`Problem::solve`](crate::Problem::solve).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// When to give up; never by default.
    pub timeout: Option<Duration>,
    /// The bytes of resident memory, of the whole process, at which to give up.
    pub memory_limit: Option<u64>,
    /// How many threads may search; by default as many as the process has cores.
    pub threads: Option<NonZeroUsize>,
    /// With one thread, the same seed gives the same answer.
    pub seed: u64,
    /// The engines to run; none leaves the choice to the solver.
    pub engines: Vec<Engine>,
    /// Candidate lemmas, as the `define-fun`s of a model. Each conjunct is proved before it is used,
    /// so a wrong, stale or partial hint costs only time.
    pub hints: String,
    /// Whether the answer has [`lemmas`](crate::Answer::lemmas), which takes some of the time.
    pub keeps_lemmas: bool,
}

impl Options {
    /// The resident bytes at which to give up.
    pub(crate) fn usable_memory(&self) -> Option<u64> {
        self.memory_limit.map(|limit| limit - MEMORY_MARGIN.min(limit / 4))
    }

    pub(crate) fn for_solver(&self) -> solver::Options {
        let kind = |engine: &Engine| match engine {
            Engine::Anneal => EngineKind::Anneal,
            Engine::Paper => EngineKind::Paper,
            Engine::Refute => EngineKind::Refute,
            Engine::Pdr => EngineKind::Pdr,
            Engine::Induction => EngineKind::Induction,
        };
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok());
        let room = smt::address_space::limit().map_or(u64::MAX, |bytes| bytes / BYTES_PER_THREAD);
        solver::Options {
            engines: self.engines.iter().map(kind).collect(),
            threads: threads.map_or(1, NonZeroUsize::get).min(room.max(1) as usize),
            seed: self.seed,
            report_work: if self.keeps_lemmas { 0 } else { u64::MAX },
            memory_limit: self.usable_memory(),
            ..solver::Options::default()
        }
    }
}

/// Ends a call of [`Problem::solve`](crate::Problem::solve) from another thread. Clones are one handle.
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Arc<AtomicBool>);

impl Cancel {
    /// A handle that has not been used.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Makes each call that has this handle, now or later, answer `Unknown`.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
