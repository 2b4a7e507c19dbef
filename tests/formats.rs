//! Where only clauses are read, a file of another format is refused by name, and a script of clauses never is.

use dlia2_chc::{ErrorKind, Problem};

use crate::client::run_line;
use crate::program::*;

/// A lamp that is switched at each step, and is claimed never to be on.
const LAMP: &str = "(declare-fun on () Bool) (declare-fun on.next () Bool)
    (define-fun state () Bool (! on :next on.next))
    (define-fun start () Bool (! (not on) :init true))
    (define-fun switch () Bool (! (= on.next (not on)) :trans true))
    (define-fun dark () Bool (! (not on) :invar-property 0))\n";

const SYNTHESIS: &str = "(set-logic LIA) (synth-inv inv ((n Int)))
    (define-fun pre ((n Int)) Bool (= n 0)) (define-fun step ((n Int) (n! Int)) Bool (= n! (+ n 2)))
    (define-fun post ((n Int)) Bool (distinct n 5)) (inv-constraint inv pre step post) (check-synth)";

/// Each text with the name of its format, and the line that shows it.
fn others() -> Vec<(String, &'static str, usize)> {
    let table: [(&str, &str, usize); 19] = [
        (LAMP, "VMT", 2),
        (&format!("{LAMP} (assert true)"), "VMT", 2),
        (&format!("(set-logic HORN) {LAMP} (assert true) (check-sat) (exit)"), "VMT", 2),
        (&format!("{LAMP} (declare-const n Int) (assert (> n 0)) (check-sat)"), "VMT", 2),
        (&format!("(declare-const name String) {LAMP}"), "VMT", 2),
        (&format!("(define-fun f () Int (ltl.X 1))\n{LAMP}"), "VMT", 3),
        ("(define-fun never () Bool (! false :live-property 3))", "VMT", 1),
        ("(declare-const n Int) (define-fun start () Bool (! (= n 0) :init true))", "VMT", 1),
        (SYNTHESIS, "SyGuS", 1),
        (
            "(set-logic BV) (define-fun id ((b (BitVec 8))) (BitVec 8) b)\n(synth-fun f () Bool)",
            "SyGuS",
            2,
        ),
        ("(declare-var n Int) (constraint (> n 0))\n(check-synth)", "SyGuS", 2),
        ("1 sort bitvec 1\n2 state 1 on\n3 bad 2\n", "BTOR2", 1),
        ("; a lamp (one bit)\r\n\r\n10 sort bitvec 1 ; its width\r\n11 input 10\r\n", "BTOR2", 3),
        ("at(X) :- X = 0.\nat(Y) :- at(X), Y = X + 1.\nfalse :- at(X), X < 0.\n", "Prolog", 1),
        ("% a (lamp\n/* that is off */ at(f(0), 1).\n", "Prolog", 2),
        (":- use_module(library(clpq)).\n", "Prolog", 1),
        ("false:-at(X).", "Prolog", 1),
        ("'the start'(X)\n  :- X > 0.", "Prolog", 1),
        ("\u{feff}start.\n", "Prolog", 1),
    ];
    table.map(|(text, name, line)| (text.to_owned(), name, line)).into()
}

#[test]
fn the_command_refuses_them_as_any_peer() {
    for (text, name, line) in others() {
        for command in ["dlia2-chc FILE", "dlia2-chc -in", "z3 FILE", "z3 -in", "eld -hsmt -in"] {
            let is_read = command == "dlia2-chc FILE" && ["VMT", "SyGuS"].contains(&name);
            let outcome =
                run_line(if is_read { "dlia2-chc --format smtlib FILE" } else { command }, &text);
            let is_named = outcome.out.starts_with(&format!("(error \"line {line} column"))
                && outcome.out.contains(name)
                && outcome.out.lines().count() == 1;
            assert!(is_named && outcome.code == Some(1), "{command}\n{text}\n{outcome:?}");
        }
    }
}

#[test]
fn the_checker_and_the_library_refuse_them() {
    for (text, name, _) in others() {
        let outcome = check(&text, "sat ((define-fun on () Bool true))");
        assert!(outcome.out.starts_with("(error ") && outcome.out.contains(name), "{outcome:?}");
        let error = Problem::parse(&text).unwrap_err();
        assert!(error.kind() == ErrorKind::Invalid && error.to_string().contains(name), "{error}");
    }
}

#[test]
fn clauses_that_look_like_them_are_solved() {
    for commands in [
        "; (! on :next on.next) (synth-fun f () Int)\n",
        "(set-info :source |(! on :next on.next) (check-synth)|) (set-info :next true)",
        "(declare-const |:next| Bool) (declare-const check-synth Bool) (assert (=> |:next| (check-synth)))",
        "(declare-const first Bool) (assert (! first :init true))",
        "(define-fun step ((n Int)) Int (! (+ n 1) :trans true))",
        &format!("(set-logic HORN) {LAMP}"),
    ] {
        let script =
            format!("{commands} {COUNTER} (assert (not (at 2))) (check-sat) (exit) {LAMP}");
        assert_solved(&[], &script, "unsat");
        assert_eq!(run_line("z3 -in", &script).out, "unsat\n", "{script}");
    }
    assert_solved(&[], &format!("{LAMP} (declare-rel p ()) (rule p) (query p)"), "sat");
}

#[test]
fn other_text_is_not_taken_for_them() {
    for text in ["int main() { return 0; }", "sat\n(model)", "12 apples", "task.smt2", "f(x", "'"] {
        let error = Problem::parse(text).unwrap_err().to_string();
        assert!(!error.contains("only Horn clauses"), "{text}: {error}");
    }
}
