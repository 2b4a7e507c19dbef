//! Reads the input and answers its questions.

mod dialogue;
mod error_response;
mod front_end;
mod question;
mod series;
mod sygus;
mod together;
mod vmt;
mod witness;

use std::fs::File;
use std::io::Read;
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::mpsc::SyncSender;
use std::sync::{Mutex, OnceLock};

use dialogue::Dialogue;
pub use error_response::error_response;
use front_end::Ending;
use horn::Witness;
use smtlib::{Format, Input, InputError, Outline, Settings};
use solver::Monitor;

use super::arguments::{Arguments, FormatName, StatsFormat};
use super::certificates::Certificates;
pub use super::output::Fallback;
use super::plot::Plot;
use crate::Statistics;
use crate::checking::{Certify, Source, check_output};
use crate::error::{Error, ErrorKind};
use crate::memory::Memory;
use crate::pipeline::timed;

/// What the main thread is to do.
pub enum Message {
    /// This many questions are open, and each gets `unknown` if the run is cut short.
    Owed(usize),
    /// If the run is cut short, the open question gets this in place of `unknown`.
    Fallback(Fallback),
    /// Print the answer to one of them.
    Answer(String),
    /// Answer one of them with `unknown`, and say why.
    Unknown(super::cause::Cause),
    /// Print something else.
    Reply(String),
    /// Write to standard error.
    Remark(String),
    Exit(i32),
}

pub struct Session {
    pub arguments: Arguments,
    pub certificates: Option<Certificates>,
    pub monitor: Monitor,
    pub plot: Option<Plot>,
    sender: SyncSender<Message>,
    /// The text of `--hints`, and whether its faults have been told.
    hints: OnceLock<String>,
    has_warned_of_hints: OnceLock<()>,
    memory: Mutex<Memory>,
}

/// A file's name as messages give it.
fn name(path: &Path) -> String {
    if path == "-" {
        "standard input".into()
    } else {
        path.display().to_string().replace(char::is_control, " ")
    }
}

fn unreadable(path: &Path, error: impl Into<InputError>) -> Error {
    Error::new(ErrorKind::Invalid, format!("cannot read {}: {}", name(path), error.into()))
}

/// Refuses a file that is too large by its size, before any of it is read.
fn require_size(file: &File) -> Result<(), InputError> {
    let metadata = file.metadata()?;
    let is_too_large = metadata.is_file() && metadata.len() > smtlib::limits::MAX_BYTES as u64;
    if is_too_large { Err(InputError::TooLarge) } else { Ok(()) }
}

fn open(path: &Path) -> Result<Input<Box<dyn Read>>, Error> {
    let stream = || -> Result<Box<dyn Read>, InputError> {
        if path != "-" {
            let file = File::open(path)?;
            require_size(&file)?;
            return Ok(Box::new(file));
        }
        if let Ok(descriptor) = std::io::stdin().as_fd().try_clone_to_owned() {
            require_size(&descriptor.into())?;
        }
        Ok(Box::new(std::io::stdin()))
    };
    stream().map(Input::new).map_err(|error| unreadable(path, error))
}

fn read(path: &Path) -> Result<String, Error> {
    open(path)?.read_all().map_err(|error| unreadable(path, error))
}

impl Session {
    pub fn new(
        arguments: Arguments,
        monitor: Monitor,
        plot: Option<Plot>,
        sender: SyncSender<Message>,
    ) -> Session {
        Session {
            certificates: arguments.certificate.clone().map(Certificates::new),
            arguments,
            monitor,
            plot,
            sender,
            hints: OnceLock::new(),
            has_warned_of_hints: OnceLock::new(),
            memory: Mutex::default(),
        }
    }

    pub fn run(self) {
        let path = self.arguments.file();
        let prepared = self.certificates.as_ref().map_or(Ok(()), Certificates::prepare);
        let result = prepared.and_then(|()| self.read_hints()).and_then(|()| {
            match self.arguments.witness() {
                Some(witness) => self.check(path, witness),
                None if self.arguments.interactive => self.converse(path),
                None => self.answer_file(path).map(|()| 0),
            }
        });
        result.map_or_else(|error| self.fail(error), |code| self.exit(code));
    }

    /// A file that is no text is only a bad hint, but one that cannot be read is a wrong command.
    fn read_hints(&self) -> Result<(), Error> {
        let Some(path) = &self.arguments.hints else { return Ok(()) };
        match open(path)?.read_all() {
            Ok(text) => drop(self.hints.set(text)),
            Err(error) if path.is_dir() => return Err(unreadable(path, error)),
            Err(error) => self.warn(vec![format!("{} is ignored: {error}", name(path))]),
        }
        Ok(())
    }

