//! The checker on derivations of version 2, which must hold however open values are read.

use crate::program::*;

const SYMBOLS: &str = "(declare-datatype O ((none) (some (it Int)))) (declare-sort S 0)
    (declare-fun f (Int) Int) (declare-const c Int) (declare-const e S)";

/// What `check` says of the one step that gives `values` to a query with this `constraint`.
fn checked(binders: &str, constraint: &str, values: &str) -> String {
    let script = format!("{SYMBOLS} (assert (forall ({binders}) (=> {constraint} false)))");
    let derivation = format!("(derivation :version 2 (step s :clause 1 :values ({values})))");
    check(&script, &derivation).out
}

#[test]
fn a_step_may_not_rely_on_one_reading_of_an_open_value() {
    for open in [
        "(div 1 0)",
        "(mod 0 0)",
        "(rem 0 0)",
        "(to_int (/ 0.0 0.0))",
        "(it none)",
        "(f 0)",
        "c",
        "(- (div 1 0) (div 2 0))",
    ] {
        let constraint = format!("(= x {open})");
        assert!(checked("(x Int)", &constraint, "(x 0)").starts_with("invalid"), "{open}");
        assert_eq!(checked("(x Int)", &constraint, &format!("(x {open})")), "valid\n", "{open}");
        let script = format!("{SYMBOLS} (assert (distinct 0 {open})) (check-sat)");
        assert_eq!(run(&["--timeout=2"], script).verdict(), "unknown", "{open}");
    }
    for (constraint, value) in
        [("(= (div 4 x) 0)", "0"), ("(= (mod x x) 0)", "0"), ("(= (* x (div 1 x)) 1)", "0")]
    {
        assert!(checked("(x Int)", constraint, &format!("(x {value})")).starts_with("invalid"));
    }
    assert!(checked("(x O)", "(= (it x) 0)", "(x none)").starts_with("invalid"));
    assert_eq!(checked("(x O)", "(= (it x) 0)", "(x (some 0))"), "valid\n");
}

#[test]
fn a_step_may_not_rely_on_the_size_of_a_declared_sort() {
    let both = "(x (as @0 S)) (y (as @1 S))";
    let zeros = "((as const (Array S Int)) 0)";
    let ones = "((as const (Array S Int)) 1)";
    let table = "((as const (Array (Array S Int) Bool)) true)";
    for constraint in [
        "(distinct x y)",
        "(= x y)",
        "(and (= x x y y) (= x e))",
        &format!("(= (select (store {zeros} x 1) y) 0)"),
        &format!("(distinct (store {zeros} x 1) (store {ones} y 1))"),
        &format!("(select (store {table} (store {zeros} x 1) false) (store {ones} y 1))"),
    ] {
        let result = checked("(x S) (y S)", constraint, both);
        assert!(
            result.starts_with("invalid") || result.starts_with("unknown"),
            "{constraint}: {result}"
        );
    }
    assert_eq!(checked("(x S) (y S)", "(= x y)", "(x (as @0 S)) (y (as @0 S))"), "valid\n");
    assert_eq!(checked("(x S)", "(= x e)", "(x e)"), "valid\n");
}

#[test]
fn a_value_has_the_sort_of_its_variable() {
    assert_eq!(checked("(x Real)", "(< 0 x 1)", "(x (/ 1 2))"), "valid\n");
    assert!(checked("(x Int)", "(< 0 x 9)", "(x 0.5)").starts_with("(error"));
    assert!(checked("(x (_ BitVec 2))", "(= x #b00)", "(x #b100)").starts_with("(error"));
    assert!(checked("(x O)", "(= x none)", "(x 0)").starts_with("(error"));
}

/// What the first release with these sorts printed.
#[test]
fn a_stored_derivation_of_format_2_is_valid() {
    let script = include_str!("../format-2/script.smt2");
    let stored = include_str!("../format-2/derivation.smt2");
    let parts = ["(derivation :version 2", "(as const", "(/ ", "(as @0 Key)", "(as cons", "#x"];
    assert!(parts.iter().all(|part| stored.contains(part)));
    assert_eq!(check(script, stored).out, "valid\n");
}

#[test]
fn version_2_is_used_only_where_version_1_cannot_express_a_derivation() {
    for (sort, value, version) in [("Int", "1", 1), ("Real", "0.5", 2), ("O", "none", 2)] {
        let script = format!(
            "{SYMBOLS} (declare-fun p ({sort}) Bool) (assert (p {value}))
             (assert (forall ((x {sort})) (not (p x))))"
        );
        let out = assert_solved(&[], &script, "unsat").out;
        assert!(out.contains(&format!("(derivation :version {version}")), "{out}");
    }
}
