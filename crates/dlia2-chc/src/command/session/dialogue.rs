//! Carries out a script command by command, and gives each its one response.

use smtlib::{Event, Request, Script};

use super::front_end::Ending;
use super::question::Conclusion;
use super::witness::{Found, Solved, unavailable};
use super::{Message, Session};
use crate::checking::Source;
use crate::command::cause::Cause;
use crate::command::emulation::{Peer, TraceForm};
use crate::{Error, Statistics};

pub struct Dialogue<'a> {
    session: &'a Session,
    script: Script,
    /// Of the latest question.
    conclusion: Option<Conclusion>,
    /// Whether its model has been printed unasked, and so stands for the response to `get-model`.
    is_model_ahead: bool,
    /// Whether a command has been refused and passed over.
    has_failed: bool,
    is_over: bool,
    /// For each question that is known to come, the last one first, its witness if that is found.
    ahead: Vec<Option<Found>>,
}

impl<'a> Dialogue<'a> {
    pub fn new(session: &'a Session) -> Dialogue<'a> {
        let is_z3 = session.arguments.emulation.peer == Some(Peer::Z3);
        Dialogue {
            session,
            script: if is_z3 { Script::literal() } else { Script::default() },
            conclusion: None,
            is_model_ahead: false,
            has_failed: false,
            is_over: false,
            ahead: Vec::new(),
        }
    }

    /// So many `questions` are to come, and these of them are answered already.
    pub fn expect(&mut self, questions: usize, mut found: Vec<Option<Found>>) {
        found.resize_with(questions, || None);
        found.reverse();
        self.ahead = found;
    }

    /// The exit code, once no more input is wanted.
    pub fn exit_code(&self, has_more: bool) -> Option<i32> {
        let is_over = !has_more || self.is_over || self.script.has_exited();
        is_over.then_some(i32::from(self.has_failed))
    }

    /// Responds to the commands of `source` that are new since the last call.
    pub fn advance(&mut self, source: Source, is_complete: bool) -> Result<(), Error> {
        while !self.is_over {
            match self.script.next_event(source.text, is_complete) {
                Ok(Some(event)) => self.handle(event, source)?,
                Ok(None) => break,
                Err(error) if self.goes_on_after_errors() => {
                    self.script.pass_over(source.text, &error);
                    self.has_failed = true;
                    self.reply(Err(source.locate(error)));
                }
                Err(error) => return Err(source.locate(error)),
            }
        }
        self.warn();
        Ok(())
    }

    fn goes_on_after_errors(&self) -> bool {
        self.is_z3() && self.session.arguments.interactive
    }

    fn is_z3(&self) -> bool {
        self.session.arguments.emulation.peer == Some(Peer::Z3)
    }

    /// A file's warnings have been given when it was first read.
    fn warn(&mut self) {
        if self.session.arguments.interactive {
            self.session.warn(self.script.take_warnings());
        }
    }

    fn handle(&mut self, event: Event, source: Source) -> Result<(), Error> {
        let arguments = &self.session.arguments;
        let is_one_shot = arguments.emulation.is_one_shot();
        match event {
            Event::Question(question) => {
                if arguments.interactive {
                    self.session.send(Message::Owed(1));
                    self.is_over = is_one_shot;
                }
                self.warn();
                let settings = question.settings;
                let found = self.ahead.pop().flatten();
                // To copy the clauses would take longer than all else that is left to do.
                let problem = match found.as_ref().is_some_and(|it| it.has_model)
                    && arguments.certificate.is_none()
                {
                    true => Ok(self.script.declarations(question)),
                    false => self.script.problem(question).map_err(|error| source.locate(error)),
                };
                let ending = match self.ahead.iter().any(Option::is_none) {
                    _ if self.is_over => Ending::Exit,
                    true => Ending::More,
                    false => Ending::Keep,
                };
                self.conclusion = self.session.ask(source, problem, settings, ending, found)?;
                if let Some(Conclusion::Solved(solved)) = &self.conclusion {
                    self.session.remember(solved.has_model, &solved.text);
                }
                self.is_model_ahead = !self.is_z3()
                    && self.solved(true).is_ok_and(|solved| {
                        arguments.shows_model(solved.problem.dialect, settings)
                    });
            }
            _ if is_one_shot => {}
            Event::Reply(line) if arguments.interactive || self.is_z3() => {
                self.reply(Ok(line + "\n"));
            }
            Event::Reply(_) => {}
            Event::Request(Request::Model) if arguments.no_model && !arguments.interactive => {}
            Event::Request(request) => {
                let response = self.respond(request, source);
                self.reply(response);
            }
        }
        Ok(())
    }

    fn reply(&self, response: Result<String, Error>) {
        let emulation = self.session.arguments.emulation;
        self.session
            .send(Message::Reply(response.unwrap_or_else(|it| emulation.error_response(&it))));
    }

    /// The latest question with its model or else its derivation, if that still stands.
    fn solved(&mut self, has_model: bool) -> Result<&mut Solved, Error> {
        let wanted = if has_model { "model" } else { "proof" };
        let why = match &mut self.conclusion {
            None => "nothing has been asked",
            Some(_) if self.script.has_changed() => {
                "the clauses have changed since the last answer"
            }
            Some(Conclusion::Unknown(_)) => "the answer was unknown",
            Some(Conclusion::Solved(solved)) if solved.has_model != has_model => match has_model {
                true => "the clauses derive false",
                false => "the clauses have a model",
            },
            Some(Conclusion::Solved(solved)) => return Ok(solved),
        };
        Err(unavailable(format!("{wanted} is not available: {why}")))
    }

    fn respond(&mut self, request: Request, source: Source) -> Result<String, Error> {
        match request {
            Request::Model => {
                let is_ahead = std::mem::take(&mut self.is_model_ahead);
                self.solved(true).map(|it| if is_ahead { String::new() } else { it.text.clone() })
            }
            Request::Values(asked) => {
                let model = self.solved(true)?.text.clone();
                asked
                    .and_then(|asked| self.script.values(source.text, &asked, &model))
                    .map(|values| values + "\n")
                    .map_err(|error| source.locate(error))
            }
            Request::Proof if self.is_z3() => self.solved(false)?.trace(TraceForm::Proof),
            Request::Proof => self.solved(false).map(|solved| solved.text.clone()),
            Request::UnsatCore => self.solved(false)?.core(),
            Request::Info(keyword) => self.info(&keyword),
        }
    }

    fn info(&self, keyword: &str) -> Result<String, Error> {
        let value = match (keyword, &self.conclusion) {
            (":name", _) => format!("\"{}\"", env!("CARGO_PKG_NAME")),
            (":version", _) => format!("\"{}\"", env!("CARGO_PKG_VERSION")),
            (":error-behavior", _) if self.goes_on_after_errors() => "continued-execution".into(),
            (":error-behavior", _) => "immediate-exit".into(),
            (":reason-unknown", Some(Conclusion::Unknown(cause))) => {
                format!("\"{}\"", Cause::name(*cause))
            }
            (":reason-unknown", _) => "\"\"".into(),
            (":all-statistics", _) => {
                return Ok(statistics(&Statistics::read(&self.session.monitor)));
            }
            _ => return Ok("unsupported\n".into()),
        };
        Ok(format!("({keyword} {value})\n"))
    }
}

/// Counts and times as a list of attributes.
pub fn statistics(Statistics { rounds, moves, smt_calls, times, .. }: &Statistics) -> String {
    let mut text = format!("(:rounds {rounds}\n :moves {moves}\n :smt-calls {smt_calls}");
    for (stage, time) in times {
        text += &format!("\n :time.{} {:.3}", stage.replace(' ', "-"), time.as_secs_f64());
    }
    text + ")\n"
}
