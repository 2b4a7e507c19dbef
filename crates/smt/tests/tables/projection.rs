//! Model-based projection. Each row has a formula, a model of it, and the literals that are left
//! once `x`, `y`, `z` and `p` are gone.

use horn::{Term, Valuation, Var};

use crate::rows::{Scope, table};

const ELIMINATED: &str = "x y z p";
/// The kept variables are tried up to the first, and values of the others sought up to the second.
const KEPT_RADIUS: i64 = 5;
const ELIMINATED_RADIUS: i64 = 30;

/// The definition: `literals` are over the kept variables, hold in `model`, and imply that some
/// values of the others satisfy `formula`.
fn assert_projection(scope: &mut Scope, formula: Term, model: &str, literals: &[Term]) {
    let cube = scope.terms.and(literals.iter().copied());
    let text = scope.show(cube);
    let (gone, kept): (Vec<Var>, Vec<Var>) = (scope.terms.variables([formula]).into_iter())
        .partition(|var| scope.vars(ELIMINATED).contains(var));
    assert!(scope.terms.variables([cube]).iter().all(|var| kept.contains(var)), "{text}");
    assert!(scope.valuation(model).holds(&scope.terms, formula), "the row has no model");
    assert!(scope.valuation(model).holds(&scope.terms, cube), "{text} is false in the model");
    let variables = [&kept[..], &gone].concat();
    let extensions = scope.grid(&gone, ELIMINATED_RADIUS);
    let mut points = scope.grid(&kept, KEPT_RADIUS);
    points.retain(|point| Valuation::of(&kept, point).holds(&scope.terms, cube));
    assert!(!points.is_empty(), "{text} holds nowhere near 0");
    for point in points {
        let extends = extensions.iter().any(|rest| {
            Valuation::of(&variables, &[&point[..], rest].concat()).holds(&scope.terms, formula)
        });
        assert!(extends, "{text} holds at {point:?}, where the formula cannot");
    }
}

fn projection(formula: &str, model: &str, expected: &[&str]) {
    let mut scope = Scope::default();
    let formula = scope.formula(formula);
    let gone = scope.vars(ELIMINATED);
    let mut valuation = scope.valuation(model);
    let literals =
        smt::project(&mut scope.terms, formula, &mut valuation, |var| !gone.contains(&var));
    assert_projection(&mut scope, formula, model, &literals);
    scope.assert_formulas(&literals, expected);
}

