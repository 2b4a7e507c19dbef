//! Images of transitions.

use horn::{Substitution, Term, Transition, Valuation, Var};

use crate::shared::Workspace;

/// A cube of states that `transition` leads to from `premise`, around the one in `model`.
pub fn image(
    ws: &mut Workspace,
    transition: &Transition,
    premise: Term,
    model: &mut Valuation,
) -> Term {
    let terms = &mut ws.cx.terms;
    let own = transition.target.map_or(&[][..], |target| ws.system.variables(target));
    let next: Vec<Var> = own.iter().map(|var| terms.fresh(*var)).collect();
    let mut conjuncts = vec![premise, transition.guard];
    for (var, value) in next.iter().zip(&transition.update) {
        let after = model.value(terms, *value);
        model.assign(*var, after);
        conjuncts.push(terms.eq(var.term(), *value));
    }
    let step = terms.and(conjuncts);
    let cube = smt::project(terms, step, model, |var| next.contains(&var));
    let cube = terms.and(cube);
    Substitution::renaming(&next, own).apply(terms, cube)
}

/// All states that `transition` leads to from `premise`, if equations alone give them. Unlike a
/// cube, this keeps the choices of an `ite` together.
pub fn exact_image(ws: &mut Workspace, transition: &Transition, premise: Term) -> Option<Term> {
    let terms = &mut ws.cx.terms;
    let own = ws.system.variables(transition.target?);
    let next: Vec<Var> = own.iter().map(|var| terms.fresh(*var)).collect();
    let after: Vec<Term> = next.iter().map(|var| var.term()).collect();
    let arrives = terms.all_equal(&after, &transition.update);
    let step = terms.and([premise, transition.guard, arrives]);
    let (image, _) = terms.solve_equations(step, |var| !next.contains(&var));
    let is_exact = terms.variables([image]).iter().all(|var| next.contains(var));
    is_exact.then(|| Substitution::renaming(&next, own).apply(terms, image))
}
