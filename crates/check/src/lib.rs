//! Checks witnesses against the clauses as they were read. Knows no pass and no engine.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod derivation;
mod helpers;
mod model;
mod rejection;
mod termination;
mod unfolding;

pub use derivation::check_derivation;
pub use model::check_model;
pub use rejection::Rejection;
pub use termination::require_termination;
pub use unfolding::{consequences, with_patterns};
