//! The C library's heap, from which Z3 allocates.

/// Has the system back the next part of this thread's heap with huge pages, where it does so on request.
///
/// A new Z3 fills 16 MiB of tables. In pages of 4 KiB, their faults take longer than most tasks do.
pub fn prefer_huge_pages() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if crate::address_space::limit().is_none() {
        use nix::libc::{MADV_HUGEPAGE, free, madvise, malloc};
        use std::hint::black_box;

        const HUGE_PAGE: usize = 2 << 20;
        /// glibc maps any larger block by itself.
        const BYTES: usize = 15 * HUGE_PAGE;
        // SAFETY: the advice is about whole pages within a block of our own, and changes no content.
        unsafe {
            // Once a mapped block has been freed, glibc takes smaller ones from the heap and keeps them there.
            free(black_box(malloc(BYTES + HUGE_PAGE / 2)));
            let block = black_box(malloc(BYTES));
            if !block.is_null() {
                madvise(block.add(block.align_offset(HUGE_PAGE)), BYTES - HUGE_PAGE, MADV_HUGEPAGE);
            }
            free(block);
        }
    }
}

/// Hands the pages that Z3 has freed back to the system, which glibc does not do by itself.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it may be called at any time, from any thread.
    unsafe {
        nix::libc::malloc_trim(0);
    }
}
