//! Terms, models, derivations and loop systems as text.

mod derivation;
mod layout;
mod loop_system;
mod model;
mod names;
mod term;

pub use derivation::{DERIVATION_VERSION, derivation};
pub use loop_system::loop_system;
pub use model::model;
pub use names::{symbol, variable_names};
pub use term::{Notation, Printer, Shared};
