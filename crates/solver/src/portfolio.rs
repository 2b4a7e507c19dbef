//! Runs the engines, in turns on one thread or side by side on several, until an answer is accepted.
//!
//! Most problems are easy, so the calling thread starts with all searches, and shares them out only
//! when they have worked for a while. A thread whose terms have grown too many starts afresh from
//! what has been found, which bounds the memory of a long run.

mod board;
mod plan;
mod turns;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::Scope;
use std::time::Duration;

use board::{Board, Link};
use horn::LoopSystem;
use plan::{Entry, Shape};
use smt::{Context, Stop};
use turns::Turns;

use crate::options::Options;
use crate::report::Monitor;
use crate::search::Answer;
use crate::shared::Workspace;

/// The work between two visits of a thread to the board.
const WORK_BETWEEN_VISITS: u64 = 20_000;
/// The new terms at which the threads together start afresh. With Z3's copies each takes about 400 bytes.
const TERMS: usize = 1_000_000;
/// How often threads that are to end are told so again.
const REMINDER: Duration = Duration::from_millis(2);

/// Checks an answer, with the engine and the step of it that found it, and says whether it stands.
pub type Accept<'a> =
    dyn Fn(&mut Context, Answer, (&'static str, &'static str)) -> bool + Sync + 'a;

struct Run<'a> {
    system: &'a LoopSystem,
    options: &'a Options,
    monitor: &'a Monitor,
    accept: &'a Accept<'a>,
    stop: Stop,
    board: OnceLock<Mutex<Board>>,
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
/// the context is stopped, or no engine is left. An accepted answer raises the context's stop.
pub fn solve(
    cx: &mut Context,
    system: &LoopSystem,
    options: &Options,
    monitor: &Monitor,
    accept: &Accept,
) {
    let shape = Shape::of(&cx.terms, system);
    let entries = plan::entries(shape, options);
    log::info!("the system is {shape:?}; shares: {}", describe(&entries));
    let (stop, searching, workspaces) = (cx.stop().clone(), AtomicU64::new(1), AtomicU64::new(0));
    let run = &Run {
        system,
        options,
        monitor,
        accept,
        stop,
        board: OnceLock::new(),
        searching,
        workspaces,
    };
    let mut hands = plan::deal(entries.clone(), options.threads).into_iter();
    let (own, terms) = (hands.next().unwrap_or_default(), cx.terms.clone());
    std::thread::scope(|scope| {
        let ws = &mut run.workspace(cx);
        let mut turns = Turns::new(ws, &entries);
        let end = run.search(ws, &mut turns, options.work_alone).unwrap_or_else(|| {
            run.board.get_or_init(|| Mutex::new(Board::new(terms)));
            run.board().exchange(ws, &mut Link::new(system));
            // The searches of a thread that cannot be had stay here.
            let stayed = hands.filter(|hand| !run.spawn(scope, hand.clone()));
            let own = [own, stayed.flatten().collect()].concat();
            turns.keep(&own);
            match run.search(ws, &mut turns, u64::MAX) {
                Some(End::Full) => {
                    drop(turns);
                    ws.cx.restart(run.board().terms.clone());
                    run.persevere(ws.cx, &own)
                }
                end => end.unwrap_or(End::Idle),
            }
        });
        run.leave(end);
    });
}

fn describe(entries: &[Entry]) -> String {
    entries
        .iter()
        .map(|entry| format!("{:?} {}", entry.search, entry.share))
        .collect::<Vec<_>>()
        .join(", ")
}

impl<'a> Run<'a> {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.wait().lock().unwrap_or_else(PoisonError::into_inner)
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

    fn spawn<'s>(&'s self, scope: &'s Scope<'s, '_>, entries: Vec<Entry>) -> bool {
        log::info!("a new thread takes {}", describe(&entries));
        let work = move || {
            self.searching.fetch_add(1, Ordering::SeqCst);
            let terms = self.board().terms.clone();
            let cx = &mut Context::new(terms, &self.stop);
            self.leave(self.persevere(cx, &entries));
        };
        let spawn = |size| {
            std::thread::Builder::new()
                .name("engine".into())
                .stack_size(size)
                .spawn_scoped(scope, work.clone())
        };
        smt::STACK_SIZES.into_iter().any(|size| spawn(size).is_ok())
    }

    /// Runs `entries` from what the board has, and again from there whenever the terms are too many.
    fn persevere(&self, cx: &mut Context, entries: &[Entry]) -> End {
        loop {
            let ws = &mut self.workspace(cx);
            let mut turns = Turns::new(ws, entries);
            match self.search(ws, &mut turns, u64::MAX) {
                Some(End::Full) => drop(turns),
                end => return end.unwrap_or(End::Idle),
            }
            cx.restart(self.board().terms.clone());
        }
    }

    /// Takes turns for at most this much `work`.
    fn search(&self, ws: &mut Workspace, turns: &mut Turns, work: u64) -> Option<End> {
        let (mut link, mut next_visit) = (Link::new(self.system), 0);
        let (last_work, first_terms) = (ws.cx.usage.work.saturating_add(work), ws.cx.terms.count());
        while ws.cx.usage.work < last_work {
            let threads = self.searching.load(Ordering::Relaxed).max(1) as usize;
            let is_full =
                self.board.get().is_some() && ws.cx.terms.count() - first_terms > TERMS / threads;
            if self.board.get().is_some()
                && (is_full || next_visit == 0 || threads > 1 && ws.cx.usage.work >= next_visit)
            {
                self.board().exchange(ws, &mut link);
                next_visit = ws.cx.usage.work + WORK_BETWEEN_VISITS;
            }
            if self.stop.is_raised()
                || turns.is_empty()
                || ws.cx.usage.work > self.options.work_limit
            {
                return Some(End::Idle);
            } else if is_full {
                log::info!("starting afresh with {} lemmas, to free memory", ws.lemmas.count());
                return Some(End::Full);
            } else if turns.take(ws, |ws, (answer, finder)| (self.accept)(ws.cx, answer, finder)) {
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
