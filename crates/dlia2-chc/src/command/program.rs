//! The front end of C: `verify` and `encode`.

mod attempts;
mod input;
mod json;
mod property;
mod results;
mod verification;

use attempts::Attempts;
use c::Goal;
use input::Input;
use results::Results;
use smtlib::print;
use verification::Verification;

use super::cause::Cause;
use super::session::{Message, Session, error_response};
use crate::pipeline::timed;
use crate::{Error, ErrorKind, Reason};

fn error(c::Error { kind, message, excerpt }: c::Error) -> Error {
    let is_unsupported = kind == c::ErrorKind::Unsupported;
    let mut error = Error::new(
        if is_unsupported { ErrorKind::Unsupported } else { ErrorKind::Invalid },
        message,
    );
    error.excerpt = excerpt;
    error
}

impl Session {
    /// In place of [`Session::run`], for `verify` and `encode`.
    pub(super) fn run_program(self) {
        let Some(program) = self.arguments.program() else { return };
        let verify = self.arguments.verify();
        // Nothing is written until it is known to be none of the program's files.
        let files = input::files(program, verify);
        let may_write = files.is_ok();
        let input = files.and_then(|files| {
            verify.inspect(|verify| Results::default().announce(&self, verify));
            let memory_limit = self.arguments.options().memory_limit;
            timed(&self.monitor, "compile", || Input::read(program, files, memory_limit))
        });
        let result = match (input, verify) {
            (Ok(input), Some(verify)) => Ok(Verification::new(&self, verify, &input).run()),
            (Ok(input), None) => self.print_clauses(&input),
            (Err(c::Error { kind: c::ErrorKind::Memory, .. }), Some(verify)) => {
                Ok(Results { cause: Some(Cause::Solver(Reason::Memory)), ..Results::default() }
                    .deliver(&self, verify))
            }
            (Err(cause), _) => Err(error(cause)),
        };
        let code = result.unwrap_or_else(|error| {
            let is_json = verify.is_some_and(|it| it.json);
            self.send(Message::Answer(if is_json {
                json::error(&error)
            } else {
                error_response(&error)
            }));
            let refusal = Results { notes: vec![error.to_string()], ..Results::default() };
            // The error that is given already makes the exit code 1.
            _ = verify.filter(|_| may_write).and_then(|it| refusal.write_log(it));
            self.explain(error);
            1
        });
        self.send(Message::Exit(code));
    }

    /// `encode` has no `unknown` to give, so it refuses what the clauses do not say exactly.
    fn print_clauses(&self, input: &Input) -> Result<i32, Error> {
        let attempts = timed(&self.monitor, "encode", || {
            Attempts::new(&input.translation, Goal::Safety(None))
        });
        let encoding = attempts.first();
        encoding.inexactness().map_or(Ok(()), |it| Err(error(it)))?;
        self.warn(input.translation.warnings.clone());
        self.send(Message::Answer(print::script(encoding.terms(), encoding.system())));
        Ok(0)
    }
}
