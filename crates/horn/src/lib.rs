//! The data that every other crate speaks: terms, Horn and loop systems, and witnesses.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod binders;
mod bounds;
mod classes;
mod connectives;
mod equations;
mod evaluate;
mod facts;
mod ids;
mod implicant;
mod linear;
mod linearize;
mod loop_system;
mod number;
mod operator;
mod reads;
mod recursion;
mod signature;
mod sort;
mod system;
mod term;
mod theory;
mod traverse;
mod value;
mod witness;

pub use binders::{Instance, Mismatch};
pub use bounds::{Bound, Comparison, Limit};
pub use classes::Classes;
pub use equations::Definitions;
pub use evaluate::Valuation;
pub use facts::Facts;
pub use ids::{PredicateId, Term};
pub use linear::Linear;
pub use linearize::Linearization;
pub use loop_system::{
    Invariant, Location, LocationId, LoopSystem, Source, State, Transition, TransitionId,
};
pub use number::Number;
pub use operator::{ArrayOp, BitsOp, DatatypeOp, NonlinearOp, Operator};
pub use recursion::{callee, calls, first_endless};
pub use signature::{ArraySort, Constructor, Datatype, Declared, Field, Function, Signature};
pub use sort::{ArrayId, ConstructorId, DatatypeId, DeclaredId, FunctionId, Sort};
pub use system::{Application, Clause, ClauseId, Origin, Predicate, System};
pub use term::{Node, Terms, Var};
pub use theory::{Trend, signed_residue};
pub use traverse::Substitution;
pub use value::{Array, Data, Value};
pub use witness::{Derivation, Helper, Model, Repeat, Step, StepId, Witness};
