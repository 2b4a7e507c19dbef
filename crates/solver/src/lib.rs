//! The engines that decide a loop system, and the schedule that runs them.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod annealer;
mod conclusion;
mod engine;
mod findings;
mod lemmas;
mod mining;
mod options;
mod paper;
mod pdr;
mod refute;
mod sampling;
mod schedule;
mod simulate;
mod sketch;
mod statistics;
mod workspace;

pub use engine::Answer;
pub use options::{EngineKind, Options, PaperParameters};
pub use schedule::{Accept, solve};
pub use sketch::{Mark, Reading, Sketch};
pub use statistics::{Monitor, Statistics};
