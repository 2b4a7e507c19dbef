//! The searches that the portfolio runs, and the one interface through which it does.

pub mod abstract_interpretation;
pub mod arrays;
pub mod bmc;
pub mod climbing;
pub mod enumeration;
pub mod hints;
pub mod houdini;
pub mod ice;
pub mod induction;
mod interface;
mod loop_free;
pub mod paths;
pub mod pdr;
pub mod polynomials;
pub mod preservation;
pub mod reachability;
pub mod saturation;
pub mod shapes;
pub mod testing;

pub use interface::{Answer, Checkpoint, Progress, Search, SearchKind};
pub use loop_free::decide_loop_free;
