//! Whole-program tests, and the property tests that need several crates.

mod annealing;
mod command;
mod expression;
mod finite;
mod formulas;
mod limits;
mod passes;
mod planted;
mod program;
mod reading;
mod size;
mod witnesses;
