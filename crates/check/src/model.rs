//! A model is right if no clause has values that make it false, however the functions
//! are read that it does not define.

use horn::{Clause, ClauseId, Model, System, Term, Terms};
use smt::Context;

use crate::helpers::{calls, counterexample};
use crate::rejection::Rejection;
use crate::termination::require_termination;
use crate::unfolding::{consequences, with_patterns};

/// How deep calls are unfolded for a proof, before a counterexample is sought.
const DEPTHS: [usize; 2] = [1, 2];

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
        let violation = instance.violation(&mut cx.terms);
        let is_valid = match calls(&cx.terms, &model.helpers, [violation]).is_empty() {
            true => is_absurd_for_any_operators(cx, violation) || instance.is_valid_by_parts(cx),
            false => follows_by_unfolding(cx, system, model, clause),
        };
        if is_valid {
            continue;
        }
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

    fn violation(&self, terms: &mut Terms) -> Term {
        let fails = terms.not(self.head);
        terms.and([self.body, fails])
    }

    /// True only if it is valid. It is tried only in linear arithmetic, for a head of several conjuncts.
    fn is_valid_by_parts(&self, cx: &mut Context) -> bool {
        let terms = &mut cx.terms;
        let fails = terms.not(self.head);
        let cases = terms.disjuncts(fails);
        let violation = self.violation(terms);
        if cases.len() < 2 || !terms.is_linear(violation) || terms.has_quantifier(violation) {
            return false;
        }
        let budget = cx.set_budget(Some(WHOLE_BUDGET));
        let whole = cx.excludes_all(violation, &[Term::TRUE]);
        cx.set_budget(budget);
        whole.or_else(|_| cx.excludes_all(self.body, &cases)) == Ok(true)
    }
}

fn is_absurd_for_any_operators(cx: &mut Context, violation: Term) -> bool {
    !cx.terms.has_quantifier(violation)
        && smt::with_unknown_operators(&mut cx.terms, violation)
            .is_some_and(|weaker| cx.is_satisfiable(weaker) == Ok(false))
}

/// True only if `clause` is valid.
fn follows_by_unfolding(cx: &mut Context, system: &System, model: &Model, clause: &Clause) -> bool {
    if model.helpers.iter().any(|helper| cx.terms.has_quantifier(helper.body)) {
        return false;
    }
    let clause = with_patterns(&mut cx.terms, clause);
    let violation = Instance::of(&mut cx.terms, system, model, &clause).violation(&mut cx.terms);
    DEPTHS.into_iter().any(|depth| {
        let consequences = consequences(&mut cx.terms, &model.helpers, violation, depth);
        cx.is_satisfiable(consequences) == Ok(false)
    })
}
