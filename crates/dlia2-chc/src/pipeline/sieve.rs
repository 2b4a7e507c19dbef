//! Houdini on the input's own clauses: keeps those of some guesses that are inductive together.
//! Unlike the searches' Houdini it takes quantifiers and helpers, since it asks the checker.

use std::collections::BTreeSet;

use check::Question;
use horn::{Clause, Helper, Model, System, Term, Terms};
use smt::Context;
use transform::Guesses;

/// Z3's work on one query, and on all.
const QUERY_BUDGET: u32 = 1_000_000;
const BUDGET: u64 = 8_000_000;

/// The definitions that are the conjunctions of `guesses`.
pub fn conjoined(terms: &mut Terms, guesses: &Guesses, helpers: &[Helper]) -> Model {
    let definitions: Vec<Term> =
        guesses.iter().map(|list| terms.and(list.iter().copied())).collect();
    let helpers = terms.called(helpers, &definitions).into_iter().cloned().collect();
    Model { definitions, helpers }
}

/// Definitions by some of `guesses` that satisfy each clause with a head, if they are soon found.
pub fn sift(
    cx: &mut Context,
    system: &System,
    mut guesses: Guesses,
    helpers: &[Helper],
) -> Option<Model> {
    let mut users = vec![Vec::new(); system.predicates.len()];
    for (position, clause) in system.clauses.iter().enumerate() {
        clause.body.iter().for_each(|at| users[at.predicate.index()].push(position));
    }
    let mut model = conjoined(&mut cx.terms, &guesses, helpers);
    let mut pending: BTreeSet<usize> = (0..system.clauses.len()).collect();
    let last_work = cx.usage.work + BUDGET;
    let before = cx.set_budget(Some(QUERY_BUDGET));
    while cx.usage.work < last_work
        && !cx.stop().is_raised()
        && let Some(position) = pending.pop_first()
    {
        let clause = &system.clauses[position];
        let Some(head) = clause.head.as_ref().map(|at| at.predicate.index()) else { continue };
        let kept = unbroken(cx, system, &model, clause, &guesses[head], last_work);
        if kept.len() < guesses[head].len() {
            model.definitions[head] = cx.terms.and(kept.iter().copied());
            guesses[head] = kept;
            pending.extend(users[head].iter().chain([&position]));
        }
    }
    cx.set_budget(before);
    pending.is_empty().then(|| conjoined(&mut cx.terms, &guesses, helpers))
}

/// All `guesses` about the head of `clause` if it keeps them, and otherwise fewer.
fn unbroken(
    cx: &mut Context,
    system: &System,
    model: &Model,
    clause: &Clause,
    guesses: &[Term],
    last_work: u64,
) -> Vec<Term> {
    let Some(head) = clause.head.as_ref().filter(|_| !guesses.is_empty()) else {
        return Vec::new();
    };
    let whole = Question::of_clause(&mut cx.terms, system, model, clause);
    if check::prove_clause(cx, &model.helpers, &whole).is_some() {
        return guesses.to_vec();
    }
    let claims = guesses.iter().map(|it| (*it, system.instantiate(&mut cx.terms, *it, head)));
    let mut claims: Vec<(Term, Term)> = claims.collect();
    let negation = whole.negation(&mut cx.terms);
    // One counterexample mostly breaks many.
    if !cx.terms.has_quantifier(negation)
        && model.helpers.is_empty()
        && let Ok(Some(mut values)) = cx.solve(negation, &clause.variables)
    {
        // A claim that is plainly false hides the quantifiers of the others.
        let terms = &cx.terms;
        claims.retain(|(_, claim)| terms.has_quantifier(*claim) || values.holds(terms, *claim));
    }
    if claims.len() == guesses.len() {
        claims.retain(|(_, claim)| {
            let question = Question { claim: *claim, ..whole.clone() };
            cx.usage.work < last_work
                && check::prove_clause(cx, &model.helpers, &question).is_some()
        });
    }
    claims.into_iter().map(|(guess, _)| guess).collect()
}
