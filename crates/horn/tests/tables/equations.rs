//! Each row has a formula, its unknowns, what is left of it, and the definitions found.

use horn::{Definitions, Term};

use crate::rows::{Scope, table};

/// `solved` has an equation for each definition, with the variable on the left.
fn check(scope: &mut Scope, formula: Term, rest: Term, definitions: &Definitions, solved: &[&str]) {
    let remaining =
        scope.terms.variables(definitions.iter().map(|(_, value)| *value).chain([rest]));
    let mut conjuncts = vec![rest];
    let mut texts = Vec::new();
    for (var, value) in definitions {
        let name = scope.show(var.term());
        assert!(!remaining.contains(var), "{name} is defined, and still occurs");
        texts.push(format!("(= {name} {})", scope.show(*value)));
        conjuncts.push(scope.terms.eq(var.term(), *value));
    }
    let whole = scope.terms.and(conjuncts);
    let same = scope.terms.iff(whole, formula);
    scope.assert_valid(same, "the rest and the definitions say what the formula does");
    texts.sort();
    assert_eq!(texts, solved);
}

fn equations(formula: &str, unknowns: &str, expected: &str, solved: &[&str]) {
    let mut scope = Scope::default();
    let formula = scope.formula(formula);
    let unknowns = scope.vars(unknowns);
    let (rest, definitions) = scope.terms.solve_equations(formula, |var| unknowns.contains(&var));
    check(&mut scope, formula, rest, &definitions, solved);
    scope.assert_formulas(&[rest], &[expected]);
}

table! { equations =>
    a_constant: "(and (= x 3) (< a x))", "x", "(< a 3)", &["(= x 3)"];
    a_positive_factor: "(= x (+ (* 2 a) 1))", "x", "true", &["(= x (+ (* 2 a) 1))"];
    a_negative_factor: "(= (- (* 2 x) y) 1)", "y", "true", &["(= y (- (* 2 x) 1))"];
    a_large_factor_stays: "(= (* 2 x) a)", "x", "(= (* 2 x) a)", &[];
    a_known_variable_stays: "(= a 3)", "x", "(= a 3)", &[];
    a_disequation_stays: "(distinct x a)", "x", "(distinct x a)", &[];
    an_equation_in_a_disjunction_stays: "(or p (= x a))", "x", "(or p (= x a))", &[];
    a_chain_in_any_order: "(and (= x (+ y a)) (= y (* 2 a)))", "x y", "true",
        &["(= x (* 3 a))", "(= y (* 2 a))"];
    a_second_equation_is_a_constraint: "(and (= x a) (= x (* 2 b)))", "x", "(= a (* 2 b))",
        &["(= x a)"];
    a_contradiction: "(and (= x a) (= x (+ a 1)))", "x", "false", &["(= x a)"];
    a_variable_on_both_sides_stays: "(= x (div x 2))", "x", "(= x (div x 2))", &[];
    a_cycle_is_cut: "(and (= x (div y 2)) (= y (mod x 3)))", "x y", "(= x (div (mod x 3) 2))",
        &["(= y (mod x 3))"];
    the_true_input_stays_free: "(= x (ite p y 0))", "x y p", "true", &["(= x (ite p y 0))"];
    an_alias_is_not_taken_for_an_input: "(and (= x y) (= y (mod z 2)))", "x y z", "true",
        &["(= x (mod z 2))", "(= y (mod z 2))"];
    bool_literals: "(and p (not q) (or q r))", "p q", "r", &["(= p true)", "(= q false)"];
    an_equivalence: "(= p (< a 0))", "p", "true", &["(= p (<= a (- 1)))"];
    a_negated_equivalence: "(xor p q)", "q", "true", &["(= q (not p))"];
}

fn aliases(formula: &str, unknowns: &str, expected: &str, solved: &[&str]) {
    let mut scope = Scope::default();
    let formula = scope.formula(formula);
    let unknowns = scope.vars(unknowns);
    let (rest, definitions) = scope.terms.solve_aliases(formula, |var| unknowns.contains(&var));
    check(&mut scope, formula, rest, &definitions, solved);
    scope.assert_formulas(&[rest], &[expected]);
}

table! { aliases =>
    an_offset_is_an_alias: "(= x (+ a 1))", "x", "true", &["(= x (+ a 1))"];
    a_sum_is_no_alias: "(= x (+ a b))", "x", "(= x (+ a b))", &[];
    a_multiple_is_no_alias: "(= x (* 2 a))", "x", "(= x (* 2 a))", &[];
    a_comparison_is_no_alias: "(= p (< a 0))", "p", "(= p (< a 0))", &[];
}
