//! Runs the loop system on concrete values.

mod dice;
mod leap;
mod run;
mod simulator;
mod tape;
mod trace;

pub use dice::{Dice, WIDE_SCALES};
pub use run::Run;
pub use simulator::Simulator;
pub use trace::{Move, Writer};
