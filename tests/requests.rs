//! The commands that ask for more than a verdict.

use std::io::{BufRead, BufReader, Write};

use crate::client::run_line;
use crate::program::*;
use crate::tree::{Tree, trees};
use crate::z3::Z3;

/// Sends one command at a time, and waits for its one response.
fn converse(program: &str, flags: &[&str], commands: &[&str]) -> Vec<Tree> {
    let mut child = piped(program).args(flags).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let ask = |command: &&str| {
        input.write_all(format!("{command}\n").as_bytes()).unwrap();
        let mut response = String::new();
        loop {
            assert_ne!(output.read_line(&mut response).unwrap(), 0, "no response to {command}");
            if let Some([only]) = trees(&response).as_deref() {
                return only.clone();
            }
        }
    };
    let responses = commands.iter().map(ask).collect();
    drop(input);
    let mut surplus = String::new();
    assert_eq!(output.read_line(&mut surplus).unwrap(), 0, "{surplus}");
    child.wait().unwrap();
    responses
}

/// What two solvers that are in step agree on.
fn kind(response: &Tree) -> String {
    match response.items() {
        [Tree::Atom(word), ..] if word == "error" || word.starts_with(':') => word.clone(),
        [first, ..] if first.starts_with("define-fun") => "a model".into(),
        [first, ..] if first.starts_with("set-logic") => "a proof".into(),
        _ if response.starts_with("derivation") => "a proof".into(),
        _ => response.to_string(),
    }
}

const DIALOGUE: [&str; 27] = [
    "(set-option :print-success true)",
    "(set-option :produce-proofs true)",
    "(set-info :source |a test|)",
    "(set-logic HORN)",
    "(get-info :name)",
    "(get-info :version)",
    "(get-info :error-behavior)",
    "(get-option :print-success)",
    "(declare-fun at (Int) Bool)",
    "(define-fun next ((n Int)) Int (+ n 1))",
    "(get-model)",
    "(assert (at 0))",
    "(assert (forall ((n Int)) (=> (and (at n) (< n 3)) (at (next n)))))",
    "(assert (not (at 7)))",
    "(check-sat)",
    "(get-model)",
    "(get-model)",
    "(get-value ((at 0) (at 7) (next (- 3))))",
    "(get-proof)",
    "(assert (not (at 2)))",
    "(get-value ((at 0)))",
    "(check-sat)",
    "(get-model)",
    "(get-proof)",
    "(push 2)",
    "(get-info :assertion-stack-levels)",
    "(echo \"mark\")",
];

#[test]
fn a_dialogue_stays_in_step_with_z3() {
    let kinds = |program, flags: &[&str], ending: &[&str]| -> Vec<String> {
        converse(program, flags, &[&DIALOGUE, ending].concat()).iter().map(kind).collect()
    };
    let ending = ["(pop 2)", "(reset)", "(exit)"];
    assert_eq!(kinds(PROGRAM, &["-in", "--no-model"], &ending), kinds(Z3, &["-in"], &ending));
    let ending = ["(assert (at nothing))", "(assert (let))", "(pop 3)", "(echo \"on\")", "(exit)"];
    assert_eq!(kinds(PROGRAM, &["--as=z3", "-in"], &ending), kinds(Z3, &["-in"], &ending));
}

#[test]
fn no_verdict_follows_a_refused_command_until_it_is_taken_back() {
    for refused in ["(assert (at nothing))", "(assert (let))", "(assert (at 0 #))", "oops", ")"] {
        let script = format!("{COUNTER} (push) {refused} (check-sat) (pop) (check-sat) (assert");
        let outcome = run_line("z3 -in", &script);
        assert_eq!((outcome.verdicts(), outcome.code), (vec!["unknown", "sat"], Some(1)));
        assert_eq!(outcome.out.matches("(error ").count(), 2, "{outcome:?}");
    }
}

