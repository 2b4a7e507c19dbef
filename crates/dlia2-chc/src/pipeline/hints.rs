//! Tries whether the hints alone answer a question, before any view is made.

use check::Question;
use horn::{Model, Witness};
use smt::Context;
use smtlib::Hints;
use solver::Finder;

use super::gate::Gate;
use super::sieve::{conjoined, sift};
use super::stages::counted;

/// Z3's work on one query. With quantifiers or helpers it may never end, and a unit of it takes far longer.
const BUDGET: u32 = 20_000_000;
const QUANTIFIED_BUDGET: u32 = 2_000_000;

/// Gives the gate the hints as they are, and then those that are inductive. Returns those if they
/// were sought, which they always are if they are `wanted`.
pub fn try_hints(cx: &mut Context, gate: &Gate, hints: &Hints, is_wanted: bool) -> Option<Model> {
    if !hints.has_guesses() && hints.derivation.is_none() {
        return None;
    }
    let may_not_end = !hints.helpers.is_empty()
        || hints.guesses.iter().flatten().any(|it| cx.terms.has_quantifier(*it));
    let before = cx.set_budget(Some(if may_not_end { QUANTIFIED_BUDGET } else { BUDGET }));
    let is_refuted =
        hints.derivation.clone().is_some_and(|it| offer(cx, gate, Witness::Derivation(it)));
    let proved =
        (hints.has_guesses() && !is_refuted).then(|| try_guesses(cx, gate, hints, is_wanted));
    cx.set_budget(before);
    proved.flatten()
}

fn try_guesses(cx: &mut Context, gate: &Gate, hints: &Hints, is_wanted: bool) -> Option<Model> {
    let whole = conjoined(&mut cx.terms, &hints.guesses, &hints.helpers);
    let is_promising = is_safe(cx, gate, &whole);
    if is_promising && offer(cx, gate, Witness::Model(whole)) || !is_promising && !is_wanted {
        return None;
    }
    let sifted = |cx: &mut Context| sift(cx, gate.system, hints.guesses.clone(), &hints.helpers);
    let proved = counted(cx, gate.monitor, "hints", sifted)?;
    if is_promising && is_safe(cx, gate, &proved) {
        offer(cx, gate, Witness::Model(proved.clone()));
    }
    Some(proved)
}

/// Whether `model` may satisfy the queries. Most hints that are no model fail here, and soon.
fn is_safe(cx: &mut Context, gate: &Gate, model: &Model) -> bool {
    let mut queries = gate.system.clauses.iter().filter(|clause| clause.head.is_none());
    // With helpers, a query may need theorems that only the whole check proves.
    !model.helpers.is_empty()
        || counted(cx, gate.monitor, "hints", |cx| {
            queries.all(|clause| {
                let question = Question::of_clause(&mut cx.terms, gate.system, model, clause);
                check::prove_clause(cx, &[], &question).is_some()
            })
        })
}

fn offer(cx: &mut Context, gate: &Gate, witness: Witness) -> bool {
    let finder = Finder { engine: "hints", search: "hints", step: "check", credits: Vec::new() };
    gate.check(cx, witness).map(|passed| gate.conclude(&cx.terms, &passed, finder)).is_ok()
}
