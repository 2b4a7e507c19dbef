//! What the searches of one thread have in common.

mod findings;
mod lemmas;
mod workspace;

pub use findings::{Finding, Findings};
pub use lemmas::{Conjuncts, Lemmas};
pub use workspace::Workspace;
