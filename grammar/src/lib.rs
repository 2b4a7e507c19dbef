//! SMT-LIB text to syntax trees, one command at a time.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod error;
mod lexer;
mod lists;
mod parser;
mod splitter;
mod sygus;
pub mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, missing_docs, unused_imports)]
    commands
);

pub use error::SyntaxError;
pub use lexer::lexemes;
pub use parser::{MAX_NESTING, parse_command, parse_sygus_command};
pub use splitter::{Splitter, end_of_command};
