//! Lowerings: from a Horn system to one over simpler sorts, with the way back for witnesses.
//!
//! Each is a change of variables. A predicate gets *coordinates*, which are terms over its own
//! parameters, and is defined as its lowered twin at those. Clauses keep their numbers. Which
//! lowerings are worth a search is the table in [`views`].
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod abstraction;
mod back_translation;
mod bits;
mod cells;
mod flatten;
mod lowered;
mod measures;
mod replay;
mod total;
mod views;

pub use cells::Cells;
pub use lowered::Lowered;
pub use measures::Measure;
pub use measures::cases::{by_constructor, natural, total};
pub use views::{Lowering, Theories, View};
