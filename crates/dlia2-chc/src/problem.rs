//! A parsed problem, and what can be done with it.

use std::sync::Arc;
use std::sync::mpsc::channel;
use std::thread::JoinHandle;

use smt::Stop;
use solver::Monitor;

use crate::checking::{Source, check_output};
use crate::limits::{Limits, spawn, wind_down};
use crate::memory::{Memory, NO_LEMMAS};
use crate::pipeline::{Checked, Prepared, WORTH_KEEPING};
use crate::{Answer, Cancel, Error, ErrorKind, Options, Reason, Statistics, Verdict};

/// A system of Horn clauses.
#[derive(Clone)]
pub struct Problem {
    first: smtlib::Problem,
    questions: usize,
    /// Kept for [`Problem::check`] if there are later questions, and empty otherwise.
    script: Arc<str>,
}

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
        let locate = |error| Error::located(&error, "script", script);
        let smtlib::Outline { first, questions, .. } =
            smtlib::read_script(script).map_err(locate)?;
        let kept = if questions > 1 { script } else { "" };
        Ok(Problem { first: first.map_err(locate)?, questions, script: kept.into() })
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
        solve(self.first.clone(), options, None, cancel).0
    }

    /// Checks a model, ours or another solver's, or a derivation. A verdict before it must be the
    /// one that it shows, and the answers to the script's later questions may follow.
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
        let Problem { first, questions, script } = self.clone();
        let witness = witness.to_owned();
        let worker = spawn(move || {
            let script = Source { name: "script", text: &script };
            let output = Source { name: "witness", text: &witness };
            drop(sender.send(check_output(script, Ok(first), questions, output, None).map(drop)))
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

/// Solves `problem` on a thread of its own. With the `memory` of earlier questions, it also
/// returns what is worth keeping of this one's lemmas.
pub(crate) fn solve(
    problem: smtlib::Problem,
    options: &Options,
    memory: Option<&Memory>,
    cancel: &Cancel,
) -> (Answer, Option<Arc<str>>) {
    let limits = Limits::new(options, cancel);
    let stop = Stop::default();
    let monitor = Monitor::default();
    let (sender, receiver) = channel();
    let (warn, warnings) = channel();
    let worker = spawn({
        let (hints, memory) = (options.hints.clone(), memory.cloned());
        let mut options = options.for_solver();
        let (stop, monitor) = (stop.clone(), monitor.clone());
        let deliver = move |result: Result<Checked, Reason>| drop(sender.send(verdict(result)));
        move || {
            let mut prepared = Prepared::new(problem, &stop);
            let source = Source { name: "hints", text: &hints };
            source.hint(&mut prepared, &monitor).into_iter().for_each(|it| drop(warn.send(it)));
            if let Some(memory) = memory {
                memory.recall(&mut prepared, &monitor);
                options.report_work = options.report_work.min(WORTH_KEEPING);
            }
            prepared.solve(&options, &monitor, &deliver)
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
    let proved = match &verdict {
        Verdict::Sat { model } if options.keeps_lemmas || memory.is_some() => {
            Some(model[..].into())
        }
        Verdict::Sat { .. } | Verdict::Unsat { .. } | Verdict::Unknown(_) => {
            monitor.lemmas().clone()
        }
    };
    let lemmas = options.keeps_lemmas.then(|| proved.as_deref().unwrap_or(NO_LEMMAS).into());
    let warnings = warnings.try_iter().collect();
    (Answer { verdict, statistics: Statistics::read(&monitor), lemmas, warnings }, proved)
}

/// The library's form of what the pipeline delivers.
pub(crate) fn verdict(result: Result<Checked, Reason>) -> Verdict {
    match result {
        Ok(checked) if checked.is_model() => Verdict::Sat { model: checked.to_smtlib() },
        Ok(checked) => Verdict::Unsat { derivation: checked.to_smtlib() },
        Err(reason) => Verdict::Unknown(reason),
    }
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem")
            .field("predicates", &self.first.system.predicates.len())
            .field("clauses", &self.first.system.clauses.len())
            .finish()
    }
}
