//! One view on one thread: its searches, what they know, and the work that they have had. Time
//! slices are given by counted work, so that a run can be repeated exactly.

use horn::Term;
use indexmap::IndexMap;
use smt::{Context, Undecided};

use super::credits::credits;
use super::exchange::Subscription;
use super::schedule::Row;
use super::slot::Slot;
use super::thread::Thread;
use crate::knowledge::{IndexedSystem, Knowledge, Migration, SharedFact};
use crate::options::{EngineKind, Options};
use crate::prove::without_subsumed;
use crate::report::Finder;
use crate::search::{Answer, Progress, decide_loop_free};

pub struct Lane<'a> {
    pub view: usize,
    pub share: u64,
    /// The work done. A lane that opens late starts level with the lane furthest behind.
    pub work: u64,
    pub system: IndexedSystem<'a>,
    pub known: Knowledge,
    /// Separate knowledge for each engine, used instead of `known` if they do not cooperate.
    private: Vec<(EngineKind, Knowledge)>,
    pub slots: Vec<Slot>,
    pub subscription: Option<Subscription>,
    /// Whether it was opened after the searches were dealt out, so no other thread has its terms.
    pub is_private: bool,
    /// The most of its steps that stand for one step of the problem; `None` if it may lack errors.
    pub stretch: Option<usize>,
    /// How many lemmas it had at its latest report.
    pub reported: usize,
    /// The budget for the next try at a system without locations, which direct queries decide.
    budget: Option<u32>,
}

/// An answer that is yet to be checked.
#[derive(Clone)]
pub struct Offer {
    pub answer: Answer,
    pub finder: Finder,
}

impl<'a> Lane<'a> {
    pub fn new(
        system: IndexedSystem<'a>,
        view: usize,
        share: u64,
        rows: &[Row],
        options: &Options,
    ) -> Lane<'a> {
        let tuning = options.tuning.portfolio;
        let nothing = || Knowledge::new(system.locations.len(), options.tuning.sharing);
        let mut private = Vec::new();
        for engine in rows.iter().map(|row| row.kind.engine) {
            if !options.cooperates && private.iter().all(|(other, _)| *other != engine) {
                private.push((engine, nothing()));
            }
        }
        let slots = rows.iter().map(|row| Slot::new(*row, tuning)).collect();
        let budget = system.locations.is_empty().then_some(tuning.loop_free_budget);
        let share = if budget.is_some() { tuning.loop_free_shares * share } else { share };
        let known = nothing();
        Lane {
            view,
            share,
            work: 0,
            system,
            known,
            private,
            slots,
            subscription: None,
            is_private: false,
            stretch: None,
            reported: 0,
            budget,
        }
    }

    /// Whether it needs no search.
    pub fn is_loop_free(&self) -> bool {
        self.budget.is_some()
    }

    pub fn is_done(&self) -> bool {
        self.slots.is_empty() && !self.is_loop_free()
    }

    /// Runs one time slice, which may use `room` more bytes of memory.
    pub fn advance(&mut self, thread: &mut Thread, room: u64, is_alone: bool) -> Option<Offer> {
        let Some(budget) = self.budget.take() else { return self.next_slice(thread, room) };
        let before = thread.cx.usage;
        thread.cx.set_budget(Some(budget).filter(|_| !is_alone));
        let answer = decide_loop_free(thread.cx, &self.system);
        thread.cx.set_budget(None);
        thread.monitor.lock().smt_calls += thread.cx.usage.queries - before.queries;
        self.work += thread.cx.usage.work - before.work;
        let finder =
            Finder { engine: "normalize", search: "passes", step: "passes", credits: Vec::new() };
        let try_again = |Undecided| self.budget = budget.checked_mul(3).filter(|_| !is_alone);
        answer.map_err(try_again).ok().map(|answer| Offer { answer, finder })
    }

    /// Gives a slice to the search that is furthest behind its share. A search that has ended,
    /// with an answer or without, is dropped.
    fn next_slice(&mut self, thread: &mut Thread, room: u64) -> Option<Offer> {
        let slots = self.slots.iter_mut().enumerate();
        let (position, slot) = slots.min_by_key(|(_, slot)| slot.work / slot.row.share)?;
        let kind = slot.row.kind;
        let private = self.private.iter_mut().find(|(engine, _)| *engine == kind.engine);
        let mut ws = thread.lend(&self.system, private.map_or(&mut self.known, |(_, own)| own));
        ws.is_recorded = self.view == 0;
        ws.known.search = kind.name;
        let before = ws.cx.usage.work;
        let progress = slot.advance(&mut ws, room);
        if !slot.row.reads_clauses() {
            self.work += ws.cx.usage.work - before;
        }
        if let Some(stretch) = self.stretch {
            let known = &mut ws.monitor.lock().safe_depth;
            *known = (ws.known.safe_depth / stretch).max(*known);
        }
        let mut offer = None;
        match progress {
            Some(Progress::Ongoing) => return None,
            Some(Progress::Found { answer, step }) => {
                let credits = if ws.options.explains { credits(&ws, &answer) } else { Vec::new() };
                let finder =
                    Finder { engine: kind.engine.name(), search: kind.name, step, credits };
                offer = Some(Offer { answer, finder });
                if slot.search.as_ref().is_some_and(|search| search.has_more()) {
                    return offer;
                }
            }
            Some(Progress::Exhausted | Progress::Outgrown) => {
                log::info!("{} has nothing more to try", kind.name)
            }
            None => {
                let fault = format!("the search `{}` panicked and was dropped", kind.name);
                ws.monitor.lock().faults.push(fault);
            }
        }
        self.slots.remove(position);
        offer
    }

    /// Drops the search that takes the most memory, unless it is the last.
    pub fn shed(&mut self) {
        let heaviest = (0..self.slots.len()).max_by_key(|at| self.slots[*at].weight());
        if let Some(position) = heaviest.filter(|_| self.slots.len() > 1) {
            let name = self.slots.remove(position).row.kind.name;
            log::info!("{name} is dropped, to save memory");
        }
    }

    /// Moves what has been proved into the new term store after a restart. At most about `work` is
    /// spent on dropping lemmas that others imply.
    pub fn resume(&mut self, thread: &mut Thread, migration: &mut Migration, work: u64) {
        migration.turn_to(&self.system);
        let last_work = thread.cx.usage.work + work;
        let private = self.private.iter_mut().map(|(_, own)| own);
        for known in [&mut self.known].into_iter().chain(private) {
            *known = migrated(
                thread.cx,
                &self.system,
                known,
                migration,
                last_work,
                &thread.options.tuning,
            );
        }
        let ws = &mut thread.lend(&self.system, &mut self.known);
        self.slots.iter_mut().for_each(|slot| slot.resume(ws, migration));
        self.subscription.iter_mut().for_each(|it| it.renew(&self.system, &self.known));
    }
}