table! { projection =>
    kept_literals_stay: "(and q (< a b) (= (mod a 2) 0))", "q=1 b=1",
        &["q", "(< a b)", "(= (mod a 2) 0)"];
    a_bool_goes_with_its_literal: "(and p q)", "p=1 q=1", &["q"];
    the_model_chooses_a_disjunct: "(or (< a x 0) (< 3 x b))", "x=4 b=5", &["(> b 4)"];
    the_model_chooses_a_branch: "(= a (ite p (* 2 x) b))", "p=1", &["(= (mod a 2) 0)"];
    bounds_on_one_term_merge: "(and (<= a x 3) (<= 3 y a))", "a=3 x=3 y=3", &["(= a 3)"];

    a_unit_equation_is_substituted: "(and (= x (+ a 1)) (<= x b))", "x=1 b=1", &["(< a b)"];
    a_negative_factor_keeps_the_direction: "(and (= x y) (<= a y) (<= x b))", "", &["(<= a b)"];
    a_second_equation_stays_one: "(and (= x a) (= x b))", "", &["(= a b)"];
    a_scaled_equation_leaves_a_congruence: "(and (= (* 3 x) a) (<= x b))", "",
        &["(= (mod a 3) 0)", "(<= a (* 3 b))"];
    the_equation_with_the_least_factor_is_used: "(and (= (* 3 x) a) (= (* 2 x) b))", "",
        &["(= (mod b 2) 0)", "(= (* 2 a) (* 3 b))"];
    a_unit_equation_goes_first: "(and (= (* 2 x) (+ y a)) (<= 0 y 1))", "", &[];
    an_equation_scales_a_congruence: "(and (= (* 2 x) (* 3 y)) (= (* 2 y) a))", "",
        &["(= (mod a 2) 0)", "(= (mod a 4) 0)"];

    only_lower_bounds: "(and (> x a) (> (* 2 x) b))", "x=1", &[];
    only_upper_bounds: "(and (< x a) (< (* 2 x) b))", "x=-1", &[];
    unit_bounds_are_paired: "(and (<= a x) (<= b x) (< x c))", "c=1", &["(< a c)", "(< b c)"];
    one_unit_factor_is_exact: "(and (<= a (* 3 x)) (<= x b))", "", &["(<= a (* 3 b))"];
    the_dark_shadow_holds_in_the_model: "(and (<= a (* 2 x)) (<= (* 3 x) b))", "b=1",
        &["(<= (+ (* 3 a) 2) (* 2 b))"];
    the_dark_shadow_misses_the_model: "(and (<= a (* 2 x)) (<= (* 3 x) b))", "",
        &["(= (mod a 2) 0)", "(<= (* 3 a) (* 2 b))"];
    the_nearest_bound_keeps_its_remainder: "(and (<= a (* 3 x)) (<= (* 3 x) b))", "a=-1",
        &["(= (mod a 3) 2)", "(< a b)"];
    many_bounds_take_the_greatest_lower:
        "(and (<= a x) (<= b x) (<= c x) (<= x 4) (<= x (+ a 3)) (<= x (+ c 5)))", "b=1 x=2",
        &["(<= a b)", "(<= c b)", "(<= b 4)", "(<= b (+ a 3))", "(<= b (+ c 5))"];
    many_bounds_take_the_side_of_unit_factors:
        "(and (<= a (* 2 x)) (<= b x) (<= (- 4) x) (<= x c) (<= x 4) (<= x (+ b 3)))", "c=1",
        &["(<= a (* 2 c))", "(<= b c)", "(<= (- 4) c)", "(<= c 4)", "(<= c (+ b 3))"];
    two_variables_in_a_chain: "(< a x y b)", "x=1 y=2 b=3", &["(<= (+ a 3) b)"];

    a_lone_congruence_keeps_the_common_factor: "(= (* 4 x) (+ (* 6 y) a))", "",
        &["(= (mod a 2) 0)"];
    a_lone_congruence_may_vanish: "(= (* 2 x) (+ (* 3 y) a))", "", &[];
    a_congruence_between_bounds: "(and (= (* 2 x) (* 3 y)) (<= a y b))", "b=1", &["(< a b)"];
    two_congruences_have_a_common_period:
        "(and (= (* 2 x) (+ (* 5 y) a)) (= (* 3 z) (+ (* 5 y) b)) (<= 0 y))", "",
        &["(= (mod a 2) 0)", "(= (mod b 3) 0)"];

    a_quotient: "(and (= a (div x 3)) (<= x b))", "", &["(<= (* 3 a) b)"];
    a_remainder: "(= a (mod x 3))", "a=1 x=4", &["(<= 0 a)", "(<= a 2)"];
    a_negative_dividend: "(and (= x a) (= (mod x 3) 2))", "a=-1 x=-1", &["(= (mod a 3) 2)"];
    quotient_and_remainder_share_a_variable: "(and (= a (div x 3)) (= b (mod x 3)) (= c x))", "",
        &["(= c (+ (* 3 a) b))", "(<= 0 b)", "(<= b 2)"];
    two_divisors_do_not: "(and (= (mod x 2) 1) (= (mod x 3) 0) (= a x))", "a=3 x=3",
        &["(= (mod a 2) 1)", "(= (mod a 3) 0)"];
    a_quotient_in_a_remainder: "(and (= (mod (div x 2) 2) 1) (= a x))", "a=2 x=2",
        &["(= (mod a 4) 2)"];
    a_kept_quotient_stays_whole: "(< (div a 2) x b)", "x=1 b=2", &["(<= (+ (div a 2) 2) b)"];
}

/// An implicant has no disequation, but other lists of literals may.
fn literals(formula: &str, model: &str, expected: &[&str]) {
    let mut scope = Scope::default();
    let formula = scope.formula(formula);
    let given = scope.terms.conjuncts(formula);
    let x = scope.var("x");
    let mut valuation = scope.valuation(model);
    let literals = smt::project_literals(&mut scope.terms, &given, &mut valuation, |var| var != x);
    assert_projection(&mut scope, formula, model, &literals);
    scope.assert_formulas(&literals, expected);
}

table! { literals =>
    a_disequation_from_below: "(and (distinct x a) (= x b))", "a=1", &["(< b a)"];
    a_disequation_from_above: "(and (distinct x a) (= x b))", "a=-1", &["(> b a)"];
    a_kept_disequation_stays: "(and (distinct a b) (< x a))", "a=1", &["(distinct a b)"];
}
