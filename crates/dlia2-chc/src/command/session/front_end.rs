//! The interface of an input language, and the steps that all of them share: from the clauses to
//! the response, within the question's limits.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use smt::Stop;
use smtlib::{Problem, Settings, print};

use super::{Message, Session, name};
use crate::checking::Source;
use crate::command::cause::Cause;
use crate::memory::Memory;
use crate::pipeline::{Checked, Deliver, Prepared, WORTH_KEEPING};
use crate::{Error, ErrorKind, Reason};

/// The counted work that a unit of Z3's `rlimit` stands for, so that a limit gives us about the
/// time that it gives Spacer.
const WORK_PER_RESOURCE_UNIT: u64 = 4;
/// How often a search that is out of time is told so again.
const REMINDER: Duration = Duration::from_millis(1);

/// What follows an answer.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// Nothing. Ending the process is quicker than stopping the engines and freeing what they hold.
    Exit,
    /// Perhaps requests about it.
    Keep,
    /// Those, and further questions, for which lemmas are worth keeping.
    More,
}

/// One question in some input language. Its reader makes it together with the question's Horn
/// clauses, which have a model if no error is reachable.
pub trait FrontEnd: Sync {
    /// The limits that the input itself sets.
    fn settings(&self) -> Settings {
        Settings::default()
    }

    /// Whether the user may see a derivation, so that it is worth shortening.
    fn may_show_derivation(&self) -> bool {
        true
    }

    /// The answer in the language's own terms. It is called at most once, on any thread.
    fn respond(&self, checked: Checked) -> Result<Response, Error>;
}

/// What a front end makes of a checked witness.
pub struct Response {
    /// For standard output.
    pub text: String,
    /// For standard error.
    pub remarks: Vec<String>,
    /// The verdict in a few words, for a plot's title.
    pub summary: String,
    pub exit_code: i32,
}

