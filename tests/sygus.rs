//! The invariant problems of SyGuS, with Z3 as the judge of each solution.

use crate::program::*;
use crate::z3::z3;

const STEPS: &str = "(define-fun pre ((n Int) (on Bool)) Bool (and (= n 0) on))
    (define-fun trans ((n Int) (on Bool) (n! Int) (on! Bool)) Bool (and (= n! (+ n 2)) (= on! on)))\n";

fn problem(post: &str) -> String {
    format!(
        "(set-logic LIA) (synth-inv inv ((count Int) (|is on| Bool))) {STEPS}
         (define-fun post ((n Int) (on Bool)) Bool {post}) (inv-constraint inv pre trans post) (check-synth)"
    )
}

#[test]
fn a_solution_has_the_declared_parameters_and_satisfies_the_specification() {
    let outcome = run(&[], problem("(and on (distinct n 5))"));
    let solution = outcome.out.strip_prefix("(\n").and_then(|it| it.strip_suffix(")\n")).unwrap();
    assert!(
        solution.starts_with("  (define-fun inv ((count Int) (|is on| Bool)) Bool"),
        "{solution}"
    );
    let script = format!(
        "{solution} {STEPS} (declare-const n Int) (declare-const m Int) (declare-const a Bool) (declare-const b Bool)
         (assert (not (and (=> (pre n a) (inv n a)) (=> (inv n a) (trans n a m b) (inv m b))
           (=> (inv n a) (and a (distinct n 5)))))) (check-sat)"
    );
    assert_eq!(z3(&script), "unsat\n");
}

#[test]
fn both_versions_and_all_kinds_of_constraint_are_read() {
    let old = |post| {
        format!(
            "(set-logic BV) (set-options ((samples \"0\"))) (synth-inv inv ((b (BitVec 4))))
             (declare-primed-var b (BitVec 4)) (define-fun pre ((b (BitVec 4))) Bool (= b #x0))
             (define-fun trans ((b (BitVec 4)) (b! (BitVec 4))) Bool
               (let ((two (BitVec 4) #x2) (on Bool true)) (and on (= b! (bvadd b two)))))
             (constraint (=> (pre b) (inv b))) (constraint (=> (and (inv b) (trans b b!)) (inv b!)))
             (constraint (=> (inv b) (distinct b {post}))) (check-synth)"
        )
    };
    let clauses = |bad| {
        format!(
            "(set-feature :recursion false) (synth-fun p ((n Int)) Bool) (chc-constraint () true (p 0))
             (chc-constraint ((n Int)) (p n) (p (+ n 2))) (chc-constraint ((n Int)) (and (p n) (= n {bad})) false)
             (check-synth)"
        )
    };
    // A declared variable in a definition takes any value at each step.
    let input = |post| {
        format!(
            "(synth-inv inv ((n Int))) (declare-var k Int) (define-fun pre ((n Int)) Bool (= n 0))
             (define-fun trans ((n Int) (m Int)) Bool (and (<= 2 k 3) (= m (+ n k))))
             (define-fun post ((n Int)) Bool (distinct n {post})) (inv-constraint inv pre trans post) (check-synth)"
        )
    };
    for (solved, infeasible) in
        [(old("#x5"), old("#x6")), (clauses(5), clauses(6)), (input(1), input(5))]
    {
        assert_eq!(run(&[], &solved).verdict(), "(", "{solved}");
        assert_eq!(run(&["--format", "sygus"], &infeasible).out, "infeasible\n", "{infeasible}");
    }
}

#[test]
fn what_cannot_be_honoured_fails_by_name() {
    for (commands, name) in [
        ("(synth-inv inv ((n Int)) ((B Bool)) ((B Bool (true false))))", "a grammar for `inv`"),
        ("(synth-fun f ((n Int)) Bool ((Start Bool (true))))", "a grammar for `f`"),
        ("(synth-fun f ((n Int)) Int) (constraint (= (f 0) 1))", "not Boolean"),
        ("(declare-var n Int) (assume (> n 0))", "`assume`"),
        ("(synth-fun f ((n Int)) Bool) (constraint (or (f 0) (f 1)))", "not a Horn clause"),
    ] {
        let outcome = run(&[], format!("{commands} (check-synth)"));
        assert_eq!((&*outcome.out, outcome.code), ("fail\n", Some(0)), "{commands}");
        assert!(outcome.err.contains(name), "{outcome:?}");
    }
    assert_eq!(
        run(&["--engine", "refute", "--timeout", "0.3"], problem("(distinct n 5)")).out,
        "fail\n"
    );
}

#[test]
fn a_fault_is_an_error_with_its_place() {
    let right = problem("true");
    for (text, message) in [
        (right.replace("(check-synth)", ""), "no `check-synth`"),
        (right.replace("pre trans post", "pre pre post"), "`pre` takes 2 arguments"),
        (right.replace("inv pre trans", "post pre trans"), "the name of a `synth-inv`"),
        (right.replace("trans post)", "trans gone)"), "unknown function `gone`"),
        (right.replace("(check-synth)", "(assert false) (check-synth)"), "a command of SyGuS"),
    ] {
        let outcome = run(&[], &text);
        assert!(
            outcome.out.starts_with("(error \"line ") && outcome.out.contains(message),
            "{outcome:?}"
        );
        assert_eq!(outcome.code, Some(1));
    }
}
