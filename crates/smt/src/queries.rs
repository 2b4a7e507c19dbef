//! Single queries, on solvers that a context lends.

use std::ffi::CStr;

use horn::{Node, Sort, Term, Terms, Valuation, Var};

use crate::Decide;
use crate::context::{Context, Scratch, Undecided};
use crate::raw::{Arithmetic, RawSolver};
use crate::solver::Solver;

/// What a query without a budget may take before the stronger arithmetic gets it.
const FIRST_TRY: u32 = 300_000;

/// What a query about bit-vectors may take, for each of its terms, before [`WORDS`] gets it.
const WORDS_TRY: u32 = 2_000;
/// These solve equations before they turn words into bits, on which even `a + b = b + a` is hard.
const WORDS: &[&CStr] = &[c"simplify", c"solve-eqs", c"qfbv"];

/// Whether `formula` has no quantifier, and nothing but Bools and bit-vectors, of which it has some.
pub(crate) fn is_of_words(terms: &Terms, formula: Term) -> bool {
    let is_finite = |term: &Term| {
        matches!(terms.sort(*term), Sort::Bool | Sort::BitVec(_))
            || terms.as_constant(*term).is_some()
    };
    !terms.is_linear(formula)
        && !terms.has_quantifier(formula)
        && terms.subterms([formula]).iter().all(is_finite)
}

impl Arithmetic {
    /// The one to try first on `roots`. The quicker one tries the values of a factor one by one,
    /// which is hopeless if they have more bits than a machine word.
    pub fn best_for(terms: &Terms, roots: impl IntoIterator<Item = Term> + Clone) -> Arithmetic {
        let is_huge = |term| matches!(terms.node(term), Node::Le(_, bound) if bound.bits() > 64);
        match terms.has_products(roots.clone()) && terms.subterms(roots).into_iter().any(is_huge) {
            true => Arithmetic::Lp,
            false => Arithmetic::Simplex,
        }
    }
}

impl Context {
    /// Lends `work` an empty solver, which is cheaper than making one.
    pub fn with_solver<T>(&mut self, work: impl FnOnce(&mut Context, &mut Solver) -> T) -> T {
        let mut solver = match self.scratch.idle.pop() {
            Some(raw) => Solver::around(raw),
            None => Solver::new(self, self.scratch.arithmetic),
        };
        let result = solver.scoped(|solver| work(self, solver));
        self.scratch.idle.extend(solver.into_sound());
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
            _ if is_of_words(&self.terms, formula) => {
                let size = self.terms.subterms([formula]).len() as u32;
                let first_try = size.saturating_mul(WORDS_TRY).min(self.budget.unwrap_or(u32::MAX));
                let budget = self.set_budget(Some(first_try));
                let first = self.solve_once(formula, variables);
                self.set_budget(budget);
                first.or_else(|Undecided| self.solve_by_tactics(WORDS, formula, variables))
            }
            _ => self.persist(Arithmetic::best_for(&self.terms, [formula]), |cx| {
                cx.solve_once(formula, variables)
            }),
        }
    }

    fn solve_once(
        &mut self,
        formula: Term,
        variables: &[Var],
    ) -> Result<Option<Valuation>, Undecided> {
        self.with_solver(|cx, solver| {
            solver.assert(cx, formula);
            let model = solver.solve(cx, &[], variables)?;
            let is_wrong = model.is_some()
                && cx.may_misjudge(variables)
                && solver.model_falsifies(cx, formula);
            if is_wrong { Err(Undecided) } else { Ok(model) }
        })
    }

    /// Like [`Context::solve`], by Z3's tactics with these `names`.
    pub(crate) fn solve_by_tactics(
        &mut self,
        names: &[&CStr],
        formula: Term,
        variables: &[Var],
    ) -> Result<Option<Valuation>, Undecided> {
        let raw = RawSolver::of_tactics(&self.backend().0.translation.z3, names);
        let mut solver = Solver::around(raw);
        solver.assert(self, formula);
        solver.solve(self, &[], variables)
    }

    /// Like [`Context::solve`], but rules out each of `cases` first. Z3 then stays with one part of
    /// the formula at a time, which can be far quicker.
    pub fn solve_by_cases(
        &mut self,
        formula: Term,
        cases: &[Term],
        variables: &[Var],
    ) -> Result<Option<Valuation>, Undecided> {
        self.with_solver(|cx, solver| {
            solver.assert(cx, formula);
            for case in cases {
                if let Some(model) = solver.solve(cx, &[*case], variables)? {
                    return Ok(Some(model));
                }
                let excluded = cx.terms.not(*case);
                solver.assert(cx, excluded);
            }
            solver.solve(cx, &[], variables)
        })
    }

    /// Under the quicker arithmetic, Z3 may give a record the very value that it is said to differ
    /// from, if no arithmetic speaks of its fields.
    fn may_misjudge(&self, variables: &[Var]) -> bool {
        let has_datatype = |var: &Var| {
            let sort = self.terms.sort(var.term());
            let is_datatype = |part: &Sort| matches!(part, Sort::Datatype(_));
            !sort.is_scalar() && self.terms.signature().all_parts(sort).iter().any(is_datatype)
        };
        matches!(self.scratch.arithmetic, Arithmetic::Simplex) && variables.iter().any(has_datatype)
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

    /// Runs `work` with bounded queries in the `first` arithmetic, and if one is undecided, again
    /// with the stronger. The quicker one can go on for ever on small problems with remainders.
    pub(crate) fn persist<T>(
        &mut self,
        first: Arithmetic,
        mut work: impl FnMut(&mut Context) -> Result<T, Undecided>,
    ) -> Result<T, Undecided> {
        let budget = self.set_budget(self.budget.or(Some(FIRST_TRY)));
        let result = self.with_arithmetic(first, &mut work);
        self.set_budget(budget);
        result.or_else(|Undecided| {
            let kept = std::mem::replace(&mut self.scratch, Scratch::new(Arithmetic::Lp));
            let second = work(self);
            self.scratch = kept;
            second
        })
    }

    fn with_arithmetic<T>(
        &mut self,
        wanted: Arithmetic,
        work: impl FnOnce(&mut Context) -> T,
    ) -> T {
        if wanted == self.scratch.arithmetic || wanted == Arithmetic::Simplex {
            return work(self);
        }
        let kept = std::mem::replace(&mut self.scratch, Scratch::new(wanted));
        let result = work(self);
        self.scratch = kept;
        result
    }

    /// Whether `formula` has a model.
    pub fn is_satisfiable(&mut self, formula: Term) -> Result<bool, Undecided> {
        Ok(self.solve(formula, &[])?.is_some())
    }
}
