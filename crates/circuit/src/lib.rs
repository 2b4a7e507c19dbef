//! Formulas as circuits (*bit-blasting*), and an incremental SAT solver for them.
//!
//! Bools and bit-vectors keep their meaning. An Int or a Real variable is a whole number of a few
//! bits, with which all arithmetic is exact. So a model is always a model of the formula, but where
//! there are numbers, the lack of one proves nothing.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod blast;
mod gates;
mod numbers;
mod sat;
mod words;

pub use blast::{Circuit, is_blastable};
pub use gates::{Bit, Gates};
pub use sat::Sat;
