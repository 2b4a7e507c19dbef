//! The real Solidity compiler, with this program as its `z3`.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::client::{Node, links, run_line};
use crate::program::*;
use crate::z3::z3;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// Runs solc-js on `contract`, with `folder` first on the `PATH`.
fn compile(contract: &str, flags: &[&str], folder: &Path) -> Outcome {
    let modules = format!("{ROOT}/target/solc/node_modules");
    assert!(Path::new(&modules).exists(), "`make test` fetches solc");
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut node = piped("node");
    node.current_dir(ROOT).env("PATH", path).env("NODE_PATH", modules);
    Outcome::of(node.args(["examples/solidity/check.js", contract]).args(flags).spawn().unwrap())
}

/// The Horn clauses that the compiler makes of a contract with one assertion.
fn query(contract: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let recorder = folder.path().join("z3");
    std::fs::write(
        &recorder,
        "#!/bin/sh\nfor file; do :; done; cp \"$file\" \"$0.smt2\"; echo unknown",
    )
    .unwrap();
    std::fs::set_permissions(&recorder, PermissionsExt::from_mode(0o755)).unwrap();
    compile(contract, &[], folder.path());
    std::fs::read_to_string(recorder.with_extension("smt2")).unwrap()
}

#[test]
fn safe_contracts_are_proved() {
    for name in ["Flags", "Guarded", "Ledger", "Queue"] {
        let contract = format!("tests/solidity/{name}.sol");
        let outcome = compile(&contract, &["--invariants"], links().path());
        assert!(outcome.out.contains("CHC: Assertion violation check is safe!"), "{outcome:?}");
        assert_eq!(outcome.code, Some(0), "{outcome:?}");
    }
}

#[test]
fn unsafe_contracts_are_reported() {
    for name in ["Raffle", "Reentrant", "SelfTransfer", "Stages"] {
        let outcome = compile(&format!("tests/solidity/{name}.sol"), &[], links().path());
        assert!(outcome.out.contains("CHC: Assertion violation happens here."), "{outcome:?}");
        assert!(outcome.out.contains(&format!("trace:\n{name}.constructor(")), "{outcome:?}");
        assert_eq!(outcome.code, Some(1), "{outcome:?}");
    }
}

#[test]
fn the_example_is_proved_and_the_compiler_reads_its_invariant() {
    let contract = "examples/solidity/Auction.sol";
    assert_eq!(compile(contract, &[], links().path()).code, Some(0));
    let out = compile(contract, &["--invariants"], links().path()).out;
    let mut lines = out.lines().skip_while(|line| !line.contains("Contract invariant(s)"));
    let invariant = lines.nth(1).unwrap_or_default();
    assert!(["offered", "reserved", "sold"].iter().all(|name| invariant.contains(name)), "{out}");
}

/// The native compiler makes its transaction trace of the summaries in a proof.
#[test]
fn a_proof_has_the_transactions_that_z3s_has() {
    let script = format!(
        "(set-option :produce-proofs true) (set-option :fp.xform.slice false)
         (set-option :fp.xform.inline_linear false) (set-option :fp.xform.inline_eager false)
         {} (get-proof)",
        query("tests/solidity/Stages.sol")
    );
    let predicates = |response: &str| {
        let root = Node::of_response(response).sorted();
        let name = |fact: &str| fact.trim_start_matches('(').split(' ').next().unwrap().to_owned();
        root.facts().into_iter().map(name).collect::<Vec<String>>()
    };
    let response = run_line("z3 -in -smt2 -model rlimit=2000000", &script).out;
    // Z3 leaves out the predicates that hold of all values.
    let ours = predicates(&response);
    let mut rest = ours.iter();
    let theirs = predicates(&z3(&script));
    assert!(theirs.iter().all(|name| rest.any(|own| own == name)), "{ours:?}\n{theirs:?}");
    let root = Node::of_response(&response);
    let is_opening = |fact: &&str| fact.starts_with("(summary") && fact.contains("function_open");
    let opening = root.facts().into_iter().find(is_opening).unwrap();
    assert!(opening.contains(" 41 "), "{opening}");
}

#[test]
fn a_few_large_payments_take_the_place_of_thousands_of_small_ones() {
    let script = format!("{} (get-proof)", query("tests/solidity/Fund.sol"));
    for seed in 0..4 {
        let out = run_line(&format!("z3 -in -smt2 --threads=1 --seed={seed}"), &script).out;
        let steps = out.matches("hyper-res").count();
        assert!((20..50).contains(&steps), "{steps} steps with the seed {seed}");
    }
}

#[test]
fn a_proof_has_the_fewest_transactions_and_the_least_argument() {
    let script = format!("{} (get-proof)", query("tests/solidity/Raffle.sol"));
    for seed in 0..4 {
        let line = format!("z3 -in -smt2 --threads=1 --seed={seed}");
        let root = Node::of_response(&run_line(&line, &script).out);
        let facts = root.facts();
        let is_entered = |fact: &&&str| fact.starts_with("(interface");
        assert_eq!(facts.iter().filter(is_entered).count(), 4, "{facts:#?}");
        let is_drawing = |fact: &&&str| fact.starts_with("(summary") && fact.contains("_draw");
        assert!(facts.iter().find(is_drawing).unwrap().contains(" 11 "), "{facts:#?}");
    }
}
