//! Masks, shifts and casts of converted integers become arithmetic, with the meaning that Z3 gives them.

use rand::prelude::*;

use crate::program::*;
use crate::z3::z3;

/// A bit-vector of width 4 that is made of the Ints `x` and `y`.
fn word(rng: &mut SmallRng, depth: usize) -> String {
    let literal = format!("(_ bv{} 4)", rng.random_range(0..16));
    let mut inner = || word(rng, depth - 1);
    if depth == 0 {
        return format!("((_ int2bv 4) {})", ["x", "y", "(- x y)"].choose(rng).unwrap());
    }
    let (a, b) = (inner(), inner());
    let mut pick = |names: &[&'static str]| *names.choose(rng).unwrap();
    let forms = [
        format!("({} {a})", pick(&["bvneg", "bvnot"])),
        format!("({} {a} {b})", pick(&["bvadd", "bvsub"])),
        format!("({} {a} {literal})", pick(&["bvand", "bvor", "bvxor"])),
        format!("({} {a} {})", pick(&["bvshl", "bvlshr", "bvashr"]), pick(&["#x1", "#x3", "#x9"])),
        format!("(concat ((_ extract 2 1) {a}) ((_ extract 3 2) {b}))"),
        format!("((_ {} 1) ((_ extract 2 0) {a}))", pick(&["sign_extend", "zero_extend"])),
        format!("(ite (< x y) {a} {literal})"),
        format!("(ite (= ((_ extract 3 3) {a}) #b0) {a} {b})"),
    ];
    forms.choose(rng).unwrap().clone()
}

#[test]
fn the_normal_form_is_linear_and_has_the_same_values() {
    let mut questions = String::new();
    for seed in 0..200 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let written = format!("(bv2nat {})", word(rng, 1 + seed as usize % 2));
        let script =
            format!("(declare-fun p (Int) Bool) (assert (forall ((x Int) (y Int)) (p {written})))");
        let smtlib::Problem { terms, system, .. } =
            smtlib::read_problem(&script).unwrap().0.unwrap();
        let clause = &system.clauses[0];
        let term = clause.head.as_ref().unwrap().arguments[0];
        assert!(terms.is_linear(term), "{written}");
        for _ in 0..4 {
            let [x, y] = [(); 2].map(|()| rng.random_range(-40..40_i64));
            let value =
                |var: &horn::Var| horn::Value::from(if terms.name(*var) == "x" { x } else { y });
            let values: Vec<_> = clause.variables.iter().map(value).collect();
            let ours = horn::Valuation::of(&clause.variables, &values).number(&terms, term);
            let [x, y] = [x, y].map(|it| format!("(- {} 40)", it + 40));
            questions += &format!("(simplify (let ((x {x}) (y {y})) (= {written} {ours})))\n");
        }
    }
    let answers = z3(&questions);
    for (question, answer) in questions.lines().zip(answers.lines()) {
        assert_eq!(answer, "true", "{question}");
    }
    assert_eq!(answers.lines().count(), questions.lines().count());
}

/// The mask and the shift get their values in equations of their own, as a compiler writes them.
#[test]
fn a_packed_field_of_a_wide_word_is_proved_within_a_small_budget() {
    let script = "(set-option :rlimit 2000000) (declare-fun at (Int) Bool) (assert (at 0))
        (assert (forall ((w Int) (v Int) (by Int) (up Int)) (=> (at w) (<= 0 v 100) (= by 128)
          (= up (bv2nat (bvshl ((_ int2bv 256) v) ((_ int2bv 256) by)))) (at (+ up 7)))))
        (assert (forall ((w Int) (mask Int)) (=> (at w) (= mask 255)
          (<= (bv2nat (bvand ((_ int2bv 256) w) ((_ int2bv 256) mask))) 7))))
        (check-sat)";
    assert_eq!(run(&[], script).verdict(), "sat");
}
