//! Solves one question of a script, and words its answer.

use smt::Stop;
use smtlib::{Dialect, Problem, print};

use super::{Message, Session};
use crate::command::cause::Cause;
use crate::pipeline::Prepared;
use crate::{Error, ErrorKind, Verdict};

impl Session {
    pub(super) fn answer(
        &self,
        problem: Result<Problem, Error>,
        is_last: bool,
    ) -> Result<(), Error> {
        let monitor = &self.monitor;
        let prepare =
            |problem: Problem| (problem.dialect, Prepared::new(problem, &Stop::default(), monitor));
        match problem.map(prepare) {
            Ok((_, Ok(Prepared { mut cx, normalized, .. }))) if self.arguments.dump_loop => {
                self.send(Message::Answer(print::loop_system(&mut cx.terms, &normalized.system)));
            }
            Ok((dialect, Ok(prepared))) => {
                if let Some(plot) = &self.plot {
                    plot.begin(&prepared.cx.terms, &prepared.normalized.system, monitor)
                        .map_err(|message| Error::new(ErrorKind::Invalid, message))?;
                }
                prepared.solve(&self.arguments.for_solver(), monitor, &|verdict| {
                    self.announce(verdict, dialect);
                    // Ending the process is quicker than stopping the engines and freeing what they hold.
                    if is_last {
                        self.send(Message::Exit(0));
                    }
                });
            }
            Ok((dialect, Err(reason))) => self.announce(Verdict::Unknown(reason), dialect),
            Err(unsupported) => {
                self.send(Message::Unknown(Cause::Unsupported));
                self.explain(unsupported);
            }
        }
        Ok(())
    }

    fn announce(&self, verdict: Verdict, dialect: Dialect) {
        let arguments = &self.arguments;
        let (has_model, witness) = match verdict {
            Verdict::Sat { model } => (true, model),
            Verdict::Unsat { derivation } => (false, derivation),
            Verdict::Unknown(reason) => {
                self.conclude_plot(format!("unknown: {reason}"));
                return self.send(Message::Unknown(Cause::Solver(reason)));
            }
        };
        let word = if has_model == (dialect == Dialect::Clauses) { "sat" } else { "unsat" };
        let goal = if dialect == Dialect::Rules { "query" } else { "error" };
        let meaning =
            format!("the {goal} is {}", if has_model { "unreachable" } else { "reachable" });
        self.conclude_plot(format!("{word}: {meaning}"));
        let is_wanted = arguments.print_witness || has_model && dialect == Dialect::Clauses;
        let is_shown = is_wanted && !(has_model && arguments.no_model);
        self.send(Message::Answer(format!("{word}\n{}", if is_shown { &witness } else { "" })));
        if dialect == Dialect::Rules {
            self.send(Message::Remark(meaning));
        }
    }

    fn conclude_plot(&self, verdict: String) {
        if let Some(plot) = &self.plot {
            plot.conclude(verdict);
        }
    }
}
