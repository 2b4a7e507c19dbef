//! Each row has a formula, the queries that may be spent on it, the result, and the queries spent.

use smt::{Context, Stop};

use crate::rows::{Scope, table};

fn tidied(formula: &str, allowed: u64, expected: &str, spent: u64) {
    let mut scope = Scope::default();
    let formula = scope.formula(formula);
    let mut cx = Context::new(scope.terms.clone(), &Stop::default());
    let mut left = allowed;
    let found = smt::tidy(&mut cx, formula, &mut left);
    scope.terms = cx.terms.clone();
    let same = scope.terms.iff(formula, found);
    scope.assert_valid(same, "the result means the same");
    scope.assert_formulas(&[found], &[expected]);
    assert_eq!(allowed - left, spent);
}

table! { tidied =>
    bounds_merge_without_queries: "(or p (and (< x 1) (< x 2)))", 0, "(or p (< x 1))", 0;
    an_implied_conjunct_goes: "(and (< x y) (< y z) (< x z))", 9, "(< x y z)", 3;
    it_stays_without_queries: "(and (< x y z) (< x z))", 0, "(and (< x y z) (< x z))", 0;
    a_covered_disjunct_goes: "(or (< 0 x y) (< 0 y))", 9, "(< 0 y)", 2;
    independent_atoms_cost_nothing: "(< x y z)", 9, "(< x y z)", 0;
}
