//! Runs the engines in turns, by counted work, so that a run can be repeated exactly.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use horn::LoopSystem;
use smt::{Context, Undecided};

use crate::annealer::Annealer;
use crate::engine::{Answer, Engine, Progress};
use crate::paper::Paper;
use crate::sampling::SamplingLoop;
use crate::workspace::Workspace;
use crate::{EngineKind, Monitor, Options};

/// The engines that run when the user names none, with their shares of the work.
const DEFAULT_SHARES: [(EngineKind, u64); 1] = [(EngineKind::Anneal, 1)];

/// What Z3 may spend on an engine's query at first. It doubles whenever that is too little.
const FIRST_QUERY_BUDGET: u32 = 400_000;

struct Slot {
    name: &'static str,
    engine: Box<dyn Engine>,
    share: u64,
    work: u64,
    query_budget: u32,
}

impl Slot {
    fn new(name: &'static str, engine: Box<dyn Engine>, share: u64) -> Slot {
        Slot { name, engine, share, work: 0, query_budget: FIRST_QUERY_BUDGET }
    }
}

/// Searches until an engine answers; `None` if the context is stopped or every engine has failed.
pub fn solve(
    cx: &mut Context,
    system: &LoopSystem,
    options: &Options,
    monitor: &Monitor,
) -> Option<Answer> {
    let mut ws = Workspace::new(cx, system, options, monitor);
    let chosen: Vec<(EngineKind, u64)> = options.engines.iter().map(|kind| (*kind, 1)).collect();
    let shares = if chosen.is_empty() { &DEFAULT_SHARES[..] } else { &chosen };
    let slots =
        shares.iter().map(|(kind, share)| Slot::new(kind.name(), start(*kind, &mut ws), *share));
    let slots = slots.collect();
    let answer = interleave(&mut ws, slots);
    cx.set_budget(None);
    answer
}

fn start(kind: EngineKind, ws: &mut Workspace) -> Box<dyn Engine> {
    match kind {
        EngineKind::Anneal => Box::new(SamplingLoop::new(Annealer::new(ws), ws)),
        EngineKind::Paper => Box::new(SamplingLoop::new(Paper::new(ws), ws)),
    }
}

fn interleave(ws: &mut Workspace, mut slots: Vec<Slot>) -> Option<Answer> {
    loop {
        ws.cx.go_on().ok()?;
        let position = (0..slots.len()).min_by_key(|at| slots[*at].work / slots[*at].share)?;
        let slot = &mut slots[position];
        let (start, before) = (Instant::now(), ws.cx.usage.work);
        ws.cx.set_budget(Some(slot.query_budget));
        let outcome = catch_unwind(AssertUnwindSafe(|| slot.engine.advance(ws)));
        slot.work += (ws.cx.usage.work - before).max(1);

        let mut statistics = ws.monitor.lock();
        statistics.add_time(slot.name, start.elapsed());
        statistics.smt_calls = ws.cx.usage.queries;
        match outcome {
            Ok(Ok(Progress::Ongoing)) => {}
            Ok(Ok(Progress::Found(answer, step))) => {
                statistics.found_by = Some((slot.name, step));
                return Some(answer);
            }
            Ok(Err(Undecided)) => slot.query_budget = slot.query_budget.saturating_mul(2),
            Err(_) => {
                statistics
                    .faults
                    .push(format!("the engine `{}` panicked and was dropped", slot.name));
                slots.remove(position);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Panics, or answers, on its third step.
    struct Scripted(u32, bool);

    impl Engine for Scripted {
        fn advance(&mut self, _: &mut Workspace) -> Result<Progress, Undecided> {
            self.0 += 1;
            assert!(self.0 < 3 || self.1, "as scripted");
            Ok(if self.0 < 3 {
                Progress::Ongoing
            } else {
                Progress::Found(Answer::Safe(Vec::new()), "script")
            })
        }
    }

    #[test]
    fn a_panic_drops_one_engine_and_is_reported() {
        let mut cx = Context::new(horn::Terms::default(), &smt::Stop::default());
        let (system, options, monitor) =
            (LoopSystem::default(), Options::default(), Monitor::default());
        let ws = &mut Workspace::new(&mut cx, &system, &options, &monitor);
        let slot = |name, answers| Slot::new(name, Box::new(Scripted(0, answers)), 1);
        assert!(interleave(ws, vec![slot("faulty", false), slot("sound", true)]).is_some());
        assert_eq!(monitor.lock().found_by, Some(("sound", "script")));
        assert_eq!(monitor.lock().faults, ["the engine `faulty` panicked and was dropped"]);
        assert!(interleave(ws, vec![slot("faulty", false)]).is_none());
    }
}
