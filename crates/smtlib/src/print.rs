//! Terms, clauses, models, derivations and loop systems as text.

mod derivation;
mod layout;
mod loop_system;
mod model;
mod names;
mod notation;
mod operators;
mod script;
mod term;

pub use crate::spelling::{SortName, symbol};
pub use derivation::{DERIVATION_VERSIONS, derivation};
pub use loop_system::loop_system;
pub use model::{Models, helpers, model, predicates};
pub use names::variable_names;
pub use script::script;
pub use term::{Notation, Printer, Shared};
