//! Splits a solver's output into its answers.

use grammar::parse_command;
use grammar::tree::{Command, Parsed, Span};

use crate::error::Error;

/// The word with which an answer starts. What it means depends on the question's dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// `sat`
    Sat,
    /// `unsat`
    Unsat,
    /// `unknown`
    Unknown,
}

/// A verdict and the witness after it, as written. Either may be missing.
#[derive(Default)]
pub struct Answer {
    /// The word before the witness.
    pub verdict: Option<Verdict>,
    /// Where the answer starts.
    pub(crate) span: Span,
    pub(crate) commands: Vec<Parsed>,
}

/// The answers in `source`, of which there is at least one and at most as many as `questions`.
pub fn read_answers(source: &str, questions: usize) -> Result<Vec<Answer>, Error> {
    let mut answers = Vec::new();
    let mut latest = Answer::default();
    let mut offset = 0;
    while let Some(parsed) = parse_command(source, offset)? {
        offset = parsed.span.end as usize;
        let verdict = match (&parsed.command, parsed.span.text(source)) {
            (Command::Word, "sat") => Verdict::Sat,
            (Command::Word, "unsat") => Verdict::Unsat,
            (Command::Word, "unknown") => Verdict::Unknown,
            (Command::Word, "success" | "unsupported") | (Command::Remark, _) => continue,
            _ => {
                latest.commands.push(parsed);
                continue;
            }
        };
        let next = Answer { verdict: Some(verdict), span: parsed.span, commands: Vec::new() };
        let finished = std::mem::replace(&mut latest, next);
        if finished.verdict.is_some() || !finished.commands.is_empty() {
            answers.push(finished);
        }
        if answers.len() == questions {
            let message = format!("the script has no question {} to answer", questions + 1);
            return Err(Error::invalid(parsed.span, message));
        }
    }
    answers.push(latest);
    Ok(answers)
}
