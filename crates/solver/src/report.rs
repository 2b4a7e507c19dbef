//! What a search tells of itself while it runs.

mod sketch;
mod statistics;

pub use sketch::{Mark, Reading, Sketch};
pub use statistics::{Monitor, Statistics};
