//! One thread's terms, its link to Z3, and the count of its work.

use horn::{Term, Terms};

use crate::raw::{Arithmetic, Ast, RawSolver, return_freed_memory};
use crate::stop::{Registration, Stop};
use crate::translate::Translation;

/// About what a term takes, with its entries in the tables around it.
const TERM_BYTES: u64 = 256;

/// A query ran out of its budget or was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("Z3 did not decide a query")]
pub struct Undecided;

/// What has been spent on a thread.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// Calls of Z3.
    pub queries: u64,
    /// Counted work, which is the same on every run. A unit takes about 0.1 µs.
    pub work: u64,
    /// The most that [`Context::bytes`] has been after a query. Its reader may set it back.
    pub peak_bytes: u64,
}

/// What every query needs. A thread has one at a time.
pub struct Context {
    /// The store of all terms in queries.
    pub terms: Terms,
    /// What has been spent; engines add their own work to it.
    pub usage: Usage,
    stop: Stop,
    /// Z3 is started on the first query, since that takes longer than many whole problems.
    backend: Option<Backend>,
    pub(crate) budget: Option<u32>,
    /// No query gets more of Z3's resource units than this, whatever its budget.
    pub ceiling: Option<u32>,
    pub(crate) scratch: Scratch,
}

/// A running Z3.
pub(crate) struct Backend {
    _registration: Registration,
    pub translation: Translation,
    /// The limit that Z3 has on each query.
    budget: Option<u32>,
    /// Z3's count of resource units after the last query.
    pub resource_count: u32,
}

/// The solvers that are lent.
pub(crate) struct Scratch {
    pub arithmetic: Arithmetic,
    pub idle: Vec<RawSolver>,
}

impl Scratch {
    pub fn new(arithmetic: Arithmetic) -> Scratch {
        Scratch { arithmetic, idle: Vec::new() }
    }
}

impl Context {
    /// A context whose queries end when `stop` is raised.
    pub fn new(terms: Terms, stop: &Stop) -> Context {
        Context {
            terms,
            usage: Usage::default(),
            stop: stop.clone(),
            backend: None,
            budget: None,
            ceiling: None,
            scratch: Scratch::new(Arithmetic::Simplex),
        }
    }

    /// Goes on with other terms and a new Z3, and returns the old terms. The old Z3 is freed only
    /// if its solvers have been dropped, and they must not be used again.
    pub fn restart(&mut self, terms: Terms) -> Terms {
        self.scratch.idle.clear();
        self.backend = None;
        self.usage.peak_bytes = 0;
        return_freed_memory();
        std::mem::replace(&mut self.terms, terms)
    }

    /// About what the terms and Z3 take. With one context in the process it is the same on every run.
    pub fn bytes(&self) -> u64 {
        let z3 = self.backend.as_ref().map_or(0, |backend| backend.translation.z3.bytes());
        z3 + TERM_BYTES * self.terms.count() as u64
    }

    /// Counts work done outside Z3, in units of about 0.1 µs.
    pub fn spend(&mut self, work: u64) {
        self.usage.work += work;
    }

    /// Fails if the work should end.
    pub fn go_on(&self) -> Result<(), Undecided> {
        if self.stop.is_raised() { Err(Undecided) } else { Ok(()) }
    }

    /// The flag that ends this context's work.
    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    /// Limits each later query to this many of Z3's resource units. Returns the limit before.
    pub fn set_budget(&mut self, budget: Option<u32>) -> Option<u32> {
        std::mem::replace(&mut self.budget, budget)
    }

    /// Z3, which this starts if need be, and the terms.
    pub(crate) fn backend(&mut self) -> (&mut Backend, &Terms) {
        let backend = self.backend.get_or_insert_with(|| {
            let translation = Translation::new();
            let _registration = Registration::new(&translation.z3, &self.stop);
            Backend { _registration, translation, budget: None, resource_count: 0 }
        });
        (backend, &self.terms)
    }

    /// Z3's version of `term`.
    pub(crate) fn translate(&mut self, term: Term) -> &Ast {
        let (backend, terms) = self.backend();
        backend.translation.term(terms, term)
    }

    pub(crate) fn prepare_query(&mut self) -> Result<(), Undecided> {
        let budget = self.budget.into_iter().chain(self.ceiling).min();
        let (backend, _) = self.backend();
        if std::mem::replace(&mut backend.budget, budget) != budget {
            backend.translation.z3.set_resource_limit(budget.unwrap_or(0));
        }
        self.go_on()
    }
}
