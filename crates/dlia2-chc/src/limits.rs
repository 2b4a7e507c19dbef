//! Watches time, memory and cancellation from a thread that does none of the work, so that the
//! limits hold whatever the work is stuck in.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::{Cancel, Options, Reason};

const PATIENCE: Duration = Duration::from_millis(10);
/// Memory is looked at more often, and given up on by this much early: about what a thread can
/// touch between two looks.
const MEMORY_PATIENCE: Duration = Duration::from_millis(1);
const MEMORY_MARGIN: u64 = 12 << 20;

pub struct Limits {
    deadline: Option<Instant>,
    memory: Option<u64>,
    cancel: Cancel,
}

impl Limits {
    /// The time starts now.
    pub fn new(options: &Options, cancel: &Cancel) -> Limits {
        let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Limits { deadline, memory: options.memory_limit, cancel: cancel.clone() }
    }

    /// The next message, unless a limit comes first or the sender is gone.
    pub fn receive<T>(&self, receiver: &Receiver<T>) -> Result<T, Reason> {
        loop {
            let resident =
                || memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64);
            if self.cancel.0.load(Ordering::Relaxed) {
                return Err(Reason::Cancelled);
            } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Err(Reason::Timeout);
            } else if self
                .memory
                .is_some_and(|limit| resident() + MEMORY_MARGIN.min(limit / 4) > limit)
            {
                return Err(Reason::Memory);
            }
            match receiver.recv_timeout(if self.memory.is_some() {
                MEMORY_PATIENCE
            } else {
                PATIENCE
            }) {
                Ok(message) => return Ok(message),
                Err(RecvTimeoutError::Disconnected) => return Err(Reason::Fault),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}

/// Runs `work` on a thread of its own, with a Z3 context of its own. If no thread can be had,
/// `work` is dropped, which its receiver sees.
pub fn spawn(work: impl FnOnce() + Send + 'static) {
    let work = Arc::new(Mutex::new(Some(work)));
    for size in smt::STACK_SIZES {
        let work = work.clone();
        let run = move || work.lock().ok().and_then(|mut work| work.take()).map(|work| work());
        if std::thread::Builder::new().name("solver".into()).stack_size(size).spawn(run).is_ok() {
            return;
        }
    }
}
