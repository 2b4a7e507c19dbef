//! Which lemmas to add to a goal, and in which order to ask Z3. Nothing here is trusted.

mod constants;
mod counterexample;
mod guided;
mod indices;
mod matching;
mod patterns;
mod polarity;
mod products;
mod sums;
mod support;
mod unfolding;

use horn::{Helper, Term, Terms, Valuation};
use patterns::Patterns;
pub use patterns::with_patterns;
use smt::Context;
pub use support::support;

use crate::kernel::{Goal, Method, Question, calls, without_quantifiers};

/// How deep calls are unfolded for a proof, before a counterexample is sought.
const DEPTHS: [usize; 2] = [1, 2];

/// A clause is asked about as a whole for this much of Z3's work, and then by the conjuncts of its head.
const WHOLE_BUDGET: u32 = 1_000_000;

/// Z3 can search without end, and fill the memory, for an array that refutes a claim about all
/// cells. It gets this much work for that on a clause of a model, and on a step of a derivation.
const CLAUSE_BUDGET: u32 = 50_000_000;
const STEP_BUDGET: u32 = 300_000;

/// The tactic for a clause under a model.
pub fn for_clause(cx: &mut Context, goal: &mut Goal, question: &Question) -> Option<Valuation> {
    let has_calls = !calls(&cx.terms, goal.helpers(), goal.formula()).is_empty();
    let sum = sums::helper(&mut cx.terms, goal).filter(|_| has_calls);
    let is_proved = if has_calls {
        sum.is_some_and(|sum| sums::prove(cx, goal, sum)) || by_unfolding(cx, goal, question)
    } else if cx.terms.has_quantifier(goal.formula()) {
        false
    } else {
        constants::add_lemmas(&mut cx.terms, goal);
        reaches(cx, goal, Method::UnknownOperators) || by_conjuncts(cx, goal, question)
    };
    // Z3 hardly ever refutes a claim about all large windows.
    let budget = if sum.is_some() { STEP_BUDGET } else { CLAUSE_BUDGET };
    if is_proved { None } else { counterexample::seek(cx, goal, &question.variables, budget) }
}

/// The tactic for a case of a theorem. It seeks no counterexample.
pub fn for_theorem(cx: &mut Context, goal: &mut Goal, question: &Question) -> Option<Valuation> {
    by_unfolding(cx, goal, question);
    None
}

/// The tactic for a step of a derivation.
pub fn for_step(cx: &mut Context, goal: &mut Goal, question: &Question) -> Option<Valuation> {
    counterexample::seek(cx, goal, &question.variables, STEP_BUDGET)
}

/// A linear formula without quantifiers that has a model if `formula` has one, for any functions in the
/// place of `helpers`. A call on unknown arguments is unfolded `depth` times.
pub fn consequences(terms: &mut Terms, helpers: &[Helper], formula: Term, depth: usize) -> Term {
    let mut goal = Goal::new(helpers, formula);
    unfolding::add_lemmas(terms, &mut goal, &mut Patterns::default(), depth);
    products::add_lemmas(terms, &mut goal, &mut Patterns::default());
    let query = goal.query(terms);
    let query = without_quantifiers(terms, query);
    horn::Linearization::default().apply(terms, query)
}

fn reaches(cx: &mut Context, goal: &mut Goal, method: Method) -> bool {
    matches!(goal.refute(cx, method, &[]), Ok(None))
}

fn by_unfolding(cx: &mut Context, goal: &mut Goal, question: &Question) -> bool {
    let constraint = question.assumed.first().copied().unwrap_or(Term::TRUE);
    let mut patterns = Patterns::of(&mut cx.terms, constraint);
    DEPTHS.into_iter().any(|depth| {
        goal.truncate(0);
        unfolding::add_lemmas(&mut cx.terms, goal, &mut patterns, depth);
        let count = goal.count();
        products::add_lemmas(&mut cx.terms, goal, &mut patterns);
        if goal.count() > count && reaches(cx, goal, Method::UnknownProducts) {
            return true;
        }
        goal.truncate(count);
        reaches(cx, goal, Method::Ground)
    })
}

/// It is tried only in linear arithmetic, for a claim of several conjuncts.
fn by_conjuncts(cx: &mut Context, goal: &mut Goal, question: &Question) -> bool {
    let fails = cx.terms.not(question.claim);
    let cases = cx.terms.disjuncts(fails);
    if cases.len() < 2 || !cx.terms.is_linear(goal.formula()) {
        return false;
    }
    let budget = cx.set_budget(Some(WHOLE_BUDGET));
    let whole = goal.refute(cx, Method::Cases(Vec::new()), &[]);
    cx.set_budget(budget);
    matches!(whole.or_else(|_| goal.refute(cx, Method::Cases(cases), &[])), Ok(None))
}
