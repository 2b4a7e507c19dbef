//! What solving gives.

use std::fmt;
use std::time::Duration;

/// A verdict, and what it took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The verdict with its witness.
    pub verdict: Verdict,
    /// Counts and times.
    pub statistics: Statistics,
    /// What has been proved, whatever the verdict, in the form of [`hints`](crate::Options::hints).
    /// It is there if [`keeps_lemmas`](crate::Options::keeps_lemmas) is set.
    pub lemmas: Option<String>,
    /// Why any part of the hints was left out.
    pub warnings: Vec<String>,
}

/// Whether the clauses have a model. A `query` counts as a clause that concludes `false`, so a
/// reachable query is `Unsat` here, although the command words it as Z3 does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They have.
    Sat {
        /// A checked `define-fun` for each predicate, in SMT-LIB.
        model: String,
    },
    /// They have not.
    Unsat {
        /// A checked derivation of `false`.
        derivation: String,
    },
    /// No checked answer was found.
    Unknown(Reason),
}

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The time was up.
    Timeout,
    /// The process came near its memory limit, or was refused memory.
    Memory,
    /// It was cancelled.
    Cancelled,
    /// This program failed; [`Statistics::faults`] says how.
    Fault,
    /// Z3 could not decide a query that the verdict depends on, such as the check of its witness.
    Undecided,
    /// The chosen engines have nothing more to try.
    Exhausted,
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Reason::Timeout => "the time limit was reached",
            Reason::Memory => "out of memory",
            Reason::Cancelled => "the search was cancelled",
            Reason::Fault => "an internal error",
            Reason::Undecided => "Z3 did not decide a check",
            Reason::Exhausted => "the engines have nothing more to try",
        })
    }
}

/// What a search did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// The engine that found the answer; `normalize` if the passes left nothing to search.
    pub engine: Option<&'static str>,
    /// The search of that engine that did, such as `abstract interpretation`.
    pub search: Option<&'static str>,
    /// The step of that search that did.
    pub step: Option<&'static str>,
    /// Candidates that went to Z3.
    pub rounds: u64,
    /// Annealing moves tried.
    pub moves: u64,
    /// Calls of Z3.
    pub smt_calls: u64,
    /// No error is derived by this many clauses in a row, or fewer. The searches say so, and no
    /// witness is checked for it.
    pub safe_depth: usize,
    /// The wall time of each stage and engine.
    pub times: Vec<(&'static str, Duration)>,
    /// Bugs of this program that showed: a panic, or a witness that failed its check.
    pub faults: Vec<String>,
}

impl Statistics {
    pub(crate) fn read(monitor: &solver::Monitor) -> Statistics {
        let solver::Statistics {
            found_by,
            rounds,
            moves,
            smt_calls,
            safe_depth,
            times,
            faults,
            ..
        } = monitor.lock().clone();
        Statistics {
            engine: found_by.as_ref().map(|finder| finder.engine),
            search: found_by.as_ref().map(|finder| finder.search),
            step: found_by.as_ref().map(|finder| finder.step),
            rounds,
            moves,
            smt_calls,
            safe_depth,
            times,
            faults,
        }
    }
}
