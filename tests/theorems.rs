//! Claims about lists and trees that need a theorem, a fold or a large counterexample.

use crate::certificates::assert_confirmed_with;
use crate::program::*;

const LISTS: &str = "(declare-datatype L ((nil) (cons (head Int) (tail L))))
    (declare-fun join (L L L) Bool) (assert (forall ((b L)) (join nil b b)))
    (assert (forall ((x Int) (a L) (b L) (c L)) (=> (join a b c) (join (cons x a) b (cons x c)))))";

#[test]
fn a_theorem_about_an_intermediate_result_is_found_and_proved() {
    // The leaves of a tree from left to right, by joining lists and by an accumulator.
    let all = "((x Int) (s T) (t T) (a L) (b L) (c L))";
    let script = format!(
        "{LISTS} (declare-datatype T ((leaf (mark Int)) (fork (left T) (right T))))
         (declare-fun fringe (T L) Bool) (assert (forall {all} (fringe (leaf x) (cons x nil))))
         (assert (forall {all} (=> (fringe s a) (fringe t b) (join a b c) (fringe (fork s t) c))))
         (declare-fun onto (T L L) Bool) (assert (forall {all} (onto (leaf x) a (cons x a))))
         (assert (forall {all} (=> (onto t a b) (onto s b c) (onto (fork s t) a c))))
         (assert (forall {all} (=> (fringe t a) (onto t nil b) (= a b))))"
    );
    let flags = ["--search=theory-exploration"];
    assert_solved(&flags, &script, "sat");
    let certificate = assert_confirmed_with(&flags, &script, "sat");
    assert!(certificate.contains("by induction on its first variable"), "{certificate}");
}

#[test]
fn the_checker_assumes_only_the_theorems_that_it_has_proved() {
    let script = format!("{LISTS} (assert (forall ((a L) (c L)) (=> (join a nil c) (= a c))))");
    let verdict = |theorem: &str| {
        let model = format!(
            "(define-fun-rec f ((a L) (b L)) L (ite ((_ is cons) a) (cons (head a) (f (tail a) b)) b))
             (define-fun-rec g ((n Int)) Int (ite (<= n 0) n (+ 1 (g (- n 1)))))
             (define-fun join ((a L) (b L) (c L)) Bool (and (= c (f a b)) {theorem}))"
        );
        check(&script, &model).verdict().to_owned()
    };
    let needed = "(forall ((x L)) (= (f x nil) x))";
    assert_eq!(verdict(needed), "valid");
    assert_eq!(verdict(&format!("{needed} (forall ((n Int)) (= (g n) n))")), "valid");
    // Each has a true step and a false base, or the other way round, or follows only from itself.
    for wrong in [
        "(forall ((x L)) (distinct (f x nil) x))",
        "(forall ((x L)) (= (f x nil) nil))",
        "(forall ((x L) (y L)) (= (f x y) x))",
        "(forall ((n Int)) (>= (g n) 0))",
        "(forall ((n Int)) (<= (g n) 0))",
    ] {
        assert_ne!(verdict(&format!("{needed} {wrong}")), "valid", "{wrong}");
    }
}

/// Numbers from 1 in binary, lowest digit first, with their successor and their product with an Int.
const BINARY: &str = "(declare-datatype B ((one) (even (half B)) (odd (rest B))))
    (declare-fun next (B B) Bool) (assert (next one (even one)))
    (assert (forall ((a B)) (next (even a) (odd a))))
    (assert (forall ((a B) (b B)) (=> (next a b) (next (odd a) (even b)))))
    (declare-fun scale (B Int Int) Bool) (assert (forall ((n Int)) (scale one n n)))
    (assert (forall ((a B) (n Int) (m Int)) (=> (scale a n m) (scale (even a) n (* 2 m)))))
    (assert (forall ((a B) (n Int) (m Int)) (=> (scale a n m) (scale (odd a) n (+ (* 2 m) n)))))";

#[test]
fn a_fold_makes_polynomials_of_functions_on_digits() {
    let script = format!(
        "{BINARY} (assert (forall ((a B) (b B) (n Int) (x Int) (y Int))
           (=> (next a b) (scale a n x) (scale b n y) (= y (+ x n)))))"
    );
    let flags = ["--search=deep-induction"];
    for more in [&[][..], &["--set=theory.folds=0"]] {
        let outcome = assert_solved(&[&flags, more].concat(), &script, "sat");
        assert!(outcome.out.contains("B!value"), "{outcome:?}");
    }
    assert_confirmed_with(&flags, &script, "sat");
}

#[test]
fn annealing_finds_a_seating_plan() {
    let script = include_str!("../examples/seating.smt2");
    let outcome = assert_solved(&["--search=annealed-inputs", "--stats=json"], script, "unsat");
    assert_eq!(step_of(&outcome), "moves");
}
