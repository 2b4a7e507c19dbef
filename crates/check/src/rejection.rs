//! The checker's error.

use horn::{ClauseId, Number, StepId};

/// Why a witness was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    /// The model breaks a clause.
    #[error("clause {} does not hold", clause.index() + 1)]
    Clause {
        /// Which one.
        clause: ClauseId,
        /// Values of its variables for which it is false.
        values: Vec<Number>,
    },
    /// A step of the derivation is wrong.
    #[error("step {}: {reason}", step.index() + 1)]
    Step {
        /// Which one.
        step: StepId,
        /// What is wrong with it.
        reason: String,
    },
    /// Z3 gave no answer, so the witness may be right.
    #[error(transparent)]
    Undecided(#[from] smt::Undecided),
}
