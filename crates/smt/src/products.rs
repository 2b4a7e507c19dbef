//! Queries with products of large numbers, which Z3 is slow to find models of.

use horn::{Linearization, Number, Term, Valuation, Var};

use crate::Decide;
use crate::context::{Context, Undecided};

/// How often the points are moved to the values of a model of the linear abstraction.
const ROUNDS: usize = 4;

/// Like [`Context::solve`], by linear queries alone. In the models that it finds, a factor of each
/// product is small, or has a value that the linear abstraction has suggested.
pub fn solve_by_linear_cases(
    cx: &mut Context,
    formula: Term,
    variables: &[Var],
) -> Result<Option<Valuation>, Undecided> {
    let mut products = Linearization::default();
    let parts = [products.apply(&mut cx.terms, formula), products.axioms(&mut cx.terms)];
    let abstraction = cx.terms.and(parts);
    let mut all = cx.terms.variables(products.operands());
    all.extend(variables);
    cx.with_solver(|cx, solver| {
        solver.assert(cx, abstraction);
        let mut suggested = Valuation::default();
        for _ in 0..ROUNDS {
            let operands = products.operands();
            let values = suggested.values(&cx.terms, &operands);
            let (lemmas, is_exact) = products.at_points(&mut cx.terms, |operand| {
                let own =
                    operands.iter().position(|it| *it == operand).map(|at| values[at].number());
                [0, 1, 2].map(Number::from).into_iter().chain(own.cloned()).collect()
            });
            solver.assert(cx, lemmas);
            if let Some(model) = solver.solve(cx, &[is_exact], variables)? {
                return Ok(Some(model));
            }
            let Some(model) = solver.solve(cx, &[], &all)? else { return Ok(None) };
            suggested = model;
        }
        Err(Undecided)
    })
}
