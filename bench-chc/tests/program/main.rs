//! Tests of the built command, with shell scripts for solvers and the real Z3 for a checker.

mod answers;
#[path = "../../../tests/child.rs"]
mod child;
mod families;
mod input;
mod lab;
mod limits;
mod paper;
mod reports;
mod resuming;
mod theories;
