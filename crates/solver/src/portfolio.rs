//! Runs the searches, in time slices on one thread or side by side on several, until an answer is
//! accepted.
//!
//! Most problems are easy, so the calling thread starts with all searches, and shares them out only
//! when they have worked for a while. A thread that has gathered too much restarts with what has
//! been proved, which bounds the memory of a long run.

mod exchange;
mod memory;
mod slot;
mod table;
mod time_slices;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::Scope;
use std::time::Duration;

use exchange::{Exchange, Subscription};
use horn::LoopSystem;
use memory::Gauge;
use smt::{Context, Stop};
use table::{Profile, Row};
use time_slices::TimeSlices;

use crate::options::Options;
use crate::report::{Finder, Monitor};
use crate::search::{Answer, decide_loop_free};
use crate::shared::Workspace;

/// The work between two visits of a thread to the exchange.
const WORK_BETWEEN_VISITS: u64 = 20_000;
/// At a restart, subsumption gets this fraction of the work since the one before.
const SUBSUMPTION_PART: u64 = 16;
/// How often threads that are to end are told so again.
const REMINDER: Duration = Duration::from_millis(2);

/// Checks an answer, and says whether it stands.
pub type Accept<'a> = dyn Fn(&mut Context, Answer, Finder) -> bool + Sync + 'a;

struct Portfolio<'a> {
    system: &'a LoopSystem,
    options: &'a Options,
    monitor: &'a Monitor,
    accept: &'a Accept<'a>,
    stop: Stop,
    /// How many terms the system has, with which every thread's store begins.
    system_terms: usize,
    /// There is one once there are several threads.
    exchange: OnceLock<Mutex<Exchange>>,
    /// How many threads are searching.
    searching: AtomicU64,
}

/// One thread's part.
struct Worker<'a> {
    ws: Workspace<'a>,
    slices: TimeSlices,
    gauge: Gauge,
    subscription: Option<Subscription>,
}

/// Why a thread ends.
#[derive(PartialEq, Eq)]
enum End {
    Accepted,
    /// It was stopped, or has no search left.
    Idle,
}

/// Searches until `accept`, which is called on the thread that found the answer, returns true, or
/// the context is stopped, or no search is left. An accepted answer raises the context's stop.
pub fn solve(
    cx: &mut Context,
    system: &LoopSystem,
    options: &Options,
    monitor: &Monitor,
    accept: &Accept,
) {
    if system.locations.is_empty() {
        return decide_without_search(cx, system, monitor, accept);
    }
    let profile = Profile::of(&cx.terms, system);
    let rows = table::rows(profile, options);
    log::info!("the system is {profile:?}; shares: {}", describe(&rows));
    let portfolio = &Portfolio {
        system,
        options,
        monitor,
        accept,
        stop: cx.stop().clone(),
        system_terms: cx.terms.count(),
        exchange: OnceLock::new(),
        searching: AtomicU64::new(1),
    };
    std::thread::scope(|scope| {
        let worker = &mut portfolio.worker(cx, &rows, 0);
        let end = portfolio.search(worker, options.work_alone).or_else(|| {
            portfolio.share_out(scope, worker, rows);
            portfolio.search(worker, u64::MAX)
        });
        portfolio.leave(end);
    });
}

/// The passes have left only errors without premises, so one query for each decides.
fn decide_without_search(
    cx: &mut Context,
    system: &LoopSystem,
    monitor: &Monitor,
    accept: &Accept,
) {
    let before = cx.usage.queries;
    let Ok(answer) = decide_loop_free(cx, system) else { return };
    monitor.lock().smt_calls += cx.usage.queries - before;
    accept(cx, answer, Finder { engine: "normalize", search: "passes", step: "passes" });
}

fn describe(rows: &[Row]) -> String {
    rows.iter()
        .map(|row| format!("{} {}", row.kind.name(), row.share))
        .collect::<Vec<_>>()
        .join(", ")
}

