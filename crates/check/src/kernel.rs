//! The trusted part of the check: it turns a witness into questions, and accepts it only when Z3
//! has refuted the negation of each.

mod derivation;
mod goal;
mod induction;
mod model;
mod refute;
mod rejection;
mod sizes;
mod theorems;

pub use derivation::{Outline, Stage, check_derivation};
pub use goal::{Goal, Lemma, Proof, Question, prove};
pub use horn::{callee, calls};
pub use induction::Theorem;
pub use model::{check_model, require_termination, require_well_formed};
pub use refute::{Method, without_quantifiers};
pub use rejection::Rejection;
pub use theorems::{Proved, cases, theorems};
