//! The engines that decide a loop system, and the schedule that runs them.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod invariant;
mod options;
mod portfolio;
mod report;
mod samples;
mod search;
mod shared;
mod simulate;

pub use options::{EngineKind, Options, PaperParameters};
pub use portfolio::{Accept, solve};
pub use report::{Mark, Monitor, Reading, Sketch, Statistics};
pub use search::Answer;