/// Copies the states and the non-redundant lemmas of `old`. Hints are dropped, to admit new ones.
fn migrated(
    cx: &mut Context,
    system: &IndexedSystem,
    old: &Knowledge,
    migration: &mut Migration,
    last_work: u64,
    tuning: &tuning::Tuning,
) -> Knowledge {
    let mut new = Knowledge::new(system.locations.len(), tuning.sharing);
    for fact in old.facts.read(&mut 0) {
        if matches!(fact, SharedFact::Reached(_) | SharedFact::Bad(_)) {
            new.facts.add(fact.clone());
        }
    }
    for location in system.location_ids() {
        let copy =
            |lemma: &Term| (migration.copy(&mut cx.terms, *lemma), old.author(location, *lemma));
        let copies: IndexMap<Term, _> = old.lemmas(location).iter().map(copy).collect();
        for lemma in
            without_subsumed(cx, copies.keys().copied().collect(), last_work, &tuning.memory)
        {
            new.learn_from(location, lemma, copies[&lemma]);
        }
    }
    new
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::fixtures::on_thread;
    use crate::knowledge::Workspace;
    use crate::search::{Search, ice, pdr};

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
        on_thread(horn::Terms::default(), |thread| {
            let system = horn::LoopSystem::default();
            let system = IndexedSystem::new(&thread.cx.terms, &system, &thread.options.tuning);
            let rows = [&pdr::PLAIN, &ice::PAPER, &ice::ANNEALING].map(|search| Row {
                kind: search,
                delay: 0,
                view: 0,
                share: 1,
            });
            let mut lane = Lane::new(system, 0, 1, &rows, thread.options);
            let mut offers = Vec::new();
            for (slot, answers) in lane.slots.iter_mut().zip([false, true, true]) {
                slot.search = Some(Box::new(Scripted { slices: 0, answers }));
            }
            while !lane.slots.is_empty() {
                offers.extend(lane.next_slice(thread, u64::MAX).map(|offer| offer.finder.engine));
            }
            assert_eq!(offers, ["paper", "anneal"]);
            assert_eq!(thread.monitor.lock().faults, ["the search `pdr` panicked and was dropped"]);
        });
    }
}
