//! A file that is a series of questions, in a format without requests about their answers.

use smtlib::Problem;

use super::front_end::{Ending, FrontEnd, Response};
use super::witness::Solved;
use super::{Fallback, Message, Session};
use crate::Error;
use crate::checking::Source;
use crate::pipeline::{Checked, timed};

/// A front end whose witness also goes to the certificate, and to the next question.
struct Remembering<'a, F> {
    session: &'a Session,
    front_end: F,
    source: Source<'a>,
    /// A copy of the problem, if a certificate is wanted.
    copy: Option<Problem>,
    ending: Ending,
}

impl<F: FrontEnd> FrontEnd for Remembering<'_, F> {
    fn may_show_derivation(&self) -> bool {
        self.copy.is_some() || self.front_end.may_show_derivation()
    }

    fn respond(&self, checked: Checked) -> Result<Response, Error> {
        let Session { certificates, monitor, .. } = self.session;
        if let Some((certificates, problem)) = certificates.as_ref().zip(self.copy.clone()) {
            let solved =
                Solved { problem, has_model: checked.is_model(), text: checked.to_smtlib() };
            timed(monitor, "certificate", || solved.certify(certificates, self.source.text))?;
        }
        if self.ending == Ending::More && checked.is_model() {
            *monitor.lemmas() = Some(checked.to_smtlib().into());
        }
        self.front_end.respond(checked)
    }
}

impl Session {
    /// Answers the `questions` of a file that has no other commands. `open` stands for `unknown`.
    pub(super) fn answer_all<F: FrontEnd>(
        &self,
        source: Source,
        questions: Vec<(F, Result<Problem, smtlib::Error>)>,
        open: &str,
    ) -> Result<(), Error> {
        self.send(Message::Fallback(Fallback {
            text: open.into(),
            exit_code: 0,
            is_verdict: false,
        }));
        self.send(Message::Owed(questions.len()));
        for (left, (front_end, problem)) in (0..questions.len()).rev().zip(questions) {
            let ending = if left == 0 { Ending::Exit } else { Ending::More };
            match problem {
                Ok(problem) => {
                    let copy = self.certificates.as_ref().map(|_| problem.clone());
                    let front_end = Remembering { session: self, front_end, source, copy, ending };
                    self.answer(&front_end, problem, ending)?;
                }
                Err(error) => self.decline(source.locate(error)),
            }
        }
        Ok(())
    }
}
