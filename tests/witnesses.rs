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
        (":version 1", ":version 3", "up to version 2"),
    ] {
        assert!(DERIVATION.contains(from));
        let outcome = check(UNSAFE, &DERIVATION.replace(from, to));
        assert!(
            outcome.code == Some(1) && outcome.out.contains(cause),
            "{from} → {to}: {outcome:?}"
        );
    }
}

const FILLED: &str = "(declare-fun fill ((Array Int Int) Int) Bool)
(assert (forall ((a (Array Int Int))) (fill a 0)))
(assert (forall ((a (Array Int Int)) (n Int)) (=> (and (fill a n) (< n 900000)) (fill (store a n (* 2 n)) (+ n 1)))))
(assert (forall ((a (Array Int Int)) (n Int)) (=> (and (fill a n) (= n 900000)) (distinct (select a 4000) 8000))))";

const SWEEP: &str = "(derivation :version 2
  (step s1 :clause 1 :values ((a ((as const (Array Int Int)) 7))))
  (repeat s2 :index i :count 900000 :from (s1) :hidden ((h (Array Int Int))) :state (h i)
      :assuming (forall ((k Int)) (= (select h k) (ite (and (<= 0 k) (< k i)) (* 2 k) 7))))
    (step s3 :clause 2 :from (s2) :values ((a h) (n i)))
  (end s4)
  (step s5 :clause 3 :from (s4) :values ((a h) (n 900000))))";

#[test]
fn what_is_assumed_of_all_cells_is_proved() {
    assert_eq!(check(FILLED, SWEEP).out, "valid\n");
    // Z3 may find no array that refutes those without a cause, but they must not pass or hang.
    for (from, to, cause) in [
        ("(* 2 k) 7", "(* 2 k) 8", "round 0"),
        ("(< k i)", "(<= k i)", "round 0"),
        ("(forall ((k Int)) (=", "(exists ((k Int)) (distinct 7", "round 0"),
        ("(n i)", "(n k)", "`k`"),
        ("(n i)", "(n (ite (forall ((k Int)) (< k i)) 0 i))", "no quantifiers"),
        ("(* 2 k) 7", "8000 7", ""),
        ("(<= 0 k)", "(<= 1 k)", ""),
        ("(forall ((k Int)) (=", "(forall ((k Int)) (>=", ""),
    ] {
        assert!(SWEEP.contains(from));
        let outcome = check(FILLED, &SWEEP.replace(from, to));
        let is_refused = outcome.code == Some(1) && outcome.out != "valid\n";
        assert!(is_refused && outcome.out.contains(cause), "{from} → {to}: {outcome:?}");
    }
    let safe = check(&FILLED.replace("8000", "8002"), SWEEP);
    assert!(safe.code == Some(1) && safe.out != "valid\n", "{safe:?}");
    let found = run(&["--print-witness"], FILLED).out;
    assert!(found.starts_with("unsat") && found.contains(":assuming (forall"), "{found}");
    assert_eq!(check(FILLED, &found).out, "valid\n");
}

/// What a release printed for a script with several premises, Bools and repeated variable names.
#[test]
fn a_stored_derivation_of_format_1_is_valid() {
    let script = include_str!("format-1/script.smt2");
    let stored = include_str!("format-1/derivation.smt2");
    assert!(["(derivation :version 1", "(repeat", "n!2"].iter().all(|part| stored.contains(part)));
    assert_eq!(check(script, stored).out, "valid\n");
}

#[test]
fn the_verdict_must_be_the_one_that_the_witness_shows() {
    let rules = "(declare-rel p ()) (declare-rel q ()) (rule p)";
    let rules_model = "((define-fun p () Bool true) (define-fun q () Bool false))";
    let rules_derivation =
        "(derivation :version 1 (step a :clause 1) (step b :clause 2 :from (a)))";
    for (script, witness, right, wrong) in [
        (SAFE, &*model("(<= 0 x y)"), "sat", "unsat"),
        (UNSAFE, DERIVATION.trim_start_matches("unsat"), "unsat", "sat"),
        ("(assert true)", "", "sat", "unsat"),
        (&format!("{rules} (query q)"), rules_model, "unsat", "sat"),
        (&format!("{rules} (query p)"), rules_derivation, "sat", "unsat"),
    ] {
        assert_eq!(check(script, witness).out, "valid\n");
        assert_eq!(check(script, &format!("{right} {witness}")).out, "valid\n");
        let outcome = check(script, &format!("{wrong} {witness}"));
        let complaint = format!("invalid\nthe verdict is `{wrong}`");
        assert!(outcome.code == Some(1) && outcome.out.starts_with(&complaint), "{outcome:?}");
    }
}

