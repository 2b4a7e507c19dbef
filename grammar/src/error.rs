//! The error of the lexer and the grammar.

use crate::tree::Span;

/// Why some text is no command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The cause, and what was expected.
    pub message: String,
    /// Where it is.
    pub span: Span,
}
