//! Satisfiability queries, and what is built directly on them. The only user of Z3.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

pub mod address_space;
mod context;
mod conversions;
mod decide;
mod interpolate;
mod procedure;
mod products;
mod project;
mod quantifiers;
mod queries;
mod raw;
mod solver;
mod stop;
mod tidy;
mod translate;

pub use address_space::STACK_SIZES;
pub use context::{Context, Undecided, Usage};
pub use conversions::with_unknown_operators;
pub use decide::Decide;
pub use interpolate::interpolate;
pub use procedure::Procedure;
pub use products::solve_by_linear_cases;
pub use project::{project, project_coarsely, project_literals};
pub use quantifiers::{is_arithmetic, solve_quantified};
pub use raw::{Arithmetic, z3_version};
pub use solver::Solver;
pub use stop::Stop;
pub use tidy::tidy;
