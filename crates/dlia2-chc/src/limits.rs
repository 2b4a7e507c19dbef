//! Watches time, memory and cancellation from a thread that does none of the work, so that the
//! limits hold whatever the work is stuck in.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use smt::Stop;
use smt::address_space::{self, Watch};

use crate::{Cancel, Options, Reason};

const PATIENCE: Duration = Duration::from_millis(10);
/// Memory is looked at more often.
const MEMORY_PATIENCE: Duration = Duration::from_millis(1);
/// How often work that is to end is told so again, and how long its caller waits for that.
const REMINDER: Duration = Duration::from_micros(500);
const GRACE: Duration = Duration::from_millis(100);

pub struct Limits {
    deadline: Option<Instant>,
    memory: Option<u64>,
    address_space: Watch,
    cancel: Cancel,
}

impl Limits {
    /// The time starts now.
    pub fn new(options: &Options, cancel: &Cancel) -> Limits {
        let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Limits {
            deadline,
            memory: options.usable_memory(),
            address_space: Watch::start(),
            cancel: cancel.clone(),
        }
    }

    /// The next message, unless a limit comes first or the sender is gone. Calls `tick` every few
    /// milliseconds meanwhile.
    pub fn receive<T>(&self, receiver: &Receiver<T>, tick: impl Fn()) -> Result<T, Reason> {
        loop {
            let resident =
                || memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64);
            if self.cancel.0.load(Ordering::Relaxed) {
                return Err(Reason::Cancelled);
            } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Reason::Timeout);
            } else if self.address_space.has_run_out()
                || self.memory.is_some_and(|limit| resident() > limit)
            {
                return Err(Reason::Memory);
            }
            match receiver.recv_timeout(if self.memory.is_some() {
                MEMORY_PATIENCE
            } else {
                PATIENCE
            }) {
                // What Z3 says after it was refused memory does not count, in a check either.
                _ if self.address_space.has_run_out() => return Err(Reason::Memory),
                Ok(message) => return Ok(message),
                Err(RecvTimeoutError::Disconnected) => return Err(Reason::Fault),
                Err(RecvTimeoutError::Timeout) => tick(),
            }
        }
    }
}

/// Runs `work` on a thread of its own, with a Z3 context of its own. If no thread can be had,
/// `work` is dropped, which its receiver sees.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> Option<JoinHandle<()>> {
    let work = Arc::new(Mutex::new(Some(work)));
    let worker = smt::STACK_SIZES.into_iter().find_map(|size| {
        let work = work.clone();
        let run = move || {
            if let Some(work) = work.lock().ok().and_then(|mut work| work.take()) {
                work();
            }
        };
        std::thread::Builder::new().name("solver".into()).stack_size(size).spawn(run).ok()
    });
    if worker.is_none() && address_space::limit().is_some() {
        address_space::note_failure();
    }
    worker
}

/// Stops `worker`, and waits a moment for its end: a process that exits while a thread is inside Z3
/// may crash. One that takes longer is seen to its end from another thread.
pub fn wind_down(worker: JoinHandle<()>, stop: Stop) {
    let remind = move || {
        stop.raise();
        std::thread::sleep(REMINDER);
    };
    let start = Instant::now();
    while !worker.is_finished() && start.elapsed() < GRACE {
        remind();
    }
    if worker.is_finished() {
        drop(worker.join());
    } else {
        spawn(move || {
            while !worker.is_finished() {
                remind();
            }
        });
    }
}
