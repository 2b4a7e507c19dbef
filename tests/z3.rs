//! Runs the pinned `z3`, as the authority on what a script means.

use std::process::Command;

use crate::program::file;

pub const Z3: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/z3/bin/z3");

/// What Z3 prints for `script`. The time-out only keeps a fault from hanging the tests.
pub fn z3(script: &str) -> String {
    let script = file(script);
    let output = Command::new(Z3).args(["-smt2", "-T:300"]).arg(script.path()).output();
    String::from_utf8(output.expect("`make test` fetches Z3").stdout).unwrap()
}
