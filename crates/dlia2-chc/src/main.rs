//! The `dlia2-chc` command.

fn main() {
    dlia2_chc::command::main()
}