impl Session {
    /// Answers `unknown` to a question that has no clauses, and says why.
    pub(in crate::command) fn decline(&self, error: Error) {
        self.monitor.lock().safe_depth = 0;
        self.send(Message::Unknown(Cause::Unsupported));
        self.explain(error);
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the `text` of a model or a derivation as a hint for the next problem.
    pub(in crate::command) fn remember(&self, is_model: bool, text: &str) {
        let Memory { lemmas, derivation } = &mut *self.memory();
        *(if is_model { lemmas } else { derivation }) = Some(text.into());
    }

    /// Keeps the lemmas that the latest search has reported, if there are any.
    pub(super) fn remember_lemmas(&self) {
        if let Some(text) = self.monitor.lemmas().clone() {
            self.memory().lemmas = Some(text);
        }
    }

    /// A model is all that `--lemmas` needs.
    pub(super) fn keep_model(&self, is_model: bool, text: impl FnOnce() -> String) {
        if is_model && self.arguments.lemmas.is_some() {
            *self.monitor.lemmas() = Some(text().into());
        }
    }

    /// `problem` with the user's hints and those of earlier problems.
    fn prepare(&self, problem: Problem, stop: &Stop) -> Prepared {
        let mut prepared = Prepared::new(problem, stop);
        if let Some((path, text)) = self.arguments.hints.as_ref().zip(self.hints.get()) {
            let warnings = Source { name: &name(path), text }.hint(&mut prepared, &self.monitor);
            self.has_warned_of_hints.get_or_init(|| self.warn(warnings));
        }
        self.memory().recall(&mut prepared, &self.monitor);
        prepared
    }

    /// Solves one of several problems that make up a question. Sends
    /// nothing, and returns what `word` makes of the checked witness.
    pub(in crate::command) fn decide<T: Send>(
        &self,
        problem: Problem,
        options: &solver::Options,
        word: impl Fn(Checked) -> T + Sync,
    ) -> Result<T, Reason> {
        let result = Mutex::new(Err(Reason::Fault));
        let deliver = |checked: Result<Checked, Reason>| {
            *result.lock().unwrap_or_else(PoisonError::into_inner) = checked.map(&word)
        };
        let mut prepared = self.prepare(problem, &Stop::default());
        prepared.limit_queries(options.work_limit);
        prepared.solve(options, &self.monitor, &deliver);
        result.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Solves `problem`, and sends what `front_end` makes of it. Returns the cause of an `unknown`.
    pub(in crate::command) fn answer(
        &self,
        front_end: &dyn FrontEnd,
        problem: Problem,
        ending: Ending,
    ) -> Result<Option<Cause>, Error> {
        // The time limit and the search may both deliver, and the first one counts.
        let cause = OnceLock::new();
        let deliver = |result: Result<Checked, Reason>| {
            cause.get_or_init(|| self.announce(front_end, result, ending));
        };
        let stop = Stop::default();
        let timeout = front_end.settings().timeout.map(Duration::from_millis);
        within(timeout, &stop, &deliver, || {
            self.search(front_end, problem, ending, &stop, &deliver)
        })?;
        self.remember_lemmas();
        Ok(cause.into_inner().flatten())
    }

    fn search(
        &self,
        front_end: &dyn FrontEnd,
        problem: Problem,
        ending: Ending,
        stop: &Stop,
        deliver: Deliver,
    ) -> Result<(), Error> {
        let monitor = &self.monitor;
        let mut prepared = self.prepare(problem, stop);
        if self.arguments.dump_loop || self.plot.is_some() {
            // Only the exact view is plotted.
            let views =
                if self.plot.is_some() { Vec::new() } else { self.arguments.for_solver().views };
            let Ok((terms, system)) =
                prepared.loop_system(&views, monitor).map_err(|it| deliver(Err(it)))
            else {
                return Ok(());
            };
            if self.arguments.dump_loop {
                self.send(Message::Answer(print::loop_system(terms, system)));
                return Ok(());
            } else if let Some(plot) = &self.plot {
                plot.begin(terms, system, monitor)
                    .map_err(|message| Error::new(ErrorKind::Invalid, message))?;
            }
        }
        prepared.shortens = front_end.may_show_derivation();
        let mut options = self.options(front_end.settings());
        if ending == Ending::More {
            options.report_work = options.report_work.min(WORTH_KEEPING);
        }
        prepared.solve(&options, monitor, deliver);
        Ok(())
    }

    pub(super) fn options(&self, settings: Settings) -> solver::Options {
        let mut options = self.arguments.for_solver();
        if let Some(limit) = settings.resource_limit {
            options.work_limit = limit.saturating_mul(WORK_PER_RESOURCE_UNIT);
            // What threads tell each other depends on the clock, and this limit is there not to.
            if self.arguments.options().threads.is_none() {
                options.threads = 1;
            }
        }
        options
    }

    fn announce(
        &self,
        front_end: &dyn FrontEnd,
        result: Result<Checked, Reason>,
        ending: Ending,
    ) -> Option<Cause> {
        if let Ok(checked) = result {
            self.keep_model(checked.is_model(), || checked.to_smtlib());
        }
        let (cause, exit_code) = match result.map(|checked| front_end.respond(checked)) {
            Ok(Ok(response)) => (None, self.tell(response)),
            Ok(Err(error)) => {
                self.fail(error);
                return None;
            }
            Err(reason) => {
                let is_spent =
                    reason == Reason::Exhausted && front_end.settings().resource_limit.is_some();
                let cause = if is_spent { Cause::Work } else { Cause::Solver(reason) };
                self.conclude_plot(format!("unknown: {cause}"));
                self.send(Message::Unknown(cause));
                (Some(cause), 0)
            }
        };
        if ending == Ending::Exit {
            self.exit(exit_code);
        }
        cause
    }

    /// Sends `response`, and returns its exit code.
    pub(super) fn tell(&self, Response { text, remarks, summary, exit_code }: Response) -> i32 {
        self.conclude_plot(summary);
        self.send(Message::Answer(text));
        remarks.into_iter().for_each(|remark| self.send(Message::Remark(remark)));
        exit_code
    }

    fn conclude_plot(&self, verdict: String) {
        if let Some(plot) = &self.plot {
            plot.conclude(verdict);
        }
    }
}

/// Runs `work`. If that takes longer than `timeout`, delivers `unknown` at once, and stops it.
fn within<T>(
    timeout: Option<Duration>,
    stop: &Stop,
    deliver: Deliver,
    work: impl FnOnce() -> T,
) -> T {
    let Some(timeout) = timeout else { return work() };
    let (running, finished) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut patience = timeout;
            while finished.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                deliver(Err(Reason::Timeout));
                stop.raise();
                patience = REMINDER;
            }
        });
        let _running = running;
        work()
    })
}
