//! The C library's heap, from which Z3 allocates.

use std::ffi::c_void;

/// An unused block that reaches up to the next huge page of a thread's heap.
pub struct Padding(*mut c_void);

impl Drop for Padding {
    fn drop(&mut self) {
        // SAFETY: it is null, or a block of the C library that nothing else points to.
        unsafe { nix::libc::free(self.0) }
    }
}

/// Has the system back the next part of this thread's heap with huge pages, where it does so on request.
///
/// A new Z3 fills 16 MiB of tables. In pages of 4 KiB, their faults take longer than most tasks do.
pub fn prefer_huge_pages() -> Padding {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if crate::address_space::limit().is_none() {
        use nix::libc::{MADV_HUGEPAGE, free, madvise, malloc, realloc};
        use std::hint::black_box;

        const HUGE_PAGE: usize = 2 << 20;
        /// glibc maps any larger block by itself.
        const BYTES: usize = 15 * HUGE_PAGE;
        // SAFETY: the advice is about whole pages within a block of our own, and changes no content.
        // The block then shrinks, which does not fail.
        unsafe {
            // Once a mapped block has been freed, glibc takes smaller ones from the heap and keeps them there.
            free(black_box(malloc(BYTES + HUGE_PAGE / 2)));
            let block = black_box(malloc(BYTES));
            if !block.is_null() {
                let gap = block.align_offset(HUGE_PAGE);
                madvise(block.add(gap), BYTES - HUGE_PAGE, MADV_HUGEPAGE);
                return Padding(black_box(realloc(block, gap.max(1))));
            }
        }
    }
    Padding(std::ptr::null_mut())
}

/// Hands the pages that Z3 has freed back to the system, which glibc does not do by itself.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it may be called at any time, from any thread.
    unsafe {
        nix::libc::malloc_trim(0);
    }
}
