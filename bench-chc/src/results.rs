//! The stored results: JSON Lines that every later release must open.
//!
//! `docs/bench-chc.md` describes the format. A new field must be optional; any other change needs a
//! new `FORMAT`, and a reader for the old one.

mod journal;
mod machine;
mod reader;
mod record;
mod shard;

pub(crate) use journal::Journal;
pub use machine::Machine;
pub use reader::{Results, Source};
pub(crate) use record::Record;
pub use record::{Identity, ModelCheck, Outcome, Row, Start, Statistics, Verdict};
pub use shard::Shard;