#[test]
fn the_model_after_sat_stands_for_the_first_get_model() {
    for flags in ["-in", "FILE"] {
        let count = |requests| {
            let script = format!("{COUNTER} (check-sat) {requests}");
            run_line(&format!("dlia2-chc {flags}"), &script).out.matches("define-fun").count()
        };
        assert_eq!(["", "(get-model)", "(get-model) (get-model)"].map(count), [1, 1, 2]);
    }
}

const NAMED: &str = "(declare-fun p (Int) Bool) (declare-fun q (Int) Bool)
    (assert (! (and (p 0) (p 1)) :named |the start|)) (assert (! (q 0) :named idle))
    (assert (forall ((n Int)) (=> (p n) (p (+ n 2)))))
    (assert (! (=> (p 4) (p 5) false) :named claim))";

#[test]
fn a_file_gets_responses_too() {
    let response = |requests: &str| run(&[], format!("{NAMED} (check-sat) {requests}")).out;
    assert_eq!(response("(get-unsat-core)"), "unsat\n(|the start| claim)\n");
    assert_eq!(check(NAMED, &response("(get-proof)")).out, "valid\n");
    let refusal = "unsat\n(error \"model is not available: the clauses derive false\")\n";
    assert_eq!(response("(get-model)"), refusal);
    assert_eq!(
        response("(get-info :name) (get-info :age)"),
        "unsat\n(:name \"dlia2-chc\")\nunsupported\n"
    );
    assert!(response("(get-info :all-statistics)").contains(":smt-calls "));
    let out =
        run(&[], "(declare-fun p ((Seq Int)) Bool) (check-sat) (get-info :reason-unknown)").out;
    assert_eq!(out, "unknown\n(:reason-unknown \"unsupported\")\n");
}

#[test]
fn values_may_be_of_any_sort() {
    let script = "(declare-datatype List ((nil) (cons (head Int) (tail List))))
        (declare-fun even (List) Bool) (assert (even nil))
        (assert (forall ((l List) (n Int)) (=> (even l) (even (cons n (cons n l))))))
        (assert (forall ((n Int)) (not (even (cons n nil))))) (check-sat)";
    for (term, value) in [
        ("(even (cons 1 (cons 1 (cons 2 (cons 2 nil)))))", "true"),
        ("(even (cons 5 nil))", "false"),
        ("(tail (cons 1 (cons (+ 1 1) nil)))", "(cons 2 nil)"),
        ("(select (store ((as const (Array Int Bool)) false) 3 true) 3)", "true"),
        ("(bvadd #x0f #x01)", "#x10"),
    ] {
        let out = run(&["--no-model"], format!("{script} (get-value ({term}))")).out;
        assert_eq!(out, format!("sat\n(({term} {value}))\n"));
    }
}

#[test]
fn a_term_without_a_value_costs_no_verdict() {
    for term in ["nothing", "(at true)", "(exists ((n Int)) (at n))", "free"] {
        let script = format!("(declare-var free Int) {COUNTER} (check-sat) (get-value ({term}))");
        let outcome = run(&["--no-model"], script);
        assert!(outcome.out.starts_with("sat\n(error \"line 3 "), "{outcome:?}");
        assert_eq!(outcome.code, Some(0));
    }
}

#[test]
fn check_takes_an_output_with_responses() {
    let requests = "(check-sat) (get-model) (get-model) (get-value (1)) (get-proof)
        (get-unsat-core) (get-info :all-statistics)";
    assert_solved(&[], &format!("(get-info :name) {NAMED} {requests}"), "(:name \"dlia2-chc\")");
    assert_solved(&[], &format!("{COUNTER} {requests} (assert (not (at 2))) {requests}"), "sat");
}

#[test]
fn a_query_may_ask_for_its_witness() {
    let rules = "(declare-rel up (Int)) (declare-var n Int) (rule (up 0))";
    for attribute in [":print-answer true", ":print-certificate true"] {
        for query in ["(up 0)", "(up 1)"] {
            let script = format!("{rules} (query {query} {attribute})");
            assert_eq!(check(&script, &run(&[], &script).out).out, "valid\n", "{script}");
        }
    }
}
