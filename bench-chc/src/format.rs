//! The formats of tasks, and the words for their answers.

use std::path::Path;

use crate::results::Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Clauses,
    /// The invariant track of SyGuS.
    Sygus,
    Vmt,
}

impl Format {
    /// The format that the name of a file says, with or without `.gz` after it.
    pub fn named(path: &Path) -> Option<Format> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        [Format::Clauses, Format::Sygus, Format::Vmt]
            .into_iter()
            .find(|it| name.ends_with(it.suffix()))
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Format::Clauses => ".smt2",
            Format::Sygus => ".sl",
            Format::Vmt => ".vmt",
        }
    }

    /// What a line of a solver's output says, as a verdict on Horn clauses.
    pub fn outcome(self, line: &str) -> Option<Outcome> {
        Some(match (self, line) {
            (Format::Clauses, "sat") | (Format::Vmt, "safe") => Outcome::Sat,
            (Format::Sygus, _)
                if line == "("
                    || line.starts_with("(define-fun")
                    || line.starts_with("((define-fun") =>
            {
                Outcome::Sat
            }
            (Format::Clauses, "unsat")
            | (Format::Sygus, "infeasible")
            | (Format::Vmt, "unsafe") => Outcome::Unsat,
            (_, "unknown" | "timeout") | (Format::Sygus, "fail" | "(fail)") => Outcome::Unknown,
            _ => return None,
        })
    }
}
