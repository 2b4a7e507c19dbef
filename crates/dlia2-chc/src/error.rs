//! Why a text was not accepted.

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Malformed, ill-sorted, not Horn, or past a stated limit.
    Invalid,
    /// Well-formed, but with a theory or a construct that is not supported, such as strings.
    Unsupported,
    /// A well-formed witness that is wrong.
    Rejected,
    /// A witness that could not be decided either way.
    Undecided,
}

/// A cause, with its line and column where it has them.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// The source line with a caret.
    pub(crate) excerpt: Option<String>,
}

impl Error {
    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: String) -> Error {
        Error { kind, message, excerpt: None }
    }

    /// The same error, said to be in `part` of the input.
    pub(crate) fn within(self, part: &str) -> Error {
        Error { message: format!("{part}: {}", self.message), ..self }
    }

    /// An error in `source`, which the user knows as `name`.
    pub(crate) fn located(error: &smtlib::Error, name: &str, source: &str) -> Error {
        let smtlib::Diagnostic { message, line, column, rendered } = error.locate(name, source);
        let is_unsupported = error.kind == smtlib::ErrorKind::Unsupported;
        Error {
            kind: if is_unsupported { ErrorKind::Unsupported } else { ErrorKind::Invalid },
            message: format!("line {line} column {column}: {message}"),
            excerpt: Some(rendered),
        }
    }
}
