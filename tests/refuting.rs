//! Each way of finding an error, on a system that needs it.

use crate::program::*;

#[track_caller]
fn refute(script: &str) -> Outcome {
    assert_solved(&["--engine=refute", "--stats=json"], script, "unsat")
}

#[test]
fn unrolling_finds_the_one_sequence_of_inputs() {
    let script = looping(
        "(= x y z 0)",
        "(<= 0 k 999)",
        "(+ x 1) (+ (* 1000 y) k) (+ z k)",
        "(not (and (= x 4) (= y 271828182845) (= z 2126)))",
    );
    assert_eq!(step_of(&refute(&script)), "unrolling");
}

#[test]
fn acceleration_chooses_the_counts_of_two_cycles() {
    let script = "(declare-fun inv (Int Int) Bool) (assert (inv 0 0))
        (assert (forall ((x Int) (y Int)) (=> (inv x y) (inv (+ x 3) (+ y 5)))))
        (assert (forall ((x Int) (y Int)) (=> (inv x y) (inv (+ x 7) (- y 2)))))
        (assert (not (inv (+ (* 3 123456789) (* 7 987654321)) (- (* 5 123456789) (* 2 987654321)))))";
    let outcome = refute(script);
    assert_eq!(step_of(&outcome), "acceleration");
    assert!(outcome.out.lines().count() < 60, "{}", outcome.out);
}

#[test]
fn cycles_of_several_steps_are_leapt_over() {
    for next in [
        // Parity, wrap-around and a reset.
        "(+ x 1) (ite (= (mod x 2) 0) (+ y 3) (- y 1)) z",
        "(+ x 1) (ite (= z 255) (+ y 1) y) (mod (+ z 1) 256)",
        "(+ x 1) (ite (< z 9) y (+ y z)) (ite (< z 9) (+ z 1) 0)",
    ] {
        let outcome = refute(&looping("(= x y z 0)", "true", next, "(< y 1000000000000)"));
        assert!(outcome.out.lines().count() < 80, "{}", outcome.out);
    }
}

#[test]
fn a_recursion_that_is_linear_only_after_inlining_is_accelerated() {
    let script = "(declare-fun copy (Int Int) Bool) (declare-fun entry (Int) Bool)
        (assert (copy 0 0)) (assert (forall ((n Int)) (entry n)))
        (assert (forall ((a Int) (b Int) (n Int) (r Int)) (=> (entry n) (copy a b)
            (or (and (= n (+ a 1)) (= r (+ b 1))) (= n r 0)) (copy n r))))
        (assert (forall ((n Int)) (not (copy n 1000000000))))";
    assert!(refute(script).out.contains("(repeat"));
}

#[test]
fn a_fact_that_is_needed_twice_is_derived_once() {
    // Unfolded to a tree, this derivation has 2^30 leaves.
    let script = "(declare-fun size (Int Int) Bool) (assert (size 0 1))
        (assert (forall ((h Int) (a Int) (b Int)) (=> (size h a) (size h b) (size (+ h 1) (+ a b)))))
        (assert (not (size 30 1073741824)))";
    for engine in ["--engine=refute", "--engine=pdr", "--engine=anneal"] {
        let outcome = assert_solved(&[engine], script, "unsat");
        assert_eq!(outcome.out.matches("(step").count(), 32, "{engine}");
    }
}

#[test]
fn a_safe_system_is_searched_until_the_time_is_up() {
    let outcome = run(&["--engine=refute", "--timeout=0.2"], ENDLESS);
    let remark = "; unknown: the time limit was reached\n";
    assert_eq!(
        (outcome.code, &*outcome.out, outcome.without_depth()),
        (Some(0), "unknown\n", remark)
    );
}

#[test]
fn a_filter_is_driven_close_to_its_limit() {
    let script = "(declare-fun level (Real) Bool) (assert (level 8.0))
        (assert (forall ((x Real) (u Real)) (=> (level x) (<= 0.0 u 8.0) (level (/ (+ (* 63 x) u) 64)))))
        (assert (forall ((x Real)) (=> (level x) (> x 0.05))))";
    assert_solved(&["--search=random-testing"], script, "unsat");
}

#[test]
fn an_error_that_needs_a_side_fact_at_each_step_is_found_by_joining_facts() {
    let script = "(declare-datatype Object ((free) (cell (next Int))))
        (declare-fun grow ((Array Int Object) Int) Bool) (declare-fun stored (Int Object) Bool)
        (declare-fun walk ((Array Int Object) Int Int) Bool)
        (assert (grow ((as const (Array Int Object)) free) 0))
        (assert (forall ((h (Array Int Object)) (n Int))
          (=> (grow h n) (grow (store h (+ n 1) (cell n)) (+ n 1)))))
        (assert (forall ((h (Array Int Object)) (n Int)) (=> (grow h n) (stored n (select h n)))))
        (assert (forall ((h (Array Int Object)) (n Int) (a Int) (b Int))
          (=> (and (stored a (cell b)) (stored b (cell n))) (stored a (cell n)))))
        (assert (forall ((h (Array Int Object)) (n Int)) (=> (grow h n) (walk h n 0))))
        (assert (forall ((h (Array Int Object)) (a Int) (b Int) (k Int))
          (=> (and (walk h a k) (stored a (cell b)) (= (select h a) (cell b))) (walk h b (+ k 1)))))
        (assert (forall ((h (Array Int Object)) (a Int)) (not (walk h a 12))))
        (check-sat)";
    let flags = ["--engine=refute", "--view=exact", "--threads=1", "--print-witness", "-v"];
    let outcome = crate::program::run(&flags, script);
    assert!(outcome.err.contains("saturation has the answer"), "{outcome:?}");
    assert_eq!(crate::program::check(script, &outcome.out).out, "valid\n");
}

#[test]
fn two_clauses_that_each_draw_a_cell_come_to_draw_the_same() {
    let script =
        "(declare-datatype Object ((cell (a Int) (b Int) (c Int) (d Int) (e Int) (f Int))))
        (declare-fun grow ((Array Int Object) Int) Bool) (declare-fun stored (Int Object) Bool)
        (declare-fun walk ((Array Int Object) Int Int) Bool)
        (assert (forall ((h (Array Int Object))) (grow h 0)))
        (assert (forall ((h (Array Int Object)) (n Int) (o Object))
          (=> (grow h n) (grow (store h (+ n 1) o) (+ n 1)))))
        (assert (forall ((h (Array Int Object)) (n Int) (o Object)) (=> (grow h n) (stored n o))))
        (assert (forall ((n Int) (o Object) (p Object))
          (=> (and (stored n o) (stored n p) (< (a o) (a p) (b o))) (stored (- n) p))))
        (assert (forall ((h (Array Int Object)) (n Int)) (=> (grow h n) (walk h n 0))))
        (assert (forall ((h (Array Int Object)) (n Int) (k Int))
          (=> (and (walk h n k) (> n 0) (stored n (select h n))) (walk h (- n 1) (+ k 1)))))
        (assert (forall ((h (Array Int Object)) (n Int)) (not (walk h n 12))))
        (check-sat)";
    assert_solved(&["--search=saturation"], script, "unsat");
}

#[test]
fn annealed_runs_steer_towards_the_error() {
    // Twelve inputs of a hundred values each must all be high.
    let script = looping(
        "(= x y z 0)",
        "(< x 12) (<= 0 k 99)",
        "(+ x 1) (+ y (mod (* 37 k) 100)) z",
        "(< y 1150)",
    );
    assert_eq!(
        step_of(&assert_solved(&["--search=annealed-runs", "--stats=json"], &script, "unsat")),
        "moves"
    );
}
