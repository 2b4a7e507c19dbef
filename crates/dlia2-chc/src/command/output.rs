//! Standard output, and the count of the answers that are owed on it.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Context;

use super::progress;

/// What is left to do if the run is cut short.
pub struct Debt {
    /// The open questions, each of which gets `unknown`.
    pub answers: usize,
    pub exit_code: i32,
    /// What stands for `unknown`, if it is not that word.
    pub text: Option<String>,
}

/// The best answer so far.
pub struct Fallback {
    pub text: String,
    pub exit_code: i32,
    /// Whether it is more than `unknown`.
    pub is_verdict: bool,
}

static DEBT: Mutex<Debt> = Mutex::new(Debt { answers: 1, exit_code: 0, text: None });

/// While this is held, nothing else is printed. Its holder must not allocate: a thread that is
/// refused memory never goes on, and the debt must still be paid then.
pub fn debt() -> MutexGuard<'static, Debt> {
    DEBT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Prints `text`, which answers this many questions.
pub fn print(text: &[u8], answers: usize) -> anyhow::Result<()> {
    let mut output = std::io::stdout().lock();
    progress::aside(|| {
        let mut debt = debt();
        debt.answers = debt.answers.saturating_sub(answers);
        output.write_all(text).and_then(|()| output.flush())
    })
    .context("cannot write the answer")
}
