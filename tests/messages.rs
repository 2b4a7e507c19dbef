//! Each kind of message, read by the rules of the clients that may get it.

use crate::client::*;
use crate::program::*;

/// Names that hold what a reader may take for syntax.
const NAMES: [&str; 8] =
    ["|a;b|", "|a ;|", "|a) (proof|", "|a (|", "|a ()|", "|a \" b|", "|a\nb;|", "|größe\\|"];

/// Commands that are refused, or that get an error, with `NAME` for such a name.
const FAULTS: [&str; 14] = [
    "(assert NAME)",
    "(declare-const NAME Bool) (declare-const NAME Bool)",
    "(declare-const c NAME)",
    "(get-value (NAME))",
    "(declare-sort NAME 0) (declare-const c NAME) (assert c)",
    "(assert (at \"x; | y\" NAME 1 :k))",
    "(assert \u{2212}1)",
    "(assert (at 1)))",
    "(assert (at 1)",
    "(assert |open",
    "(assert \"open",
    "word",
    "(pop)",
    "(get-proof) (get-model)",
];

/// Requires that solc, Theta and Korn each take `line` for one error with a message.
#[track_caller]
fn assert_survived(line: &str) {
    // solc knows no strings, so to it the message is words, of which none may be a list.
    let words = as_solc_reads(line).unwrap_or_else(|trouble| panic!("solc {trouble}: {line}"));
    let [response] = &words[..] else { panic!("solc finds more than one response: {line}") };
    let is_flat = response.items().iter().all(|word| word.items().is_empty());
    assert!(response.starts_with("error") && is_flat, "{line}");
    // Theta follows strings, and counts the parentheses outside them.
    let outside: String = line.split('"').step_by(2).collect();
    assert_eq!(outside, "(error )", "{line}");
}

#[test]
fn no_error_trips_a_clients_reader() {
    for fault in FAULTS {
        for name in &NAMES[..if fault.contains("NAME") { NAMES.len() } else { 1 }] {
            let script = format!("{COUNTER} (check-sat) {}", fault.replace("NAME", name));
            let out = run_line("z3 -in -smt2", &script).out;
            let error = out.lines().nth(1).filter(|_| out.starts_with("sat\n"));
            assert_survived(error.unwrap_or_else(|| panic!("{script}\n{out}")));
        }
    }
    for line in ["eld -hsmt -in", "golem FILE", "z3 FILE", "z3 a;(|.smt2"] {
        assert_survived(run_line(line, "(assert |a; (b|)").out.trim_end());
    }
}

#[test]
fn a_proof_that_is_too_long_is_told_so_that_solc_goes_on() {
    let script = looping("(= x y z 0)", "true", "(+ x 1) y z", "(< x 1000000)");
    for line in ["z3 -in -smt2", "eld -cex -in", "golem --print-witness"] {
        let out = run_line(line, &format!("{script} (check-sat) (get-proof)")).out;
        assert_survived(out.strip_prefix("unsat\n").unwrap().trim_end());
    }
}

#[test]
fn a_character_that_is_the_cause_is_named() {
    let cause = |line| run_line(line, "(assert true").out;
    assert!(cause("z3 FILE").contains("expected a closing parenthesis\""));
    assert!(cause("dlia2-chc FILE").contains("expected `)`\""));
}

#[test]
fn the_reader_of_these_tests_has_solcs_faults() {
    assert_eq!(as_solc_reads("(error \"a; b\")"), Err("hangs"));
    assert_eq!(as_solc_reads("(error \"a ( b\")"), Err("fails"));
    assert_eq!(as_solc_reads("(error \"a |b\")"), Err("fails"));
    assert_eq!(as_solc_reads("(a ; b\n |c d|)").unwrap()[0].items().len(), 2);
}

#[test]
fn a_peers_model_has_only_the_bit_vector_words_that_solc_knows() {
    let script = "(declare-fun low (Int Int) Bool) (declare-fun odd ((_ BitVec 3)) Bool)
        (assert (forall ((n Int)) (low n (bv2nat (bvand ((_ int2bv 8) n) ((_ int2bv 8) (+ n 5)))))))
        (assert (forall ((n Int) (m Int))
          (=> (low n m) (= m (bv2nat (bvand ((_ int2bv 8) n) ((_ int2bv 8) (+ n 5))))))))
        (assert (odd #b001)) (assert (forall ((b (_ BitVec 3))) (=> (odd b) (= b #b001))))
        (check-sat)";
    let own = assert_solved(&[], script, "sat").out;
    assert!(["int_to_bv", "ubv_to_int", "(_ bv"].iter().all(|word| own.contains(word)), "{own}");
    for line in ["z3 -model FILE", "eld -hsmt -in -ssol"] {
        let out = run_line(line, script).out;
        assert!(["int2bv", "bv2int", "#b001"].iter().all(|word| out.contains(word)), "{out}");
        assert!(!out.contains("_to_") && !out.contains("(_ bv"), "{out}");
        assert_eq!(check(script, &out).out, "valid\n");
    }
}
