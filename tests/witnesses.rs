//! `dlia2-chc check` accepts right witnesses, whoever wrote them, and no others.

use crate::program::*;

const SAFE: &str = "(declare-fun inv (Int Int) Bool) (declare-fun |bad| () Bool)
(assert (inv 0 0))
(assert (! (forall ((a Int) (b Int)) (=> (inv a b) (inv (+ a 1) (+ b 2)))) :named grow))
(assert (forall ((a Int) (b Int)) (=> (and (inv a b) (< b a)) bad)))
(assert (not bad))";

fn model(body: &str) -> String {
    format!("((define-fun inv ((x Int) (y Int)) Bool {body}) (define-fun bad () Bool false))")
}

#[test]
fn models_are_read_in_the_peers_forms() {
    for witness in [
        "sat\n(\n(define-fun bad () Bool false) (define-fun inv ((x!0 Int) (x!1 Int)) Bool
            (exists ((k Int)) (! (and (not (<= k (- 1))) (= x!0 k) (= x!1 (* 2 k))) :weight 0))))",
        "sat\n(model (define-fun inv ((x Int) (y Int)) Bool (<= 0 x y)) (define-fun bad () Bool (inv 1 0)))",
        "sat\n(define-fun inv ((A Int) (B Int)) Bool (and (>= (+ B (* (- 1) A)) 0) (>= A 0)))\n(define-fun |bad| () Bool false)",
        "(define-fun twice ((n Int)) Int (* 2 n)) (define-fun bad () Bool false)
            (define-fun inv ((x Int) (y Int)) Bool (let ((.cse0 (twice x))) (<= 0 .cse0 y)))",
    ] {
        let outcome = check(SAFE, witness);
        assert_eq!((outcome.code, &*outcome.out), (Some(0), "valid\n"), "{witness}");
    }
}

#[test]
fn a_wrong_model_is_shown_the_clause_and_values() {
    for (body, complaint) in [
        ("(< 0 x y)", "clause 1 (line 2) does not hold\n"),
        (
            "(and (= y (* 2 x)) (<= 0 x 4294967296))",
            "clause 2 (grow, line 3) does not hold for a = 4294967296, b = 8589934592\n",
        ),
        (
            "(and (= y (* 2 x)) (>= x (- 1)))",
            "clause 3 (line 4) does not hold for a = -1, b = -2\n",
        ),
    ] {
        let outcome = check(SAFE, &model(body));
        assert_eq!((outcome.code, outcome.out), (Some(1), format!("invalid\n{complaint}")));
    }
}

#[test]
fn a_malformed_model_is_an_error() {
    for (witness, cause) in [
        ("((define-fun bad () Bool false))", "does not define `inv`"),
        ("((define-fun bad () Bool false) (define-fun inv ((x Int)) Bool true))", "declared sorts"),
        ("((define-fun bad () Bool false) (define-fun bad () Bool true))", "already declared"),
        (&model("(inv x y)"), "unknown symbol `inv`"),
        ("unsat", "no model and no derivation"),
        ("(assert false)", "expected a model or a derivation"),
    ] {
        let outcome = check(SAFE, witness);
        assert!(
            outcome.code == Some(1)
                && outcome.out.starts_with("(error")
                && outcome.out.contains(cause),
            "{outcome:?}"
        );
    }
}

const UNSAFE: &str = "(declare-fun inv (Int Int) Bool)
(assert (inv 0 1))
(assert (forall ((a Int) (b Int)) (=> (and (inv a b) (< a 1000000000000) (> b 0)) (inv (+ a 1) (* 2 b)))))
(assert (forall ((a Int) (b Int)) (=> (inv a b) (< a 1000000000000))))";

/// Version 1 of the format, which must stay readable.
const DERIVATION: &str = "unsat
(derivation :version 1
  (step s1 :clause 1)
  (repeat s2 :index i :count 1000000000000 :from (s1) :hidden ((h Int)) :state (i h) :assuming (> h 0))
    (step s3 :clause 2 :from (s2) :values ((a i) (b h)))
  (end s4)
  (step s5 :clause 3 :from (s4) :values ((a 1000000000000) (b h))))";

#[test]
fn a_tampered_derivation_is_rejected() {
    assert_eq!(check(UNSAFE, DERIVATION).out, "valid\n");
    for (from, to, cause) in [
        (
            ":count 1000000000000",
            ":count 1000000000001",
            "step 3: the constraint of clause 2 is false when",
        ),
        (":count 1000000000000", ":count 999999999999", "step 5: premise 1"),
        (":count 1000000000000", ":count (- 1)", "negative"),
        (":state (i h)", ":state ((+ i 1) h)", "round 0"),
        (":state (i h)", ":state (i (+ h 0 0 1))", "hidden variable"),
        (":state (i h)", ":state (0 h)", "step 3: premise 1"),
        ("(> h 0)", "true", "step 3: the constraint"),
        ("(> h 0)", "(= h 1)", "state of the next"),
        ("(> h 0)", "false", "round 0"),
        ("(step s3 :clause 2 :from (s2) :values ((a i) (b h)))", "", "state of the next"),
        (
            ":from (s4) :values ((a 1000000000000)",
            ":from (s3) :values ((a 1000000000000)",
            "no fact that can be used",
        ),
        ("((a 1000000000000) (b h))", "((a i) (b h))", "not in scope"),
        ("((a 1000000000000) (b h))", "((a 1000000000000) (b 1))", "step 5: premise 1"),
        ("((a 1000000000000) (b h))", "((a 1000000000000))", "no value to `b`"),
        (" :from (s4)", "", "1 premises"),
        (
            "(step s5 :clause 3 :from (s4) :values ((a 1000000000000) (b h)))",
            "",
            "does not end by deriving false",
        ),
        (":clause 3", ":clause 4", "numbered from 1 to 3"),
        (":version 1", ":version 2", "version 1"),
    ] {
        assert!(DERIVATION.contains(from));
        let outcome = check(UNSAFE, &DERIVATION.replace(from, to));
        assert!(
            outcome.code == Some(1) && outcome.out.contains(cause),
            "{from} → {to}: {outcome:?}"
        );
    }
}

#[test]
fn a_stretch_without_rounds_proves_nothing() {
    let vacuous = "(derivation :version 1 (step s1 :clause 1) (repeat s2 :index i :count 0 :from (s1) :state (0 0))
        (step s3 :clause 3 :from (s2) :values ((a 0) (b 0))) (step s4 :clause 4 :from (s3)))";
    assert!(check(SAFE, vacuous).out.contains("outside every repeat"));
}
