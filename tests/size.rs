//! Inputs that are deep, wide, or exponential as trees.

use crate::program::*;
use crate::reading::gzip;

/// `depth` nested `let`s, each binding `t` to `step` of the `t` before, around `body`.
fn lets(depth: usize, first: &str, step: impl Fn(usize) -> String, body: &str) -> String {
    let bindings: String = (0..depth).map(|level| format!("(let ((t {})) ", step(level))).collect();
    format!("(let ((t {first})) {bindings}{body}{}", ")".repeat(depth + 1))
}

fn around(formula: &str, query: &str) -> String {
    format!(
        "(declare-fun v (Int) Bool) (assert (forall ((x Int) (b Bool)) {formula})) (assert {query})"
    )
}

#[test]
fn deep_lets_are_solved() {
    let formula = lets(100_000, "0", |_| "(+ t 1)".into(), "(v t)");
    assert_solved(&[], &around(&formula, "(not (v 100000))"), "unsat");
}

#[test]
fn terms_that_are_exponential_as_trees_stay_shared() {
    let formula =
        lets(20_000, "x", |level| format!("(ite (> t {level}) t (+ t 1))"), "(=> (> t 0) (v 1))");
    let script = around(&formula, "(not (v 1))");
    let dump = run(&["--dump-loop"], &script);
    assert!((20_000..10 * script.len()).contains(&dump.out.len()), "{}", dump.out.len());

    let formula = lets(200, "b", |level| format!("(ite (= x {level}) t (not t))"), "(=> t (v x))");
    assert_solved(&[], &around(&formula, "(not (v 5))"), "unsat");
}

#[test]
fn a_predicate_may_lie_under_deep_connectives() {
    let formula = (0..50_000).map(|level| format!("(=> (> x (- {level})) ")).collect::<String>()
        + "(v x)"
        + &")".repeat(50_000);
    assert_solved(&[], &around(&formula, "(not (v 0))"), "sat");
}

#[test]
fn nested_labels_are_read() {
    let depth = 50_000;
    let opening: String = (0..depth).map(|level| format!("(! (=> (> x (- {level})) ")).collect();
    let closing: String = (0..depth).map(|level| format!(") :named l{level})")).collect();
    assert_solved(&[], &around(&format!("{opening}(v x){closing}"), "(not (v 0))"), "sat");
}

#[test]
fn a_large_file_is_refused_unread() {
    let sparse = file("");
    sparse.as_file().set_len(600 << 20).unwrap();
    // Reading it would pass the memory limit, which gives `unknown`.
    let outcome = Outcome::of(start(&["--memory-limit=200", sparse.path().to_str().unwrap()]));
    assert!(
        outcome.code == Some(1) && outcome.out.contains("larger than the limit"),
        "{outcome:?}"
    );
}

#[test]
fn long_chains_of_predicates_are_undone() {
    let link = |n: usize| {
        format!(
            "(declare-fun p{} (Int) Bool) (assert (forall ((x Int)) (=> (p{n} x) (p{0} (+ x 1)))))",
            n + 1
        )
    };
    let chain = "(declare-fun p0 (Int) Bool) (assert (p0 0))".to_owned()
        + &(0..3000).map(link).collect::<String>();
    assert_solved(&[], &format!("{chain} (assert (not (p3000 3000)))"), "unsat");
    assert_solved(&[], &format!("{chain} (assert (not (p3000 3001)))"), "sat");
}

#[test]
fn a_chain_of_diamonds_is_not_multiplied_out() {
    let diamond = |n: usize| {
        format!(
            "(declare-fun p{} (Int) Bool) (assert (forall ((x Int)) (=> (p{n} x) (and (p{0} (* 2 x)) (p{0} (+ (* 2 x) 1))))))",
            n + 1
        )
    };
    let chain = "(declare-fun p0 (Int) Bool) (assert (p0 0))".to_owned()
        + &(0..60).map(diamond).collect::<String>();
    let dump =
        run(&["--dump-loop"], format!("{chain} (assert (forall ((x Int)) (=> (p60 x) (>= x 0))))"));
    assert!((60..400).contains(&dump.out.lines().count()), "{}", dump.out);
}

#[test]
fn what_passes_a_limit_is_refused() {
    let refused = |script: Vec<u8>, cause: &str| {
        let outcome = run(&[], script);
        assert!(outcome.code == Some(1) && outcome.out.contains(cause), "{outcome:?}");
        assert!(outcome.err.len() < 1000);
    };
    refused(
        format!("(assert {}", "(not ".repeat(1_000_000)).into(),
        "nested deeper than the limit",
    );
    refused(around(&lets(40, "3", |_| "(* t t)".into(), "(v t)"), "true").into(), "bits");
    let choices: String = (0..40).map(|n| format!("(or (v {n}) (v (- x {n})))")).collect();
    refused(around(&format!("(not (and {choices}))"), "true").into(), "clauses and premises");
    refused(gzip(&vec![b' '; 1 << 20]).repeat(513), "larger than the limit");
}
