//! One thread's part of the portfolio: a lane for each view that it searches.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use horn::{LoopSystem, Term, Terms};
use rand::prelude::*;
use smt::{Context, Stop};

use super::exchange::{Exchange, Subscription};
use super::lane::{Lane, Offer};
use super::memory::Gauge;
use super::postponed::{Attempt, Postponed};
use super::profile::Profile;
use super::schedule::{self, Row};
use super::slot::Slot;
use super::thread::Thread;
use super::views::{Allotment, Reception, Views};
use crate::knowledge::{IndexedSystem, Migration};
use crate::options::Options;
use crate::report::Monitor;
use crate::search::Answer;

/// The work that is charged for each term made while opening a view.
const TERM_WORK: u64 = 5;
/// The searches get so many times the work that opening views has taken, before the next is opened.
const OPENING_PAUSE: u64 = 6;
/// A view's share is divided among its rows in so many parts.
const PARTS: u64 = 1000;

/// Lemmas are reported after this much work at the earliest, and then whenever the work has grown
/// by the given part, and by so many times what the last report took.
const FIRST_REPORT: u64 = 50_000;
const REPORT_PART: u64 = 4;
const REPORT_PAUSE: u64 = 8;

/// What all threads have in common.
pub struct Common<'a> {
    pub views: &'a dyn Views,
    pub options: &'a Options,
    pub monitor: &'a Monitor,
    pub stop: Stop,
    /// For each view, whether it has given a spurious answer.
    pub is_spurious: Vec<AtomicBool>,
    /// Set when the searches are shared out among several threads.
    pub exchange: OnceLock<Mutex<Exchange>>,
}

impl Common<'_> {
    pub fn exchange(&self) -> MutexGuard<'_, Exchange> {
        self.exchange.wait().lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Why a thread ends.
#[derive(PartialEq, Eq)]
pub enum End {
    Accepted,
    /// It was stopped, or has no search left.
    Idle,
}

/// A view that is not open yet.
struct Planned {
    view: usize,
    allotment: Allotment,
}

pub struct Worker<'a> {
    common: &'a Common<'a>,
    thread: Thread<'a>,
    lanes: Vec<Lane<'a>>,
    /// The views yet to be opened, the next one last. Only the first thread has any.
    planned: Vec<Planned>,
    postponed: Postponed,
    /// The work spent on opening views, which does not count towards the delay of other views.
    opening_work: u64,
    /// The number of terms after its latest view was opened. A restart keeps those.
    system_terms: usize,
    gauge: Gauge,
    /// The work at which it next reports its lemmas.
    next_report: u64,
}

