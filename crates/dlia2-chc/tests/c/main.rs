//! Tests of `verify` and `encode`, against gcc and the pinned Z3.

mod answers;
mod generator;
mod lab;
mod meaning;
mod random;
mod refusals;
