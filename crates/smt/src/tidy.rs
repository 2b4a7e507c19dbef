//! Makes a formula easier to read, without changing its meaning.
//!
//! This is contextual simplification (Dillig, Dillig and Aiken, *Small Formulas for Large
//! Programs*, 2010), under a budget.

use horn::{Node, Substitution, Term, Terms};

use crate::Decide;
use crate::conversions::has_conversions;
use crate::{Context, Solver, Undecided};

/// Deeper formulas come from the input, and are left as they were written.
const DEPTH: usize = 6;
/// The answer is already found, so a part whose need Z3 does not see at once just stays.
const QUERY_BUDGET: u32 = 10_000;
/// Among more atoms than this, looking for private variables costs more than the queries it saves.
const SIFTED_ATOMS: usize = 16;

/// `formula` without the parts that the rest makes redundant, as far as `queries` calls of Z3
/// find them. Subtracts the calls made.
pub fn tidy(cx: &mut Context, formula: Term, queries: &mut u64) -> Term {
    let formula = propagate_everywhere(cx, formula);
    if *queries == 0 || has_conversions(&cx.terms, formula) || !has_overlapping_atoms(cx, formula) {
        return formula;
    }
    let budget = cx.set_budget(Some(QUERY_BUDGET));
    let pruned =
        cx.with_solver(|cx, solver| Pruner { cx, solver, queries }.prune(formula, &[], DEPTH));
    cx.set_budget(budget);
    propagate_everywhere(cx, pruned)
}

/// Simplifies each conjunction and disjunction by its own literals.
fn propagate_everywhere(cx: &mut Context, formula: Term) -> Term {
    Substitution::default().apply_with(&mut cx.terms, formula, |terms, term| {
        let is_shallow = matches!(terms.node(term), Node::And(_)) && terms.depth(term) <= 4 * DEPTH;
        if is_shallow { terms.propagate(term) } else { term }
    })
}

/// Atoms can only imply one another if some of them have no variable to themselves.
fn has_overlapping_atoms(cx: &Context, formula: Term) -> bool {
    let mut parts = cx.terms.conjuncts(cx.terms.unsigned(formula).0);
    if parts.len() > SIFTED_ATOMS
        || parts.iter().any(|part| !cx.terms.is_atom(cx.terms.unsigned(*part).0))
    {
        return true;
    }
    while let Some(position) = (0..parts.len()).find(|at| {
        let others = parts.iter().copied().filter(|part| *part != parts[*at]);
        is_independent(&cx.terms, parts[*at], others)
    }) {
        parts.swap_remove(position);
    }
    !parts.is_empty()
}

/// Whether `part` is a literal with a variable that `others` lack.
fn is_independent(terms: &Terms, part: Term, others: impl Iterator<Item = Term>) -> bool {
    terms.is_atom(terms.unsigned(part).0) && {
        let shared = terms.variables(others);
        terms.variables([part]).iter().any(|var| shared.binary_search(var).is_err())
    }
}

struct Pruner<'a> {
    cx: &'a mut Context,
    solver: &'a mut Solver,
    queries: &'a mut u64,
}

impl Pruner<'_> {
    /// A formula that equals `formula` wherever `context` holds.
    fn prune(&mut self, formula: Term, context: &[Term], depth: usize) -> Term {
        let (core, positive) = self.cx.terms.unsigned(formula);
        if depth == 0 || !matches!(self.cx.terms.node(core), Node::And(_)) {
            return formula;
        }
        let mut parts = self.cx.terms.conjuncts(core);
        // The most complicated parts get the first chance to go.
        parts.sort_by_key(|part| {
            std::cmp::Reverse(self.cx.terms.depth(self.cx.terms.unsigned(*part).0))
        });
        for position in 0..parts.len() {
            if *self.queries == 0 {
                break;
            }
            *self.queries -= 1;
            let part = std::mem::replace(&mut parts[position], Term::TRUE);
            let around = [context, &parts].concat();
            if is_independent(&self.cx.terms, part, around.iter().copied()) {
                parts[position] = part;
                continue;
            }
            let fails = self.cx.terms.not(part);
            parts[position] = match self.solver.check(self.cx, &[&around[..], &[fails]].concat()) {
                Ok(false) => Term::TRUE,
                Ok(true) => self.prune(part, &around, depth - 1),
                Err(Undecided) => part,
            };
        }
        let core = self.cx.terms.and(parts);
        self.cx.terms.signed(core, positive)
    }
}
