//! A program's text before and after preprocessing, and the way from one to the other.

mod repair;
mod scan;

use std::fmt;
use std::path::Path;

use codespan_reporting::diagnostic::{Diagnostic, Label, Severity};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term::{Chars, Config, emit_into_string};
use lang_c::ast::TranslationUnit;
use lang_c::driver::{self, SyntaxError};
pub use scan::MAX_NESTING;
use sha2::{Digest, Sha256};

use self::repair::Repair;
use crate::error::{Refusable, Refusal, invalid, unsupported};
use crate::preprocess::{INPUT, preprocess};
use crate::{DataModel, Error, ErrorKind};

/// A longer line is not shown in a message.
const MAX_SHOWN_LINE: usize = 400;

/// Each takes another run of the parser.
const MAX_REPAIRS: usize = 100;

/// A line of the preprocessed text.
struct Line {
    start: usize,
    /// An index in [`Source::files`].
    file: usize,
    number: usize,
}

pub struct Source {
    /// The program's name, and then those of its headers.
    files: Vec<String>,
    original: String,
    /// The original with spaces for its comments.
    uncommented: String,
    original_starts: Vec<usize>,
    /// What is parsed.
    pub text: String,
    lines: Vec<Line>,
    pub sha256: String,
}

/// A place in a file that the user wrote.
pub struct Location<'a> {
    pub file: &'a str,
    pub is_in_header: bool,
    pub line: usize,
    /// In bytes, from 1.
    pub column: usize,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.file, self.line)
    }
}

fn line_starts(text: &str) -> Vec<usize> {
    std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect()
}

fn line_at(text: &str, start: usize) -> &str {
    text[start..].split('\n').next().unwrap_or_default()
}

/// The offsets of the bytes that are not white space.
fn marks(line: &str) -> Vec<usize> {
    (0..line.len()).filter(|&at| !line.as_bytes()[at].is_ascii_whitespace()).collect()
}

/// Where the byte `at` of a preprocessed line is in the line as written. The two are matched from
/// both ends, and what a macro made is at the macro's name.
fn align(processed: &str, at: usize, written: &str) -> usize {
    let from = marks(processed);
    let to = marks(written);
    let agree = |(a, b): &(&usize, &usize)| processed.as_bytes()[**a] == written.as_bytes()[**b];
    let prefix = from.iter().zip(&to).take_while(agree).count();
    let suffix = from.iter().rev().zip(to.iter().rev()).take_while(agree).count();
    let index = from.partition_point(|&mark| mark < at);
    let remaining = from.len() - index;
    let index = match index {
        _ if index < prefix => index,
        _ if remaining <= suffix => to.len() - remaining,
        _ => prefix,
    };
    to.get(index).copied().unwrap_or(written.trim_end().len())
}

fn describe(error: &SyntaxError) -> String {
    let rest = error.source.get(error.offset..).unwrap_or_default().trim_start();
    let is_in_word = |letter: &char| letter.is_alphanumeric() || *letter == '_';
    let word: String = rest.chars().take_while(is_in_word).take(40).collect();
    let found = match rest.chars().next() {
        None => "the end of the file".into(),
        Some(letter) if word.is_empty() => format!("'{}'", letter.escape_debug()),
        Some(_) => format!("'{word}'"),
    };
    match [";", ")", "]", "}"].iter().find(|token| error.expected.contains(*token)) {
        Some(token) => format!("syntax error at {found}; a '{token}' may be missing"),
        None => format!("syntax error at {found}"),
    }
}

impl Source {
    pub fn new(path: &Path, bytes: &[u8], model: DataModel) -> Result<Source, Error> {
        let name = path.display().to_string().replace(char::is_control, " ");
        let original = String::from_utf8_lossy(bytes).into_owned();
        let unmarked = scan::without_line_markers(&original);
        let uncommented = scan::without_comments(&unmarked);
        let text = match scan::needs_preprocessor(&unmarked, &uncommented) {
            true => preprocess(path, &name, &unmarked, model)?,
            false => uncommented.clone(),
        };
        let mut source = Source {
            files: vec![name],
            original_starts: line_starts(&original),
            original,
            uncommented,
            text,
            lines: Vec::new(),
            sha256: Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect(),
        };
        source.follow_line_markers();
        source.text = scan::without_line_markers(&source.text);
        Ok(source)
    }

