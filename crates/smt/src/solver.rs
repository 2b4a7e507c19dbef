//! An incremental solver, with any formulas as assumptions.

use std::cell::Cell;
use std::sync::Once;

use horn::{Node, Term, Valuation, Var};
use rustc_hash::FxHashMap;
use z3::ast::Bool;

use crate::raw::{RawSolver, Setting};
use crate::{Context, Undecided, z3_version};

/// The work that a query costs besides Z3's own count.
const QUERY_WORK: u64 = 300;

thread_local! {
    /// Z3's count after the last query. Like Z3's context, it outlives a [`Context`].
    static RESOURCE_COUNT: Cell<u32> = const { Cell::new(0) };
}

/// A stack of assertions.
pub struct Solver {
    raw: RawSolver,
    /// For each assumed formula, the literal that implies it.
    proxies: FxHashMap<Term, Bool>,
    proxied: Vec<Term>,
    /// The assumptions of the last check.
    assumed: Vec<Term>,
    /// The literal of each.
    literals: Vec<Bool>,
    /// False once Z3 has dropped a command, after which its answers mean nothing.
    is_sound: bool,
}

/// Z3's two solvers for arithmetic, by the numbers that it gives them.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    /// Quicker on the small queries that make up most of a search.
    Simplex = 2,
    /// Stronger on hard integer problems.
    Lp = 6,
}

impl Arithmetic {
    /// The one to try when this one has not decided a query.
    pub fn other(self) -> Arithmetic {
        match self {
            Arithmetic::Simplex => Arithmetic::Lp,
            Arithmetic::Lp => Arithmetic::Simplex,
        }
    }
}

/// The first Z3 with the parameter `lp.dio`; an older one would print a warning.
const DIOPHANTINE_VERSION: [u32; 2] = [4, 15];

/// Z3's handler for Diophantine equations counts none of its work, so while its numbers grow, a
/// query outlasts any budget. It can only be switched off for the whole process.
fn switch_off_diophantine_handler() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let version: Vec<u32> = z3_version().split('.').map_while(|n| n.parse().ok()).collect();
        if version[..] >= DIOPHANTINE_VERSION[..] {
            z3::set_global_param("lp.dio", "false");
        }
    });
}

impl Solver {
    /// A solver without assertions. Its queries should have a budget.
    pub fn new(arithmetic: Arithmetic) -> Solver {
        if let Arithmetic::Lp = arithmetic {
            switch_off_diophantine_handler();
        }
        let settings = [
            // Signals belong to the program that uses this crate.
            ("ctrl_c", Setting::Flag(false)),
            ("arith.solver", Setting::Number(arithmetic as u32)),
        ];
        Solver {
            raw: RawSolver::new(&settings),
            proxies: FxHashMap::default(),
            proxied: Vec::new(),
            assumed: Vec::new(),
            literals: Vec::new(),
            is_sound: true,
        }
    }

    /// Adds `formula`, until the end of the innermost scope.
    pub fn assert(&mut self, cx: &mut Context, formula: Term) {
        if formula != Term::TRUE {
            self.is_sound &= self.raw.assert(&cx.translation.formula(&cx.terms, formula));
        }
    }

    /// Runs `work`, and then takes back what it asserted.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Solver) -> T) -> T {
        let proxied = self.proxied.len();
        self.is_sound &= self.raw.push();
        let result = work(self);
        self.is_sound &= self.raw.pop();
        for formula in self.proxied.drain(proxied..) {
            self.proxies.remove(&formula);
        }
        result
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.is_sound
    }

    fn literal(&mut self, cx: &mut Context, formula: Term) -> Bool {
        let translated = cx.translation.formula(&cx.terms, formula);
        if matches!(cx.terms.node(cx.terms.unsigned(formula).0), Node::Var(_)) {
            return translated;
        }
        let proxy = self.proxies.entry(formula).or_insert_with(|| {
            let proxy = Bool::fresh_const("p");
            self.is_sound &= self.raw.assert(&proxy.implies(translated));
            self.proxied.push(formula);
            proxy
        });
        proxy.clone()
    }

    /// Whether the assertions and `assumptions` have a model.
    pub fn check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Result<bool, Undecided> {
        cx.prepare_query()?;
        self.literals = assumptions.iter().map(|formula| self.literal(cx, *formula)).collect();
        self.assumed = assumptions.to_vec();
        let answer = self.raw.check(&self.literals);
        let count = self.raw.resource_count().unwrap_or(RESOURCE_COUNT.get());
        let spent = count.wrapping_sub(RESOURCE_COUNT.replace(count));
        cx.usage.work += QUERY_WORK + u64::from(spent);
        cx.usage.queries += 1;
        cx.go_on()?;
        answer.filter(|_| self.is_sound).ok_or(Undecided)
    }

    /// Like [`Solver::check`], with the values of `variables` if there is a model.
    pub fn solve(
        &mut self,
        cx: &mut Context,
        assumptions: &[Term],
        variables: &[Var],
    ) -> Result<Option<Valuation>, Undecided> {
        if self.check(cx, assumptions)? {
            self.valuation(cx, variables).map(Some)
        } else {
            Ok(None)
        }
    }

    /// The values of `variables` in the model that the last check found.
    pub fn valuation(&self, cx: &mut Context, variables: &[Var]) -> Result<Valuation, Undecided> {
        if variables.is_empty() {
            return Ok(Valuation::default());
        }
        cx.usage.work += QUERY_WORK + 10 * variables.len() as u64;
        let constants: Vec<_> =
            variables.iter().map(|var| cx.translation.get(var.term())).collect();
        Ok(Valuation::of(variables, &self.raw.values(&constants).ok_or(Undecided)?))
    }

    /// Assumptions of the last check, which found no model, that are enough to rule one out.
    pub fn core(&self) -> Vec<Term> {
        let formulas = &self.assumed;
        let Some(is_member) = self.raw.core(&self.literals) else { return formulas.clone() };
        formulas.iter().zip(is_member).filter(|(_, is_in)| *is_in).map(|(term, _)| *term).collect()
    }

    /// Like [`Solver::core`], and no assumption in the result can be left out.
    pub fn minimal_core(&mut self, cx: &mut Context) -> Result<Vec<Term>, Undecided> {
        let mut needed = Vec::new();
        let mut open = self.core();
        while let Some(candidate) = open.pop() {
            if self.check(cx, &[&needed[..], &open].concat())? {
                needed.push(candidate);
            } else {
                let core = self.core();
                open.retain(|formula| core.contains(formula));
            }
        }
        Ok(needed)
    }
}
