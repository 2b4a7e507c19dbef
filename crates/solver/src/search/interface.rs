//! The interface between the portfolio and its searches.

use horn::{Derivation, Invariant, Term, Terms, TransitionId, Witness};
use smt::Undecided;

use crate::knowledge::{IndexedSystem, Migration, Workspace};
use crate::options::{EngineKind, Options};
use crate::prove::minimize;
use crate::samples::Dataset;

/// A verdict on a loop system with its evidence, not yet checked against the input.
#[derive(Clone, Debug)]
pub enum Answer {
    /// An inductive invariant that excludes the error.
    Safe(Invariant),
    /// A way to the error.
    Unsafe(Derivation<TransitionId>),
    /// A witness of the input clauses themselves, which needs no back-translation.
    OfClauses(Witness),
}

/// What one time slice of a search came to.
pub enum Progress {
    /// There is more to do.
    Ongoing,
    /// It can find nothing more.
    Exhausted,
    /// It has reached a limit on its size. In a long run it begins again, with higher limits.
    Outgrown,
    Found {
        answer: Answer,
        /// The part of the search that found it, as named in the statistics.
        step: &'static str,
    },
}

/// What the portfolio knows of a search before it starts one.
#[derive(Debug)]
pub struct SearchKind {
    /// The name in logs and statistics, and for `--search`.
    pub name: &'static str,
    pub engine: EngineKind,
    /// Whether it can work on a system at all, and the options have not switched it off.
    pub applies: fn(&Terms, &IndexedSystem, &Options) -> bool,
    pub start: fn(&mut Workspace) -> Box<dyn Search>,
}

impl PartialEq for SearchKind {
    fn eq(&self, other: &SearchKind) -> bool {
        self.name == other.name
    }
}

/// A search that can be put aside between short steps.
pub trait Search {
    /// Works for one short time slice, and adds its cost to the context's counted work. After
    /// [`Undecided`] the search is called again, with a larger budget for each query.
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided>;

    /// Estimates the bytes held in unbounded structures, other than terms and Z3's solvers.
    fn bytes(&self) -> u64 {
        0
    }

    /// Whether it can go on after an answer, in case that does not pass the check.
    fn has_more(&self) -> bool {
        false
    }

    /// Ends it for a restart of its thread. Without a checkpoint it begins afresh afterwards.
    fn suspend(self: Box<Self>) -> Option<Checkpoint> {
        None
    }
}

/// Rebuilds a search in a new term store after a restart. It must not hold any Z3 object.
pub type Checkpoint = Box<dyn FnOnce(&mut Workspace, &mut Migration) -> Box<dyn Search>>;

/// The answer, credited to `step`, once `candidate` and the lemmas are inductive and safe.
pub fn proved(ws: &mut Workspace, candidate: &[Term], step: &'static str) -> Progress {
    Progress::Found { answer: Answer::Safe(minimize(ws, candidate)), step }
}

/// The answer, credited to `step`, if `dataset` has a way to the error.
pub fn refuted(
    terms: &mut Terms,
    system: &IndexedSystem,
    dataset: &Dataset,
    step: &'static str,
) -> Progress {
    dataset
        .refutation(terms, system)
        .map_or(Progress::Ongoing, |steps| Progress::Found { answer: Answer::Unsafe(steps), step })
}
