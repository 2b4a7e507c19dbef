//! Turns a C program into Horn clauses, and the solver's answer back into the program's terms.
//!
//! The clauses, the model and the derivation are all SMT-LIB text, so any solver will do.
//!
//! | stage | module |
//! |---|---|
//! | preprocess and parse | `source`, `preprocess` |
//! | make C's meaning explicit in a control-flow graph | `lower`, `graph`, `expr` |
//! | find ranges, split small arrays, drop what no error depends on | `analysis` |
//! | write a clause for all the paths between two cut points | `encode`, `term` |
//! | word invariants, inputs, a harness and a witness | `answer` |

mod analysis;
mod answer;
mod encode;
mod error;
mod expr;
mod graph;
mod integer;
mod interval;
mod lower;
mod preprocess;
mod source;
mod table;
mod term;

use std::path::Path;

pub use answer::{Counterexample, Proof, Unreadable};
pub use encode::Encoding;
pub use error::{Error, ErrorKind};
pub use integer::DataModel;

/// Encodes the program `bytes`, which was read from `path`. The clauses are satisfiable if the
/// program is safe.
///
/// The parser recurses on the program's nesting, so the deepest programs that are taken need a
/// larger stack than a thread has by default.
pub fn encode(path: &Path, bytes: &[u8], model: DataModel) -> Result<Encoding, Error> {
    let mut source = source::Source::new(path, bytes, model)?;
    let program = source.parse().and_then(|unit| lower::lower(&unit, &source.text, model));
    let mut program = program.map_err(|refusal| source.explain(refusal))?;
    let summary = analysis::simplify(&mut program);
    Ok(Encoding::new(source, model, program, summary))
}
