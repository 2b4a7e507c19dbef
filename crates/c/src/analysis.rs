//! Analyses of a program's actions, and the table that they keep their results in.

mod liveness;
mod table;
mod terminators;

pub use liveness::{Live, Liveness, slice};
pub use table::{Lone, Table};
pub use terminators::Terminators;
