//! In a bounded address space a task is solved if it fits, and is `unknown` for that reason if not.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::program::*;

const STAGES: &str = include_str!("../examples/stages.smt2");
const REMARK: &str = "; unknown: out of memory\n";

fn under(option: &str, megabytes: u32, flags: &[&str], script: &str) -> Outcome {
    let script = file(script);
    let arguments = [flags, &["--no-model", script.path().to_str().unwrap()]].concat();
    Outcome::of(start_after(&format!("ulimit {option} {megabytes}000"), &arguments))
}

/// A safe script with `(v x)` under this many alternating connectives.
fn nested(depth: usize) -> String {
    let open = |level: usize| format!("({} (> x {level}) ", ["or", "and"][level % 2]);
    let guard = (0..depth).map(open).collect::<String>() + "(> x 0)" + &")".repeat(depth);
    format!(
        "(declare-fun v (Int) Bool) (assert (forall ((x Int)) (=> {guard} (v x))))
         (assert (not (v 0))) (check-sat)"
    )
}

#[test]
fn a_task_that_fits_is_solved() {
    for (option, megabytes) in [("-v", 200), ("-v", 300), ("-v", 2200), ("-v", 4200), ("-d", 200)] {
        let outcome = under(option, megabytes, &["--threads=8"], STAGES);
        assert_eq!(outcome.out + &outcome.err, "sat\n", "ulimit {option} {megabytes}000");
    }
}

/// From one limit to the next, memory runs out at another point of Z3's start and of the search.
#[test]
fn wherever_memory_runs_out_the_answer_says_so() {
    let mut refused = 0;
    for megabytes in (50..200).step_by(3) {
        // Below some limit the system cannot load the program.
        if under("-v", megabytes - 1, &["--version"], "").code != Some(0) {
            continue;
        }
        let outcome = under("-v", megabytes, &["--threads=1"], STAGES);
        assert_eq!(outcome.code, Some(0), "{megabytes} MB: {outcome:?}");
        if outcome.out == "sat\n" {
            break;
        }
        assert!(
            outcome.out == "unknown\n" && outcome.without_depth().ends_with(REMARK),
            "{outcome:?}"
        );
        refused += 1;
    }
    assert!(refused > 2);
}

#[test]
fn deep_nesting_that_does_not_fit_is_unknown() {
    let outcome = under("-v", 150, &["--stats=json"], &nested(400_000));
    assert_eq!(outcome.code, Some(0), "{outcome:?}");
    assert!(outcome.out == "unknown\n" && outcome.err.starts_with('{'), "{outcome:?}");
    assert!(outcome.err.contains(r#""reason":"memory""#), "{outcome:?}");
}

#[test]
fn a_crash_is_not_blamed_on_memory() {
    let script = file(ENDLESS);
    for signal in [Signal::SIGABRT, Signal::SIGSEGV] {
        let mut child = start_after("ulimit -c 0", &["-v", script.path().to_str().unwrap()]);
        let mut log = BufReader::new(child.stderr.take().unwrap());
        log.read_line(&mut String::new()).unwrap();
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal as i32));
    }
}
