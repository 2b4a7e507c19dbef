//! A model is right if no clause has values that make it false, however the functions
//! are read that it does not define.

use horn::{Clause, ClauseId, Model, System, Term, Terms};
use smt::Context;

use crate::helpers::{counterexample, require_termination};
use crate::rejection::Rejection;

/// Checks `model`, which has a definition for each predicate, against every clause.
pub fn check_model(cx: &mut Context, system: &System, model: &Model) -> Result<(), Rejection> {
    require_termination(&mut cx.terms, &model.helpers)?;
    for (position, clause) in system.clauses.iter().enumerate() {
        let violation = violation(&mut cx.terms, system, model, clause);
        if let Some(valuation) = counterexample(cx, &model.helpers, violation, &clause.variables)? {
            let values = valuation.of_variables(&cx.terms, &clause.variables);
            return Err(Rejection::Clause { clause: ClauseId::new(position), values });
        }
    }
    Ok(())
}

fn violation(terms: &mut Terms, system: &System, model: &Model, clause: &Clause) -> Term {
    let mut meaning = |at: &horn::Application| {
        system.instantiate(terms, model.definitions[at.predicate.index()], at)
    };
    let mut conjuncts: Vec<Term> = clause.body.iter().map(&mut meaning).collect();
    let head = clause.head.as_ref().map_or(Term::FALSE, meaning);
    conjuncts.extend([clause.constraint, terms.not(head)]);
    terms.and(conjuncts)
}
