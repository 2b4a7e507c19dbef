//! Each row has a formula, a valuation, and the literals that decide the formula there.

use horn::Sort;

use crate::rows::{Scope, table};

fn implicant(formula: &str, valuation: &str, expected: &[&str]) {
    let mut scope = Scope::default();
    let formula = scope.formula(formula);
    let mut valuation = scope.valuation(valuation);
    let literals = scope.terms.implicant(&[formula], &mut valuation);
    let cube = scope.terms.and(literals.iter().copied());
    assert!(valuation.holds(&scope.terms, cube), "{} is false there", scope.show(cube));
    let decided = scope.terms.signed(formula, valuation.holds(&scope.terms, formula));
    let follows = scope.terms.implies(cube, decided);
    scope.assert_valid(follows, "the literals decide the formula");
    scope.assert_formulas(&literals, expected);
}

table! { implicant =>
    a_constant_needs_nothing: "true", "", &[];
    a_true_conjunction_needs_all: "(and p (not q) (<= x 3))", "p=1", &["p", "(not q)", "(<= x 3)"];
    a_false_conjunction_needs_one: "(and p (<= x 3))", "p=1 x=4", &["(> x 3)"];
    a_true_disjunction_needs_one: "(or (< x 0) (> y 2))", "y=3", &["(> y 2)"];
    a_false_disjunction_needs_all: "(or p (> y 2))", "", &["(not p)", "(<= y 2)"];
    the_shallowest_disjunct_is_taken: "(or (< x 1) r)", "r=1", &["r"];
    a_needed_literal_is_reused: "(and q (or p q))", "p=1 q=1", &["q"];
    an_equation_stays: "(= x y)", "x=2 y=2", &["(= x y)"];
    a_disequation_from_below: "(distinct x y)", "x=1 y=2", &["(< x y)"];
    a_disequation_from_above: "(distinct x y)", "x=3 y=2", &["(> x y)"];
    an_equivalence_needs_both_sides: "(= p (< x 0))", "", &["(not p)", "(>= x 0)"];
    a_choice_of_formulas: "(ite p q r)", "r=1", &["(not p)", "r"];
    a_choice_takes_its_first_branch: "(<= (ite p x y) 3)", "p=1", &["p", "(<= x 3)"];
    a_choice_takes_its_second_branch: "(<= (ite p x y) 3)", "", &["(not p)", "(<= y 3)"];
    a_choice_in_a_sum: "(= (+ y (* 2 (ite (< x 0) 1 x))) 4)", "x=-1 y=2", &["(< x 0)", "(= y 2)"];
    a_choice_in_a_remainder: "(= (mod (ite p x y) 2) 1)", "p=1 x=3", &["p", "(= (mod x 2) 1)"];
    a_choice_in_a_quotient: "(= (div (ite p x y) 2) z)", "", &["(not p)", "(= (div y 2) z)"];
    a_literal_that_becomes_true_goes: "(<= (ite p 0 x) 3)", "p=1", &["p"];
}

/// The row also has an output, and what that is where the literals hold.
fn piece(sort: Sort, output: &str, valuation: &str, expected: &[&str], value: &str) {
    let mut scope = Scope::default();
    let output = scope.read(sort, output);
    let mut valuation = scope.valuation(valuation);
    let (literals, values) = scope.terms.piece(&[], &[output], &mut valuation);
    scope.assert_formulas(&literals, expected);
    assert_eq!(scope.show(values[0]), value);
}

table! { piece =>
    a_linear_output_needs_nothing: Sort::Int, "(+ x 1)", "", &[], "(+ x 1)";
    an_int_output_loses_its_choice: Sort::Int, "(+ (ite p x y) 1)", "", &["(not p)"], "(+ y 1)";
    a_bool_output_is_a_constant: Sort::Bool, "(or p (< x 0))", "x=-1", &["(< x 0)"], "true";
}
