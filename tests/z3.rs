//! Runs the pinned `z3`, as the authority on what a script means.

use std::collections::BTreeMap;
use std::process::Command;

use crate::program::file;

pub const Z3: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/z3/bin/z3");

/// What Z3 prints for `script`. The time-out only keeps a fault from hanging the tests.
pub fn z3(script: &str) -> String {
    let script = file(script);
    let output = Command::new(Z3).args(["-smt2", "-T:300"]).arg(script.path()).output();
    String::from_utf8(output.expect("`make test` fetches Z3").stdout).unwrap()
}

/// Keeps a hard query from taking long, and counts work rather than time.
pub const BOUNDED: &str = "(set-option :rlimit 400000)";
/// Z3 may leave one claim in this many undecided.
const CLAIMS_PER_MISS: usize = 20;

/// Formulas for Z3 to prove, in one run for each list of declarations.
#[derive(Default)]
pub struct Claims(BTreeMap<&'static str, Vec<String>>);

impl Claims {
    /// Claims that `formula` holds however `declarations` and its own `constants` are read.
    pub fn add(&mut self, declarations: &'static str, constants: &str, formula: &str) {
        let claim = format!("{constants}\n(assert (not {formula}))");
        self.0.entry(declarations).or_default().push(claim);
    }

    #[track_caller]
    pub fn assert_valid(&self) {
        for (declarations, claims) in &self.0 {
            let query = |claim| format!("(push) {claim} (check-sat) (pop)\n");
            let queries: String = claims.iter().map(query).collect();
            let output = z3(&format!("{BOUNDED} {declarations} {queries}"));
            for (claim, answer) in claims.iter().zip(output.lines()) {
                assert!(matches!(answer, "unsat" | "unknown"), "Z3 says {answer} to\n{claim}");
            }
            assert_eq!(output.lines().count(), claims.len());
            let undecided = output.matches("unknown").count();
            assert!(undecided * CLAIMS_PER_MISS <= claims.len(), "{undecided} are undecided");
        }
    }
}
