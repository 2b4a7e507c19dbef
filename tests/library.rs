//! The public items of the crate, with several calls at once.

use std::num::NonZeroUsize;
use std::time::Duration;

use dlia2_chc::{Cancel, Options, Problem, Reason, Verdict};

use crate::program::*;

/// The time-out only keeps a broken build from hanging the tests.
fn patient() -> Options {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(120));
    options
}

#[test]
fn a_timeout_and_a_cancel_each_end_only_their_own_call() {
    let problem = Problem::parse(ENDLESS).unwrap();
    let cancel = Cancel::new();
    let mut options = Options::default();
    let patient = patient();
    std::thread::scope(|scope| {
        let cancelled = scope.spawn(|| problem.solve(&patient, &cancel).verdict);
        options.timeout = Some(Duration::from_millis(200));
        assert_eq!(
            problem.solve(&options, &Cancel::new()).verdict,
            Verdict::Unknown(Reason::Timeout)
        );
        cancel.cancel();
        assert_eq!(cancelled.join().unwrap(), Verdict::Unknown(Reason::Cancelled));
    });
}

#[test]
fn calls_at_once_give_what_each_gives_alone() {
    let problem =
        |claim| Problem::parse(&looping("(= x y z 0)", "(< 0 k 4)", "(+ x k) (+ y 1) z", claim));
    let problems = ["(<= x (* 3 y))", "(< (- x y) 30)"].map(|claim| problem(claim).unwrap());
    let endless = Problem::parse(ENDLESS).unwrap();
    let mut options = patient();
    options.threads = NonZeroUsize::new(1);
    let solve = |problem: &Problem| {
        let answer = problem.solve(&options, &Cancel::new());
        (answer.verdict, answer.statistics.step, answer.statistics.faults)
    };
    let alone = problems.each_ref().map(solve);
    assert!(matches!(alone, [(Verdict::Sat { .. }, ..), (Verdict::Unsat { .. }, ..)]));
    for round in 0..10 {
        let mut brief = Options::default();
        brief.timeout = Some(Duration::from_millis(5 * round));
        std::thread::scope(|scope| {
            scope.spawn(|| endless.solve(&brief, &Cancel::new()));
            let calls = problems.each_ref().map(|problem| scope.spawn(|| solve(problem)));
            assert_eq!(calls.map(|call| call.join().unwrap()), alone);
        });
    }
}
