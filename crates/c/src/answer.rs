//! A solver's answer in the terms of the program.

mod harness;
mod invariant;
mod notation;
mod replay;
mod report;
mod witness;

pub use invariant::Proof;
pub use replay::Counterexample;
pub use report::Call;

/// A model or a derivation does not fit the clauses, or says too little.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unreadable(&'static str);