#[test]
fn every_answer_of_a_script_is_checked() {
    let script = format!(
        "{COUNTER} (check-sat) (push) (assert (not (at 2))) (check-sat) (pop)
         (push) (declare-const n (Seq Int)) (check-sat) (pop) (declare-const last Bool) (assert last) (check-sat)"
    );
    let output = run(&["--print-witness"], &script);
    assert_eq!(output.verdicts(), ["sat", "unsat", "unknown", "sat"]);
    let whole = check(&script, &output.out);
    assert_eq!((whole.code, &*whole.out), (Some(0), "valid\n"));
    assert!(whole.err.contains("question 3 is answered `unknown`"), "{whole:?}");

    let first = check(&script, output.out.split("unsat").next().unwrap());
    assert!(first.out == "valid\n" && first.err.contains("after 1 of 4 answers"), "{first:?}");

    let library = dlia2_chc::Problem::parse(&script).unwrap();
    library.check(&output.out).unwrap();
    for (tampered, complaint) in [
        (output.out.replace("unsat", "sat"), "question 2: the verdict is `sat`"),
        (
            output.out.replace("last () Bool\n    true", "last () Bool false"),
            "question 4: clause 3",
        ),
        (output.out.replace("unknown", "sat"), "the sort `Seq`"),
        (output.out.clone() + "sat", "no question 5"),
        (run(&[], &script).out, "no model and no derivation"),
        ("unknown unknown".into(), "only `unknown`"),
    ] {
        let outcome = check(&script, &tampered);
        assert!(outcome.code == Some(1) && outcome.out.contains(complaint), "{outcome:?}");
        assert!(library.check(&tampered).unwrap_err().to_string().contains(complaint));
    }
}

#[test]
fn models_with_quantifiers_are_decided() {
    let script = "(declare-fun even (Int) Bool) (assert (even 0))
        (assert (forall ((a Int) (b Int)) (=> (even a) (even b) (even (+ a (- b) 2)))))
        (assert (forall ((a Int)) (=> (even a) (not (even (+ a 7))))))";
    for (body, answer) in [
        ("(exists ((k Int)) (= x (* 2 k)))", "valid"),
        ("(forall ((k Int)) (distinct x (+ (* 2 k) 1)))", "valid"),
        ("(exists ((k Int) (m Int)) (= x (+ (* 6 k) (* 10 m))))", "valid"),
        ("(exists ((k Int) (b Bool)) (= x (+ (* 4 k) (ite b 0 2))))", "valid"),
        ("(exists ((k Int)) (= x (- k (mod k 2))))", "valid"),
        ("(forall ((k Int)) (exists ((m Int)) (= (+ x (* 4 k)) (* 2 m))))", "valid"),
        ("(= 1 (ite (exists ((k Int)) (= x (* 2 k))) 1 0))", "valid"),
        ("(exists ((k Int)) (= x (* 4 k)))", "invalid"),
        ("(exists ((k Int)) (and (= x (* 2 k)) (< k 1000000007)))", "invalid"),
        ("(exists ((k Int) (m Int)) (= x (+ (* 6 k) (* 35 m))))", "invalid"),
        ("(forall ((k Int)) (exists ((m Int)) (= (+ x (* 3 k)) (* 2 m))))", "invalid"),
    ] {
        let outcome = check(script, &format!("(define-fun even ((x Int)) Bool {body})"));
        assert_eq!(outcome.verdict(), answer, "{body}");
    }
}

#[test]
fn a_stretch_without_rounds_proves_nothing() {
    let vacuous = "(derivation :version 1 (step s1 :clause 1) (repeat s2 :index i :count 0 :from (s1) :state (0 0))
        (step s3 :clause 3 :from (s2) :values ((a 0) (b 0))) (step s4 :clause 4 :from (s3)))";
    assert!(check(SAFE, vacuous).out.contains("outside every repeat"));
}

#[test]
fn an_instance_captures_no_variable() {
    let script = "(declare-fun uneven ((Array Int Bool)) Bool)
        (assert (uneven (store ((as const (Array Int Bool)) false) 3 true)))
        (assert (forall ((bits (Array Int Bool))) (not (uneven bits))))";
    let model = "((define-fun uneven ((bits (Array Int Bool))) Bool
        (forall ((m Int)) (exists ((n Int)) (xor (select bits m) (select bits n))))))";
    assert!(check(script, model).out.starts_with("invalid\nclause 2 "));
}

#[test]
fn a_repeat_keeps_to_the_sorts() {
    let script = "(declare-fun level (Real) Bool) (assert (level 1.5))
        (assert (forall ((r Real)) (=> (level r) (not (is_int r)))))";
    let derivation = "(derivation :version 2 (step s1 :clause 1)
        (repeat s2 :index i :count 2 :from (s1) :hidden ((whole Int)) :state (whole)) (end s3)
        (step s4 :clause 2 :from (s3) :values ((r whole))))";
    let complaint = "invalid\nstep 2: `whole` would take a value of another sort\n";
    assert_eq!(check(script, derivation).out, complaint);
}
