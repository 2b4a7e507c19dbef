//! The command's allocator.
// An allocator is an unsafe trait, and the C library's has no safe way to be tuned.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::LazyLock;

use mimalloc::MiMalloc;
use smt::address_space;

use super::out_of_memory;

/// mimalloc reserves address space by the gibibyte, so it needs at least this much.
const AMPLE_BYTES: u64 = 4 << 30;

static IS_AMPLE: LazyLock<bool> =
    LazyLock::new(|| address_space::limit().is_none_or(|bytes| bytes >= AMPLE_BYTES));

/// mimalloc, since terms are many small allocations, on which the system's allocator is slow. In a
/// small address space it is the system's after all, whose heap Z3 shares. A failure ends the run
/// with `unknown`, where Rust would abort.
pub struct Allocator;

/// Calls the allocator that this process uses, which never changes.
macro_rules! chosen {
    ($method:ident($($argument:expr),*)) => {
        if *IS_AMPLE { MiMalloc.$method($($argument),*) } else { System.$method($($argument),*) }
    };
}

// SAFETY: each call goes, with the caller's guarantees, to one and the same sound allocator.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        granted(unsafe { chosen!(alloc(layout)) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        granted(unsafe { chosen!(alloc_zeroed(layout)) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: see above.
        granted(unsafe { chosen!(realloc(block, layout, size)) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe { chosen!(dealloc(block, layout)) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory::halt() } else { block }
}

/// glibc gives each thread a heap of its own, and reserves 64 MiB at a time for each. In a small
/// address space the threads share fewer.
pub fn limit_heaps() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(bytes) = address_space::limit().filter(|_| !*IS_AMPLE) {
        const BYTES_PER_HEAP: u64 = 512 << 20;
        let heaps = (bytes / BYTES_PER_HEAP).max(1) as i32;
        // SAFETY: it only sets a number, and no other thread has been started.
        unsafe { nix::libc::mallopt(nix::libc::M_ARENA_MAX, heaps) };
    }
}
