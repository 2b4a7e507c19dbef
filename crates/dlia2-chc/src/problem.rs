//! A parsed problem, and what can be done with it.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use smt::Stop;
use solver::Monitor;

use crate::limits::{Limits, spawn};
use crate::{Answer, Cancel, Error, ErrorKind, Options, Reason, Statistics, Verdict, pipeline};

/// How often work that is to end is told so again.
const REMINDER: Duration = Duration::from_millis(5);

/// A system of Horn clauses.
#[derive(Clone)]
pub struct Problem(smtlib::Problem);

impl Problem {
    /// Reads an SMT-LIB script, up to its first `check-sat` or `query`; the rest must be well-formed.
    pub fn parse(script: &str) -> Result<Problem, Error> {
        if script.len() > smtlib::limits::MAX_BYTES {
            return Err(Error::new(ErrorKind::Invalid, smtlib::InputError::TooLarge.to_string()));
        }
        let problem = smtlib::read_problem(script).and_then(|(first, _)| first);
        problem.map(Problem).map_err(|error| Error::located(&error, "script", script))
    }

    /// Searches until there is a checked verdict, a limit is reached, or `cancel` is used.
    pub fn solve(&self, options: &Options, cancel: &Cancel) -> Answer {
        let (limits, stop, monitor) =
            (Limits::new(options, cancel), Stop::default(), Monitor::default());
        let (sender, receiver) = channel();
        let work = (self.0.clone(), options.for_solver(), stop.clone(), monitor.clone());
        spawn(move || {
            pipeline::solve(work.0, &work.1, &work.2, &work.3, &|verdict| {
                drop(sender.send(verdict))
            })
        });
        let verdict = limits.receive(&receiver).unwrap_or_else(|reason| {
            if reason == Reason::Fault {
                monitor.lock().faults.push("the solver's thread ended without an answer".into());
            }
            // The caller does not wait while the work winds down.
            spawn(move || {
                stop.raise();
                while let Err(RecvTimeoutError::Timeout) = receiver.recv_timeout(REMINDER) {
                    stop.raise();
                }
            });
            Verdict::Unknown(reason)
        });
        Answer { verdict, statistics: Statistics::read(&monitor) }
    }

    /// Checks a model, ours or another solver's, or a derivation.
    pub fn check(&self, witness: &str) -> Result<(), Error> {
        if witness.len() > smtlib::limits::MAX_BYTES {
            return Err(Error::new(ErrorKind::Invalid, smtlib::InputError::TooLarge.to_string()));
        }
        let (sender, receiver) = channel();
        let (problem, witness) = (self.0.clone(), witness.to_owned());
        spawn(move || {
            drop(sender.send(pipeline::check_text(problem, "witness", &witness, &Stop::default())))
        });
        receiver.recv().unwrap_or_else(|_| {
            Err(Error::new(
                ErrorKind::Undecided,
                "the checker's thread ended without an answer".into(),
            ))
        })
    }
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (predicates, clauses) = (self.0.system.predicates.len(), self.0.system.clauses.len());
        f.debug_struct("Problem")
            .field("predicates", &predicates)
            .field("clauses", &clauses)
            .finish()
    }
}
