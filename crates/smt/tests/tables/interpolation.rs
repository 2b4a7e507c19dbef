//! Each row has two formulas that share `a` and `b`, and the disjuncts of their interpolant. Where
//! there is no second formula, they are those of the exact projection of the first.

use smt::{Context, Stop};

use crate::rows::{Scope, table};

fn interpolant(inside: &str, outside: Option<&str>, expected: &[&str]) {
    let mut scope = Scope::default();
    let inside = scope.formula(inside);
    let outside = outside.map(|text| scope.formula(text));
    let mut cx = Context::new(scope.terms.clone(), &Stop::default());
    let found = smt::interpolate(&mut cx, inside, outside, &scope.vars("a b")).unwrap().unwrap();
    scope.terms = cx.terms.clone();
    let follows = scope.terms.implies(inside, found);
    scope.assert_valid(follows, "the first formula implies the interpolant");
    let disjuncts = scope.terms.disjuncts(found);
    scope.assert_formulas(&disjuncts, expected);
}

table! { interpolant =>
    nothing_inside: "(< a x a)", Some("(< a 0)"), &[];
    needless_literals_go: "(and (< 0 x a) (< b 3))", Some("(< a y 0)"), &["(> a 1)"];
    an_equation_becomes_a_bound: "(and (= x a) (= x b))", Some("(< a b)"), &["(>= a b)"];
    parity_separates: "(= a (* 2 x))", Some("(= a (+ (* 2 y) 1))"), &["(= (mod a 2) 0)"];
    each_case_has_a_cube: "(or (< a x 0) (< 2 x a))", Some("(= a 1)"), &["(< a (- 1))", "(> a 3)"];
    an_exact_projection: "(and (< 0 x a) (< b 3))", None, &["(and (> a 1) (< b 3))"];
}
