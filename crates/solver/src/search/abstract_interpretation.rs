//! Abstract interpretation with state partitioning (Cousot and Cousot, *Abstract Interpretation*;
//! Rival and Mauborgne, *The Trace Partitioning Abstract Domain*).
//!
//! The truth values of some atoms partition a location's states, and each part is abstracted by one
//! disjunct. The transformer is computed from models of Z3 (Reps et al., *Symbolic Implementation of
//! the Best Transformer*): a state that a transition leads to is joined to its disjunct, with widening.
//! The fixed point is a set of lemmas whether or not it excludes the error.

mod analysis;
mod disjunct;
mod refinement;
mod template;

pub use refinement::Refinement;
