//! What the portfolio is given: several loop systems that stand for one problem.

use horn::{LoopSystem, System, Term};
use smt::{Context, Undecided};

use crate::report::Finder;
use crate::search::Answer;

/// When a view is searched, and how much.
#[derive(Clone, Copy, Debug)]
pub struct Allotment {
    /// By which the options choose it.
    pub name: &'static str,
    /// Its part of the work.
    pub share: u64,
    /// The work that the others do before it is opened.
    pub delay: u64,
    /// Whether it abstracts arrays by their cells at extra (*ghost*) index variables.
    pub has_ghosts: bool,
    /// Whether its numbers stand for bit-vectors.
    pub has_words: bool,
    /// Whether its arrays are the fields of the objects on a heap.
    pub has_heap: bool,
    /// Whether it is made from a program with procedures and arrays, such as a contract.
    pub is_program: bool,
    /// Whether its variables are the system's own, and not what an abstraction has left of them.
    pub is_precise: bool,
    /// The most of its steps that stand for one step of the problem; `None` if it may lack errors.
    pub stretch: Option<usize>,
}

/// The outcome of checking an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reception {
    /// The answer passed the check, and the search is over.
    Accepted,
    /// The answer failed the check, but another from this view might pass.
    Rejected,
    /// The answer holds for the view but not for the problem, so the view is of no more use.
    Spurious,
    /// The answer should hold, but its check did not end. One with a larger budget may.
    Postponed,
}

/// Loop systems whose answers may decide a problem. Each is made only when it is needed.
pub trait Views: Sync {
    /// One for each view.
    fn allotments(&self) -> Vec<Allotment>;

    /// The system of a view, which the first call makes in the terms of `cx`. It fails if the
    /// work is stopped, or the view turns out to add nothing.
    fn open(&self, cx: &mut Context, view: usize) -> Result<&LoopSystem, Undecided>;

    /// The problem itself, if it is a set of clauses. The searches of the first view may read it.
    fn clauses(&self) -> Option<&System> {
        None
    }

    /// What the user's hints say of each location of a view that is open, or nothing.
    fn hints(&self, _view: usize) -> &[Vec<Term>] {
        &[]
    }

    /// Takes note of an inductive invariant of a view, which need not be safe.
    fn report(&self, _cx: &mut Context, _view: usize, _invariant: &[Term]) {}

    /// Checks an answer, on the thread that found it. The budget for that may grow with the thread's work.
    fn offer(&self, cx: &mut Context, view: usize, answer: Answer, finder: Finder) -> Reception;
}

/// Checks an answer, and says whether it stands.
pub type Accept<'a> = dyn Fn(&mut Context, Answer, Finder) -> bool + Sync + 'a;

/// A problem that is one loop system.
pub struct OneView<'a> {
    /// The system.
    pub system: &'a LoopSystem,
    /// The function that checks its answers.
    pub accept: &'a Accept<'a>,
}

impl Views for OneView<'_> {
    fn allotments(&self) -> Vec<Allotment> {
        vec![Allotment {
            name: "exact",
            share: 1,
            delay: 0,
            has_ghosts: false,
            has_words: false,
            has_heap: false,
            is_program: false,
            is_precise: true,
            stretch: Some(1),
        }]
    }

    fn open(&self, _: &mut Context, _: usize) -> Result<&LoopSystem, Undecided> {
        Ok(self.system)
    }

    fn offer(&self, cx: &mut Context, _: usize, answer: Answer, finder: Finder) -> Reception {
        if (self.accept)(cx, answer, finder) { Reception::Accepted } else { Reception::Rejected }
    }
}
