//! Turns a C program into Horn clauses, and a witness for those back into the program's terms.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.
//!
//! | stage | module |
//! |---|---|
//! | run Clang on the program, and on the models of the C library | `compile`, `library` |
//! | read its intermediate representation | `ir` |
//! | inline calls, and make each undefined behaviour an assumption or a check | `flow` |
//! | turn objects into variables and arrays | `memory` |
//! | drop what no failure depends on | `analysis` |
//! | write a clause for all the paths between two cut points | `encode` |
//! | word invariants, inputs, a harness and a witness | `answer` |

mod analysis;
mod answer;
mod compile;
mod encode;
mod error;
mod flow;
mod interval;
mod ir;
mod library;
mod memory;
mod settings;
mod text;
mod translation;

pub use answer::{Call, Counterexample, Proof, Unreadable};
pub use compile::compile_commands;
pub use encode::{Bits, Unrolling};
pub use error::{Error, ErrorKind};
pub use ir::Site;
pub use settings::{Check, DataModel, Errors, Settings, Source};
pub use translation::{Encoding, Goal, Property, Translation};

/// Reads the IR of one file, and nothing more. It is there for the fuzzer.
pub fn read_ir(ir: &str, model: DataModel) -> Result<(), Error> {
    ir::Unit::default().link(ir, model, false)
}
