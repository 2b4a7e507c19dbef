//! Why a program was not encoded.

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// It is not C, or it is past a stated limit.
    Invalid,
    /// It is C, but uses a construct that has no encoding.
    Unsupported,
}

/// A cause, with its place where it has one.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What sort of error this is.
    pub kind: ErrorKind,
    /// One line.
    pub message: String,
    /// The source line with a caret.
    pub excerpt: Option<String>,
}

/// An error whose place is still an offset in the preprocessed text.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub kind: ErrorKind,
    pub message: String,
    pub at: usize,
}

pub type Refusable<T> = Result<T, Refusal>;

pub fn invalid<T>(at: usize, message: impl Into<String>) -> Refusable<T> {
    Err(Refusal { kind: ErrorKind::Invalid, message: message.into(), at })
}

pub fn unsupported<T>(at: usize, construct: impl std::fmt::Display) -> Refusable<T> {
    let message = format!("{construct} is not supported");
    Err(Refusal { kind: ErrorKind::Unsupported, message, at })
}
