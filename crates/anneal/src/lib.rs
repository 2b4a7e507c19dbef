//! Simulated annealing over candidate invariants, against a fixed set of samples.
//!
//! "The paper" is Kumar, Zhang, Tizpaz-Niari and Tan, *Probabilistic Guarantees for Practical LIA
//! Loop Invariant Automation* (2024). As there, a candidate has d cubes of c atoms each.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod annealing;
mod candidate;
mod chain;
pub mod cost;
mod genetic;
mod gradient;
mod kernel;
mod rewrite;
mod sample;
mod selection;
mod structure;
mod temperature;
mod thermostat;
mod unit;

pub use candidate::{Atom, Candidate, Cube, Limits, Relation};
pub use chain::{Chain, ChainSettings, Optimizer, race};
pub use cost::Normalizer;
pub use kernel::Kernel;
pub use rewrite::Rewrite;
pub use sample::{Point, Sample, Weighted, by_class};
pub use selection::Selection;
pub use structure::{MoveWeights, Shape, StructureSearch, Vocabulary};
pub use temperature::TemperatureSettings;
pub use thermostat::Thermostat;
pub use unit::{UnitMove, first_candidate, random_move};
