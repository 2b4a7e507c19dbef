//! Model-based projection in each theory.

use horn::{Term, Terms, Valuation, Var};
use rand::prelude::*;
use smt::{Context, Stop};
use smtlib::print::{Notation, Printer};

use super::grammar::*;
use super::reading::Reading;

/// The work of one query; products can take without end.
const BUDGET: u32 = 200_000;
/// The points of a projection at which the formula must be satisfiable.
const POINTS: usize = 4;

#[test]
fn a_projection_holds_in_its_model_and_implies_the_quantified_formula() {
    try_projection(|terms, formula, model, kept| {
        smt::project(terms, formula, model, |var| kept.contains(&var))
    });
}

#[test]
fn so_does_a_coarse_one() {
    try_projection(|terms, formula, model, kept| {
        smt::project_coarsely(terms, formula, model, |var| kept.contains(&var))
    });
}

fn try_projection(project: fn(&mut Terms, Term, &mut Valuation, &[Var]) -> Vec<Term>) {
    let mut tried = 0;
    for seed in seeds(0..570) {
        let mut grammar = Grammar::new(seed, MIXTURES);
        if grammar.has_open_values() {
            continue;
        }
        let text =
            format!("(and {} {} {})", grammar.formula(2), grammar.formula(2), grammar.formula(3));
        let Reading { terms, variables, list, .. } = Reading::of(&grammar, &[("Bool", &text)]);
        let formula = list[0];
        let cx = &mut Context::new(terms, &Stop::default());
        cx.set_budget(Some(BUDGET));
        let Ok(Some(mut model)) = cx.solve(formula, &variables) else { continue };
        assert!(model.holds(&cx.terms, formula), "seed {seed}: Z3's model of {text}");
        let kept: Vec<Var> = variables.iter().copied().filter(|_| grammar.rng.random()).collect();
        let cube = project(&mut cx.terms, formula, &mut model, &kept);
        let cube = cx.terms.and(cube);
        assert!(
            cx.terms.variables([cube]).iter().all(|var| kept.contains(var)),
            "seed {seed}: {text}"
        );
        assert!(model.holds(&cx.terms, cube), "seed {seed}: {text}");

        let shown = Printer::new(&cx.terms, Notation::SmtLib, &kept).line(cube);

        // Each point differs from the earlier ones in some variable that was chosen for it.
        let mut unseen = cube;
        for _ in 0..POINTS {
            let Ok(Some(point)) = cx.solve(unseen, &kept) else { break };
            assert!(point.clone().holds(&cx.terms, unseen), "seed {seed}: Z3's model of {shown}");
            let values = point.of_variables(&cx.terms, &kept);
            let pairs = kept.iter().zip(&values);
            let equations: Vec<Term> =
                pairs.map(|(var, value)| cx.terms.has_value(var.term(), value)).collect();
            let query = cx.terms.and(equations.iter().copied().chain([formula]));
            assert_ne!(
                cx.is_satisfiable(query),
                Ok(false),
                "seed {seed}: {text} gives {shown}, at {values:?}"
            );
            tried += 1;
            let Some(equation) = equations.choose(&mut grammar.rng) else { break };
            let other = cx.terms.not(*equation);
            unseen = cx.terms.and([unseen, other]);
        }
    }
    assert!(tried > 0);
}
