//! Checking a model with a separate `z3` process.
//!
//! Nothing here comes from the solver's crates, so a fault in its reader cannot hide itself. Only
//! where Z3 cannot decide the model by itself does it get a certificate from `dlia2-chc`, and the
//! result is marked.

mod function;
mod obligations;
mod recursion;
mod sorts;
mod sygus;

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, InFile};
use crate::process::{self, Limits};
use crate::results::ModelCheck;
use crate::{expression, text};
use obligations::{Obligations, Recursion};

/// Tried in turn. The second is for models with quantifiers, which Spacer prints.
const QUESTIONS: [&str; 2] = ["(check-sat)", "(check-sat-using (then qe smt))"];
/// However short the race, the checker gets enough to check a large model.
const LEAST: Limits = Limits { cpu_seconds: 10.0, wall_seconds: 120.0, memory_mib: 2048 };

pub struct Checker {
    z3: PathBuf,
    /// The `dlia2-chc` that writes certificates, if there is one.
    certifier: Option<PathBuf>,
    limits: Limits,
}

/// A check's result.
pub struct Finding {
    pub check: ModelCheck,
    /// Why it is not `Valid`.
    pub reason: Option<String>,
    pub by_certificate: bool,
}

impl Finding {
    fn new(check: ModelCheck, reason: Option<String>) -> Self {
        Self { check, reason, by_certificate: false }
    }
}

impl Checker {
    pub fn new(z3: PathBuf, certifier: Option<PathBuf>, race: Limits) -> Self {
        let limits = Limits {
            cpu_seconds: race.cpu_seconds.max(LEAST.cpu_seconds),
            wall_seconds: race.wall_seconds.max(LEAST.wall_seconds),
            memory_mib: race.memory_mib.max(LEAST.memory_mib),
        };
        Self { z3, certifier, limits }
    }

    /// Checks what a solver printed after `sat`. `None` where `sat` has no model.
    pub fn check(&self, task: &Path, script: &str, text: &str) -> Result<Option<Finding>, Error> {
        let script = expression::tokens(script);
        let model = expression::tokens(text);
        let obligations = match Obligations::read(&script) {
            Ok(Some(obligations)) => obligations,
            Ok(None) => return Ok(None),
            Err(cause) => {
                return Ok(Some(Finding::new(
                    ModelCheck::Undecided,
                    Some(format!("the task: {cause}")),
                )));
            }
        };
        let definitions = match obligations.definitions(&model) {
            Ok(definitions) => definitions,
            Err(cause) => return Ok(Some(Finding::new(ModelCheck::Invalid, Some(cause)))),
        };
        for Recursion { name, script } in obligations.recursions(&definitions) {
            let replies = self.ask(&script)?;
            if !replies.lines().take_while(|line| !is_error(line)).any(|line| line == "unsat") {
                let reason = format!("the recursion of {name} is not shown to be structural");
                return Ok(Some(Finding::new(ModelCheck::Undecided, text::excerpt(&reason))));
            }
        }
        let mut finding = Finding::new(ModelCheck::Undecided, None);
        for question in QUESTIONS {
            if finding.check == ModelCheck::Undecided {
                let replies = self.ask(&obligations.script(&definitions, question))?;
                finding = interpret(&replies, obligations.clause_count());
            }
        }
        if finding.check == ModelCheck::Undecided && self.confirms_certificate(task, text)? {
            finding = Finding { check: ModelCheck::Valid, reason: None, by_certificate: true };
        }
        Ok(Some(finding))
    }

    /// Checks the solution of a `problem` in SyGuS. `None` if that has more than invariants.
    pub fn check_solution(&self, problem: &str, solution: &str) -> Result<Option<Finding>, Error> {
        let [problem, solution] = [problem, solution].map(expression::tokens);
        Ok(match sygus::questions(&problem, &solution) {
            Ok(Some((script, count))) => Some(interpret(&self.ask(&script)?, count)),
            Ok(None) => None,
            Err(cause) => Some(Finding::new(ModelCheck::Invalid, Some(cause.into()))),
        })
    }

    /// Whether Z3 answers `unsat` to every question in the certificate of `model`.
    fn confirms_certificate(&self, task: &Path, model: &str) -> Result<bool, Error> {
        let Some(certifier) = &self.certifier else { return Ok(false) };
        let folder = tempfile::tempdir().in_file(&std::env::temp_dir())?;
        let path = folder.path().join("certificate.smt2");
        let mut command = vec![certifier.into(), "check".into(), "--certificate".into()];
        command.extend([path.clone().into(), "--".into(), task.into(), "-".into()]);
        // Only a run that has come to its verdict has written the whole file.
        let is_whole = process::execute(command, model, self.limits)?.output.starts_with("valid");
        let certificate = fs::read_to_string(path).ok().filter(|_| is_whole);
        let Some(certificate) = certificate else { return Ok(false) };
        let replies = self.ask(&format!("{certificate}(echo \"{}\")", obligations::MARK))?;
        let answers: Vec<&str> = replies.lines().collect();
        Ok(matches!(&answers[..], [first @ .., obligations::MARK]
            if !first.is_empty() && first.iter().all(|answer| *answer == "unsat")))
    }

    fn ask(&self, script: &str) -> Result<String, Error> {
        let command = vec![self.z3.clone().into(), "-smt2".into(), "-in".into()];
        Ok(process::execute(command, script, self.limits)?.output)
    }
}

/// After an error Z3 goes on without the command, so later answers mean nothing.
fn is_error(line: &str) -> bool {
    line.starts_with("(error")
}

/// Reads Z3's replies: two marks around the model, then one answer for each negated clause.
fn interpret(replies: &str, clauses: usize) -> Finding {
    let mut marks = 0;
    let mut answers = 0;
    let mut proved = 0;
    for line in replies.lines() {
        match line {
            obligations::MARK => marks += 1,
            "unsat" => (answers, proved) = (answers + 1, proved + 1),
            "unknown" => answers += 1,
            "sat" => {
                return Finding::new(
                    ModelCheck::Invalid,
                    Some(format!("assertion {} fails", answers + 1)),
                );
            }
            _ if is_error(line) => {
                let check = if marks == 1 { ModelCheck::Invalid } else { ModelCheck::Undecided };
                return Finding::new(check, text::excerpt(&format!("z3: {line}")));
            }
            _ => {}
        }
    }
    if marks == 2 && proved == clauses {
        Finding::new(ModelCheck::Valid, None)
    } else {
        Finding::new(
            ModelCheck::Undecided,
            Some(format!("z3 proved {proved} of {clauses} assertions")),
        )
    }
}
