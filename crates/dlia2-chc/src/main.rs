//! The `dlia2-chc` command.

/// Terms are many small allocations, on which the system's allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    dlia2_chc::command::main()
}
