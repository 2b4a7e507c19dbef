//! What a search has done, readable while it runs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::recording::Recording;

/// What found an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finder {
    /// The engine, as `--engine` spells it.
    pub engine: &'static str,
    /// Its row in the portfolio.
    pub search: &'static str,
    /// The part of that search that found the answer.
    pub step: &'static str,
    /// Who found each conjunct, if the answer is a model and the options ask for that.
    pub credits: Vec<Credit>,
}

/// What found a lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Author {
    /// Its row in the portfolio.
    pub search: &'static str,
    /// What proposed it to that search, if anything did.
    pub guesser: Option<&'static str>,
}

/// A conjunct of the invariant that became the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Credit {
    /// The name of its location or predicate.
    pub location: String,
    /// In infix notation, unless it is very long.
    pub formula: Option<String>,
    /// What found it.
    pub author: Author,
}

/// Counts and times.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// What found the answer.
    pub found_by: Option<Finder>,
    /// Candidates that went to Z3.
    pub rounds: u64,
    /// Annealing moves tried.
    pub moves: u64,
    /// How many frames property-directed reachability (PDR) has.
    pub frames: usize,
    /// How many steps have been unrolled.
    pub unrolled: usize,
    /// No error is derived by this many clauses in a row, or fewer.
    pub safe_depth: usize,
    /// Calls of Z3.
    pub smt_calls: u64,
    /// The wall time of each stage and engine, in the order of their first use.
    pub times: Vec<(&'static str, Duration)>,
    /// Faults of this program that did not end the search.
    pub faults: Vec<String>,
}

impl Statistics {
    /// Adds to the time of a stage.
    pub fn add_time(&mut self, stage: &'static str, time: Duration) {
        match self.times.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += time,
            None => self.times.push((stage, time)),
        }
    }
}

/// What several threads record of a search.
#[derive(Clone, Default)]
pub struct Monitor(Arc<Records>);

#[derive(Default)]
struct Records {
    statistics: Mutex<Statistics>,
    recording: Mutex<Option<Recording>>,
    lemmas: Mutex<Option<Arc<str>>>,
}

impl Monitor {
    /// Locks the statistics. All threads share the lock, so hold it briefly.
    pub fn lock(&self) -> MutexGuard<'_, Statistics> {
        self.0.statistics.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What has been proved so far, as the text of a model, if that is kept.
    pub fn lemmas(&self) -> MutexGuard<'_, Option<Arc<str>>> {
        self.0.lemmas.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The recording, which the search fills in if there is one.
    pub fn recording(&self) -> MutexGuard<'_, Option<Recording>> {
        self.0.recording.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
