//! The process's address space, which `ulimit -v` may bound: what fits in it, and when it ran out.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};

const LARGEST_STACK: u64 = 2 << 30;
const SMALLEST_STACK: u64 = 2 << 20;
/// A stack takes at most one part in this many of a bounded address space.
const STACK_PARTS: u64 = 16;

/// The stack for a thread that asks queries, and a smaller one in case that is refused. Z3 recurses
/// over terms, which may be nested as deep as the reader allows. Only the part of a stack that is
/// used takes memory, but all of it takes address space.
pub static STACK_SIZES: LazyLock<[usize; 2]> = LazyLock::new(|| {
    let size = limit().map_or(LARGEST_STACK, |bytes| bytes / STACK_PARTS).min(LARGEST_STACK);
    [size, size / 32].map(|size| size.max(SMALLEST_STACK) as usize)
});

static FAILURES: AtomicU64 = AtomicU64::new(0);

/// The bytes that the process may map, if `ulimit -v` or `ulimit -d` bounds them. Allocates nothing.
pub fn limit() -> Option<u64> {
    let limits = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].into_iter().flat_map(getrlimit);
    limits.map(|(soft, _)| soft).filter(|soft| *soft != RLIM_INFINITY).min()
}

/// Records that memory was refused to some thread. Safe in a signal handler.
pub fn note_failure() {
    FAILURES.fetch_add(1, Ordering::SeqCst);
}

/// Tells whether memory has been refused since a moment; by default, since the process started.
/// Z3 may be left inconsistent by that, so nothing that it says afterwards counts.
#[derive(Clone, Copy, Default)]
pub struct Watch(u64);

impl Watch {
    /// Starts now.
    pub fn start() -> Watch {
        Watch(FAILURES.load(Ordering::SeqCst))
    }

    /// Whether memory has been refused meanwhile, on any thread.
    pub fn has_run_out(self) -> bool {
        FAILURES.load(Ordering::SeqCst) > self.0
    }
}
