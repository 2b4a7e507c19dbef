//! The statistics and the plot data that the searches record while they run.

mod recording;
mod statistics;

pub use recording::{Mark, Measurement, Recording};
pub use statistics::{Author, Credit, Finder, Monitor, Statistics};
