//! One search on one thread, with the accounts of its work and memory.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use horn::Terms;
use smt::Undecided;
use tuning::Tuning;

use super::schedule::Row;
use crate::knowledge::{IndexedSystem, Migration, SharedFact, Workspace};
use crate::report::{Mark, Recording};
use crate::search::{Answer, Checkpoint, Progress, Search};

/// Up to this budget, the memory that a query takes is that of its formulas.
const SMALL_BUDGET: u32 = 800_000;
/// What a slice costs even if it counts nothing, so that idle slices too reach a limit on work.
const SLICE_WORK: u64 = 20;

pub struct Slot {
    pub row: Row,
    /// It is started on its first slice.
    pub search: Option<Box<dyn Search>>,
    /// What the search keeps while its thread restarts.
    checkpoint: Option<Checkpoint>,
    pub work: u64,
    /// The bytes that its slices have added to the terms and Z3 since the latest restart.
    grown: i64,
    query_budget: u32,
    /// Its work when the budget last changed.
    budgeted_at: u64,
    tuning: tuning::Portfolio,
    /// How often it has begun, and its limits once it has outgrown the usual ones.
    lives: u32,
    enlarged: Option<Box<Tuning>>,
}

impl Slot {
    pub fn new(row: Row, tuning: tuning::Portfolio) -> Slot {
        Slot {
            row,
            search: None,
            checkpoint: None,
            work: row.delay,
            grown: 0,
            query_budget: tuning.query_budget,
            budgeted_at: 0,
            tuning,
            lives: 1,
            enlarged: None,
        }
    }

    /// What the search holds besides terms and Z3's solvers.
    pub fn own_bytes(&self) -> u64 {
        self.search.as_ref().map_or(0, |search| search.bytes())
    }

    /// Estimates the bytes that dropping the search would save.
    pub fn weight(&self) -> u64 {
        self.own_bytes().saturating_add_signed(self.grown)
    }

    /// Runs one slice, which may use `room` more bytes. Returns `None` if the search panicked.
    pub fn advance(&mut self, ws: &mut Workspace, room: u64) -> Option<Progress> {
        let start = Instant::now();
        let bytes = ws.cx.bytes();
        ws.cx.usage.peak_bytes = bytes;
        let before = ws.cx.usage;
        let mut news = ws.known.facts.end();
        ws.cx.set_budget(Some(self.query_budget));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let ws = &mut ws.with_tuning(self.enlarged.as_deref());
            self.search.get_or_insert_with(|| (self.row.kind.start)(ws)).advance(ws)
        }));
        ws.cx.set_budget(None);
        ws.record(|recording| {
            ws.known
                .facts
                .read(&mut news)
                .iter()
                .for_each(|fact| record(recording, &ws.cx.terms, ws.system, fact));
            if let Ok(Ok(Progress::Found { answer: Answer::Safe(invariant), .. })) = &outcome {
                recording.invariant = recording.part(&ws.cx.terms, ws.system, invariant);
            }
        });
        ws.cx.spend(SLICE_WORK);
        self.work += ws.cx.usage.work - before.work;
        self.grown += ws.cx.bytes() as i64 - bytes as i64;
        let mut statistics = ws.monitor.lock();
        statistics.add_time(self.row.kind.engine.name(), start.elapsed());
        statistics.smt_calls += ws.cx.usage.queries - before.queries;
        drop(statistics);

        let outcome = outcome.ok()?;
        let taken = ws.cx.usage.peak_bytes - bytes;
        match outcome {
            Ok(Progress::Outgrown) if self.lives < self.tuning.lives => {
                log::info!("{} will begin again, with higher limits", self.row.kind.name);
                self.enlarged =
                    Some(self.enlarged.as_deref().unwrap_or(ws.tuning).enlarged().into());
                self.lives += 1;
                self.search = None;
                self.work = 4 * self.work + self.tuning.rest;
                self.set_budget(self.tuning.query_budget);
                return Some(Progress::Ongoing);
            }
            // Nothing stops a query by its memory, and twice the budget may take twice as much.
            Err(Undecided) if 2 * taken > room && self.query_budget > SMALL_BUDGET => {
                log::info!("{} begins afresh: its query needs too much memory", self.row.kind.name);
                self.search = None;
                self.set_budget(self.tuning.query_budget);
            }
            Err(Undecided) => self.set_budget(self.query_budget.saturating_mul(2)),
            Ok(_)
                if self.work - self.budgeted_at
                    > self.tuning.calm_budgets * u64::from(self.query_budget) =>
            {
                self.set_budget(self.tuning.query_budget.max(self.query_budget / 2))
            }
            Ok(_) => {}
        }
        Some(outcome.unwrap_or(Progress::Ongoing))
    }

    fn set_budget(&mut self, budget: u32) {
        self.query_budget = budget;
        self.budgeted_at = self.work;
    }

    /// Ends the search for a restart of its thread.
    pub fn suspend(&mut self) {
        self.grown = 0;
        self.set_budget(self.tuning.query_budget);
        self.checkpoint = self.search.take().and_then(Search::suspend);
    }

    pub fn resume(&mut self, ws: &mut Workspace, migration: &mut Migration) {
        let ws = &mut ws.with_tuning(self.enlarged.as_deref());
        self.search = self.checkpoint.take().map(|checkpoint| checkpoint(ws, migration));
    }
}

fn record(recording: &mut Recording, terms: &Terms, system: &IndexedSystem, fact: &SharedFact) {
    match fact {
        SharedFact::Lemma(location, lemma, _) => {
            recording.add_lemma(terms, system, *location, *lemma)
        }
        SharedFact::Reached(state) => recording.mark(state, Mark::Positive),
        SharedFact::Bad(state) => recording.mark(state, Mark::Negative),
        SharedFact::Blocked(..) | SharedFact::Plausible(..) => {}
    }
}
