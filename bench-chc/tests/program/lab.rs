//! A temporary folder to run the command in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

/// `make test` fetches it.
pub const Z3: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/z3/bin/z3");

/// A counter from 0 up, which is never negative.
pub const SAFE: &str = "(set-logic HORN) (declare-fun at (Int) Bool) (assert (at 0))
    (assert (forall ((n Int)) (=> (at n) (at (+ n 1)))))
    (assert (forall ((n Int)) (=> (and (at n) (< n 0)) false))) (check-sat)\n";
pub const MODEL: &str = "((define-fun at ((n Int)) Bool (>= n 0)))";

/// Only a fault makes a test wait this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Lab(TempDir);

#[derive(Debug)]
pub struct Exit {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Lab {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With the task `safe.smt2`, and the solver `fake`.
    pub fn with_solver(script: &str) -> Self {
        let lab = Self::new();
        lab.write("safe.smt2", SAFE);
        lab.add_solver("fake", script, false);
        lab
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Empty if there is no such file.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn append(&self, name: &str, text: &str) {
        self.write(name, self.read(name) + text);
    }

    /// The script gets the task as `$1` and the seed as `$2`.
    pub fn add_solver(&self, name: &str, script: &str, models: bool) {
        let command = json!(["sh", "-c", script, "fake", "{task}", "{seed}"]);
        let entry = format!("[{}]\ncommand = {command}\nmodels = {models}\n", json!(name));
        self.append("solvers.toml", &entry);
    }

    /// No argument in `line` has a space.
    pub fn command(&self, line: &str) -> Command {
        let mut command = crate::child::command(env!("CARGO_BIN_EXE_bench-chc"));
        command.args(line.split(' ')).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// `run` into `out`, with the lab's solvers.
    pub fn race(&self, line: &str) -> Command {
        let mut command = self.command(&format!("run --out out --config solvers.toml {line}"));
        // Starting Z3 for its version is most of the time of a small run.
        match self.read("solvers.toml").contains("models = true") {
            true => command.args(["--z3", Z3]),
            false => command.arg("--no-models"),
        };
        command
    }

    pub fn run(&self, line: &str) -> Exit {
        Exit::of(&mut self.race(line))
    }

    pub fn call(&self, line: &str) -> Exit {
        Exit::of(&mut self.command(line))
    }

    /// The results in `out/results.jsonl`.
    pub fn rows(&self) -> Vec<Value> {
        let text = self.read("out/results.jsonl");
        let records = text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        records.filter(|record| record["kind"] == "result").collect()
    }

    /// Runs `fake` on `safe.smt2`.
    pub fn only_row(&self, options: &str) -> Value {
        self.run(format!("safe.smt2 --solver fake {options}").trim_end()).expect(0);
        let [row] = self.rows().try_into().unwrap();
        row
    }

    /// Whether all the processes that solvers wrote into `pids` have ended.
    pub fn has_no_survivor(&self) -> bool {
        let pids = self.read("pids");
        assert!(!pids.is_empty(), "no solver has started");
        pids.lines().all(|pid| !Path::new("/proc").join(pid).exists())
    }
}

impl Exit {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { code: output.status.code(), out, err }
    }

    #[track_caller]
    pub fn expect(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn expect_error(self, message: &str) {
        assert!(self.err.contains(message), "no {message:?} in {self:?}");
        self.expect(2);
    }

    /// Whether standard output has this line, however its columns are padded.
    #[track_caller]
    pub fn expect_line(&self, line: &str) {
        let found = self.out.lines().any(|own| own.split_whitespace().eq(line.split(' ')));
        assert!(found, "no {line:?} in\n{}", self.out);
    }
}

#[track_caller]
pub fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(10));
    }
}
