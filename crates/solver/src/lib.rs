//! The searches that decide a loop system, and the portfolio that runs them.
//!
//! A *cube* is a conjunction of literals. A *start* is a transition without a source, and an
//! *error* one without a target. *Work* is a count of effort that does not depend on the clock.
//! "The paper" is the one by Kumar et al. that `search/ice.rs` cites.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

#[cfg(test)]
mod fixtures;
mod guess;
mod knowledge;
mod options;
mod portfolio;
mod prove;
mod report;
mod samples;
mod search;

mod simulate;

pub use anneal::Optimizer;
pub use options::{EngineKind, Options, PaperParameters};
pub use portfolio::{Accept, Allotment, OneView, Reception, Views, search_names, solve};
pub use report::{Author, Credit, Finder, Mark, Measurement, Monitor, Recording, Statistics};
pub use search::Answer;
