//! An incremental solver, with any formulas as assumptions.

use horn::{Node, Term, Valuation, Var};
use rustc_hash::FxHashMap;

use crate::context::{Context, Undecided};
use crate::decide::Decide;
use crate::raw::{Arithmetic, Ast, RawSolver};

/// The work that a query costs besides Z3's own count.
const QUERY_WORK: u64 = 300;

/// A stack of assertions.
pub struct Solver {
    raw: RawSolver,
    /// For each assumed formula, the literal that implies it.
    proxies: FxHashMap<Term, Ast>,
    proxied: Vec<Term>,
    /// The assumptions of the last check.
    assumed: Vec<Term>,
    /// The literal of each.
    literals: Vec<Ast>,
    /// False once Z3 has dropped a command, after which its answers mean nothing.
    is_sound: bool,
}

impl Solver {
    /// A solver without assertions. Its queries should have a budget.
    pub fn new(cx: &mut Context, arithmetic: Arithmetic) -> Solver {
        Solver::around(RawSolver::new(&cx.backend().0.translation.z3, arithmetic))
    }

    pub(crate) fn around(raw: RawSolver) -> Solver {
        Solver {
            raw,
            proxies: FxHashMap::default(),
            proxied: Vec::new(),
            assumed: Vec::new(),
            literals: Vec::new(),
            is_sound: true,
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

    pub(crate) fn into_sound(self) -> Option<RawSolver> {
        self.is_sound.then_some(self.raw)
    }

    fn literal(&mut self, cx: &mut Context, formula: Term) -> Ast {
        let translated = cx.translate(formula).clone();
        if matches!(cx.terms.node(cx.terms.unsigned(formula).0), Node::Var(_)) {
            return translated;
        }
        let proxy = self.proxies.entry(formula).or_insert_with(|| {
            let translation = &cx.backend().0.translation;
            let proxy = translation.proxy(formula);
            self.is_sound &= self.raw.assert(&translation.z3.implies(&proxy, &translated));
            self.proxied.push(formula);
            proxy
        });
        proxy.clone()
    }

    /// Whether `formula`, if it has no quantifier, is false in the model that the last check found.
    pub(crate) fn model_falsifies(&self, cx: &mut Context, formula: Term) -> bool {
        let model = self.raw.model().filter(|_| !cx.terms.has_quantifier(formula));
        let value = model.and_then(|model| model.evaluate(cx.translate(formula))?.as_number());
        value.is_some_and(|value| value.is_zero())
    }
}

impl Decide for Solver {
    /// Adds `formula`, until the end of the innermost scope.
    fn assert(&mut self, cx: &mut Context, formula: Term) {
        if formula != Term::TRUE {
            self.is_sound &= self.raw.assert(cx.translate(formula));
        }
    }

    fn check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Result<bool, Undecided> {
        cx.prepare_query()?;
        self.literals = assumptions.iter().map(|formula| self.literal(cx, *formula)).collect();
        self.assumed = assumptions.to_vec();
        let answer = self.raw.check(&self.literals);
        let (backend, _) = cx.backend();
        let count = self.raw.resource_count().unwrap_or(backend.resource_count);
        let spent = count.wrapping_sub(std::mem::replace(&mut backend.resource_count, count));
        cx.usage.work += QUERY_WORK + u64::from(spent);
        cx.usage.queries += 1;
        cx.usage.peak_bytes = cx.usage.peak_bytes.max(cx.bytes());
        cx.go_on()?;
        answer.filter(|_| self.is_sound).ok_or(Undecided)
    }

    fn valuation(&self, cx: &mut Context, variables: &[Var]) -> Result<Valuation, Undecided> {
        if variables.is_empty() {
            return Ok(Valuation::default());
        }
        cx.usage.work += QUERY_WORK + 10 * variables.len() as u64;
        let (backend, terms) = cx.backend();
        let model = self.raw.model().ok_or(Undecided)?;
        backend.translation.valuation(terms, &model, variables).ok_or(Undecided)
    }

    fn core(&self) -> Vec<Term> {
        let formulas = &self.assumed;
        let Some(is_member) = self.raw.core(&self.literals) else { return formulas.clone() };
        formulas.iter().zip(is_member).filter(|(_, is_in)| *is_in).map(|(term, _)| *term).collect()
    }
}
