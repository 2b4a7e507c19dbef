//! Tests of `verify` and `encode`, against gcc and the pinned Z3.

mod answers;
mod arrays;
mod generator;
mod lab;
mod machines;
mod meaning;
mod random;
mod refusals;
