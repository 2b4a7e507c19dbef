//! Runs the built program.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use tempfile::NamedTempFile;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_dlia2-chc");

/// A counter from 0 to 3, for scripts that add their own query.
pub const COUNTER: &str = "(declare-fun at (Int) Bool) (assert (at 0))
    (assert (forall ((n Int)) (=> (and (at n) (< n 3)) (at (+ n 1)))))\n";

/// Safe, but only by an exponential invariant, so no search ever ends.
pub const ENDLESS: &str = "(declare-fun up (Int Int) Bool) (declare-fun down (Int Int) Bool)
    (assert (up 0 0))
    (assert (forall ((n Int) (s Int)) (=> (up n s) (and (up (+ n 1) (+ s s 1)) (down n s)))))
    (assert (forall ((n Int) (s Int)) (=> (and (down n (+ s s 1)) (> n 0)) (down (- n 1) s))))
    (assert (forall ((s Int)) (=> (down 0 s) (= s 0))))
    (check-sat)\n";

/// The start of the line that follows the reason for `unknown`.
pub const DEPTH_REMARK: &str = "; no error is reachable within depth ";

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn of(child: Child) -> Outcome {
        let output = child.wait_with_output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        let outcome = Outcome {
            code: output.status.code(),
            out: text(output.stdout),
            err: text(output.stderr),
        };
        assert!(!outcome.err.contains("INTERNAL"), "{outcome:?}");
        outcome
    }

    /// Standard error without the remark on the depth, whose number depends on the machine.
    pub fn without_depth(&self) -> &str {
        self.err.split(DEPTH_REMARK).next().unwrap()
    }

    pub fn verdict(&self) -> &str {
        self.out.lines().next().unwrap_or_default()
    }

    pub fn verdicts(&self) -> Vec<&str> {
        self.out.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line)).collect()
    }
}

pub fn piped(program: &str) -> Command {
    let mut command = crate::child::command(program);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn start(arguments: &[&str]) -> Child {
    piped(PROGRAM).args(arguments).spawn().unwrap()
}

/// Starts the program from a shell that has run `setup`.
pub fn start_after(setup: &str, arguments: &[&str]) -> Child {
    let line = format!("{setup} && exec \"$0\" \"$@\"");
    piped("sh").args(["-c", &line, PROGRAM]).args(arguments).spawn().unwrap()
}

pub fn file(content: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(content.as_ref()).unwrap();
    file
}

/// Runs on `script` as a file. The time-out only keeps a broken build from hanging the tests.
pub fn run(flags: &[&str], script: impl AsRef<[u8]>) -> Outcome {
    let script = file(script);
    let defaults = ["--timeout", "120", "--threads", "1", script.path().to_str().unwrap()];
    Outcome::of(start(&[&defaults, flags].concat()))
}

pub fn check(script: &str, witness: &str) -> Outcome {
    let script = file(script);
    let witness = file(witness);
    Outcome::of(start(&[
        "check",
        script.path().to_str().unwrap(),
        witness.path().to_str().unwrap(),
    ]))
}

/// Requires this verdict, with a witness that a second process accepts.
#[track_caller]
pub fn assert_solved(flags: &[&str], script: &str, verdict: &str) -> Outcome {
    let outcome = run(&[flags, &["--print-witness"]].concat(), script);
    let shown: String = script.chars().take(2000).collect();
    assert_eq!((outcome.verdict(), outcome.code), (verdict, Some(0)), "{shown}\n{}", outcome.err);
    assert_eq!(check(script, &outcome.out).out, "valid\n", "{shown}\n{}", outcome.out);
    outcome
}

/// A loop over `x`, `y` and `z`, in which `k` is an input.
pub fn looping(start: &str, guard: &str, next: &str, claim: &str) -> String {
    format!(
        "(declare-fun inv (Int Int Int) Bool)
         (assert (forall ((x Int) (y Int) (z Int)) (=> {start} (inv x y z))))
         (assert (forall ((x Int) (y Int) (z Int) (k Int)) (=> (inv x y z) {guard} (inv {next}))))
         (assert (forall ((x Int) (y Int) (z Int)) (=> (inv x y z) {claim})))"
    )
}

/// What found the answer of a run with `--stats=json`.
pub fn step_of(outcome: &Outcome) -> String {
    serde_json::from_str::<serde_json::Value>(&outcome.err).unwrap()["step"]
        .as_str()
        .unwrap()
        .into()
}

/// Holdings `h` and a supply `n`, of which `claim` is made for any holders `a` and `b`. An amount `x`
/// is minted, or leaves one holder while `credit` reaches another.
pub fn ledger(credit: &str, claim: &str) -> String {
    let all = "((h (Array Int Int)) (g (Array Int Int)) (n Int) (a Int) (b Int) (x Int))";
    format!(
        "(declare-fun at ((Array Int Int) Int) Bool) (assert (at ((as const (Array Int Int)) 0) 0))
         (assert (forall {all} (=> (at h n) (>= x 0) (at (store h a (+ (select h a) x)) (+ n x)))))
         (assert (forall {all} (=> (at h n) (<= 0 x (select h a)) (= g (store h a (- (select h a) x)))
           (at (store g b (+ (select g b) {credit})) n))))
         (assert (forall {all} (=> (at h n) {claim}))) (check-sat)"
    )
}
