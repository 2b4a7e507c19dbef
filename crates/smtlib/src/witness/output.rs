//! Splits a solver's output into its answers.

use grammar::tree::{Command, Parsed, Span};
use grammar::{end_of_command, parse_command};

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

impl Answer {
    fn has_whole_witness(&self) -> bool {
        let is_whole =
            |it: &Parsed| matches!(it.command, Command::Model(_) | Command::Derivation(..));
        self.commands.first().is_some_and(is_whole)
    }

    /// Where the text at `offset` ends, if it is the response to a request such as `get-value`.
    fn end_of_response(&self, source: &str, offset: usize) -> Option<usize> {
        let text = source[offset..].trim_start();
        let is_marked =
            text.starts_with("(:") || self.verdict.is_some() && text.starts_with("(error");
        let follows_witness = self.has_whole_witness() && text.starts_with('(');
        let end = end_of_command(source, offset)?;
        let is_witness =
            source[offset..end].contains("define-fun") || text.starts_with("(derivation");
        (is_marked || follows_witness && !is_witness).then_some(end)
    }

    /// Whether `parsed` is the witness again, as `get-proof` gives it, or an empty core.
    fn is_repeated_by(&self, source: &str, parsed: &Parsed) -> bool {
        let text = parsed.span.text(source);
        self.has_whole_witness() && (text == "()" || text == self.commands[0].span.text(source))
    }
}

/// The answers in `source`, of which there is at least one and at most as many as `questions`.
pub fn read_answers(source: &str, questions: usize) -> Result<Vec<Answer>, Error> {
    let mut answers = Vec::new();
    let mut latest = Answer::default();
    let mut offset = 0;
    loop {
        let parsed = match parse_command(source, offset) {
            Ok(Some(parsed)) => parsed,
            Ok(None) => break,
            Err(error) => {
                offset = latest.end_of_response(source, offset).ok_or(error)?;
                continue;
            }
        };
        offset = parsed.span.end as usize;
        let verdict = match (&parsed.command, parsed.span.text(source)) {
            (Command::Word, "sat") => Verdict::Sat,
            (Command::Word, "unsat") => Verdict::Unsat,
            (Command::Word, "unknown") => Verdict::Unknown,
            (Command::Word, "success" | "unsupported") | (Command::Remark, _) => continue,
            _ if latest.is_repeated_by(source, &parsed) => continue,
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
