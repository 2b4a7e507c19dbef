//! Stopping work from another thread, inside Z3 too.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::raw::Interrupter;

/// A flag that, once raised, makes every query under it return [`Undecided`](crate::Undecided).
#[derive(Clone, Default)]
pub struct Stop(Arc<Shared>);

#[derive(Default)]
struct Shared {
    is_raised: AtomicBool,
    contexts: Mutex<Vec<Interrupter>>,
}

impl Stop {
    /// Raises the flag and interrupts the queries under way. Z3 misses an interruption that comes
    /// just as a query starts, so whoever waits for the work to end should call this again.
    pub fn raise(&self) {
        self.0.is_raised.store(true, Ordering::Relaxed);
        self.contexts().iter().for_each(Interrupter::interrupt);
    }

    /// Whether the work should end.
    pub fn is_raised(&self) -> bool {
        self.0.is_raised.load(Ordering::Relaxed)
    }

    pub(crate) fn contexts(&self) -> MutexGuard<'_, Vec<Interrupter>> {
        self.0.contexts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
