//! Each row has a formula, and its conjuncts once its literals have simplified the rest.

use crate::rows::{Scope, table};

fn propagation(formula: &str, expected: &[&str]) {
    let mut scope = Scope::default();
    let formula = scope.formula(formula);
    let simplified = scope.terms.propagate(formula);
    let same = scope.terms.iff(formula, simplified);
    scope.assert_valid(same, "the result means the same");
    scope.assert_formulas(&scope.terms.conjuncts(simplified), expected);
}

table! { propagation =>
    weaker_bounds_go: "(and (< x 4) (< x 2) (> x (- 3)) (> x (- 1)))", &["(< x 2)", "(> x (- 1))"];
    bounds_that_meet_are_an_equation: "(and (<= x y) (>= x y))", &["(= x y)"];
    bounds_that_cross_are_false: "(and (< x 1) (> x 2))", &["false"];
    an_equation_subsumes_a_bound: "(and (= x 2) (< x 4))", &["(= x 2)"];
    a_disequation_outside_the_range_goes: "(and (distinct x 4) (< x 2))", &["(< x 2)"];
    a_disequation_raises_a_bound: "(and (distinct x 0) (>= x 0))", &["(> x 0)"];
    a_disequation_lowers_a_bound: "(and (distinct x 0) (<= x 0))", &["(< x 0)"];
    a_disequation_within_the_range_stays: "(and (distinct x 0) (< x 3))",
        &["(distinct x 0)", "(< x 3)"];
    units_propagate: "(and p (=> p q) (=> q (< x 0)))", &["p", "q", "(< x 0)"];
    a_bound_decides_a_choice: "(and (> x 2) (ite (> x 0) p q))", &["(> x 2)", "p"];
}
