//! The one way from a problem to a verdict: transform, search, take the witness back, check.

mod gate;
mod helper_free;
mod stages;
mod trim;

pub use gate::{Checked, Deliver};
use gate::{Gate, interruption};
use horn::{LoopSystem, Terms};
use smt::address_space::Watch;
use smt::{Context, Stop, Undecided};
use solver::Monitor;
use stages::counted;
pub use stages::timed;
use transform::Catalogue;

use crate::Reason;

/// A problem with what its views share.
pub struct Prepared {
    pub cx: Context,
    /// Whether a derivation is shortened, which is of no use if nobody will see it.
    pub shortens: bool,
    views: Catalogue,
    address_space: Watch,
}

impl Prepared {
    pub fn new(
        problem: smtlib::Problem,
        stop: &Stop,
        monitor: &Monitor,
    ) -> Result<Prepared, Reason> {
        Prepared::within(u64::MAX, problem, stop, monitor)
    }

    /// The same, but no one query on this thread takes much more than `work`.
    pub fn within(
        work: u64,
        problem: smtlib::Problem,
        stop: &Stop,
        monitor: &Monitor,
    ) -> Result<Prepared, Reason> {
        let address_space = Watch::start();
        let mut cx = Context::new(problem.terms, stop);
        cx.ceiling = u32::try_from(work).ok();
        let views = counted(&mut cx, monitor, "normalize", |cx| Catalogue::new(cx, problem.system))
            .map_err(|Undecided| interruption(stop, address_space).unwrap_or(Reason::Undecided))?;
        Ok(Prepared { cx, shortens: true, views, address_space })
    }

    /// The loop system of the first view that is among the `chosen`, or else of the exact one.
    pub fn loop_system(
        &mut self,
        chosen: &[&str],
        monitor: &Monitor,
    ) -> Result<(&mut Terms, &LoopSystem), Reason> {
        let view = self.views.list().iter().position(|it| chosen.contains(&it.name)).unwrap_or(0);
        let opened = counted(&mut self.cx, monitor, "normalize", |cx| self.views.open(cx, view));
        let reason = interruption(self.cx.stop(), self.address_space);
        let system = opened.map_err(|Undecided| reason.unwrap_or(Reason::Undecided))?;
        Ok((&mut self.cx.terms, system))
    }

    /// Calls `deliver` once, as soon as there is a verdict, on whichever thread has it. The engines
    /// wind down after that.
    pub fn solve(self, options: &solver::Options, monitor: &Monitor, deliver: Deliver) {
        self.gate(monitor, deliver, |cx, gate| solver::solve(cx, gate, options, monitor));
    }

    /// Runs `search`, and delivers the first of its answers that passes the check.
    fn gate(self, monitor: &Monitor, deliver: Deliver, search: impl FnOnce(&mut Context, &Gate)) {
        let Prepared { mut cx, shortens, views, address_space } = self;
        let gate = Gate::new(&views, address_space, shortens, monitor, deliver);
        search(&mut cx, &gate);
        gate.close(cx.stop());
    }
}

#[cfg(test)]
mod tests;
