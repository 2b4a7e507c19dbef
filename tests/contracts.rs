//! Programs with procedures and maps, in the shape of a compiler's clauses for a contract.

use crate::program::*;

/// A contract over a `map` that starts as `empty`, a counter `n` and a constant `name`. Its one
/// transaction calls back after `step` has given the next map and counter. `claim` may be checked
/// within such a call too.
fn contract(sorts: &str, map: &str, empty: &str, step: &str, claim: &str) -> String {
    let state = format!("{map} Int Int");
    let all = format!(
        "((e Int) (a Int) (b Int) (name Int) (m0 {map}) (n0 Int) (m {map}) (n Int) (m2 {map}) (n2 Int))"
    );
    let clauses = [
        (String::from("true"), format!("(at {empty} 0 77)")),
        ("true".into(), "(again 0 m n name m n)".into()),
        (
            format!("(<= 0 a 255) (<= 0 name 255) (again e {step} name m2 n2)"),
            "(f e m n name m2 n2)".into(),
        ),
        (format!("(not {claim})"), "(f 1 m n name m n)".into()),
        (
            "(again 0 m0 n0 name m n) (f e m n name m2 n2)".into(),
            "(again e m0 n0 name m2 n2)".into(),
        ),
        ("(at m n name) (f e m n name m2 n2) (= e 0)".into(), "(at m2 n2 name)".into()),
        ("(at m n name) (f e m n name m2 n2) (= e 1)".into(), "false".into()),
    ];
    let clauses = clauses.map(|(body, head)| format!("(assert (forall {all} (=> {body} {head})))"));
    format!(
        "{sorts} (declare-fun at ({state}) Bool) (declare-fun again (Int {state} {map} Int) Bool)
         (declare-fun f (Int {state} {map} Int) Bool) {} (check-sat)",
        clauses.join("\n")
    )
}

fn of_numbers(step: &str, claim: &str) -> String {
    contract("", "(Array Int Int)", "((as const (Array Int Int)) 0)", step, claim)
}

#[test]
fn what_holds_of_every_cell_survives_calls_back() {
    let minting = "(store m n a) (+ n 1)";
    assert_solved(&[], &of_numbers(minting, "(=> (>= b n) (= (select m b) 0))"), "sat");
    assert_solved(&[], &of_numbers(minting, "(=> (>= b 2) (= (select m b) 0))"), "unsat");
}

#[test]
fn so_does_a_sum() {
    let deposit = "(store m b (+ (select m b) a)) (+ n a)";
    let claim = "(=> (distinct a b) (<= (+ (select m a) (select m b)) n))";
    assert_solved(&[], &of_numbers(deposit, claim), "sat");
}

#[test]
fn cells_are_found_within_records_and_inner_maps() {
    let sorts = "(declare-datatype Row ((row (cells (Array Int Int)) (admin Int))))";
    let empty = "((as const (Array Int Row)) (row ((as const (Array Int Int)) 0) 0))";
    let step = "(store m b (row (store (cells (select m b)) n a) (admin (select m b)))) (+ n 1)";
    for (claim, verdict) in [
        ("(= (admin (select m b)) 0)", "sat"),
        ("(<= (select (cells (select m b)) a) 255)", "sat"),
        ("(<= (select (cells (select m b)) a) 254)", "unsat"),
    ] {
        assert_solved(&[], &contract(sorts, "(Array Int Row)", empty, step, claim), verdict);
    }
}

#[test]
fn an_invariant_has_only_the_conjuncts_that_the_proof_needs() {
    let outcome = assert_solved(&[], &of_numbers("m (+ n a)", "(>= n 0)"), "sat");
    let definition = outcome.out.split("(define-fun ").find(|it| it.starts_with("at ")).unwrap();
    assert_eq!(definition.split_once("Bool").unwrap().1.trim(), "(>= n 0))");
}
