//! Asks Z3 for counterexamples to a candidate: small ones first, and far apart.

use horn::{Linear, Number, Term, Terms, TransitionId, Valuation, Var};
use smt::{Context, Decide, Undecided};

use crate::knowledge::{IndexedSystem, Workspace};
use crate::samples::Implication;

/// Which counterexamples to ask for.
#[derive(Clone, Copy)]
pub struct Dispersion {
    /// How many for each transition.
    pub count: usize,
    /// Their least L1 distance.
    pub distance: i64,
    /// The box that they should lie in, if any do.
    pub radius: i64,
}

/// Uses of transitions that break `candidate`; none if it and the lemmas are a safe
/// inductive invariant.
pub fn counterexamples(
    ws: &mut Workspace,
    candidate: &[Term],
    dispersion: Dispersion,
) -> Result<Vec<Implication>, Undecided> {
    let mut found = Vec::new();
    for id in ws.system.transition_ids() {
        let violation = ws.system.violation(&mut ws.cx.terms, ws.system.transition(id), candidate);
        if violation != Term::FALSE {
            let parts = [violation, ws.body(ws.system.transition(id))];
            let violation = ws.cx.terms.and(parts);
            found.extend(dispersed(ws.cx, ws.system, id, violation, dispersion)?);
        }
    }
    Ok(found)
}

fn dispersed(
    cx: &mut Context,
    system: &IndexedSystem,
    id: TransitionId,
    violation: Term,
    dispersion: Dispersion,
) -> Result<Vec<Implication>, Undecided> {
    let transition = system.transition(id);
    let variables = transition.variables();
    // Distance is measured on the source state, or on the target state if there is no source.
    let spread: Vec<Term> = match transition.sources.first() {
        Some(source) => source.variables.iter().map(|var| var.term()).collect(),
        None => transition.update.clone(),
    };
    cx.with_solver(|cx, solver| {
        solver.assert(cx, violation);
        let Some(mut model) = solver.solve(cx, &[], &variables)? else { return Ok(Vec::new()) };
        let is_small = in_box(&mut cx.terms, &variables, dispersion.radius);
        // Further counterexamples only help, so a query that is too hard just ends the list.
        if !model.holds(&cx.terms, is_small) {
            model = solver.solve(cx, &[is_small], &variables).ok().flatten().unwrap_or(model);
        }
        let mut found = Vec::new();
        loop {
            found.push(Implication::of_step(&cx.terms, id, transition, &mut model));
            if found.len() >= dispersion.count {
                return Ok(found);
            }
            let is_apart = apart(&mut cx.terms, &spread, &mut model, dispersion.distance);
            solver.assert(cx, is_apart);
            let Ok(Some(next)) = solver.solve(cx, &[is_small], &variables) else {
                return Ok(found);
            };
            model = next;
        }
    })
}

fn in_box(terms: &mut Terms, variables: &[Var], radius: i64) -> Term {
    let low = terms.int(-radius);
    let high = terms.int(radius);
    let mut bounds = Vec::new();
    for term in variables.iter().map(|var| var.term()) {
        if terms.sort(term).is_number() {
            bounds.extend([terms.le(low, term), terms.le(term, high)]);
        }
    }
    terms.and(bounds)
}

/// The L1 distance of `coordinates` from their values in `model` is at least `distance`.
fn apart(terms: &mut Terms, coordinates: &[Term], model: &mut Valuation, distance: i64) -> Term {
    let magnitudes = coordinates.iter().map(|coordinate| {
        let number = terms.as_number(*coordinate);
        let offset = terms.linear(number) + -model.number(terms, number);
        let is_below = terms.at_most_zero(offset.clone());
        let up = terms.sum(offset.clone());
        let down = terms.sum(-offset);
        let magnitude = terms.ite(is_below, down, up);
        terms.linear(magnitude)
    });
    let total: Linear = magnitudes.sum();
    terms.at_most_zero(-total + Number::from(distance))
}
