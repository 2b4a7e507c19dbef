//! `--certificate` writes a script in which Z3 confirms the answer by itself.

use std::fs;

use tempfile::TempDir;

use crate::program::*;
use crate::z3::z3;

const LISTS: &str = "(declare-datatype L ((nil) (cons (hd Int) (tl L))))
    (declare-fun len (L Int) Bool) (assert (len nil 0))
    (assert (forall ((l L) (n Int) (x Int)) (=> (len l n) (len (cons x l) (+ n 1)))))
    (assert (forall ((l L) (n Int) (m Int)) (=> (and (len l n) (len l m)) (= n m))))";

const FILLING: &str = "(declare-fun inv ((Array Int Int) Int) Bool)
    (assert (forall ((a (Array Int Int))) (inv a 0)))
    (assert (forall ((a (Array Int Int)) (i Int)) (=> (inv a i) (inv (store a i 7) (+ i 1)))))";

/// The outcome of `run`, which is given the flag, and the certificate if there is one.
fn certified(run: impl FnOnce(&[&str]) -> Outcome) -> (Outcome, Option<String>) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("proof.smt2");
    let outcome = run(&["--certificate", path.to_str().unwrap()]);
    (outcome, fs::read_to_string(path).ok())
}

fn of_witness(script: &str, witness: &str) -> (Outcome, Option<String>) {
    let [script, witness] = [script, witness].map(file);
    let paths = [&script, &witness].map(|file| file.path().to_str().unwrap());
    certified(|flags| Outcome::of(start(&[&["check"], flags, &paths].concat())))
}

#[track_caller]
fn assert_confirmed(script: &str, verdict: &str) -> String {
    assert_confirmed_with(&[], script, verdict)
}

/// Requires this verdict, with a certificate in which Z3 confirms it. Returns the certificate.
#[track_caller]
pub fn assert_confirmed_with(flags: &[&str], script: &str, verdict: &str) -> String {
    let (outcome, certificate) = certified(|own| run(&[own, flags].concat(), script));
    assert_eq!(outcome.verdicts().join(" "), verdict, "{outcome:?}");
    let certificate = certificate.unwrap();
    let questions = certificate.matches("(check-sat)").count();
    assert!(questions > 0);
    assert_eq!(z3(&certificate), "unsat\n".repeat(questions), "{certificate}");
    certificate
}

#[test]
fn it_holds_the_clauses_word_for_word() {
    let certificate = assert_confirmed(&format!("{COUNTER} (assert (not (at 4)))"), "sat");
    assert!(certificate.contains("(=> (and (at n) (< n 3)) (at (+ n 1)))"), "{certificate}");
    assert_eq!(certificate.matches("word for word").count(), 3);
}

#[test]
fn a_long_derivation_is_an_induction() {
    let claim = "(< x 1000000000000)";
    let script = looping("(and (= x 0) (= y 1))", "true", "(+ x 1) (+ y y) z", claim);
    let certificate = assert_confirmed(&script, "unsat");
    assert!(certificate.contains("the base of an induction") && certificate.len() < 10_000);
}

#[test]
fn what_is_known_of_a_sum_is_proved_by_induction() {
    let certificate = assert_confirmed(&ledger("x", "(<= (select h a) n)"), "sat");
    assert_eq!(certificate.matches("holds by induction").count(), 1, "{certificate}");
}

#[test]
fn helpers_and_quantifiers_come_with_their_instances() {
    assert!(assert_confirmed(LISTS, "sat").contains("(assert (unfold$1 "));
    let filled = "(assert (forall ((a (Array Int Int)) (i Int) (j Int))
        (=> (and (inv a i) (<= 0 j) (< j i)) (= (select a j) 7))))";
    assert!(
        assert_confirmed(&format!("{FILLING} {filled}"), "sat").contains("(assert (instance$1 ")
    );
    let reached =
        "(assert (forall ((a (Array Int Int))) (=> (inv a 900000) (distinct (select a 5) 7))))";
    assert_confirmed(&format!("{FILLING} {reached}"), "unsat");
}

#[test]
fn what_is_used_of_an_unknown_operator_is_proved_first() {
    let script = "(declare-fun shifted (Int Int Int) Bool)
        (assert (forall ((x Int) (n Int) (y Int))
          (=> (= y (bv2nat (bvshl ((_ int2bv 256) x) ((_ int2bv 256) n)))) (shifted x n y))))
        (assert (forall ((x Int) (n Int) (y Int)) (=> (and (shifted x n y) (= x 5) (= n 3)) (= y 40))))";
    let model = |y: u32| {
        format!(
            "((define-fun shifted ((x Int) (n Int) (y Int)) Bool (=> (and (= x 5) (= n 3)) (= y {y}))))"
        )
    };
    let certificate = of_witness(script, &model(40)).1.unwrap();
    assert!(certificate.contains("with any functions in the place"), "{certificate}");
    assert_eq!(z3(&certificate), "unsat\n".repeat(3), "{certificate}");
    let wrong = of_witness(script, &model(41)).1.unwrap();
    assert!(z3(&wrong).lines().any(|it| it == "sat"), "{wrong}");
}

