//! The one way from a problem to a verdict: normalise, search, map back, check.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use check::Rejection;
use horn::{LoopSystem, System};
use normalize::{Normalized, Pass, normalize};
use smt::address_space::Watch;
use smt::{Context, Stop, Undecided};
use smtlib::{Witness, print};
use solver::{Accept, Answer, Monitor};

use crate::checking::{check, describe};
use crate::{Reason, Verdict};

/// Making a model readable may take this many calls of Z3, and a quarter as many as the search.
const TIDY_QUERIES: u64 = 60;

/// A problem with its loop system.
pub struct Prepared {
    pub cx: Context,
    pub normalized: Normalized,
    system: System,
    address_space: Watch,
}

/// Why an engine's answer is no verdict.
enum Refusal {
    Undecided,
    /// It failed its check, for this cause.
    Wrong(String),
}

impl Prepared {
    pub fn new(
        problem: smtlib::Problem,
        stop: &Stop,
        monitor: &Monitor,
    ) -> Result<Prepared, Reason> {
        let address_space = Watch::start();
        let mut cx = Context::new(problem.terms, stop);
        let system = problem.system;
        let normalized =
            counted(&mut cx, monitor, "normalize", |cx| normalize(cx, &system, Pass::STANDARD))
                .map_err(|Undecided| {
                    interruption(stop, address_space).unwrap_or(Reason::Undecided)
                })?;
        let locations = normalized.system.locations.len();
        let transitions = normalized.system.transitions.len();
        let predicates = system.predicates.len();
        let clauses = system.clauses.len();
        log::info!(
            "{predicates} predicates and {clauses} clauses became {locations} locations and {transitions} transitions"
        );
        Ok(Prepared { cx, normalized, system, address_space })
    }

    /// Calls `deliver` once, as soon as there is a verdict, on whichever thread has it. The engines
    /// wind down after that.
    pub fn solve(
        self,
        options: &solver::Options,
        monitor: &Monitor,
        deliver: &(dyn Fn(Verdict) + Sync),
    ) {
        self.gate(monitor, deliver, |cx, system, accept| {
            solver::solve(cx, system, options, monitor, accept)
        });
    }

    /// Runs `search`, and delivers the first of its answers that passes the check.
    fn gate(
        self,
        monitor: &Monitor,
        deliver: &(dyn Fn(Verdict) + Sync),
        search: impl FnOnce(&mut Context, &LoopSystem, &Accept),
    ) {
        let Prepared { mut cx, normalized, system, address_space } = self;
        let once = Once::new();
        let was_undecided = AtomicBool::new(false);
        let earlier_faults = monitor.lock().faults.len();
        search(&mut cx, &normalized.system, &|cx, answer, finder| {
            match verdict(cx, &system, &normalized, answer, monitor) {
                _ if address_space.has_run_out() => return true,
                Ok(verdict) => once.call_once(|| {
                    monitor.lock().found_by = Some(finder);
                    deliver(verdict);
                }),
                Err(_) if cx.stop().is_raised() => {}
                Err(Refusal::Undecided) => was_undecided.store(true, Ordering::Relaxed),
                Err(Refusal::Wrong(cause)) => (monitor.lock().faults)
                    .push(format!("the witness that was found failed its check: {cause}")),
            }
            once.is_completed()
        });
        once.call_once(|| {
            let reason = match interruption(cx.stop(), address_space) {
                Some(reason) => reason,
                None if monitor.lock().faults.len() > earlier_faults => Reason::Fault,
                None if was_undecided.load(Ordering::Relaxed) => Reason::Undecided,
                None => Reason::Exhausted,
            };
            deliver(Verdict::Unknown(reason))
        });
    }
}

/// What has cut the work short from outside, if anything has.
fn interruption(stop: &Stop, address_space: Watch) -> Option<Reason> {
    if address_space.has_run_out() {
        Some(Reason::Memory)
    } else {
        stop.is_raised().then_some(Reason::Cancelled)
    }
}

/// Takes an engine's answer back to the clauses, and checks it against them.
fn verdict(
    cx: &mut Context,
    system: &System,
    normalized: &Normalized,
    answer: Answer,
    monitor: &Monitor,
) -> Result<Verdict, Refusal> {
    let witness = counted(cx, monitor, "undo", |cx| match answer {
        Answer::Safe(invariant) => {
            let queries = TIDY_QUERIES + cx.usage.queries / 4;
            normalized.model(cx, system, &invariant, queries).map(Witness::Model)
        }
        Answer::Unsafe(steps) => {
            Ok(Witness::Derivation(normalized.derivation(&mut cx.terms, system, &steps)))
        }
    });
    let witness = witness.map_err(|Undecided| Refusal::Undecided)?;
    match counted(cx, monitor, "check", |cx| check(cx, system, &witness)) {
        Ok(()) => {}
        Err(Rejection::Undecided(_)) => return Err(Refusal::Undecided),
        Err(rejection) => return Err(Refusal::Wrong(describe(cx, system, &rejection))),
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

#[cfg(test)]
mod tests;
