//! Why the command answers `unknown`.

use std::fmt;

use crate::Reason;

/// The library's reasons, and those that only the command has.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Solver(Reason),
    Signal(i32),
    Unsupported,
    /// Z3's `rlimit`.
    Work,
}

impl Cause {
    /// Its word in `--stats`.
    pub fn name(self) -> &'static str {
        match self {
            Cause::Solver(Reason::Timeout) => "timeout",
            Cause::Solver(Reason::Memory) => "memory",
            Cause::Solver(Reason::Cancelled) | Cause::Signal(_) => "signal",
            Cause::Solver(Reason::Fault) => "fault",
            Cause::Solver(Reason::Undecided) => "undecided",
            Cause::Solver(Reason::Exhausted) => "exhausted",
            Cause::Unsupported => "unsupported",
            Cause::Work => "rlimit",
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Cause::Solver(reason) => reason.fmt(formatter),
            Cause::Signal(number) => {
                let name = signal_hook::low_level::signal_name(*number).unwrap_or("a signal");
                write!(formatter, "stopped by {name}")
            }
            Cause::Unsupported => formatter.write_str("the script uses an unsupported construct"),
            Cause::Work => formatter.write_str("the work that rlimit allows is done"),
        }
    }
}
