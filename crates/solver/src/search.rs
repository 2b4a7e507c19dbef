//! The searches that the portfolio runs, and the one interface through which it does.

mod abstract_interpretation;
mod bmc;
mod houdini;
mod ice;
mod interface;
mod pdr;
mod testing;

pub use bmc::Bmc;
pub use houdini::Guesses;
pub use ice::{Annealer, Paper, SamplingLoop};
pub use interface::{Answer, Engine, Progress};
pub use pdr::Pdr;
pub use testing::Simulation;
