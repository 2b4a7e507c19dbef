//! The last resort: unfolds every call, round by round, until Z3 refutes the goal or finds values
//! that are a true counterexample.

use horn::{ArrayOp, Helper, Sort, Substitution, Term, Terms, Valuation, Var};
use rustc_hash::FxHashSet;
use smt::{Context, Undecided};

use super::{guided, indices};
use crate::kernel::{Goal, Method, calls};

/// How often the calls of a query are unfolded at most, and how many calls in all.
const ROUNDS: usize = 12;
const CALLS: usize = 4_000;
/// Z3's work on whether some values are a counterexample.
const TEST_BUDGET: u32 = 100_000;

/// Values of `variables` that satisfy the formula of `goal`, where the helpers are as defined.
/// Beyond arithmetic, `last_resort` also limits Z3's work on quantifiers, which may not end otherwise.
pub fn seek(
    cx: &mut Context,
    goal: &mut Goal,
    variables: &[Var],
    last_resort: u32,
) -> Option<Valuation> {
    let (helpers, formula) = (goal.helpers(), goal.formula());
    let mut open = calls(&cx.terms, helpers, formula);
    let mut unfolded: Vec<Term> = Vec::new();
    let mut seen: FxHashSet<Term> = open.iter().copied().collect();
    for _ in 0..ROUNDS {
        unfolded.append(&mut open);
        goal.truncate(0);
        for call in &unfolded {
            let body = goal.unfold(&mut cx.terms, *call)?;
            open.extend(calls(&cx.terms, helpers, body).into_iter().filter(|it| seen.insert(*it)));
        }
        let query = goal.query(&mut cx.terms);
        let model = solve(cx, goal, variables, last_resort).ok()??;
        // What is called on a bound variable has been unfolded for one value of it only.
        let is_whole = unfolded.is_empty() || open.is_empty() && !cx.terms.has_quantifier(query);
        if is_whole || is_confirmed(cx, helpers, formula, variables, &model).ok()? {
            return Some(model);
        } else if open.is_empty() || unfolded.len() > CALLS {
            break;
        }
    }
    None
}

/// Our own instances come first, since a proof by them depends on no heuristic of Z3.
fn solve(
    cx: &mut Context,
    goal: &mut Goal,
    variables: &[Var],
    last_resort: u32,
) -> Result<Option<Valuation>, Undecided> {
    let query = goal.query(&mut cx.terms);
    if !cx.terms.has_quantifier(query) {
        return goal.refute(cx, Method::Ground, variables);
    } else if smt::is_arithmetic(&cx.terms, query) {
        return goal.refute(cx, Method::Quantified, variables);
    }
    let count = goal.count();
    if guided::add_lemmas(cx, goal) != Ok(true) {
        goal.truncate(count);
        indices::add_lemmas(&mut cx.terms, goal);
    }
    let Some(candidate) = goal.refute(cx, Method::Ground, variables)? else { return Ok(None) };
    goal.truncate(count);
    let before = cx.set_budget(None);
    // Z3 rarely finds an array that satisfies a quantified formula, but it can test ours.
    cx.set_budget(Some(before.map_or(TEST_BUDGET, |budget| budget.min(TEST_BUDGET))));
    let result =
        if is_confirmed(cx, goal.helpers(), goal.formula(), variables, &candidate) == Ok(true) {
            Ok(Some(candidate))
        } else {
            cx.set_budget(Some(before.map_or(last_resort, |budget| budget.min(last_resort))));
            goal.refute(cx, Method::Quantified, variables)
        };
    cx.set_budget(before);
    result
}

/// `formula` with an `ite` for each read of an array that is written out.
fn without_reads(terms: &mut Terms, formula: Term) -> Term {
    Substitution::default().apply_with(terms, formula, |terms, term| {
        let Some((ArrayOp::Select, &[mut array, index])) = terms.as_array_call(term) else {
            return term;
        };
        let mut writes = Vec::new();
        while let Some((ArrayOp::Store, &[inner, written, element])) = terms.as_array_call(array) {
            writes.push((written, element));
            array = inner;
        }
        let rest = terms.select(array, index);
        writes.into_iter().rfold(rest, |rest, (written, element)| {
            let is_read = terms.eq(written, index);
            terms.ite(is_read, element, rest)
        })
    })
}

/// Whether `formula` can hold at the values of `model`, with each call computed.
fn is_confirmed(
    cx: &mut Context,
    helpers: &[Helper],
    formula: Term,
    variables: &[Var],
    model: &Valuation,
) -> Result<bool, Undecided> {
    let terms = &mut cx.terms;
    let values = model.of_variables(terms, variables);
    let values = terms.constants(variables, &values);
    let mut instance = Substitution::of(variables, &values).apply(terms, formula);
    for _ in 0..ROUNDS * ROUNDS {
        let open = calls(terms, helpers, instance);
        if open.is_empty() {
            let instance = without_reads(terms, instance);
            return Ok(smt::solve_quantified(cx, instance, &[])?.is_some());
        } else if open.len() > CALLS || open.iter().any(|call| is_endless(terms, *call)) {
            break;
        }
        let mut scratch = Goal::new(helpers, instance);
        let mut values = Substitution::default();
        for call in open {
            values.bind(call, scratch.unfold(terms, call).ok_or(Undecided)?);
        }
        instance = values.apply(terms, instance);
    }
    Ok(false)
}

/// Whether `call` has lists or trees, and each depends on a bound variable. No number of
/// unfoldings then reaches their ends.
fn is_endless(terms: &Terms, call: Term) -> bool {
    let arguments = terms.as_call(call).map_or(&[][..], |(_, arguments)| arguments);
    let mut data =
        arguments.iter().filter(|it| matches!(terms.sort(**it), Sort::Datatype(_))).peekable();
    data.peek().is_some()
        && data.all(|it| terms.as_construction(*it).is_none() && !terms.variables([*it]).is_empty())
}
