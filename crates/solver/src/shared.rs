//! What the searches of one thread have in common.

mod facts;
mod lemmas;
mod migration;
mod workspace;

pub use facts::{SharedFact, SharedFacts};
pub use lemmas::{Conjuncts, Lemmas};
pub use migration::Migration;
pub use workspace::{Subject, Workspace};
