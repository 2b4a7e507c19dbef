//! Concrete states: how they are gathered and labelled, and how they become points.

mod bottom_up;
mod data;
mod dataset;
mod features;
pub mod gather;
mod rates;
mod reached;
pub mod state_index;

pub use data::Data;
pub use dataset::{Dataset, Implication, Path};
pub use features::Features;
pub use reached::{Reached, Seen};
pub use state_index::{Rows, StateIndex};
