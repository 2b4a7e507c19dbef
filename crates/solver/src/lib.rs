//! The engines that decide a loop system, and the schedule that runs them.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod annealer;
mod engine;
mod lemmas;
mod mining;
mod options;
mod paper;
mod phases;
mod rates;
mod reached;
mod sampling;
mod schedule;
mod simulate;
mod statistics;
mod workspace;

pub use engine::Answer;
pub use options::{EngineKind, Options, PaperParameters};
pub use schedule::solve;
pub use statistics::{Monitor, Statistics};
