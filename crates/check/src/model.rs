//! A model is right if no clause has values that make it false, however the functions
//! are read that it does not define.

use horn::{Clause, ClauseId, Model, System, Term, Terms};
use smt::Context;

use crate::helpers::{counterexample, require_termination};
use crate::rejection::Rejection;

/// A clause is asked about as a whole for this much of Z3's work, and then by the conjuncts of its head.
const WHOLE_BUDGET: u32 = 1_000_000;

/// A clause with the model's definitions put in.
struct Instance {
    body: Term,
    head: Term,
}

/// Checks `model`, which has a definition for each predicate, against every clause.
pub fn check_model(cx: &mut Context, system: &System, model: &Model) -> Result<(), Rejection> {
    require_termination(&mut cx.terms, &model.helpers)?;
    for (position, clause) in system.clauses.iter().enumerate() {
        let instance = Instance::of(&mut cx.terms, system, model, clause);
        if model.helpers.is_empty() && instance.is_valid_by_parts(cx) {
            continue;
        }
        let fails = cx.terms.not(instance.head);
        let violation = cx.terms.and([instance.body, fails]);
        if let Some(valuation) = counterexample(cx, &model.helpers, violation, &clause.variables)? {
            let values = valuation.of_variables(&cx.terms, &clause.variables);
            return Err(Rejection::Clause { clause: ClauseId::new(position), values });
        }
    }
    Ok(())
}

impl Instance {
    fn of(terms: &mut Terms, system: &System, model: &Model, clause: &Clause) -> Instance {
        let mut meaning = |at: &horn::Application| {
            system.instantiate(terms, model.definitions[at.predicate.index()], at)
        };
        let premises: Vec<Term> = clause.body.iter().map(&mut meaning).collect();
        let head = clause.head.as_ref().map_or(Term::FALSE, meaning);
        Instance { body: terms.and(premises.into_iter().chain([clause.constraint])), head }
    }

    /// True only if it is valid. It is tried only in linear arithmetic, for a head of several conjuncts.
    fn is_valid_by_parts(&self, cx: &mut Context) -> bool {
        let terms = &mut cx.terms;
        let fails = terms.not(self.head);
        let cases = terms.disjuncts(fails);
        let violation = terms.and([self.body, fails]);
        if cases.len() < 2 || !terms.is_linear(violation) || terms.has_quantifier(violation) {
            return false;
        }
        let budget = cx.set_budget(Some(WHOLE_BUDGET));
        let whole = cx.excludes_all(violation, &[Term::TRUE]);
        cx.set_budget(budget);
        whole.or_else(|_| cx.excludes_all(self.body, &cases)) == Ok(true)
    }
}
