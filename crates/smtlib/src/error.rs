//! Why a script gets no verdict, and how that is shown.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic as Report, Label, Severity};
use codespan_reporting::files::{Error as FileError, Files};
use codespan_reporting::term::{self, Chars, Config};
use grammar::SyntaxError;
use grammar::tree::Span;
use unicode_width::UnicodeWidthChar;

/// How many characters of a long line are shown on each side of the span.
const CONTEXT: usize = 60;

/// The kinds of trouble with a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// Malformed, ill-sorted, not Horn, or past a limit.
    Invalid,
    /// Uses a name that has no declaration.
    Undeclared,
    /// Well-formed, but of a theory or a form that is not read.
    Unsupported,
}

/// A cause and its span.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What sort of trouble.
    pub kind: ErrorKind,
    message: String,
    span: Span,
}

/// An [`Error`] as it is told to a user.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The cause, on one line.
    pub message: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The cause, the file and the source line with a caret.
    pub rendered: String,
}

impl Error {
    pub(crate) fn invalid(span: Span, message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::Invalid, message: message.into(), span }
    }

    pub(crate) fn undeclared(span: Span, what: &str, name: &str) -> Error {
        Error { kind: ErrorKind::Undeclared, message: format!("unknown {what} `{name}`"), span }
    }

    pub(crate) fn unsupported(span: Span, construct: &str) -> Error {
        let message = format!("{construct} is not supported");
        Error { kind: ErrorKind::Unsupported, message, span }
    }

    /// The same error in the text that starts at `offset`, unless it lies before that.
    pub fn after(&self, offset: usize) -> Option<Error> {
        let start = (self.span.start as usize).checked_sub(offset)?;
        Some(Error { span: Span::new(start, self.span.end as usize - offset), ..self.clone() })
    }

    /// Finds the line and column in `source`, which the user knows as `name`.
    pub fn locate(&self, name: &str, source: &str) -> Diagnostic {
        let (before, after) = source.split_at(self.span.start as usize);
        let prefix = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let suffix = after.split(['\n', '\r']).next().unwrap_or_default();
        let line = 1 + line_breaks(before);
        let column = 1 + prefix.chars().count();

        let shown = printable(prefix.chars().skip(column.saturating_sub(CONTEXT)));
        let suffix = suffix.char_indices().take(CONTEXT);
        let length = (self.span.end - self.span.start) as usize;
        let marked = printable(suffix.clone().filter(|(at, _)| *at < length).map(|(_, c)| c));
        let excerpt = Excerpt {
            name: printable(name.chars()),
            text: shown.clone() + &printable(suffix.map(|(_, c)| c)),
            line,
            column,
        };
        let message = printable(self.message.chars());
        let is_fatal = self.kind != ErrorKind::Unsupported;
        let report = Report::new(if is_fatal { Severity::Error } else { Severity::Warning })
            .with_message(&message)
            .with_label(Label::primary((), shown.len()..shown.len() + marked.len()));
        let config = Config { chars: Chars::ascii(), ..Config::default() };
        let rendered = term::emit_into_string(&config, &excerpt, &report);
        Diagnostic { rendered: rendered.unwrap_or_else(|_| message.clone()), message, line, column }
    }
}

impl From<SyntaxError> for Error {
    fn from(error: SyntaxError) -> Error {
        Error::invalid(error.span, error.message)
    }
}

/// Counts LF, CRLF and CR as one line break each.
pub(crate) fn line_breaks(text: &str) -> usize {
    let lone_returns = text.match_indices('\r').filter(|(at, _)| !text[at + 1..].starts_with('\n'));
    text.bytes().filter(|byte| *byte == b'\n').count() + lone_returns.count()
}

/// Keeps the input's control characters from reaching a terminal or starting a line, and gives
/// a caret something to point at where a character has no width.
fn printable(text: impl Iterator<Item = char>) -> String {
    let visible = |c: char| match c.width() {
        None => ' ',
        Some(0) => char::REPLACEMENT_CHARACTER,
        Some(_) => c,
    };
    text.map(visible).collect()
}

/// A part of one line. Producers write lines of megabytes, which cannot be shown whole.
struct Excerpt {
    name: String,
    text: String,
    line: usize,
    column: usize,
}

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, FileError> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, FileError> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, FileError> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, FileError> {
        Ok(self.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, FileError> {
        Ok(self.column)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, FileError> {
        Ok(0..self.text.len())
    }
}