    fn fail(&self, error: Error) {
        self.send(Message::Owed(0));
        self.send(Message::Reply(self.arguments.emulation.error_response(&error)));
        self.explain(error);
        self.exit(1);
    }

    fn exit(&self, code: i32) {
        if self.arguments.emulation.prints_statistics {
            self.send(Message::Reply(dialogue::statistics(&Statistics::read(&self.monitor))));
        }
        self.send(Message::Exit(code));
    }

    pub(super) fn send(&self, message: Message) {
        // The main thread stops listening only as it ends the process.
        let is_remark = matches!(message, Message::Remark(_));
        drop(self.sender.send(message));
        // It takes the next message once it has written the remark, which the log must not overtake.
        if is_remark {
            drop(self.sender.send(Message::Reply(String::new())));
        }
    }

    pub(super) fn explain(&self, error: Error) {
        self.send(Message::Remark(
            error.excerpt.clone().unwrap_or_else(|| format!("error: {error}")),
        ));
    }

    /// With `--stats=json` standard error is for a program, which expects the object there.
    pub(super) fn note(&self, notes: impl IntoIterator<Item = String>) {
        if self.arguments.stats != Some(StatsFormat::Json) {
            notes.into_iter().for_each(|note| self.send(Message::Remark(note)));
        }
    }

    pub(super) fn warn(&self, warnings: Vec<String>) {
        self.note(warnings.into_iter().map(|warning| format!("warning: {warning}")));
    }

    /// The whole file is read first, so that no verdict comes before an error further down.
    fn answer_file(&self, path: &Path) -> Result<(), Error> {
        let text = timed(&self.monitor, "read", || read(path))?;
        let source = Source { name: &name(path), text: &text };
        let script = match self.arguments.format {
            Some(FormatName::Sygus) => return self.answer_sygus(source),
            Some(FormatName::Vmt) => return self.answer_vmt(source),
            Some(FormatName::Smtlib) | None => {
                timed(&self.monitor, "read", || smtlib::read_script(&text))
            }
        };
        // Neither of the other formats passes for a script. A peer's clients expect neither.
        let may_be_other =
            self.arguments.format.is_none() && self.arguments.emulation.peer.is_none();
        match (may_be_other && script.is_err()).then(|| Format::of(&text)).flatten() {
            Some((Format::Sygus, _)) => self.answer_sygus(source),
            Some((Format::Vmt, _)) => self.answer_vmt(source),
            Some((Format::Btor2 | Format::Prolog, _)) | None => {
                self.answer_script(source, script.map_err(|error| source.locate(error))?)
            }
        }
    }

    fn answer_script(&self, source: Source, outline: Outline) -> Result<(), Error> {
        let Outline { first, questions, is_plain, warnings } = outline;
        let locate = |error| source.locate(error);
        self.send(Message::Owed(questions));
        self.warn(warnings);
        if is_plain {
            return self
                .ask(source, first.map_err(locate), Settings::default(), Ending::Exit, None)
                .map(drop);
        }
        drop(first);
        let mut dialogue = Dialogue::new(self);
        dialogue.expect(questions, self.answer_together(source, questions));
        dialogue.advance(source, true)
    }

    /// Responds to each command as it arrives. Returns the exit code.
    fn converse(&self, path: &Path) -> Result<i32, Error> {
        let mut input = open(path)?;
        let mut dialogue = Dialogue::new(self);
        loop {
            let has_more = input.read_commands().map_err(|error| unreadable(path, error))?;
            dialogue.advance(Source { name: &name(path), text: input.text() }, !has_more)?;
            if let Some(code) = dialogue.exit_code(has_more) {
                return Ok(code);
            }
        }
    }

    fn check(&self, path: &Path, witness: &Path) -> Result<i32, Error> {
        let script = Source { name: &name(path), text: &read(path)? };
        let outline = smtlib::read_script(script.text).map_err(|error| script.locate(error))?;
        let output = Source { name: &name(witness), text: &read(witness)? };
        self.warn(outline.warnings);
        let certify = |problem, witness: &Witness| match &self.certificates {
            Some(certificates) => certificates.add(script.text, problem, witness),
            None => Ok(()),
        };
        let certify: Option<Certify> = self.certificates.is_some().then_some(&certify);
        let result = check_output(script, outline.first, outline.questions, output, certify);
        let (response, code) = match result {
            Ok(warnings) => {
                self.warn(warnings);
                ("valid\n".into(), 0)
            }
            Err(error) if error.kind() == ErrorKind::Rejected => (format!("invalid\n{error}\n"), 1),
            Err(error) if error.kind() == ErrorKind::Undecided => {
                (format!("unknown\n{error}\n"), 1)
            }
            Err(error) => return Err(error),
        };
        self.send(Message::Answer(response));
        Ok(code)
    }
}
