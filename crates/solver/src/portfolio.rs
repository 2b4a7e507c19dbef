//! Runs the searches, in time slices on one thread or side by side on several, until an answer is accepted.
//!
//! Most problems are easy, so the calling thread starts with all searches, and shares them out only
//! when they have worked for a while. A thread whose terms have grown too many starts afresh from
//! what has been found, which bounds the memory of a long run.

mod exchange;
mod table;
mod time_slices;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::Scope;
use std::time::Duration;

use exchange::{Exchange, Subscription};
use horn::LoopSystem;
use smt::{Context, Stop};
use table::{Profile, Row};
use time_slices::TimeSlices;

use crate::options::Options;
use crate::report::{Finder, Monitor};
use crate::search::{Answer, decide_loop_free};
use crate::shared::Workspace;

/// The work between two visits of a thread to the exchange.
const WORK_BETWEEN_VISITS: u64 = 20_000;
/// The new terms at which the threads together start afresh. With Z3's copies each takes about 400 bytes.
const TERMS: usize = 1_000_000;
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
    exchange: OnceLock<Mutex<Exchange>>,
    /// How many threads are searching, and how many workspaces there have been.
    searching: AtomicU64,
    workspaces: AtomicU64,
}

/// Why a thread leaves its workspace.
#[derive(PartialEq, Eq)]
enum End {
    Accepted,
    /// It was stopped, or has no search left.
    Idle,
    Full,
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
    let stop = cx.stop().clone();
    let searching = AtomicU64::new(1);
    let workspaces = AtomicU64::new(0);
    let portfolio = &Portfolio {
        system,
        options,
        monitor,
        accept,
        stop,
        exchange: OnceLock::new(),
        searching,
        workspaces,
    };
    let mut assignments = table::assign(rows.clone(), options.threads).into_iter();
    let own = assignments.next().unwrap_or_default();
    let terms = cx.terms.clone();
    std::thread::scope(|scope| {
        let ws = &mut portfolio.workspace(cx);
        let mut slices = TimeSlices::new(ws, &rows);
        let end = portfolio.search(ws, &mut slices, options.work_alone).unwrap_or_else(|| {
            portfolio.exchange.get_or_init(|| Mutex::new(Exchange::new(terms)));
            portfolio.exchange().synchronize(ws, &mut Subscription::new(system));
            // The searches of a thread that cannot be had stay here.
            let stayed =
                assignments.filter(|assignment| !portfolio.spawn(scope, assignment.clone()));
            let own = [own, stayed.flatten().collect()].concat();
            slices.keep(&own);
            match portfolio.search(ws, &mut slices, u64::MAX) {
                Some(End::Full) => {
                    drop(slices);
                    ws.cx.restart(portfolio.exchange().terms.clone());
                    portfolio.persevere(ws.cx, &own)
                }
                end => end.unwrap_or(End::Idle),
            }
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

impl<'a> Portfolio<'a> {
    fn exchange(&self) -> MutexGuard<'_, Exchange> {
        self.exchange.wait().lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn workspace<'w>(&'w self, cx: &'w mut Context) -> Workspace<'w> {
        Workspace::new(
            cx,
            self.system,
            self.options,
            self.monitor,
            self.workspaces.fetch_add(1, Ordering::Relaxed),
        )
    }

    fn spawn<'s>(&'s self, scope: &'s Scope<'s, '_>, rows: Vec<Row>) -> bool {
        log::info!("a new thread takes {}", describe(&rows));
        let work = move || {
            self.searching.fetch_add(1, Ordering::SeqCst);
            let terms = self.exchange().terms.clone();
            let cx = &mut Context::new(terms, &self.stop);
            self.leave(self.persevere(cx, &rows));
        };
        let spawn = |size| {
            std::thread::Builder::new()
                .name("engine".into())
                .stack_size(size)
                .spawn_scoped(scope, work.clone())
        };
        smt::STACK_SIZES.into_iter().any(|size| spawn(size).is_ok())
    }

    /// Runs `rows` from what the exchange has, and again from there whenever the terms are too many.
    fn persevere(&self, cx: &mut Context, rows: &[Row]) -> End {
        loop {
            let ws = &mut self.workspace(cx);
            let mut slices = TimeSlices::new(ws, rows);
            match self.search(ws, &mut slices, u64::MAX) {
                Some(End::Full) => drop(slices),
                end => return end.unwrap_or(End::Idle),
            }
            cx.restart(self.exchange().terms.clone());
        }
    }

    /// Gives out time slices for at most this much `work`.
    fn search(&self, ws: &mut Workspace, slices: &mut TimeSlices, work: u64) -> Option<End> {
        let mut subscription = Subscription::new(self.system);
        let mut next_visit = 0;
        let last_work = ws.cx.usage.work.saturating_add(work);
        let first_terms = ws.cx.terms.count();
        while ws.cx.usage.work < last_work {
            let threads = self.searching.load(Ordering::Relaxed).max(1) as usize;
            let is_full = self.exchange.get().is_some()
                && ws.cx.terms.count() - first_terms > TERMS / threads;
            if self.exchange.get().is_some()
                && (is_full || next_visit == 0 || threads > 1 && ws.cx.usage.work >= next_visit)
            {
                self.exchange().synchronize(ws, &mut subscription);
                next_visit = ws.cx.usage.work + WORK_BETWEEN_VISITS;
            }
            if self.stop.is_raised()
                || slices.is_empty()
                || ws.cx.usage.work > self.options.work_limit
            {
                return Some(End::Idle);
            } else if is_full {
                log::info!("starting afresh with {} lemmas, to free memory", ws.lemmas.count());
                return Some(End::Full);
            } else if slices
                .next(ws)
                .is_some_and(|offer| (self.accept)(ws.cx, offer.answer, offer.finder))
            {
                return Some(End::Accepted);
            }
        }
        None
    }

    /// Ends a thread's part. The one that has the answer stays until the others have stopped.
    fn leave(&self, end: End) {
        self.searching.fetch_sub(1, Ordering::SeqCst);
        if end == End::Accepted {
            self.stop.raise();
            while self.searching.load(Ordering::SeqCst) > 0 {
                std::thread::sleep(REMINDER);
                self.stop.raise();
            }
        }
    }
}
