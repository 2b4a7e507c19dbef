//! Concrete states: how they are gathered and labelled, and how they become points.

mod bottom_up;
mod data;
mod dataset;
pub mod evidence;
mod features;
mod rates;
mod reached;
pub mod table;

pub use data::Data;
pub use dataset::{Dataset, Implication};
pub use reached::{Reached, Seen};
pub use table::{Rows, Table};
