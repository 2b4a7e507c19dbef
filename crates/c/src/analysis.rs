//! Analyses of a program's actions, and the table that they keep their results in.

mod liveness;
mod table;

pub use liveness::{Live, Liveness, slice};
pub use table::{Lone, Table};
