//! One thread's terms, its link to Z3, and the count of its work.

use horn::{Term, Terms, Valuation, Var};

use crate::raw::Registration;
use crate::solver::Arithmetic;
use crate::translate::Translation;
use crate::{Solver, Stop};

/// What a query without a budget may take before the stronger arithmetic gets it.
const FIRST_TRY: u32 = 300_000;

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
}

/// What every query needs. A thread has one at a time.
pub struct Context {
    /// The store of all terms in queries.
    pub terms: Terms,
    /// What has been spent; engines add their own work to it.
    pub usage: Usage,
    pub(crate) translation: Translation,
    stop: Stop,
    /// Z3 is started on the first query, since that takes longer than many whole problems.
    registration: Option<Registration>,
    budget: Option<u32>,
    budget_in_z3: Option<u32>,
    scratch: Scratch,
}

/// The solvers that are lent.
struct Scratch {
    arithmetic: Arithmetic,
    idle: Vec<Solver>,
}

impl Scratch {
    fn new(arithmetic: Arithmetic) -> Scratch {
        Scratch { arithmetic, idle: Vec::new() }
    }
}

/// The linked Z3's name for itself.
pub fn z3_version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_owned()
}

impl Context {
    /// A context whose queries end when `stop` is raised.
    pub fn new(terms: Terms, stop: &Stop) -> Context {
        Context {
            terms,
            usage: Usage::default(),
            translation: Translation::default(),
            stop: stop.clone(),
            registration: None,
            budget: None,
            budget_in_z3: Some(0),
            scratch: Scratch::new(Arithmetic::Simplex),
        }
    }

    /// Goes on with other terms, and frees all that was made for the old ones.
    pub fn restart(&mut self, terms: Terms) {
        self.terms = terms;
        self.translation = Translation::default();
        self.scratch.idle.clear();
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

    pub(crate) fn prepare_query(&mut self) -> Result<(), Undecided> {
        let registration = self.registration.get_or_insert_with(|| Registration::new(&self.stop));
        if self.budget_in_z3 != self.budget {
            self.budget_in_z3 = self.budget;
            registration
                .context
                .update_param_value("rlimit", &self.budget.unwrap_or(0).to_string());
        }
        self.go_on()
    }

    /// Lends `work` an empty solver, which is cheaper than making one.
    pub fn with_solver<T>(&mut self, work: impl FnOnce(&mut Context, &mut Solver) -> T) -> T {
        let mut solver =
            self.scratch.idle.pop().unwrap_or_else(|| Solver::new(self.scratch.arithmetic));
        let result = solver.scoped(|solver| work(self, solver));
        self.scratch.idle.extend(solver.is_sound().then_some(solver));
        result
    }

    /// Values of `variables` in some model of `formula`, if it has one.
    pub fn solve(
        &mut self,
        formula: Term,
        variables: &[Var],
    ) -> Result<Option<Valuation>, Undecided> {
        match formula {
            Term::FALSE => Ok(None),
            Term::TRUE => Ok(Some(Valuation::default())),
            _ => self.persist(|cx| {
                cx.with_solver(|cx, solver| {
                    solver.assert(cx, formula);
                    solver.solve(cx, &[], variables)
                })
            }),
        }
    }

    /// Like [`Context::solve`], and the model satisfies as many of `soft_constraints` as come easily.
    pub fn solve_softly(
        &mut self,
        formula: Term,
        mut soft_constraints: Vec<Term>,
        variables: &[Var],
    ) -> Result<Option<Valuation>, Undecided> {
        self.with_solver(|cx, solver| {
            solver.assert(cx, formula);
            loop {
                let model = solver.solve(cx, &soft_constraints, variables)?;
                let Some(unmet) = model.is_none().then(|| solver.core().pop()).flatten() else {
                    return Ok(model);
                };
                soft_constraints.retain(|constraint| *constraint != unmet);
            }
        })
    }

    /// Runs `work` with bounded queries, and if one is undecided, again with the stronger
    /// arithmetic. The quicker one can go on for ever on small problems with remainders.
    pub(crate) fn persist<T>(
        &mut self,
        work: impl Fn(&mut Context) -> Result<T, Undecided>,
    ) -> Result<T, Undecided> {
        let budget = self.set_budget(self.budget.or(Some(FIRST_TRY)));
        let first = work(self);
        self.set_budget(budget);
        first.or_else(|Undecided| {
            let quick = std::mem::replace(&mut self.scratch, Scratch::new(Arithmetic::Lp));
            let second = work(self);
            self.scratch = quick;
            second
        })
    }

    /// Whether `formula` has a model.
    pub fn is_satisfiable(&mut self, formula: Term) -> Result<bool, Undecided> {
        Ok(self.solve(formula, &[])?.is_some())
    }
}
