//! Reals, products, arrays, datatypes, bit-vectors and declared symbols, from the reader to the verdict.

mod bits;
mod circuits;
mod conversions;
mod derivations;
mod grammar;
mod lowering;
mod models;
mod normal_forms;
mod open_values;
mod programs;
mod projection;
mod reading;
mod refusals;
mod solving;
mod sums;
mod words;
