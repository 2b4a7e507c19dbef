//! The one way from a problem to a verdict: transform, search, take the witness back, check.

mod gate;
mod helper_free;
mod hints;
mod lemmas;
mod offers;
mod sieve;
mod stages;
mod trim;

use std::sync::Arc;

pub use gate::{Checked, Deliver};
use gate::{Gate, interruption};
use horn::{LoopSystem, System, Terms};
use lemmas::Ledger;
use offers::Offers;
use smt::address_space::Watch;
use smt::{Context, Stop, Undecided};
use smtlib::{Hints, Sorts};
use solver::Monitor;
use stages::counted;
pub use stages::timed;
use transform::Catalogue;

use crate::Reason;

/// The work after which lemmas are kept for later questions.
pub const WORTH_KEEPING: u64 = 40_000_000;

/// A problem that is about to be solved.
pub struct Prepared {
    pub cx: Context,
    /// Whether a derivation is shortened, which is of no use if nobody will see it.
    pub shortens: bool,
    system: Arc<System>,
    sorts: Arc<Sorts>,
    hints: Hints,
    /// They are made only if the hints do not answer.
    views: Option<Catalogue>,
    address_space: Watch,
}

impl Prepared {
    pub fn new(problem: smtlib::Problem, stop: &Stop) -> Prepared {
        Prepared {
            address_space: Watch::start(),
            cx: Context::new(problem.terms, stop),
            shortens: true,
            system: problem.system.into(),
            sorts: problem.sorts,
            hints: Hints::default(),
            views: None,
        }
    }

    /// No one query on this thread is to take much more than `work`.
    pub fn limit_queries(&mut self, work: u64) {
        self.cx.ceiling = u32::try_from(work).ok();
    }

    /// Takes the hints in `text`. Returns why any part of it is left out.
    pub fn add_hints(&mut self, text: &str, monitor: &Monitor) -> Vec<smtlib::Error> {
        let Prepared { cx, system, sorts, hints, .. } = self;
        let read = || smtlib::read_hints(text, hints, &mut cx.terms, system, sorts);
        if text.is_empty() { Vec::new() } else { timed(monitor, "hints", read) }
    }

    /// The loop system of the first view that is among the `chosen`, or else of the exact one.
    pub fn loop_system(
        &mut self,
        chosen: &[&str],
        monitor: &Monitor,
    ) -> Result<(&mut Terms, &LoopSystem), Reason> {
        let Prepared { cx, system, hints, views, address_space, .. } = self;
        let opened = catalogue(cx, system, hints, views, monitor).and_then(|views| {
            let view = views.list().iter().position(|it| chosen.contains(&it.name)).unwrap_or(0);
            counted(cx, monitor, "normalize", |cx| views.open(cx, view))
        });
        let reason = interruption(cx.stop(), *address_space).unwrap_or(Reason::Undecided);
        Ok((&mut cx.terms, opened.map_err(|Undecided| reason)?))
    }

    /// Calls `deliver` once, as soon as there is a verdict, on whichever thread has it. The engines
    /// wind down after that. If the options have lemmas reported, the monitor gets them.
    pub fn solve(self, options: &solver::Options, monitor: &Monitor, deliver: Deliver) {
        let keeps_lemmas = options.report_work == 0;
        self.run(keeps_lemmas, monitor, deliver, |cx, offers| {
            solver::solve(cx, offers, options, monitor)
        });
    }

    /// Tries the hints and then runs `search`, and delivers the first answer that passes the check.
    fn run(
        self,
        keeps_lemmas: bool,
        monitor: &Monitor,
        deliver: Deliver,
        search: impl FnOnce(&mut Context, &Offers),
    ) {
        let Prepared { mut cx, shortens, system, sorts, hints, mut views, address_space } = self;
        monitor.lock().safe_depth = 0;
        *monitor.lemmas() = None;
        let gate = &Gate::new(&system, address_space, monitor, deliver);
        let ledger = &Ledger::new(&system, &sorts, monitor);
        let proved = hints::try_hints(&mut cx, gate, &hints, keeps_lemmas);
        if !gate.has_delivered() {
            if keeps_lemmas {
                ledger.open(&cx, proved.as_ref());
            }
            match catalogue(&mut cx, &system, &hints, &mut views, monitor) {
                Ok(views) => search(&mut cx, &Offers { gate, views, ledger, shortens }),
                Err(Undecided) => gate.note_undecided(),
            }
        }
        gate.close(cx.stop());
    }
}

/// The `views` of `system`, which are made at the first call.
fn catalogue<'a>(
    cx: &mut Context,
    system: &Arc<System>,
    hints: &Hints,
    views: &'a mut Option<Catalogue>,
    monitor: &Monitor,
) -> Result<&'a Catalogue, Undecided> {
    if let Some(views) = views {
        return Ok(views);
    }
    let mut new = counted(cx, monitor, "normalize", |cx| Catalogue::new(cx, system.clone()))?;
    if hints.has_guesses() {
        new.carry(hints.guesses.clone());
    }
    Ok(views.insert(new))
}

#[cfg(test)]
mod tests;
