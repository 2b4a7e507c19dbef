//! The searches of one thread, given time slices by counted work, so that a run can be repeated exactly.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use smt::Undecided;

use super::table::Row;
use crate::options::EngineKind;
use crate::report::{Finder, Mark, Recording};
use crate::search::{Answer, Progress, Search};
use crate::shared::{Lemmas, SharedFact, SharedFacts, Workspace};

/// What Z3 may spend on a search's query at first. It doubles whenever that is too little.
const FIRST_QUERY_BUDGET: u32 = 100_000;
/// What a slice costs even if it counts nothing, so that idle slices too reach a limit on work.
const SLICE_WORK: u64 = 20;

struct Slot {
    row: Row,
    /// It is started on its first slice.
    search: Option<Box<dyn Search>>,
    work: u64,
    query_budget: u32,
}

pub struct TimeSlices {
    slots: Vec<Slot>,
    /// What each engine knows, if the engines do not cooperate.
    private: Vec<Knowledge>,
}

struct Knowledge {
    engine: EngineKind,
    lemmas: Lemmas,
    facts: SharedFacts,
}

/// An answer that is yet to be checked.
pub struct Offer {
    pub answer: Answer,
    pub finder: Finder,
}

impl TimeSlices {
    pub fn new(ws: &Workspace, rows: &[Row]) -> TimeSlices {
        let slot = |row: &Row| Slot {
            row: *row,
            search: None,
            work: row.delay,
            query_budget: FIRST_QUERY_BUDGET,
        };
        let mut private: Vec<Knowledge> = Vec::new();
        for engine in rows.iter().map(|row| row.kind.engine()) {
            if !ws.options.cooperates && private.iter().all(|known| known.engine != engine) {
                private.push(Knowledge {
                    engine,
                    lemmas: ws.lemmas.clone(),
                    facts: SharedFacts::default(),
                });
            }
        }
        TimeSlices { slots: rows.iter().map(slot).collect(), private }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    /// Drops the searches that are not among `rows`.
    pub fn keep(&mut self, rows: &[Row]) {
        self.slots.retain(|slot| rows.iter().any(|row| row.kind == slot.row.kind));
    }

    /// Gives a slice to the search that is furthest behind its share. A search that has an answer,
    /// or has ended in another way, is dropped.
    pub fn next(&mut self, ws: &mut Workspace) -> Option<Offer> {
        let position = (0..self.slots.len())
            .min_by_key(|at| self.slots[*at].work / self.slots[*at].row.share)?;
        let slot = &mut self.slots[position];
        let kind = slot.row.kind;
        let mut private = self.private.iter_mut().find(|known| known.engine == kind.engine());
        private.iter_mut().for_each(|known| known.swap(ws));
        let outcome = slot.advance(ws);
        private.iter_mut().for_each(|known| known.swap(ws));
        let mut offer = None;
        match outcome {
            Some(Progress::Ongoing) => return None,
            Some(Progress::Found { answer, step }) => {
                let finder = Finder { engine: kind.engine().name(), search: kind.name(), step };
                offer = Some(Offer { answer, finder });
            }
            Some(Progress::Exhausted) => log::info!("{} has nothing more to try", kind.name()),
            None => {
                let fault = format!("the search `{}` panicked and was dropped", kind.name());
                ws.monitor.lock().faults.push(fault);
            }
        }
        self.slots.remove(position);
        offer
    }
}

impl Knowledge {
    fn swap(&mut self, ws: &mut Workspace) {
        std::mem::swap(&mut self.lemmas, &mut ws.lemmas);
        std::mem::swap(&mut self.facts, &mut ws.facts);
    }
}

impl Slot {
    /// Runs one slice and accounts for it. `None` means that the search panicked.
    fn advance(&mut self, ws: &mut Workspace) -> Option<Progress> {
        let start = Instant::now();
        let before = ws.cx.usage;
        let mut news = ws.facts.end();
        ws.cx.set_budget(Some(self.query_budget));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            self.search.get_or_insert_with(|| self.row.kind.start(ws)).advance(ws)
        }));
        ws.cx.set_budget(None);
        ws.record(|recording| {
            ws.facts.read(&mut news).iter().for_each(|fact| record(recording, ws, fact));
            if let Ok(Ok(Progress::Found { answer: Answer::Safe(invariant), .. })) = &outcome {
                recording.invariant = recording.part(&ws.cx.terms, ws.system, invariant);
            }
        });
        ws.spend(SLICE_WORK);
        self.work += ws.cx.usage.work - before.work;
        let mut statistics = ws.monitor.lock();
        statistics.add_time(self.row.kind.engine().name(), start.elapsed());
        statistics.smt_calls += ws.cx.usage.queries - before.queries;
        Some(outcome.ok()?.unwrap_or_else(|Undecided| {
            self.query_budget = self.query_budget.saturating_mul(2);
            Progress::Ongoing
        }))
    }
}

fn record(recording: &mut Recording, ws: &Workspace, fact: &SharedFact) {
    match fact {
        SharedFact::Lemma(location, lemma) => {
            recording.add_lemma(&ws.cx.terms, ws.system, *location, *lemma)
        }
        SharedFact::Reached(state) => recording.mark(state, Mark::Positive),
        SharedFact::Bad(state) => recording.mark(state, Mark::Negative),
        SharedFact::Blocked(..) | SharedFact::Plausible(..) => {}
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::SearchKind;
    use super::*;
    use crate::options::Options;
    use crate::report::Monitor;

    /// Panics, or answers, on its third slice.
    struct Scripted {
        slices: u32,
        answers: bool,
    }

    impl Search for Scripted {
        fn advance(&mut self, _: &mut Workspace) -> Result<Progress, Undecided> {
            self.slices += 1;
            assert!(self.slices < 3 || self.answers, "as scripted");
            Ok(if self.slices < 3 {
                Progress::Ongoing
            } else {
                Progress::Found { answer: Answer::Safe(Vec::new()), step: "script" }
            })
        }
    }

    #[test]
    fn a_panic_or_an_answer_drops_one_search() {
        let mut cx = smt::Context::new(horn::Terms::default(), &smt::Stop::default());
        let system = horn::LoopSystem::default();
        let options = Options::default();
        let monitor = Monitor::default();
        let ws = &mut Workspace::new(&mut cx, &system, &options, &monitor, 0);
        let rows = [SearchKind::Pdr, SearchKind::Paper, SearchKind::Annealing].map(|search| Row {
            kind: search,
            delay: 0,
            share: 1,
        });
        let mut slices = TimeSlices::new(ws, &rows);
        let mut offers = Vec::new();
        for (slot, answers) in slices.slots.iter_mut().zip([false, true, true]) {
            slot.search = Some(Box::new(Scripted { slices: 0, answers }));
        }
        while !slices.is_empty() {
            offers.extend(slices.next(ws).map(|offer| offer.finder.engine));
        }
        assert_eq!(offers, ["paper", "anneal"]);
        assert_eq!(monitor.lock().faults, ["the search `pdr` panicked and was dropped"]);
    }
}
