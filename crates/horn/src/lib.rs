//! The data that every other crate speaks: terms, Horn and loop systems, and witnesses.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod connectives;
mod equations;
mod evaluate;
mod facts;
mod ids;
mod implicant;
mod linear;
mod loop_system;
mod number;
mod operators;
mod system;
mod term;
mod traverse;
mod witness;

pub use equations::Definitions;
pub use evaluate::Valuation;
pub use facts::{Comparison, Facts};
pub use ids::{PredicateId, Term};
pub use linear::Linear;
pub use loop_system::{
    Invariant, Location, LocationId, LoopSystem, Source, State, Transition, TransitionId,
};
pub use number::Number;
pub use system::{Application, Clause, ClauseId, Origin, Predicate, System};
pub use term::{Node, Sort, Terms, Var};
pub use traverse::Substitution;
pub use witness::{Derivation, Model, Repeat, Step, StepId};
