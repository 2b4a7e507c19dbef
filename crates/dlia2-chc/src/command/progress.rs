//! The line that shows on a terminal while a search takes long.

use std::io::IsTerminal;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use solver::Monitor;

/// Quicker answers come without it.
const DELAY: Duration = Duration::from_secs(1);

static LINE: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Draws the line, or brings it up to date, for a question that has been open for this long.
pub fn show(waited: Duration, monitor: &Monitor) {
    if waited < DELAY || !std::io::stderr().is_terminal() {
        return;
    }
    let solver::Statistics { rounds, frames, unrolled, smt_calls, .. } = *monitor.lock();
    let counts = [
        (rounds, "candidates"),
        (frames as u64, "frames"),
        (unrolled as u64, "steps unrolled"),
        (smt_calls, "SMT calls"),
    ];
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let counts: String = counts.map(|(count, name)| format!(", {count} {name}")).collect();
    let start = || {
        let style =
            ProgressStyle::with_template("; {wide_msg}").expect("the template is well-formed");
        ProgressBar::no_length().with_style(style)
    };
    let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    line.get_or_insert_with(start).set_message(format!("{} s{counts}", waited.as_secs()));
}

/// Takes the line away, and keeps it away while `write` uses the terminal.
pub fn aside<T>(write: impl FnOnce() -> T) -> T {
    let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(line) = line.take() {
        line.finish_and_clear();
    }
    write()
}
