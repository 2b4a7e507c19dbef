//! Solves clauses over lists and trees by reading them as a functional program.
//!
//! The program is run on small values. A run that reaches `false` is a derivation. Otherwise, what
//! holds on all runs is conjectured of each predicate (as in Claessen, Johansson, Rosén and
//! Smallbone, *Automating Inductive Proofs using Theory Exploration*, 2013), and the conjectures
//! that the goals need are proved clause by clause, which is induction on the derivation.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod attempt;
mod climbing;
mod conjectures;
mod data_flow;
mod evaluator;
mod folds;
mod functions;
mod generator;
mod interpreter;
mod measures;
mod modes;
mod plan;
mod program;
mod proof;
mod theory;

pub use attempt::{Effort, Induction, applies};
pub use climbing::Climbing;
