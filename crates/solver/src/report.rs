//! What a search tells of itself while it runs.

mod recording;
mod statistics;

pub use recording::{Mark, Measurement, Recording};
pub use statistics::{Finder, Monitor, Statistics};
