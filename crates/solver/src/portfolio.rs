//! Runs the searches, in time slices on one thread or side by side on several, until an answer is
//! accepted.
//!
//! Most problems are easy, so the calling thread starts with all searches, and shares them out only
//! when they have worked for a while. A thread that has gathered too much restarts with what has
//! been proved, which bounds the memory of a long run.

mod assignment;
mod credits;
mod exchange;
mod lane;
mod memory;
mod postponed;
mod profile;
mod schedule;
mod slot;
mod thread;
mod views;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};
use std::thread::Scope;
use std::time::Duration;

use exchange::Exchange;
use schedule::Row;
pub use schedule::search_names;
use smt::Context;
#[cfg(test)]
pub(crate) use thread::Thread;
pub use views::{Accept, Allotment, OneView, Reception, Views};
use worker::{Common, End, Worker};

use crate::options::Options;
use crate::report::Monitor;

/// The interval at which the stop signal is repeated until all threads have ended.
const REMINDER: Duration = Duration::from_millis(2);

struct Portfolio<'a> {
    common: Common<'a>,
    /// How many threads are searching.
    searching: AtomicU64,
}

/// Searches until an answer is accepted, or the context is stopped, or no search is left. An
/// accepted answer raises the context's stop.
pub fn solve(cx: &mut Context, views: &dyn Views, options: &Options, monitor: &Monitor) {
    let allotments = views.allotments();
    let common = Common {
        views,
        options,
        monitor,
        stop: cx.stop().clone(),
        is_spurious: allotments.iter().map(|_| AtomicBool::new(false)).collect(),
        exchange: OnceLock::new(),
    };
    let portfolio = &Portfolio { common, searching: AtomicU64::new(1) };
    std::thread::scope(|scope| {
        let worker = &mut Worker::new(&portfolio.common, cx, 0);
        worker.plan(allotments);
        let end = worker.search(options.tuning.portfolio.work_alone).or_else(|| {
            portfolio.share_out(scope, worker);
            worker.search(u64::MAX)
        });
        portfolio.leave(end);
    });
}

impl Portfolio<'_> {
    /// Hands some of the first worker's searches to new threads.
    fn share_out<'s>(&'s self, scope: &'s Scope<'s, '_>, first: &mut Worker) {
        let Common { options, exchange, is_spurious, .. } = &self.common;
        let threads = memory::threads_that_fit(options);
        if threads == 1 {
            return;
        }
        let assignments = assignment::assign(first.all_rows(), threads, &options.tuning.portfolio);
        let [own, others @ ..] = &assignments[..] else { return };
        if others.is_empty() {
            return;
        }
        let terms = first.system_terms();
        let count = terms.count();
        exchange.get_or_init(|| {
            Mutex::new(Exchange::new(terms, is_spurious.len(), options.tuning.sharing))
        });
        first.synchronize();
        let mut kept = own.clone();
        for (rows, number) in others.iter().zip(1..) {
            // If a thread cannot be spawned, its searches stay on this one.
            if !self.spawn(scope, rows.clone(), number, count) {
                kept.extend(rows);
            }
        }
        first.keep(&kept);
    }

    /// Starts a thread whose store begins with the first `terms` of the exchange's.
    fn spawn<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        rows: Vec<Row>,
        number: u64,
        terms: usize,
    ) -> bool {
        log::info!("a new thread takes {}", schedule::describe(&rows));
        let work = move || {
            let common = &self.common;
            self.searching.fetch_add(1, Ordering::SeqCst);
            let terms = common.exchange().terms.prefix(terms);
            let cx = &mut Context::new(terms, &common.stop);
            let worker = &mut Worker::new(common, cx, number);
            worker.take(&rows);
            self.leave(worker.search(u64::MAX));
        };
        let spawn = |size| {
            std::thread::Builder::new()
                .name("engine".into())
                .stack_size(size)
                .spawn_scoped(scope, work.clone())
        };
        smt::STACK_SIZES.into_iter().any(|size| spawn(size).is_ok())
    }

    /// Ends a thread's part. The one that has the answer stays until the others have stopped.
    fn leave(&self, end: Option<End>) {
        self.searching.fetch_sub(1, Ordering::SeqCst);
        if end == Some(End::Accepted) {
            self.common.stop.raise();
            while self.searching.load(Ordering::SeqCst) > 0 {
                std::thread::sleep(REMINDER);
                self.common.stop.raise();
            }
        }
    }
}
