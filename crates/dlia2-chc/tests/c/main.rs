//! Tests of `verify` and `encode`, against gcc and the pinned Z3.

mod answers;
mod arrays;
mod generator;
mod lab;
mod library;
mod machines;
mod meaning;
mod memory;
mod pointers;
mod project;
mod random;
mod refusals;
mod results;
