//! Whole-program tests, and the property tests that need several crates.

mod annealing;
mod child;
mod command;
mod counters;
mod differential;
mod expression;
mod finite;
mod formulas;
mod library;
mod limits;
mod out_of_memory;
mod passes;
mod pdr;
mod planted;
mod plot;
mod portfolio;
mod program;
mod reading;
mod refuting;
mod rules;
mod scripts;
mod size;
mod witnesses;
mod z3;
