//! The finite set of predicates by which a cube may constrain the counters (predicate abstraction).

use horn::{Linear, LocationId, Term, Terms, Transition, Valuation, Var};
use smt::{Context, Decide, Undecided};

use crate::knowledge::Workspace;
use crate::knowledge::reads::{indices, past_writes, reads};

/// The predicates of one location.
#[derive(Clone)]
pub struct Predicates {
    counters: Vec<Var>,
    /// The cells that its transitions read or write at a counter, as reads.
    accesses: Vec<Term>,
    /// The predicates. Where either of two would do in a cube, the later one is kept.
    pub list: Vec<Term>,
    tuning: tuning::Arrays,
}

impl Predicates {
    /// Starts with the guards' comparisons of counters if `is_fine`, and otherwise with none.
    pub fn new(ws: &mut Workspace, location: LocationId, counters: &[Var], is_fine: bool) -> Self {
        let mut own = Predicates {
            counters: counters.to_vec(),
            accesses: Vec::new(),
            list: Vec::new(),
            tuning: ws.tuning.arrays,
        };
        for &id in ws.system.outgoing(location) {
            let transition = ws.system.transition(id);
            let terms = &mut ws.cx.terms;
            let is_of_state = |terms: &Terms, term: Term| {
                !terms.variables([term]).iter().any(|var| transition.inputs.contains(var))
            };
            let mut accesses = accesses(terms, transition);
            accesses.retain(|access| is_of_state(terms, *access) && own.counts(terms, &[*access]));
            own.accesses.extend(accesses);
            for atom in terms.atoms(is_fine.then_some(transition.guard)) {
                if terms.is_linear(atom) && is_of_state(terms, atom) {
                    for bound in terms.as_bounds(atom) {
                        let sides = [bound, terms.not(bound)];
                        own.extend(terms, sides);
                    }
                }
            }
        }
        own
    }

    fn counts(&self, terms: &Terms, roots: &[Term]) -> bool {
        terms.variables(roots.iter().copied()).iter().any(|var| self.counters.contains(var))
    }

    /// Adds each of `formulas` that mentions a counter, unless it does so in an array index.
    pub fn extend(&mut self, terms: &Terms, formulas: impl IntoIterator<Item = Term>) {
        for formula in formulas {
            self.list.retain(|known| *known != formula);
            if self.list.len() < self.tuning.predicates
                && self.counts(terms, &[formula])
                && !self.counts(terms, &indices(terms, [formula]))
            {
                self.list.push(formula);
            }
        }
    }

    /// Adds comparisons between the indices that the location accesses and those that `cube` reads.
    pub fn add_positions(&mut self, terms: &mut Terms, cube: &[Term]) {
        let mut forms: Vec<Linear> = Vec::new();
        for cell in reads(terms, cube.iter().copied()) {
            let accesses = reads(terms, self.accesses.iter().copied());
            for access in accesses.iter().filter(|access| access.array == cell.array) {
                let pairs = access.indices.iter().zip(&cell.indices);
                let distances = pairs.map(|(a, b)| terms.difference(*a, *b));
                forms.extend(distances.flat_map(|form| [form.clone(), -form]));
            }
        }
        for is_strict in [true, false] {
            let bounds = forms.iter().map(|form| terms.bounded(form.clone(), is_strict));
            let bounds: Vec<Term> = bounds.collect();
            self.extend(terms, bounds);
        }
    }

    /// The predicates that follow from `premises` and have no `excluded` variable. `model` must
    /// satisfy `premises`.
    pub fn implied(
        &self,
        cx: &mut Context,
        premises: &[Term],
        excluded: &[Var],
        model: &mut Valuation,
    ) -> Result<Vec<Term>, Undecided> {
        let mut candidates = self.list.clone();
        candidates.retain(|it| {
            !cx.terms.variables([*it]).iter().any(|var| excluded.contains(var))
                && model.holds(&cx.terms, *it)
        });
        let variables = cx.terms.variables(candidates.iter().copied());
        let premise = cx.terms.and(premises.iter().copied());
        cx.with_solver(|cx, solver| {
            solver.assert(cx, premise);
            loop {
                let all = cx.terms.and(candidates.iter().copied());
                let some_fails = cx.terms.not(all);
                let Some(mut other) = solver.solve(cx, &[some_fails], &variables)? else {
                    return Ok(candidates);
                };
                let count = candidates.len();
                candidates.retain(|candidate| other.holds(&cx.terms, *candidate));
                // Always drop one: Z3 may evaluate what SMT-LIB leaves unspecified differently.
                candidates.truncate(count.saturating_sub(1));
            }
        })
    }
}

/// The reads of `transition`, and a read of the old value for each write.
fn accesses(terms: &mut Terms, transition: &Transition) -> Vec<Term> {
    let mut roots: Vec<Term> = transition.roots().collect();
    for term in terms.subterms(roots.clone()) {
        if let Some((horn::ArrayOp::Store, &[array, index, _])) = terms.as_array_call(term) {
            roots.push(terms.select(array, index));
        }
    }
    let roots: Vec<Term> = roots.into_iter().map(|root| past_writes(terms, root)).collect();
    reads(terms, roots).into_iter().map(|read| read.term).collect()
}
