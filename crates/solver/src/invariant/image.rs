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
