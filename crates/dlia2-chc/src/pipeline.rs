//! The one way from a problem to a verdict: normalise, search, map back, check.

use std::sync::Once;
use std::time::Instant;

use horn::System;
use normalize::{Normalized, Pass, normalize};
use smt::{Context, Stop};
use smtlib::{Witness, print};
use solver::{Answer, Monitor};

use crate::checking::{check, describe};
use crate::{Reason, Verdict};

/// Making a model readable may take this many calls of Z3, and a quarter as many as the search.
const TIDY_QUERIES: u64 = 60;

/// A problem with its loop system.
pub struct Prepared {
    pub cx: Context,
    pub normalized: Normalized,
    system: System,
}

impl Prepared {
    pub fn new(
        problem: smtlib::Problem,
        stop: &Stop,
        monitor: &Monitor,
    ) -> Result<Prepared, Reason> {
        let (mut cx, system) = (Context::new(problem.terms, stop), problem.system);
        let normalized =
            counted(&mut cx, monitor, "normalize", |cx| normalize(cx, &system, Pass::STANDARD))
                .map_err(|error| reason(stop, monitor, &error.to_string()))?;
        let (locations, transitions) =
            (normalized.system.locations.len(), normalized.system.transitions.len());
        let (predicates, clauses) = (system.predicates.len(), system.clauses.len());
        log::info!(
            "{predicates} predicates and {clauses} clauses became {locations} locations and {transitions} transitions"
        );
        Ok(Prepared { cx, normalized, system })
    }

    /// Calls `deliver` once, as soon as there is a verdict, on whichever thread has it. The engines
    /// wind down after that.
    pub fn solve(
        self,
        options: &solver::Options,
        monitor: &Monitor,
        deliver: &(dyn Fn(Verdict) + Sync),
    ) {
        let (Prepared { mut cx, normalized, system }, once) = (self, Once::new());
        solver::solve(&mut cx, &normalized.system, options, monitor, &|cx, answer, finder| {
            match verdict(cx, &system, &normalized, answer, monitor) {
                Ok(verdict) => once.call_once(|| {
                    monitor.lock().found_by = Some(finder);
                    deliver(verdict);
                }),
                Err(_) if cx.stop().is_raised() => {}
                Err(fault) => monitor.lock().faults.push(fault),
            }
            once.is_completed()
        });
        once.call_once(|| {
            deliver(Verdict::Unknown(reason(cx.stop(), monitor, "no engine is left")))
        });
    }
}

/// Why work has ended without a verdict. Records `fault` if nothing else explains that.
fn reason(stop: &Stop, monitor: &Monitor, fault: &str) -> Reason {
    if stop.is_raised() {
        return Reason::Cancelled;
    }
    let faults = &mut monitor.lock().faults;
    if faults.is_empty() {
        faults.push(fault.into());
    }
    Reason::Fault
}

/// Takes an engine's answer back to the clauses, and checks it against them.
fn verdict(
    cx: &mut Context,
    system: &System,
    normalized: &Normalized,
    answer: Answer,
    monitor: &Monitor,
) -> Result<Verdict, String> {
    let witness = counted(cx, monitor, "undo", |cx| match answer {
        Answer::Safe(invariant) => {
            let queries = TIDY_QUERIES + cx.usage.queries / 4;
            normalized.model(cx, system, &invariant, queries).map(Witness::Model)
        }
        Answer::Unsafe(steps) => {
            Ok(Witness::Derivation(normalized.derivation(&mut cx.terms, system, &steps)))
        }
    });
    let witness = witness.map_err(|error| error.to_string())?;
    if let Err(rejection) = counted(cx, monitor, "check", |cx| check(cx, system, &witness)) {
        return Err(format!(
            "the witness that was found failed its check: {}",
            describe(cx, system, &rejection)
        ));
    }
    Ok(match witness {
        Witness::Model(model) => Verdict::Sat { model: print::model(&cx.terms, system, &model) },
        Witness::Derivation(steps) => {
            Verdict::Unsat { derivation: print::derivation(&cx.terms, system, &steps) }
        }
    })
}

/// Runs a stage and records its time.
pub fn timed<T>(monitor: &Monitor, stage: &'static str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    monitor.lock().add_time(stage, start.elapsed());
    result
}

/// The same, and its calls of Z3.
fn counted<T>(
    cx: &mut Context,
    monitor: &Monitor,
    stage: &'static str,
    work: impl FnOnce(&mut Context) -> T,
) -> T {
    let before = cx.usage.queries;
    let result = timed(monitor, stage, || work(cx));
    monitor.lock().smt_calls += cx.usage.queries - before;
    result
}
