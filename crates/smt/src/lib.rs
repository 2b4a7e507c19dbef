//! Satisfiability queries, and what is built directly on them. The only user of Z3.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

pub mod address_space;
mod context;
mod interpolate;
mod project;
mod quantifiers;
mod raw;
mod solver;
mod stop;
mod tidy;
mod translate;

pub use address_space::STACK_SIZES;
pub use context::{Context, Undecided, Usage, z3_version};
pub use interpolate::interpolate;
pub use project::{project, project_literals};
pub use quantifiers::solve_quantified;
pub use solver::{Arithmetic, Solver};
pub use stop::Stop;
pub use tidy::tidy;
