//! Races Horn solvers on a set of tasks, checks their answers, and reports.
//!
//! Internal to the `bench-chc` command; nothing here is a stable interface.

mod error;
mod expression;
mod format;
pub mod generate;
mod model;
pub mod paper;
pub mod process;
pub mod report;
pub mod results;
pub mod run;
pub mod solver;
pub mod task;
pub mod text;
mod theory;

pub use error::Error;
