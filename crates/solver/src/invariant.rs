//! Operations on candidate invariants that several searches use.

mod houdini;
mod image;
mod minimize;
mod mining;
mod parameters;
mod safety;
mod subsumption;

pub use houdini::{Sieve, houdini};
pub use image::{exact_image, image};
pub use minimize::minimize;
pub use mining::{AtomKind, Atoms};
pub use parameters::parameter_constraints;
pub use safety::lemmas_are_safe;
pub use subsumption::without_subsumed;
