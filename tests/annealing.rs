//! Each ability of the annealing engine, on a loop that needs it.

use crate::program::*;

#[test]
fn the_phases_alone_prove_these() {
    for script in [
        // Three phases, a billion steps apart.
        looping(
            "(= x y z 0)",
            "true",
            "(+ x 1) (ite (< x 1000000000) (+ y 2) (ite (< x 3000000000) (- y 1) y)) z",
            "(>= y 0)",
        ),
        // A congruence that the text does not name.
        looping("(= x y z 0)", "(< x 700)", "(+ x 7) y z", "(<= x 700)"),
        // A facet over three variables.
        looping(
            "(= x y z 0)",
            "(<= 0 k 2)",
            "(+ x 1) (+ y k) (+ z (- 3 k (mod x 2)))",
            "(=> (= x 50) (<= (+ y z) 150))",
        ),
        // A rate.
        looping("(= x y z 0)", "(<= 0 k 90)", "(+ x 1) (+ y k) z", "(=> (<= x 1000) (<= y 90000))"),
        // A stride that is a variable.
        looping("(and (= x y 0) (<= 1 z 5))", "(< x (* 77 z))", "(+ x z) y z", "(<= x (* 77 z))"),
    ] {
        assert_eq!(
            step_of(&assert_solved(
                &["--engine=anneal", "--without=moves", "--stats=json"],
                &script,
                "sat"
            )),
            "phases"
        );
    }
}

#[test]
fn forty_phases_of_one_counter_are_told_apart() {
    let rate = |phase: u64| phase * phase % 7;
    let step = (0..40).rev().fold("0".to_owned(), |later, phase| {
        format!("(ite (< x {}) {} {later})", 500 * (phase + 1), rate(phase))
    });
    let claim = format!("(=> (= x 20000) (= y {}))", 500 * (0..40).map(rate).sum::<u64>());
    let script = looping("(= x y z 0)", "true", &format!("(+ x 1) (+ y {step}) z"), &claim);
    assert_solved(&["--engine=anneal", "--without=moves"], &script, "sat");
}

#[test]
fn a_model_with_many_congruences_is_found_and_tidied() {
    let script = looping(
        "(and (= x y 0) (<= 0 z 11))",
        "(< x (* 900001 z))",
        "(+ x z) y z",
        "(<= x (* 900001 z))",
    );
    for seed in 0..6 {
        assert_solved(&["--engine=anneal", &format!("--seed={seed}")], &script, "sat");
    }
}

#[test]
fn the_moves_alone_find_a_disjunction_with_large_constants() {
    let script = looping(
        "(= x y z 0)",
        "true",
        "(+ x 1) (ite (< x 40000) y (+ y 1)) z",
        "(=> (= x 90000) (= y 50000))",
    );
    assert_eq!(
        step_of(&assert_solved(
            &["--engine=anneal", "--without=phases", "--stats=json"],
            &script,
            "sat"
        )),
        "annealing"
    );
}

#[test]
fn the_model_has_no_atom_to_spare() {
    let script = looping(
        "(and (= x y 0) (>= z 7))",
        "(< x z)",
        "(+ x 1) (+ y 3) z",
        "(=> (= x 5) (= y 15))",
    );
    assert!(
        assert_solved(&["--engine=anneal"], &script, "sat").out.contains("\n    (= (* 3 x) y))\n")
    );
}

#[test]
fn arguments_that_were_sliced_come_back_in_a_repeated_stretch() {
    for (next, shown) in
        [("(+ y 5) 7", "(* 5 i)"), ("(+ y x) (* 2 z)", ":hidden"), ("x (+ y 1)", ":state")]
    {
        let script = looping(
            "(and (= x y 0) (= z 1))",
            "true",
            &format!("(+ x 1) {next}"),
            "(< x 5000000000)",
        );
        let outcome = assert_solved(&["--engine=anneal"], &script, "unsat");
        assert!(outcome.out.contains(shown) && outcome.out.contains("(repeat"), "{}", outcome.out);
    }
}

#[test]
fn leaps_nest() {
    let script = looping(
        "(= x y z 0)",
        "true",
        "(mod (+ x 1) 1000) (ite (= x 999) (+ y 1) y) (+ z 1)",
        "(< y 1000000)",
    );
    let outcome = assert_solved(&["--engine=anneal"], &script, "unsat");
    assert!(outcome.out.contains("\n    (repeat"), "{}", outcome.out);
}

#[test]
fn a_real_that_is_tied_to_integers_gets_a_round_bound() {
    let script = "(declare-fun inv (Int Real Int) Bool) (assert (inv 0 0.0 0))
        (assert (forall ((n Int) (r Real) (w Int)) (=> (inv n r w) (< n 7000)
          (let ((t (+ r 2.35))) (inv (+ n 1) (- t (to_real (to_int t))) (+ w (to_int t)))))))
        (assert (forall ((n Int) (r Real) (w Int)) (=> (inv n r w) (>= n 7000) (= w 16450))))";
    assert_solved(&["--search=abstract-interpretation"], script, "sat");
}

#[test]
fn the_equation_of_the_longest_runs_bounds_all_others() {
    let script = "(declare-fun scan (Int Int Int Int) Bool)
        (assert (forall ((n Int)) (=> (>= n 0) (scan n 0 0 0))))
        (assert (forall ((n Int) (row Int) (at Int) (seen Int))
          (=> (scan n row at seen) (< row n) (scan n (+ row 1) 0 seen))))
        (assert (forall ((n Int) (row Int) (at Int) (seen Int))
          (=> (scan n row at seen) (< at row) (scan n row (+ at 1) (+ seen 3)))))
        (assert (forall ((n Int) (row Int) (at Int) (seen Int))
          (=> (scan n row at seen) (= row n) (<= (* 2 seen) (* 3 n (+ n 1))))))";
    assert_solved(&["--search=polynomials"], script, "sat");
}
