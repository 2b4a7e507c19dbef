//! Checking a model with a separate `z3` process.
//!
//! Nothing here comes from the solver's crates, so a fault in its reader cannot hide itself.

mod expression;
mod obligations;

use std::path::{Path, PathBuf};

use crate::error::{Error, InFile};
use crate::process::{self, Limits};
use crate::results::ModelCheck;
use crate::text;
use obligations::{Definitions, Obligations};

/// Tried in turn. The second is for models with quantifiers, which Spacer prints.
const QUESTIONS: [&str; 2] = ["(check-sat)", "(check-sat-using (then qe smt))"];
/// However short the race, the checker gets enough to check a large model.
const LEAST: Limits = Limits { cpu_seconds: 10.0, wall_seconds: 120.0, memory_mib: 2048 };

pub struct Checker {
    z3: PathBuf,
    limits: Limits,
}

/// A check's result, with the reason unless it is `Valid`.
pub type Finding = (ModelCheck, Option<String>);

impl Checker {
    pub fn new(z3: PathBuf, race: Limits) -> Self {
        let limits = Limits {
            cpu_seconds: race.cpu_seconds.max(LEAST.cpu_seconds),
            wall_seconds: race.wall_seconds.max(LEAST.wall_seconds),
            memory_mib: race.memory_mib.max(LEAST.memory_mib),
        };
        Self { z3, limits }
    }

    /// Checks what a solver printed after `sat`. `None` where `sat` has no model.
    pub fn check(&self, task: &Path, model: &str) -> Result<Option<Finding>, Error> {
        let script = std::fs::read(task).in_file(task)?;
        let script = String::from_utf8_lossy(&script);
        let script = expression::tokens(&script);
        let model = expression::tokens(model);
        let obligations = match Obligations::read(&script) {
            Ok(Some(obligations)) => obligations,
            Ok(None) => return Ok(None),
            Err(cause) => {
                return Ok(Some((ModelCheck::Undecided, Some(format!("the task: {cause}")))));
            }
        };
        let definitions = match obligations.definitions(&model) {
            Ok(definitions) => definitions,
            Err(cause) => return Ok(Some((ModelCheck::Invalid, Some(cause)))),
        };
        let mut finding = self.ask(&obligations, &definitions, QUESTIONS[0])?;
        if finding.0 == ModelCheck::Undecided {
            finding = self.ask(&obligations, &definitions, QUESTIONS[1])?;
        }
        Ok(Some(finding))
    }

    fn ask(
        &self,
        obligations: &Obligations,
        definitions: &Definitions,
        question: &str,
    ) -> Result<Finding, Error> {
        let command = vec![self.z3.clone().into(), "-smt2".into(), "-in".into()];
        let done =
            process::execute(command, &obligations.script(definitions, question), self.limits)?;
        Ok(interpret(&done.output, obligations.clause_count()))
    }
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
                return (ModelCheck::Invalid, Some(format!("assertion {} fails", answers + 1)));
            }
            // After an error Z3 goes on without the command, so later answers mean nothing.
            _ if line.starts_with("(error") => {
                let check = if marks == 1 { ModelCheck::Invalid } else { ModelCheck::Undecided };
                return (check, text::excerpt(&format!("z3: {line}")));
            }
            _ => {}
        }
    }
    if marks == 2 && proved == clauses {
        (ModelCheck::Valid, None)
    } else {
        (ModelCheck::Undecided, Some(format!("z3 proved {proved} of {clauses} assertions")))
    }
}
