//! Time, memory, signals and closed pipes end a run with `unknown` and its reason, or quietly.

use std::io::{BufRead, BufReader, Read};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::program::*;

const TIME: &str = "the time limit was reached";

#[track_caller]
fn assert_unknown(outcome: Outcome, count: usize, reason: &str) {
    assert_eq!((outcome.code, outcome.out), (Some(0), "unknown\n".repeat(count)));
    let reasons = outcome.err.lines().filter_map(|line| line.strip_prefix("; unknown: "));
    assert_eq!(reasons.collect::<Vec<_>>(), vec![reason; count]);
}

#[test]
fn a_timeout_ends_a_search_and_answers_each_open_question() {
    assert_unknown(run(&["--timeout=0.3"], ENDLESS), 1, TIME);
    assert_unknown(run(&["-T:1"], format!("{ENDLESS} (check-sat)")), 2, TIME);
}

#[test]
fn a_timeout_ends_the_wait_for_input() {
    let mut child = start(&["--timeout=0.1", "-"]);
    let _still_open = child.stdin.take();
    assert_unknown(Outcome::of(child), 1, TIME);
}

#[test]
fn the_statistics_have_the_reason() {
    let reason = |flag: &str, script: &str| {
        let report = run(&[flag, "--stats=json"], script).err;
        let line = report.lines().last().unwrap();
        serde_json::from_str::<serde_json::Value>(line).unwrap()["reason"].to_string()
    };
    assert_eq!(reason("--timeout=0.1", ENDLESS), r#""timeout""#);
    assert_eq!(reason("--memory-limit=1", ENDLESS), r#""memory""#);
    assert_eq!(reason("-v", "(declare-fun p ((Seq Int)) Bool) (check-sat)"), r#""unsupported""#);
    assert_eq!(reason("-v", COUNTER), "null");
    assert!(run(&["--timeout=0.1", "--stats"], ENDLESS).err.contains("; reason     timeout\n"));
}

#[test]
fn a_memory_limit_ends_the_reading_of_a_large_file() {
    let clauses =
        (0..300_000).map(|n| format!("(assert (forall ((x Int)) (=> (at x) (at (+ x {n})))))"));
    let outcome = run(&["--memory-limit=60"], COUNTER.to_owned() + &clauses.collect::<String>());
    assert_unknown(outcome, 1, "out of memory");
}

#[test]
fn near_a_memory_limit_a_search_restarts_and_goes_on() {
    let script = file(ENDLESS);
    let mut child =
        start(&["-v", "--threads=1", "--memory-limit=84", script.path().to_str().unwrap()]);
    let log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    // It restarts again and again, unless it drops a search, after which the memory may never fill.
    let is_event = |line: &String| line.contains("restart at") || line.contains("to save memory");
    let mut restarts = 0;
    let goes_on = log.filter(is_event).any(|line| {
        restarts += usize::from(line.contains("restart at"));
        restarts == 3 || line.contains("to save memory")
    });
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(goes_on, "it ended after {restarts} restarts");
}

#[test]
fn signals_are_answered_even_in_a_background_job() {
    let script = file(ENDLESS);
    for setup in ["true", "trap '' INT"] {
        for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGXCPU] {
            let mut child = start_after(setup, &["-v", script.path().to_str().unwrap()]);
            // The first line of the log shows that the handlers are in place.
            let mut log = BufReader::new(child.stderr.take().unwrap());
            log.read_line(&mut String::new()).unwrap();
            kill(Pid::from_raw(child.id() as i32), signal).unwrap();
            let mut outcome = Outcome::of(child);
            log.read_to_string(&mut outcome.err).unwrap();
            assert_unknown(outcome, 1, &format!("stopped by {signal}"));
        }
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = start(&["-"]);
    drop(child.stdout.take());
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), b"(check-sat)").unwrap();
    let outcome = Outcome::of(child);
    assert_eq!((outcome.code, &*outcome.err), (Some(0), ""));
}
