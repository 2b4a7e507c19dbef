//! Why a program was not encoded.

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// It is not C, it is past a stated limit, or there is no compiler.
    Invalid,
    /// It is C, but uses a construct that has no encoding.
    Unsupported,
    /// The compiler has run out of the memory that it was given.
    Memory,
}

/// A cause, with its place where it has one.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What sort of error this is.
    pub kind: ErrorKind,
    /// One line.
    pub message: String,
    /// The source line with a caret, or all that the compiler has said.
    pub excerpt: Option<String>,
}

impl Error {
    pub(crate) fn invalid(message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::Invalid, message: message.into(), excerpt: None }
    }
}
