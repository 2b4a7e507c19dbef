//! Runs the loop system on concrete values.

mod acceleration;
mod compiled;
mod policy;
mod run;
mod simulator;
mod steered;
mod trace;

pub use compiled::{Attempt, CompiledTransition};
pub use policy::{Policy, Preference};
pub use run::Run;
pub use simulator::Simulator;
pub use steered::Steered;
pub use trace::{Segment, Writer};
