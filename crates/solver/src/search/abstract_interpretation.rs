//! Candidates from the phases of a loop, weakened until they are inductive.
//!
//! A location's states are grouped by the truth values of some atoms, and each group gets a cube.
//! A failed induction step joins its target to its cube, so the result is a set of lemmas whether
//! or not it excludes the error.

mod analysis;
mod cell;
mod ladder;
mod template;

pub use ladder::Ladder;
