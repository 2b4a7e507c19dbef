//! Each operation on formulas keeps their meaning. The checker rests on the first two tests.

use horn::{Term, Terms, Valuation, Value, Var};
use rand::prelude::*;
use smt::{Context, Stop};
use smtlib::print::{Notation, Printer};

use crate::expression::{Expression, assignments, binders};

const VARIABLES: usize = 5;

struct Reading {
    terms: Terms,
    variables: Vec<Var>,
    formula: Term,
}

fn read(formula: &str) -> Reading {
    let script = format!(
        "(declare-fun p (Int Bool Int Bool Int Bool) Bool) (assert (forall ({}) (p v0 v1 v2 v3 v4 {formula})))",
        binders(VARIABLES)
    );
    let problem = smtlib::read_script(&script).unwrap().first.unwrap();
    let clause = &problem.system.clauses[0];
    let formula = clause.head.as_ref().unwrap().arguments[VARIABLES];
    Reading { variables: clause.variables.clone(), terms: problem.terms, formula }
}

fn valuation(variables: &[Var], values: &[i64]) -> Valuation {
    Valuation::of(variables, values)
}

/// Runs `test` on random conjunctions, each with some points to try.
fn for_formulas(count: u64, test: impl Fn(&Expression, &mut Context, &[Var], Term, &[Vec<i64>])) {
    let grid = assignments(VARIABLES, -4..=4);
    for seed in 0..count {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let parts =
            (0..=seed % 3).map(|_| Expression::random(rng, true, VARIABLES, 2 + seed as usize % 2));
        let expression = Expression::Call("and", parts.collect());
        let Reading { terms, variables, formula } = read(&expression.to_string());
        let points: Vec<Vec<i64>> = grid.sample(rng, 120).cloned().collect();
        test(&expression, &mut Context::new(terms, &Stop::default()), &variables, formula, &points);
    }
}

#[test]
fn reading_printing_and_simplifying_keep_the_value() {
    for_formulas(1500, |expression, cx, variables, formula, points| {
        let terms = &mut cx.terms;
        let reread =
            read(&Printer::new(terms, Notation::SmtLib, variables).closed(formula, Some(0)));
        let (rest, definitions) = terms.solve_equations(formula, |var| var != variables[0]);
        let equations: Vec<Term> =
            definitions.iter().map(|(var, value)| terms.eq(var.term(), *value)).collect();
        let variants =
            [formula, terms.propagate(formula), terms.and(equations.into_iter().chain([rest]))];
        let remaining = terms.variables(definitions.iter().map(|(_, value)| *value).chain([rest]));
        assert!(definitions.iter().all(|(var, _)| !remaining.contains(var)), "{expression}");
        for point in points {
            let expected = Value::from(expression.value(point));
            assert_eq!(
                valuation(variables, point).values(terms, &variants),
                [(); 3].map(|()| expected.clone()),
                "{expression} at {point:?}"
            );
            assert_eq!(
                valuation(&reread.variables, point).value(&reread.terms, reread.formula),
                expected,
                "{expression} at {point:?}"
            );
        }
    });
}

#[test]
fn z3_gets_the_formula_that_was_read() {
    for_formulas(300, |expression, cx, variables, formula, points| {
        for truth in [false, true] {
            let query = cx.terms.signed(formula, truth);
            match cx.solve(query, variables).unwrap() {
                Some(model) => {
                    let point: Vec<i64> = model
                        .of_variables(&cx.terms, variables)
                        .iter()
                        .map(|x| x.number().to_i64().unwrap())
                        .collect();
                    assert_eq!(expression.value(&point), i64::from(truth), "{expression}");
                }
                None => assert!(
                    points.iter().all(|point| expression.value(point) != i64::from(truth)),
                    "{expression}"
                ),
            }
        }
    });
}

#[test]
fn tidying_keeps_the_value() {
    for_formulas(300, |expression, cx, variables, formula, points| {
        let tidied = smt::tidy(cx, formula, &mut 100);
        for point in points {
            assert_eq!(
                valuation(variables, point).value(&cx.terms, tidied),
                expression.value(point).into(),
                "{expression}"
            );
        }
    });
}

#[test]
fn a_projection_holds_in_its_model_and_implies_the_quantified_formula() {
    for_formulas(400, |expression, cx, variables, formula, points| {
        let Some(origin) = points.iter().find(|point| expression.value(point) == 1) else { return };
        let kept = &variables[..3 - origin[0].rem_euclid(2) as usize * 2];
        let cube = smt::project(&mut cx.terms, formula, &mut valuation(variables, origin), |var| {
            kept.contains(&var)
        });
        let cube = cx.terms.and(cube);
        assert!(cx.terms.variables([cube]).iter().all(|var| kept.contains(var)), "{expression}");
        assert!(valuation(variables, origin).holds(&cx.terms, cube), "{expression} at {origin:?}");
        let inside: Vec<_> = points
            .iter()
            .filter(|point| valuation(variables, point).holds(&cx.terms, cube))
            .collect();
        for point in inside.into_iter().take(6) {
            let fixed: Vec<Term> = kept
                .iter()
                .zip(point)
                .map(|(var, x)| cx.terms.has_value(var.term(), &Value::from(*x)))
                .collect();
            let query = cx.terms.and(fixed.into_iter().chain([formula]));
            assert!(cx.is_satisfiable(query).unwrap(), "{expression} from {origin:?} at {point:?}");
        }
    });
}