    fn follow_line_markers(&mut self) {
        let mut file = 0;
        let mut number = 1;
        for start in line_starts(&self.text) {
            self.lines.push(Line { start, file, number });
            number += 1;
            let marker = line_at(&self.text, start).strip_prefix("# ");
            let Some((digits, rest)) = marker.and_then(|it| it.split_once(" \"")) else { continue };
            number = digits.parse().unwrap_or(number);
            let name = rest.rsplit_once('"').map_or(rest, |(name, _)| name);
            file = if name == INPUT { 0 } else { self.files.len() };
            self.files.push(name.replace(char::is_control, " "));
        }
    }

    pub fn name(&self) -> &str {
        &self.files[0]
    }

    pub fn parse(&mut self) -> Refusable<TranslationUnit> {
        scan::require_shallow(&self.text)?;
        let parse = |text| driver::parse_preprocessed(&driver::Config::with_gcc(), text);
        let mut outcome = parse(self.text.clone());
        for _ in 0..MAX_REPAIRS {
            let Err(error) = &outcome else { break };
            let Some(Repair { at, text }) = repair::suggest(&self.text, error.offset) else {
                break;
            };
            let repaired = [&self.text[..at], text, &self.text[at..]].concat();
            let next = parse(repaired.clone());
            if next.as_ref().is_err_and(|next| next.offset <= error.offset + text.len()) {
                break;
            }
            self.lines
                .iter_mut()
                .filter(|line| line.start > at)
                .for_each(|line| line.start += text.len());
            self.text = repaired;
            outcome = next;
        }
        outcome.map(|parse| parse.unit).or_else(|error| {
            let at = error.offset.min(self.text.trim_end().len());
            match line_at(&self.text, self.line(at).start).contains("int128") {
                true => unsupported(at, "an integer of 128 bits"),
                false => invalid(at, describe(&error)),
            }
        })
    }

    fn line(&self, at: usize) -> &Line {
        &self.lines[self.lines.partition_point(|line| line.start <= at) - 1]
    }

    pub fn line_number(&self, at: usize) -> usize {
        self.line(at).number
    }

    /// `file:line` for an offset in the preprocessed text.
    pub fn place(&self, at: usize) -> String {
        let line = self.line(at);
        format!("{}:{}", self.files[line.file], line.number)
    }

    /// The offset in the original at which a line of it starts.
    fn written_start(&self, line: &Line) -> Option<usize> {
        self.original_starts.get(line.number.checked_sub(1)?).copied().filter(|_| line.file == 0)
    }

    pub fn locate(&self, at: usize) -> Location<'_> {
        let line = self.line(at);
        let offset = at - line.start;
        let column = self.written_start(line).map_or(offset, |start| {
            align(line_at(&self.text, line.start), offset, line_at(&self.uncommented, start))
        });
        let file = &self.files[line.file];
        Location { file, is_in_header: line.file != 0, line: line.number, column: column + 1 }
    }

    pub fn explain(&self, refusal: Refusal) -> Error {
        let Refusal { kind, message, at } = refusal;
        let location = self.locate(at);
        let start = self.written_start(self.line(at));
        let start = start.filter(|&start| line_at(&self.original, start).len() <= MAX_SHOWN_LINE);
        let excerpt = start.and_then(|start| {
            let at = self.original.floor_char_boundary(start + location.column - 1);
            let severity =
                if kind == ErrorKind::Invalid { Severity::Error } else { Severity::Note };
            let label = Label::primary((), at..at);
            let diagnostic = Diagnostic::new(severity).with_message(&message).with_label(label);
            let is_unsafe = |letter: char| letter.is_ascii_control() && !"\n\t".contains(letter);
            let file = SimpleFile::new(self.name(), self.original.replace(is_unsafe, " "));
            let config = Config { chars: Chars::ascii(), ..Config::default() };
            Some(emit_into_string(&config, &file, &diagnostic).ok()?.trim_end().to_owned())
        });
        Error { kind, message: format!("{location}:{}: {message}", location.column), excerpt }
    }
}
