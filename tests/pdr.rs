//! Each ability of the `pdr` engine, on a system that needs it.

use crate::program::*;

/// Without cooperation its frames get no help from the guesses.
const FRAMES_ALONE: [&str; 3] = ["--engine=pdr", "--without=cooperation", "--stats=json"];

/// A token goes round `size` Bools whenever an input says so. `claim` is over `t0`, `t1`, … and `n`,
/// which counts the laps up to 3.
fn ring(size: usize, claim: &str) -> String {
    let all = |each: &dyn Fn(usize) -> String| (0..size).map(each).collect::<Vec<_>>().join(" ");
    let binders = all(&|at| format!("(t{at} Bool)"));
    let state = all(&|at| format!("t{at}"));
    let next = all(&|at| format!("(ite go t{} t{at})", (at + size - 1) % size));
    format!(
        "(declare-fun ring ({} Int) Bool) (assert (ring {} 0))
         (assert (forall ({binders} (n Int) (go Bool))
           (=> (ring {state} n) (ring {next} (ite (and go t0 (< n 3)) (+ n 1) n)))))
         (assert (forall ({binders} (n Int)) (=> (ring {state} n) {claim})))",
        all(&|_| "Bool".into()),
        all(&|at| (at == 0).to_string()),
    )
}

#[test]
fn a_wide_system_is_proved_and_refuted() {
    assert_solved(&FRAMES_ALONE, &ring(20, "(not (and t3 t11))"), "sat");
    assert_solved(&FRAMES_ALONE, &ring(20, "(not (and t3 (= n 3)))"), "unsat");
}

#[test]
fn obligations_find_the_one_sequence_of_inputs() {
    let script =
        looping("(= x y z 0)", "(<= 0 k 99)", "(+ x 1) (+ (* 100 y) k) z", "(distinct y 314159)");
    assert_eq!(step_of(&assert_solved(&FRAMES_ALONE, &script, "unsat")), "obligations");
}

#[test]
fn lemmas_that_differ_in_their_constants_do_not_go_on_for_ever() {
    // No guess has this slope, since the two sides are only unequal.
    let script = looping(
        "(and (= x 0) (<= y 0))",
        "(<= k 7)",
        "(+ x 1) (+ y k) z",
        "(=> (= x 1000) (<= y 7000))",
    );
    assert_eq!(step_of(&assert_solved(&FRAMES_ALONE, &script, "sat")), "frames");
}

#[test]
fn remainders_are_projected() {
    let script = looping("(= x y z 0)", "true", "(+ x (* 6 k)) (+ y x 3) z", "(= (mod y 3) 0)");
    assert_eq!(step_of(&assert_solved(&FRAMES_ALONE, &script, "sat")), "frames");
}

#[test]
fn a_finite_set_without_a_pattern_is_enumerated() {
    let next = "(+ x (ite (> y 40) 2 1) (* 2 k))
        (let ((t (+ y x (* 3 k)))) (ite (>= t 83) (- t 83) t)) z";
    let script =
        looping("(= x y z 0)", "(<= 0 k 1) (< x 21)", next, "(not (and (= x 20) (= y 30)))");
    assert_eq!(
        step_of(&assert_solved(&["--engine=pdr", "--stats=json"], &script, "sat")),
        "states"
    );
}

#[test]
fn each_tactic_proves_and_refutes_alone() {
    for search in ["pdr", "deep-pdr", "predicate-pdr", "k-induction"] {
        for (claim, verdict) in [("(not (and t3 t5))", "sat"), ("(not (and t3 (= n 2)))", "unsat")]
        {
            let outcome =
                assert_solved(&["--search", search, "--stats=json"], &ring(8, claim), verdict);
            let statistics: serde_json::Value = serde_json::from_str(&outcome.err).unwrap();
            assert_eq!(statistics["search"].as_str().unwrap().replace(' ', "-"), search);
        }
    }
}

/// A word that is rotated by any number of places, and a counter of two words in step.
fn words(claim: &str) -> String {
    let all = "((w (_ BitVec 8)) (n (_ BitVec 8)) (m (_ BitVec 8)) (go Bool))";
    format!(
        "(declare-fun at ((_ BitVec 8) (_ BitVec 8) (_ BitVec 8)) Bool) (assert (at #x01 #x00 #x05))
         (assert (forall {all} (=> (at w n m)
           (at (ite go ((_ rotate_left 2) w) w) (bvadd n #x01) (bvadd m #x03)))))
         (assert (forall {all} (=> (at w n m) {claim})))"
    )
}

#[test]
fn the_searches_on_bits_prove_and_refute_alone() {
    for search in ["pdr-on-bits", "bitwise-pdr", "bmc-on-bits"] {
        let flags = ["--search", search, "--view=exact"];
        assert_solved(&flags, &words("(not (and (= w #x40) (= n #x05)))"), "unsat");
        if search != "bmc-on-bits" {
            assert_solved(&flags, &words("(= (bvand w #xAA) #x00)"), "sat");
        }
    }
}

#[test]
fn an_equation_that_survives_overflow_is_guessed() {
    let flags = ["--search=houdini", "--view=exact"];
    assert_solved(&flags, &words("(=> (= n #xF0) (= m #xD5))"), "sat");
}
