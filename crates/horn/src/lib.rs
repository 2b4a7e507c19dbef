//! The data that every other crate speaks: terms, Horn and loop systems, and witnesses.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod connectives;
mod equations;
mod evaluate;
mod facts;
mod implicant;
mod int;
mod linear;
mod loop_system;
mod operators;
mod system;
mod term;
mod traverse;
mod witness;

pub use equations::Definitions;
pub use evaluate::Valuation;
pub use facts::{Comparison, Facts};
pub use int::Int;
pub use linear::Linear;
pub use loop_system::{
    Invariant, Location, LocationId, LoopSystem, Source, State, Transition, TransitionId,
};
pub use system::{Application, Clause, ClauseId, Origin, Predicate, PredicateId, System};
pub use term::{Node, Sort, Term, Terms, Var};
pub use traverse::Substitution;
pub use witness::{Derivation, Model, Repeat, Step, StepId};

/// Declares a newtype for positions in one kind of list.
#[macro_export]
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The identifier of the item at `index`.
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The item's position in its list.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
