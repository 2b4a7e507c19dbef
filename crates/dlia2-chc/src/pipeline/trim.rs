//! Drops the conjuncts of a loop's invariant that no clause needs.
//!
//! The passes add all that they know of a loop to its definition, such as the name of a token. A
//! compiler shows that definition to the author of the contract, who should see only the proof.

use check::Question;
use horn::{Application, Clause, Model, PredicateId, System, Term, Terms};
use smt::Context;

/// Z3's work on one query. The answer is already found, so what is hard to drop just stays.
const BUDGET: u32 = 200_000;

/// Weakens the definition of each predicate that is a premise of one of its own clauses.
pub fn trim(cx: &mut Context, system: &System, model: &mut Model) {
    let mut users = vec![Vec::new(); system.predicates.len()];
    for clause in &system.clauses {
        clause.body.iter().for_each(|at| users[at.predicate.index()].push(clause));
    }
    let before = cx.set_budget(Some(BUDGET));
    for (position, users) in users.iter().enumerate() {
        let predicate = PredicateId::new(position);
        let definition = model.definitions[position];
        if users.iter().any(|it| derives(it, predicate)) {
            model.definitions[position] =
                needed(cx, system, model, predicate, users).unwrap_or(definition);
        }
    }
    cx.set_budget(before);
}

fn derives(clause: &Clause, predicate: PredicateId) -> bool {
    clause.head.as_ref().is_some_and(|head| head.predicate == predicate)
}

/// The conjuncts of `formula`, with a universal one split into one for each of its own.
fn parts(terms: &mut Terms, formula: Term) -> Vec<Term> {
    let mut parts = Vec::new();
    for conjunct in terms.conjuncts(formula) {
        let negated = terms.not(conjunct);
        let Some((bound, failure)) = terms.as_exists(negated) else {
            parts.push(conjunct);
            continue;
        };
        let (bound, body) = (bound.to_vec(), terms.not(failure));
        for part in terms.conjuncts(body) {
            let used = terms.variables([part]).into_iter().filter(|var| bound.contains(var));
            parts.push(terms.forall(used.collect(), part));
        }
    }
    parts
}

/// The conjuncts that `users` need, with those that are needed to keep them inductive. The
/// definition of `predicate` in `model` is left in any state.
fn needed(
    cx: &mut Context,
    system: &System,
    model: &mut Model,
    predicate: PredicateId,
    users: &[&Clause],
) -> Option<Term> {
    let own = predicate.index();
    let mut spare =
        parts(&mut cx.terms, std::mem::replace(&mut model.definitions[own], Term::TRUE));
    (spare.len() > 1).then_some(())?;
    let (loops, exits): (Vec<&Clause>, Vec<&Clause>) =
        users.iter().partition(|it| derives(it, predicate));
    let mut pending = exits;
    while let Some(clause) = pending.pop().filter(|_| !spare.is_empty()) {
        let question = Question::of_clause(&mut cx.terms, system, model, clause);
        let premises: Vec<&Application> =
            clause.body.iter().filter(|at| at.predicate == predicate).collect();
        let instances = spare.iter().map(|conjunct| {
            let each = premises.iter().map(|at| system.instantiate(&mut cx.terms, *conjunct, at));
            let each: Vec<Term> = each.collect();
            cx.terms.and(each)
        });
        let instances: Vec<Term> = instances.collect();
        let used = check::support(cx, &model.helpers, &question, &instances)?;
        if !used.is_empty() {
            let taken = used.into_iter().rev().map(|position| spare.remove(position));
            model.definitions[own] = cx.terms.and(taken.chain([model.definitions[own]]));
            pending.retain(|clause| !derives(clause, predicate));
            pending.splice(..0, loops.iter().copied());
        }
    }
    Some(model.definitions[own])
}
