//! A parsed problem, and what can be done with it.

use std::sync::mpsc::channel;
use std::thread::JoinHandle;

use smt::Stop;
use solver::Monitor;

use crate::checking;
use crate::limits::{Limits, spawn, wind_down};
use crate::pipeline::Prepared;
use crate::{Answer, Cancel, Error, ErrorKind, Options, Reason, Statistics, Verdict};

/// A system of Horn clauses.
#[derive(Clone)]
pub struct Problem(smtlib::Problem);

impl Problem {
    /// Reads an SMT-LIB script, up to its first `check-sat` or `query`; the rest must be well-formed.
    ///
    /// ```
    /// use dlia2_chc::{ErrorKind, Problem};
    ///
    /// let error = Problem::parse("(assert (up 0))").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Invalid);
    /// assert!(error.to_string().starts_with("line 1 column 10"));
    /// ```
    pub fn parse(script: &str) -> Result<Problem, Error> {
        if script.len() > smtlib::limits::MAX_BYTES {
            return Err(Error::new(ErrorKind::Invalid, smtlib::InputError::TooLarge.to_string()));
        }
        let problem = smtlib::read_problem(script).and_then(|(first, _)| first);
        problem.map(Problem).map_err(|error| Error::located(&error, "script", script))
    }

    /// Searches until there is a checked verdict, a limit is reached, or `cancel` is used. Any
    /// number of calls may run at once.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// use dlia2_chc::{Cancel, Engine, Options, Problem, Reason, Verdict};
    ///
    /// let problem = Problem::parse(
    ///     "(declare-fun up (Int) Bool)
    ///      (assert (up 0))
    ///      (assert (forall ((n Int)) (=> (up n) (up (+ n 1)))))
    ///      (assert (not (up (- 1))))",
    /// )?;
    /// let mut options = Options::default();
    /// options.timeout = Some(Duration::from_secs(60));
    /// // This engine only looks for errors, and there is none.
    /// options.engines = vec![Engine::Refute];
    ///
    /// let cancel = Cancel::new();
    /// let answer = std::thread::scope(|scope| {
    ///     scope.spawn(|| cancel.cancel());
    ///     problem.solve(&options, &cancel)
    /// });
    /// assert_eq!(answer.verdict, Verdict::Unknown(Reason::Cancelled));
    /// # Ok::<(), dlia2_chc::Error>(())
    /// ```
    pub fn solve(&self, options: &Options, cancel: &Cancel) -> Answer {
        let (limits, stop, monitor) =
            (Limits::new(options, cancel), Stop::default(), Monitor::default());
        let (sender, receiver) = channel();
        let worker = spawn({
            let (problem, options) = (self.0.clone(), options.for_solver());
            let (stop, monitor) = (stop.clone(), monitor.clone());
            let deliver = move |verdict| drop(sender.send(verdict));
            move || match Prepared::new(problem, &stop, &monitor) {
                Ok(prepared) => prepared.solve(&options, &monitor, &deliver),
                Err(reason) => deliver(Verdict::Unknown(reason)),
            }
        });
        let verdict = limits.receive(&receiver, || {}).unwrap_or_else(|reason| {
            if reason == Reason::Fault {
                monitor.lock().faults.push("the solver's thread ended without an answer".into());
            }
            Verdict::Unknown(reason)
        });
        if let Some(worker) = worker {
            wind_down(worker, stop);
        }
        Answer { verdict, statistics: Statistics::read(&monitor) }
    }

    /// Checks a model, ours or another solver's, or a derivation.
    ///
    /// ```
    /// use dlia2_chc::{ErrorKind, Problem};
    ///
    /// let problem = Problem::parse("(declare-fun p (Int) Bool) (assert (p 7))")?;
    /// problem.check("((define-fun p ((n Int)) Bool (> n 0)))")?;
    /// let error = problem.check("((define-fun p ((n Int)) Bool (< n 0)))").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Rejected);
    /// # Ok::<(), dlia2_chc::Error>(())
    /// ```
    pub fn check(&self, witness: &str) -> Result<(), Error> {
        if witness.len() > smtlib::limits::MAX_BYTES {
            return Err(Error::new(ErrorKind::Invalid, smtlib::InputError::TooLarge.to_string()));
        }
        let (sender, receiver) = channel();
        let (problem, witness) = (self.0.clone(), witness.to_owned());
        let worker = spawn(move || {
            drop(sender.send(checking::check_text(problem, "witness", &witness, &Stop::default())))
        });
        drop(worker.map(JoinHandle::join));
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
