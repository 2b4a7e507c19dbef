//! Stopping work from another thread, inside Z3 too.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::raw::{Interrupter, Z3};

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

    fn contexts(&self) -> MutexGuard<'_, Vec<Interrupter>> {
        self.0.contexts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Keeps a Z3 reachable from a [`Stop`] for as long as this lives.
pub struct Registration {
    z3: Z3,
    stop: Stop,
}

impl Registration {
    pub fn new(z3: &Z3, stop: &Stop) -> Registration {
        stop.contexts().push(z3.interrupter());
        Registration { z3: z3.clone(), stop: stop.clone() }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let own = self.z3.interrupter();
        self.stop.contexts().retain(|other| *other != own);
    }
}
