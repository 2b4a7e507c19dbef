//! The searches of one thread, given time slices by counted work, so that a run can be repeated exactly.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use smt::Undecided;

use super::table::Row;
use crate::report::{Mark, Recording};
use crate::search::{Answer, Progress, Search};
use crate::shared::{Lemmas, SharedFact, SharedFacts, Workspace};

/// What Z3 may spend on a search's query at first. It doubles whenever that is too little.
const FIRST_QUERY_BUDGET: u32 = 100_000;
/// What a slice costs even if it counts nothing, so that idle slices too reach a limit on work.
const SLICE_WORK: u64 = 20;

/// An answer, with the engine and the step of it that found it.
pub type Found = (Answer, (&'static str, &'static str));

struct Slot {
    row: Row,
    /// It is started on its first slice.
    search: Option<Box<dyn Search>>,
    work: u64,
    query_budget: u32,
    /// What it knows, if it does not share that.
    own: Option<(Lemmas, SharedFacts)>,
}

pub struct TimeSlices(Vec<Slot>);

impl Slot {
    fn swap_knowledge(&mut self, ws: &mut Workspace) {
        if let Some((lemmas, facts)) = &mut self.own {
            std::mem::swap(lemmas, &mut ws.lemmas);
            std::mem::swap(facts, &mut ws.facts);
        }
    }
}

impl TimeSlices {
    pub fn new(ws: &Workspace, rows: &[Row]) -> TimeSlices {
        let slot = |row: &Row| Slot {
            row: *row,
            search: None,
            work: row.delay,
            query_budget: FIRST_QUERY_BUDGET,
            own: (!ws.options.cooperates).then(|| (ws.lemmas.clone(), SharedFacts::default())),
        };
        TimeSlices(rows.iter().map(slot).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Drops the searches that are not among `rows`.
    pub fn keep(&mut self, rows: &[Row]) {
        self.0.retain(|slot| rows.iter().any(|row| row.kind == slot.row.kind));
    }

    /// Advances the search that is furthest behind its share. If that has an answer and `deliver`
    /// accepts it, returns true. A search that has ended in any other way is dropped.
    pub fn take(
        &mut self,
        ws: &mut Workspace,
        deliver: impl FnOnce(&mut Workspace, Found) -> bool,
    ) -> bool {
        let Some(position) =
            (0..self.0.len()).min_by_key(|at| self.0[*at].work / self.0[*at].row.share)
        else {
            return false;
        };
        let slot = &mut self.0[position];
        let start = Instant::now();
        let before = ws.cx.usage;
        let search = slot.row.kind;
        let name = slot.row.kind.engine().name();
        ws.cx.set_budget(Some(slot.query_budget));
        slot.swap_knowledge(ws);
        let mut news = ws.facts.end();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            slot.search.get_or_insert_with(|| search.start(ws)).advance(ws)
        }));
        ws.record(|recording| {
            ws.facts.read(&mut news).iter().for_each(|fact| record(recording, ws, fact));
            if let Ok(Ok(Progress::Found(Answer::Safe(invariant), _))) = &outcome {
                recording.invariant = recording.part(&ws.cx.terms, ws.system, invariant);
            }
        });
        slot.swap_knowledge(ws);
        ws.cx.set_budget(None);
        ws.spend(SLICE_WORK);
        slot.work += ws.cx.usage.work - before.work;

        let mut statistics = ws.monitor.lock();
        statistics.add_time(name, start.elapsed());
        statistics.smt_calls += ws.cx.usage.queries - before.queries;
        drop(statistics);
        match outcome {
            Ok(Ok(Progress::Ongoing)) => return false,
            Ok(Err(Undecided)) => {
                slot.query_budget = slot.query_budget.saturating_mul(2);
                return false;
            }
            Ok(Ok(Progress::Found(answer, step))) => {
                if deliver(ws, (answer, (name, step))) {
                    return true;
                }
            }
            Ok(Ok(Progress::Exhausted)) => log::info!("{name}: {search:?} has nothing more to try"),
            Err(_) => ws
                .monitor
                .lock()
                .faults
                .push(format!("the engine `{name}` panicked and was dropped")),
        }
        self.0.remove(position);
        false
    }
}

fn record(recording: &mut Recording, ws: &Workspace, fact: &SharedFact) {
    match fact {
        SharedFact::Lemma(location, lemma) => {
            recording.add_lemma(&ws.cx.terms, ws.system, *location, *lemma)
        }
        SharedFact::Reached(state) => recording.mark(state, Mark::Positive),
        SharedFact::Bad(state) => recording.mark(state, Mark::Negative),
        SharedFact::Blocked(..) => {}
    }
}

#[cfg(test)]
mod tests {
    use super::super::table::SearchKind;
    use super::*;
    use crate::options::Options;
    use crate::report::Monitor;

    /// Panics, or answers, on its third step.
    struct Scripted(u32, bool);

    impl Search for Scripted {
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
    fn a_panic_or_a_refused_answer_drops_one_engine() {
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
        for (slot, answers) in slices.0.iter_mut().zip([false, true, true]) {
            slot.search = Some(Box::new(Scripted(0, answers)));
        }
        while !slices.take(ws, |_, (_, (name, _))| {
            offers.push(name);
            name == "anneal"
        }) {}
        assert_eq!(offers, ["paper", "anneal"]);
        assert_eq!(monitor.lock().faults, ["the engine `pdr` panicked and was dropped"]);
    }
}
