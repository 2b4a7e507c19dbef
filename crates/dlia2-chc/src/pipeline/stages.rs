//! The clock of each stage.

use std::time::Instant;

use smt::Context;
use solver::Monitor;

/// Runs a stage and records its time.
pub fn timed<T>(monitor: &Monitor, stage: &'static str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    monitor.lock().add_time(stage, start.elapsed());
    result
}

/// The same, and its calls of Z3.
pub fn counted<T>(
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
