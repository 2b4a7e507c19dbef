//! The `dlia2-chc` command.

use dlia2_chc::command::{self, Allocator};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() {
    command::main()
}
