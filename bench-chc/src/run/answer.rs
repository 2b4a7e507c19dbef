//! What a solver's output and ending amount to.

use nix::sys::signal::Signal;

use crate::format::Format;
use crate::process::{Ending, Execution};
use crate::results::Outcome;
use crate::text::excerpt;

/// How `dlia2-chc` starts the line that says why it gave up.
const REASON: &str = "; unknown: ";

pub struct Answer<'a> {
    pub outcome: Outcome,
    pub detail: Option<String>,
    /// All that follows the verdict.
    pub witness: &'a str,
}

impl<'a> Answer<'a> {
    pub fn read(done: &'a Execution, format: Format) -> Self {
        let bare = |outcome| Self { outcome, detail: None, witness: "" };
        let failed = |outcome, how: String| {
            let said = excerpt(&done.errors).or_else(|| excerpt(&done.output));
            let detail = said.map_or(how.clone(), |said| format!("{how}: {said}"));
            Self { detail: Some(detail), ..bare(outcome) }
        };
        match done.ending {
            Ending::CpuLimit => bare(Outcome::CpuLimit),
            Ending::WallLimit => bare(Outcome::WallLimit),
            Ending::MemoryLimit => bare(Outcome::MemoryLimit),
            Ending::OutputLimit => bare(Outcome::OutputLimit),
            Ending::Signalled(number) => {
                let signal = Signal::try_from(number).map_or("a signal", Signal::as_str);
                failed(Outcome::Crash, signal.to_owned())
            }
            // The code cannot overrule a verdict: Z3 exits with 1 if `get-model` follows `unsat`.
            Ending::Exited(code) => Self::said(done, format).unwrap_or_else(|| {
                failed(Outcome::Error, format!("exit code {code} and no verdict"))
            }),
        }
    }

    /// An error comes first because Z3 skips a command that it cannot read, and still answers.
    fn said(done: &'a Execution, format: Format) -> Option<Self> {
        let mut witness = done.output.as_str();
        done.output.split_inclusive('\n').find_map(|line| {
            let rest = witness;
            witness = &rest[line.len()..];
            let (outcome, detail) = match format.outcome(line.trim()) {
                Some(Outcome::Unknown) => (Outcome::Unknown, reason(&done.errors)),
                Some(outcome) => (outcome, None),
                None if line.trim().starts_with("(error") => (Outcome::Error, excerpt(line.trim())),
                None => return None,
            };
            // A solution in SyGuS has no word before it.
            let witness = if format == Format::Sygus { rest } else { witness };
            Some(Self { outcome, detail, witness })
        })
    }
}

/// The line of standard error that gives a reason, or else its first.
fn reason(errors: &str) -> Option<String> {
    excerpt(errors.lines().find_map(|line| line.strip_prefix(REASON)).unwrap_or(errors))
}
