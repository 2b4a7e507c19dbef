//! Each row has a normal form, as it is printed, and other ways to write the same term.

use horn::Sort;

use crate::rows::{Scope, table};

fn check(sort: Sort, normal: &str, spellings: &[&str]) {
    let mut scope = Scope::default();
    let expected = scope.read(sort, normal);
    assert_eq!(scope.show(expected), normal, "the normal form is rewritten");
    for spelling in spellings {
        let found = scope.read(sort, spelling);
        assert!(found == expected, "{spelling} became {}, not {normal}", scope.show(found));
    }
}

fn integer(normal: &str, spellings: &[&str]) {
    check(Sort::Int, normal, spellings);
}

fn formula(normal: &str, spellings: &[&str]) {
    check(Sort::Bool, normal, spellings);
}

table! { integer =>
    sums_are_flat_and_ordered: "(+ x (* 2 y) 3)", &["(+ 1 y (+ y 2 x))", "(- (* 2 (+ x y 2)) x 1)"];
    a_unit_sum_is_its_leaf: "x", &["(+ x 0)", "(* 1 x)", "(- (+ x y) y)", "(- (- x))"];
    monomials_cancel: "0", &["(- x x)", "(* 0 y)"];
    constants_outgrow_a_word: "18446744073709551616", &["(* 4294967296 4294967296)"];
    constant_quotients_are_euclidean: "(- 4)", &["(div (- 7) 2)", "(div 9 (- 2))"];
    constant_remainders_are_euclidean: "1", &["(mod (- 7) 2)", "(mod (- 7) (- 2))"];
    an_exact_quotient_is_a_sum: "(+ x (* 2 y) 1)", &["(div (+ (* 3 x) (* 6 y) 5) 3)"];
    a_divisor_is_positive: "(- (div x 3))", &["(div x (- 3))"];
    nested_quotients_merge: "(div x 6)", &["(div (div x 2) 3)", "(div (div x 6) 1)"];
    a_modulus_is_positive: "(mod x 3)", &["(mod x (- 3))"];
    a_dividend_is_reduced: "(mod (+ x 1) 3)", &["(mod (+ (* 4 x) (* 3 y) 7) 3)"];
    a_remainder_of_multiples_is_constant: "2", &["(mod (+ (* 3 x) 5) 3)", "(+ 2 (mod x 1))"];
    a_condition_is_no_negation: "(ite p x y)", &["(ite (not p) y x)"];
    a_needless_choice_goes: "x", &["(ite true x y)", "(ite false y x)", "(ite p x x)"];
}

table! { formula =>
    strict_bounds_become_weak: "(<= x 4)", &["(< x 5)", "(> 5 x)", "(not (>= x 5))"];
    lower_bounds_are_negations: "(>= x 5)", &["(not (<= x 4))", "(<= (- x) (- 5))"];
    upper_bounds_round_down: "(<= (+ x (* 2 y)) 2)", &["(<= (+ (* 3 x) (* 6 y)) 8)"];
    negative_bounds_round_down: "(<= x (- 2))", &["(<= (* 2 x) (- 3))"];
    lower_bounds_round_up: "(>= x 2)", &["(>= (* 2 x) 3)"];
    equations_are_in_lowest_terms: "(= x (+ y 2))", &["(= (* 2 y) (- (* 2 x) 4))"];
    an_equation_without_integer_solutions: "false", &["(= (* 2 x) (+ (* 4 y) 1))"];
    true_comparisons_of_constants: "true", &["(<= x x)", "(= (+ x 1) (+ 1 x))", "(< 1 2)"];
    false_comparisons_of_constants: "false", &["(< x x)", "(= x (+ x 1))"];
    a_remainder_is_within_its_range: "true", &["(>= (mod x 3) 0)", "(<= (mod x 3) 2)"];
    a_remainder_is_not_beyond_its_range: "false", &["(= (mod x 3) 3)", "(= (mod x 3) (- 1))"];
    a_bound_within_the_range_stays: "(<= (mod x 3) 1)", &["(< (mod x 3) 2)"];
    a_bound_on_a_quotient_is_one_on_the_dividend: "(<= x 11)", &["(<= (div x 4) 2)"];
    a_test_of_a_choice_is_its_condition: "p", &["(= (ite p 1 0) 1)", "(> (ite p 7 2) 4)"];
    a_test_of_a_choice_may_negate: "(not p)", &["(= (ite p 1 0) 0)", "(<= (ite p 7 2) 4)"];
    double_negations_go: "p", &["(not (not p))"];
    conjunctions_are_flat_sets: "(and p q r)", &["(and r (and q p) true p)"];
    contradictions_fold: "false", &["(and p q (not p))", "(and p false)", "(and (< x 1) (> x 0))"];
    de_morgan_duals_are_one_term: "(or p q)", &["(not (and (not q) (not p)))", "(=> (not p) q)"];
    tautologies_fold: "true", &["(or p (not p))", "(= p p)", "(=> false p)"];
    equivalences_are_ordered: "(= p q)", &["(= q p)", "(= (not p) (not q))"];
    negations_leave_an_equivalence: "(not (= p q))", &["(xor p q)", "(= p (not q))"];
    equivalence_with_a_constant: "(not p)", &["(= p false)", "(= true (not p))"];
    a_choice_of_true_is_a_disjunction: "(or p q)", &["(ite p true q)", "(ite (not p) q true)"];
    a_choice_of_false_is_a_conjunction: "(and p q)", &["(ite p q false)"];
    a_choice_of_true_otherwise: "(or (not p) q)", &["(ite p q true)"];
    a_choice_of_false_first: "(and q (not p))", &["(ite p false q)"];
}

fn congruence(form: &str, modulus: i64, normal: &str) {
    let mut scope = Scope::default();
    let term = scope.read(Sort::Int, form);
    let found = scope.terms.divisible(scope.terms.linear(term), &modulus.into());
    assert_eq!(scope.show(found), normal);
    let written = scope.formula(&format!("(= (mod {form} {modulus}) 0)"));
    let same = scope.terms.iff(found, written);
    scope.assert_valid(same, "the normal form means the same");
}

table! { congruence =>
    a_congruence_has_its_residue_on_the_right: "(+ x 1)", 3, "(= (mod x 3) 2)";
    a_congruence_is_in_lowest_terms: "(+ (* 2 x) 2)", 6, "(= (mod x 3) 2)";
    a_congruence_has_small_factors: "(+ x (* 4 y))", 5, "(= (mod (- x y) 5) 0)";
    a_congruence_starts_with_a_positive_factor: "(- 1 x)", 5, "(= (mod x 5) 1)";
    a_congruence_without_solutions: "(+ (* 2 x) 1)", 4, "false";
    a_congruence_that_always_holds: "(* 4 x)", 2, "true";
}
