//! The front end of SMT-LIB: one `check-sat` or `query` of a script, and the wording of its answer.

use std::sync::{Mutex, OnceLock};

use smtlib::{Dialect, Problem, Settings};

use super::Session;
use super::front_end::{Ending, FrontEnd, Response};
use super::witness::{Found, Solved};
use crate::Error;
use crate::checking::Source;
use crate::command::arguments::Arguments;
use crate::command::cause::Cause;
use crate::command::emulation::{Peer, TraceForm};
use crate::pipeline::{Checked, timed};

/// What a question came to.
pub enum Conclusion {
    Solved(Box<Solved>),
    Unknown(Cause),
}

struct Question<'a> {
    session: &'a Session,
    source: Source<'a>,
    settings: Settings,
    ending: Ending,
    dialect: Dialect,
    /// A copy of the problem, if its witness may be needed in another form.
    copy: Mutex<Option<Problem>>,
    solved: OnceLock<Box<Solved>>,
}

impl Arguments {
    /// Whether a model follows its verdict.
    pub(super) fn shows_model(&self, dialect: Dialect, settings: Settings) -> bool {
        let is_query = dialect == Dialect::Rules;
        let is_wanted = match self.emulation.peer {
            None => !is_query || settings.prints_answer || settings.prints_certificate,
            Some(Peer::Z3) => !is_query && self.emulation.prints_model,
            Some(Peer::Eldarica | Peer::Golem) => self.emulation.prints_model,
        };
        (is_wanted || self.print_witness) && !self.no_model
    }
}

impl Session {
    /// Answers one question of the script `source`, with the witness that is `found` or else by a
    /// search. Returns the conclusion if it is to be kept.
    pub(super) fn ask(
        &self,
        source: Source,
        problem: Result<Problem, Error>,
        settings: Settings,
        ending: Ending,
        found: Option<Found>,
    ) -> Result<Option<Conclusion>, Error> {
        let mut problem = match problem {
            Ok(problem) => problem,
            Err(error) => {
                self.decline(error);
                return Ok(Some(Conclusion::Unknown(Cause::Unsupported)));
            }
        };
        let is_emulating = self.arguments.emulation.peer.is_some();
        problem.terms.signature_mut().has_older_spelling = is_emulating;
        let needs_copy = ending != Ending::Exit || is_emulating || self.certificates.is_some();
        let question = Question {
            session: self,
            source,
            settings: self.arguments.emulation.settings(settings),
            ending,
            dialect: problem.dialect,
            copy: Mutex::new((needs_copy && found.is_none()).then(|| problem.clone())),
            solved: OnceLock::new(),
        };
        if let Some(found) = found {
            self.keep_model(found.has_model, || found.text.clone());
            self.tell(question.word(found, Some(problem))?);
            return Ok(question.solved.into_inner().map(Conclusion::Solved));
        }
        let unknown = self.answer(&question, problem, ending)?.map(Conclusion::Unknown);
        Ok(unknown.or(question.solved.into_inner().map(Conclusion::Solved)))
    }
}

impl FrontEnd for Question<'_> {
    fn settings(&self) -> Settings {
        self.settings
    }

    fn may_show_derivation(&self) -> bool {
        let arguments = &self.session.arguments;
        self.ending != Ending::Exit
            || self.asks_for_witness()
            || arguments.print_witness
            || arguments.certificate.is_some()
            || arguments.emulation.trace.is_some()
    }

    fn respond(&self, checked: Checked) -> Result<Response, Error> {
        self.word(checked.into(), self.copy.lock().ok().and_then(|mut copy| copy.take()))
    }
}

impl Question<'_> {
    /// The response for a witness. The `problem` is there if more than its text may be needed.
    fn word(
        &self,
        Found { has_model, text }: Found,
        problem: Option<Problem>,
    ) -> Result<Response, Error> {
        let Session { arguments, certificates, monitor, .. } = self.session;
        let is_own_query = self.dialect == Dialect::Rules && arguments.emulation.peer.is_none();
        let is_shown = match has_model {
            true => arguments.shows_model(self.dialect, self.settings),
            false => arguments.print_witness || is_own_query && self.asks_for_witness(),
        };
        let mut witness = if is_shown { text.clone() } else { String::new() };
        if let Some(problem) = problem {
            let mut solved = Box::new(Solved { problem, has_model, text });
            if let Some(certificates) = certificates {
                timed(monitor, "certificate", || solved.certify(certificates, self.source.text))?;
            }
            if let Some(form) = self.in_peers_form(&mut solved, is_shown) {
                witness = form.unwrap_or_else(|error| arguments.emulation.error_response(&error));
            }
            self.solved.get_or_init(|| solved);
        }
        let word = if self.dialect.says_sat(has_model) { "sat" } else { "unsat" };
        let goal = if self.dialect == Dialect::Rules { "query" } else { "error" };
        let meaning =
            format!("the {goal} is {}", if has_model { "unreachable" } else { "reachable" });
        Ok(Response {
            text: format!("{word}\n{witness}"),
            summary: format!("{word}: {meaning}"),
            remarks: is_own_query.then_some(meaning).into_iter().collect(),
            exit_code: 0,
        })
    }

    fn asks_for_witness(&self) -> bool {
        self.settings.prints_answer || self.settings.prints_certificate
    }

    /// What the peer prints after this verdict, where that differs from what we do.
    fn in_peers_form(&self, solved: &mut Solved, is_shown: bool) -> Option<Result<String, Error>> {
        let emulation = self.session.arguments.emulation;
        match (emulation.peer?, solved.has_model) {
            (Peer::Z3, _) if solved.problem.dialect == Dialect::Clauses => None,
            (Peer::Z3, true) => self.settings.prints_certificate.then(|| solved.certificate()),
            (Peer::Z3, false) => self.asks_for_witness().then(|| solved.trace(TraceForm::Answer)),
            (Peer::Eldarica | Peer::Golem, true) => {
                is_shown.then(|| Ok(solved.definitions().into()))
            }
            (Peer::Eldarica | Peer::Golem, false) => emulation.trace.map(|form| solved.trace(form)),
        }
    }
}
