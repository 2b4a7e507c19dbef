//! Time, memory, signals and closed pipes end a run with `unknown`, or quietly.

use std::io::{BufRead, BufReader};
use std::process::Command;

use crate::program::*;

#[track_caller]
fn assert_unknown(outcome: Outcome, count: usize) {
    assert_eq!((outcome.code, outcome.out), (Some(0), "unknown\n".repeat(count)));
}

#[test]
fn a_timeout_ends_a_search_and_answers_each_open_question() {
    assert_unknown(run(&["--timeout=0.3"], ENDLESS), 1);
    assert_unknown(run(&["-T:1"], format!("{ENDLESS} (check-sat)")), 2);
}

#[test]
fn a_timeout_ends_the_wait_for_input() {
    let mut child = start(&["--timeout=0.1", "-"]);
    let _still_open = child.stdin.take();
    assert_unknown(Outcome::of(child), 1);
}

#[test]
fn a_memory_limit_ends_the_reading_of_a_large_file() {
    let clauses =
        (0..300_000).map(|n| format!("(assert (forall ((x Int)) (=> (at x) (at (+ x {n})))))"));
    let outcome =
        run(&["--memory-limit=60", "-v"], COUNTER.to_owned() + &clauses.collect::<String>());
    assert!(outcome.err.contains("stopped: Memory"), "{outcome:?}");
    assert_unknown(outcome, 1);
}

#[test]
fn signals_are_answered() {
    let script = file(ENDLESS);
    for signal in ["INT", "TERM", "XCPU"] {
        let mut child = start(&["-v", script.path().to_str().unwrap()]);
        // The first line of the log shows that the handlers are in place.
        let mut log = BufReader::new(child.stderr.take().unwrap());
        log.read_line(&mut String::new()).unwrap();
        let kill = format!("kill -s {signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_unknown(Outcome::of(child), 1);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = start(&["-"]);
    drop(child.stdout.take());
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), COUNTER.as_bytes()).unwrap();
    let outcome = Outcome::of(child);
    assert_eq!((outcome.code, &*outcome.err), (Some(0), ""));
}