impl<'a> Worker<'a> {
    /// Makes a worker. `number` is mixed into the seed, so that threads draw differently.
    pub fn new(common: &'a Common<'a>, cx: &'a mut Context, number: u64) -> Worker<'a> {
        let gauge = Gauge::new(common.options, cx.usage.work);
        let rng = SmallRng::seed_from_u64(common.options.seed ^ number << 32);
        let system_terms = cx.terms.count();
        let thread = Thread { cx, rng, options: common.options, monitor: common.monitor };
        Worker {
            common,
            thread,
            lanes: Vec::new(),
            planned: Vec::new(),
            postponed: Postponed::default(),
            opening_work: 0,
            system_terms,
            gauge,
            next_report: common.options.report_work.max(FIRST_REPORT),
        }
    }

    /// Schedules the chosen views to be opened by this worker, in the order of their delays.
    pub fn plan(&mut self, allotments: Vec<Allotment>) {
        let chosen = &self.common.options.views;
        self.planned = allotments
            .into_iter()
            .zip(0..)
            .filter(|(allotment, _)| chosen.is_empty() || chosen.contains(&allotment.name))
            .map(|(allotment, view)| Planned { view, allotment })
            .collect();
        self.planned
            .sort_by_key(|planned| std::cmp::Reverse((planned.allotment.delay, planned.view)));
    }

    fn index(&self, system: &'a LoopSystem, view: usize) -> IndexedSystem<'a> {
        let Common { views, options, .. } = self.common;
        let mut system = IndexedSystem::new(&self.thread.cx.terms, system, &options.tuning);
        system.clauses = views.clauses().filter(|_| view == 0);
        system.hints = views.hints(view);
        system
    }

    fn open(&mut self, Planned { view, allotment }: Planned) {
        let before = self.thread.cx.terms.count();
        let Ok(system) = self.common.views.open(self.thread.cx, view) else { return };
        let terms = &self.thread.cx.terms;
        self.system_terms = terms.count();
        let made = (terms.count() - before) as u64;
        let options = self.common.options;
        let system = self.index(system, view);
        let profile = Profile::of(terms, &system, &allotment, &options.tuning.portfolio);
        let rows = if system.locations.is_empty() {
            Vec::new()
        } else {
            schedule::rows(terms, &system, view, profile, options)
        };
        log::info!("the system is {profile:?}; shares: {}", schedule::describe(&rows));
        let mut lane = Lane::new(system, view, allotment.share, &rows, options);
        lane.work =
            lane.share * self.lanes.iter().map(|lane| lane.work / lane.share).min().unwrap_or(0);
        lane.work += TERM_WORK * made;
        lane.stretch = allotment.stretch;
        lane.is_private = self.common.exchange.get().is_some();
        self.thread.cx.spend(TERM_WORK * made);
        self.opening_work += TERM_WORK * made;
        self.lanes.push(lane);
    }

    /// Opens the views that are due soon, and returns the searches that may move, with shares that
    /// can be compared. Later views stay with this thread.
    pub fn all_rows(&mut self) -> Vec<Row> {
        let horizon = self.common.options.tuning.portfolio.shared_delay;
        while let Some(planned) = self.planned.pop_if(|next| next.allotment.delay <= horizon) {
            self.open(planned);
        }
        let rows = self.lanes.iter().flat_map(|lane| {
            let rows = lane.slots.iter().map(|slot| slot.row).filter(|row| !row.reads_clauses());
            let total: u64 = rows.clone().map(|row| row.share).sum();
            rows.map(move |row| Row { share: PARTS * lane.share * row.share / total, ..row })
        });
        rows.collect()
    }

    /// Takes on searches of views that another thread has opened.
    pub fn take(&mut self, rows: &[Row]) {
        for view in 0..self.common.is_spurious.len() {
            let own: Vec<Row> = rows.iter().copied().filter(|row| row.view == view).collect();
            let share = own.iter().map(|row| row.share).sum::<u64>().div_ceil(PARTS);
            if share > 0
                && let Ok(system) = self.common.views.open(self.thread.cx, view)
            {
                let system = self.index(system, view);
                let mut lane = Lane::new(system, view, share, &own, self.common.options);
                lane.stretch = self.common.views.allotments()[view].stretch;
                self.lanes.push(lane);
            }
        }
    }

    /// Drops the searches that are not among `rows`.
    pub fn keep(&mut self, rows: &[Row]) {
        for lane in self.lanes.iter_mut().filter(|lane| !lane.is_loop_free()) {
            let own = rows.iter().filter(|row| row.view == lane.view);
            let is_kept =
                |row: &Row| row.reads_clauses() || own.clone().any(|it| it.kind == row.kind);
            lane.slots.retain(|slot| is_kept(&slot.row));
            lane.share = own.map(|row| row.share).sum::<u64>().div_ceil(PARTS).max(1);
        }
        self.lanes.iter_mut().for_each(|lane| lane.work = 0);
    }

    /// The terms that every store begins with.
    pub fn system_terms(&self) -> Terms {
        self.thread.cx.terms.prefix(self.system_terms)
    }

    /// Runs the lane furthest behind, slice by slice. Returns `None` once `work` is used up.
    pub fn search(&mut self, work: u64) -> Option<End> {
        let common = self.common;
        let last_work = self.thread.cx.usage.work.saturating_add(work);
        let mut next_visit = 0;
        loop {
            let now = self.thread.cx.usage.work;
            let is_over = |lane: &Lane| {
                lane.is_done() || common.is_spurious[lane.view].load(Ordering::Relaxed)
            };
            if now >= self.next_report || self.lanes.iter().any(is_over) {
                self.report();
            }
            if now >= next_visit || self.lanes.iter().any(is_over) {
                self.synchronize();
                self.lanes.retain(|lane| !is_over(lane));
                next_visit = now + common.options.tuning.portfolio.exchange_interval;
            }
            if common.stop.is_raised() || now > common.options.work_limit {
                self.synchronize();
                self.report();
                return Some(End::Idle);
            } else if let Some(planned) = self.planned.pop_if(|next| {
                let delay = next.allotment.delay.max(OPENING_PAUSE * self.opening_work);
                next.allotment.delay == 0
                    || delay + self.opening_work <= now
                    || self.lanes.is_empty()
            }) {
                self.open(planned);
                continue;
            } else if now >= last_work {
                return None;
            }
            let room = self.room(now);
            // With nothing else to do, it does not wait.
            let horizon = if self.lanes.is_empty() { u64::MAX } else { now };
            if let Some(attempt) = self.postponed.take_due(horizon) {
                if self.check(attempt) {
                    return Some(End::Accepted);
                }
                continue;
            }
            let is_alone = self.lanes.len() == 1 && self.planned.is_empty();
            let Some(lane) = self.lanes.iter_mut().min_by_key(|lane| lane.work / lane.share) else {
                return Some(End::Idle);
            };
            let Some(offer) = lane.advance(&mut self.thread, room, is_alone) else { continue };
            let view = lane.view;
            if matches!(offer.answer, Answer::Unsafe(_)) {
                self.report();
            }
            if self.check(Attempt { view, offer, checks: 0 }) {
                return Some(End::Accepted);
            }
        }
    }

    /// Whether the answer is accepted.
    fn check(&mut self, mut attempt: Attempt) -> bool {
        let Common { views, options, is_spurious, .. } = self.common;
        let (view, Offer { answer, finder }) = (attempt.view, attempt.offer.clone());
        let reception = views.offer(self.thread.cx, view, answer, finder);
        attempt.checks += 1;
        if reception == Reception::Postponed && attempt.checks < options.tuning.portfolio.checks {
            self.postponed.add(attempt, self.thread.cx.usage.work);
        }
        // The first view goes on in any case, since it is the last resort.
        if reception == Reception::Spurious || reception == Reception::Postponed && view > 0 {
            is_spurious[view].store(true, Ordering::Relaxed);
        }
        reception == Reception::Accepted
    }

    /// Reports the lemmas of each view that has new ones, if that is wanted by now.
    fn report(&mut self) {
        let cx = &mut *self.thread.cx;
        let before = cx.usage.work;
        if before < self.common.options.report_work || self.common.stop.is_raised() {
            return;
        }
        for lane in &mut self.lanes {
            let count = lane.known.lemma_count();
            if std::mem::replace(&mut lane.reported, count) != count {
                let all = |location| cx.terms.and(lane.known.lemmas(location).iter().copied());
                let invariant: Vec<Term> = lane.system.location_ids().map(all).collect();
                self.common.views.report(cx, lane.view, &invariant);
            }
        }
        let now = cx.usage.work;
        self.next_report = now + (now / REPORT_PART).max(REPORT_PAUSE * (now - before));
    }

    pub fn synchronize(&mut self) {
        for lane in self
            .lanes
            .iter_mut()
            .filter(|it| !it.is_private && self.common.exchange.get().is_some())
        {
            let subscription =
                lane.subscription.get_or_insert_with(|| Subscription::new(&lane.system, lane.view));
            let terms = &mut self.thread.cx.terms;
            self.common.exchange().synchronize(terms, &mut lane.known, subscription);
        }
    }

    /// How many more bytes the next slice may take, after a restart if there was no room.
    fn room(&mut self, now: u64) -> u64 {
        let slots = self.lanes.iter().flat_map(|lane| &lane.slots);
        let bytes = self.thread.cx.bytes() + slots.map(Slot::own_bytes).sum::<u64>();
        match self.gauge.room(bytes, now) {
            0 => self.restart(bytes),
            room => return room,
        }
        u64::MAX
    }

    fn restart(&mut self, bytes: u64) {
        self.synchronize();
        let now = self.thread.cx.usage.work;
        if self.gauge.is_crowded(now) {
            self.lanes.iter_mut().for_each(Lane::shed);
        }
        let work = self.gauge.restart(now)
            / self.common.options.tuning.memory.subsumption_part
            / self.lanes.len().max(1) as u64;
        self.lanes.iter_mut().flat_map(|lane| &mut lane.slots).for_each(Slot::suspend);
        let terms = self.system_terms();
        let migration = &mut Migration::new(self.thread.cx.restart(terms));
        self.postponed.migrate(self.thread.cx, self.common.views, migration);
        for lane in &mut self.lanes {
            let before = lane.known.lemma_count();
            lane.resume(&mut self.thread, migration, work);
            let after = lane.known.lemma_count();
            log::info!("restart at {} MiB, with {after} of {before} lemmas", bytes >> 20);
        }
    }
}