impl Portfolio<'_> {
    fn exchange(&self) -> MutexGuard<'_, Exchange> {
        self.exchange.wait().lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each `number` gives other random choices.
    fn worker<'w>(&'w self, cx: &'w mut Context, rows: &[Row], number: u64) -> Worker<'w> {
        let gauge = Gauge::new(self.options, cx.usage.work);
        let ws = Workspace::new(cx, self.system, self.options, self.monitor, number);
        Worker { slices: TimeSlices::new(&ws, rows), ws, gauge, subscription: None }
    }

    /// Hands some of the first worker's searches to new threads.
    fn share_out<'s>(&'s self, scope: &'s Scope<'s, '_>, first: &mut Worker, rows: Vec<Row>) {
        let assignments = table::assign(rows, memory::threads_that_fit(self.options));
        let [own, others @ ..] = &assignments[..] else { return };
        if others.is_empty() {
            return;
        }
        self.exchange
            .get_or_init(|| Mutex::new(Exchange::new(first.ws.cx.terms.prefix(self.system_terms))));
        self.synchronize(first);
        let mut kept = own.clone();
        for (rows, number) in others.iter().zip(1..) {
            // The searches of a thread that cannot be had stay here.
            if !self.spawn(scope, rows.clone(), number) {
                kept.extend(rows);
            }
        }
        first.slices.keep(&kept);
    }

    fn spawn<'s>(&'s self, scope: &'s Scope<'s, '_>, rows: Vec<Row>, number: u64) -> bool {
        log::info!("a new thread takes {}", describe(&rows));
        let work = move || {
            self.searching.fetch_add(1, Ordering::SeqCst);
            let terms = self.exchange().terms.prefix(self.system_terms);
            let cx = &mut Context::new(terms, &self.stop);
            let worker = &mut self.worker(cx, &rows, number);
            self.leave(self.search(worker, u64::MAX));
        };
        let spawn = |size| {
            std::thread::Builder::new()
                .name("engine".into())
                .stack_size(size)
                .spawn_scoped(scope, work.clone())
        };
        smt::STACK_SIZES.into_iter().any(|size| spawn(size).is_ok())
    }

    /// Gives out time slices for at most this much `work`.
    fn search(&self, worker: &mut Worker, work: u64) -> Option<End> {
        let last_work = worker.ws.cx.usage.work.saturating_add(work);
        let mut next_visit = 0;
        loop {
            let now = worker.ws.cx.usage.work;
            if self.stop.is_raised() || worker.slices.is_empty() || now > self.options.work_limit {
                self.synchronize(worker);
                return Some(End::Idle);
            } else if now >= last_work {
                return None;
            } else if now >= next_visit {
                self.synchronize(worker);
                next_visit = now + WORK_BETWEEN_VISITS;
            }
            let bytes = worker.ws.cx.bytes() + worker.slices.own_bytes();
            let mut room = worker.gauge.room(bytes, now);
            if room == 0 {
                self.restart(worker, bytes);
                room = u64::MAX;
            }
            if let Some(offer) = worker.slices.next(&mut worker.ws, room)
                && (self.accept)(worker.ws.cx, offer.answer, offer.finder)
            {
                return Some(End::Accepted);
            }
        }
    }

    fn synchronize(&self, worker: &mut Worker) {
        if self.exchange.get().is_some() {
            let subscription =
                worker.subscription.get_or_insert_with(|| Subscription::new(self.system));
            self.exchange().synchronize(&mut worker.ws, subscription);
        }
    }

    fn restart(&self, worker: &mut Worker, bytes: u64) {
        self.synchronize(worker);
        let Worker { ws, slices, gauge, subscription } = worker;
        if gauge.is_crowded(ws.cx.usage.work) {
            slices.shed();
        }
        let lemmas = ws.lemmas.count();
        let life = gauge.restart(ws.cx.usage.work);
        slices.restart(ws, ws.cx.terms.prefix(self.system_terms), life / SUBSUMPTION_PART);
        subscription.iter_mut().for_each(|subscription| subscription.renew(ws));
        log::info!("restart at {} MiB, with {} of {lemmas} lemmas", bytes >> 20, ws.lemmas.count());
    }

    /// Ends a thread's part. The one that has the answer stays until the others have stopped.
    fn leave(&self, end: Option<End>) {
        self.searching.fetch_sub(1, Ordering::SeqCst);
        if end == Some(End::Accepted) {
            self.stop.raise();
            while self.searching.load(Ordering::SeqCst) > 0 {
                std::thread::sleep(REMINDER);
                self.stop.raise();
            }
        }
    }
}