#[test]
fn any_script_that_is_read_gets_one() {
    for (script, verdict) in [
        ("(declare-fun p (Int) Bool) (assert (forall ((x' Int)) (=> (> x' 0) (p x'))))", "sat"),
        // Names that the certificate might have used, and one that ends a comment.
        ("(declare-fun clause$1 (Int) Bool) (declare-fun |a\n(assert false)| () Bool) (declare-fun x (Int) Bool)
          (assert (forall ((x Int)) (clause$1 x))) (assert (not |a\n(assert false)|)) (assert (x 1))", "sat"),
        ("(define-fun two () Int 2) (declare-fun p (Int) Bool) (assert (! (and (p two) (p 3)) :named both))
          (assert (forall ((x Int) (idle Bool)) (=> (exists ((y Int)) (and (p y) (= x y))) (< x 3))))", "unsat"),
        ("(declare-rel p (Int)) (declare-var x Int) (rule (p 0)) (rule (=> (p x) (p (+ x 2)))) (query (p 5))", "unsat"),
        ("(declare-rel p (Int)) (declare-var x Int) (rule (p 0)) (rule (=> (p x) (p (+ x 2)))) (query (p 6))", "sat"),
        ("(declare-sort S 0) (declare-fun f (S) Int) (declare-fun p (S Int) Bool)
          (assert (forall ((s S)) (p s 1))) (assert (forall ((s S) (n Int)) (=> (p s n) (< (+ n (f s)) (f s)))))", "unsat"),
        ("(declare-const c Int) (declare-fun p (Int) Bool) (assert (p c)) (assert (not (p (+ c 1))))", "sat"),
        ("(declare-datatype Box ((box (inside (Pair Int))))) (declare-datatype Pair (par (T) ((pair (one T) (two T)))))
          (define-sort Boxes () (Array Int Box)) (declare-fun p (Boxes) Bool) (assert (p ((as const Boxes) (box (pair 1 2)))))
          (assert (forall ((b Boxes)) (=> (p b) (= (one (inside (select b 0))) 2))))", "unsat"),
        ("(declare-fun p (Real) Bool) (assert (p 1)) (assert (forall ((x Real)) (=> (p x) (p (/ x 2))))) (assert (not (p 0.25)))", "unsat"),
        ("(declare-fun p (Int) Bool) (assert (p 1)) (check-sat) (assert (not (p 1))) (check-sat)", "sat unsat"),
    ] {
        assert_confirmed(script, verdict);
    }
}

#[test]
fn that_of_a_wrong_witness_fails() {
    let model = |step: &str| {
        format!(
            "((define-fun-rec size ((l L)) Int (ite ((_ is cons) l) (+ 1 (size {step})) 0))
              (define-fun len ((l L) (n Int)) Bool (= n (size l))))"
        )
    };
    let (outcome, certificate) = of_witness(LISTS, &model("(tl l)"));
    assert_eq!(outcome.out, "valid\n");
    assert!(z3(&certificate.unwrap()).lines().all(|reply| reply == "unsat"));
    // The second recursion has no solution, so it would prove anything.
    for wrong in [model("(tl l)").replace("(+ 1", "(+ 2"), model("l")] {
        let (outcome, certificate) = of_witness(LISTS, &wrong);
        assert_eq!(outcome.verdict(), "invalid");
        assert!(z3(&certificate.unwrap()).lines().any(|reply| reply == "sat"), "{wrong}");
    }
}

#[test]
fn without_a_verdict_no_older_one_is_left() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("proof.smt2");
    let flags = ["--certificate", path.to_str().unwrap()];
    assert_eq!(run(&flags, COUNTER).verdict(), "sat");
    assert!(path.exists());
    assert_eq!(run(&flags, "(assert (= (div 1 0) 0))").verdict(), "unknown");
    assert!(!path.exists());
}

#[test]
fn it_overwrites_no_other_file() {
    let precious = file(COUNTER);
    let path = precious.path().to_str().unwrap();
    for (arguments, code, cause) in [
        (&["--certificate", path, path][..], 2, "that is the input"),
        (&["--certificate", path, "other.smt2"], 2, "a file that is no certificate"),
        (&["--certificate", "-", path], 2, "standard output is for the answer"),
        (&["verify", "--certificate", "proof.smt2", "a.c"], 2, "is for Horn clauses"),
        (&["--certificate", "/no/such/folder/proof.smt2", path], 1, "cannot write the certificate"),
    ] {
        let outcome = Outcome::of(start(arguments));
        assert!(outcome.code == Some(code) && outcome.err.contains(cause), "{outcome:?}");
        assert!(outcome.verdicts().is_empty());
    }
    assert_eq!(fs::read_to_string(path).unwrap(), COUNTER);
}
