//! The views of datatypes: records and sums as their fields, lists and trees as numbers.

mod columns;
mod flatten;
mod layouts;
mod measures;

pub use columns::Columns;
pub use flatten::Flatten;
pub use measures::{Measure, Measures};
