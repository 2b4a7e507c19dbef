//! Properties that need the sum of a map.

use crate::program::*;

const WITHIN_SUPPLY: &str = "(<= (select h a) n)";

/// The model in which the sum of the holdings is at most `bound`.
fn model(bound: &str) -> String {
    format!(
        "((define-fun-rec sum ((a (Array Int Int)) (n Int)) Int (ite (< n 0) 0 (+ (sum a (- n 1))
            (ite (<= (select a n) 0) 0 (select a n))
            (ite (<= (select a (- (- n) 1)) 0) 0 (select a (- (- n) 1))))))
          (define-fun at ((h (Array Int Int)) (n Int)) Bool
            (exists ((least Int)) (forall ((r Int)) (=> (>= r least) (<= (sum h r) {bound}))))))"
    )
}

#[test]
fn no_holding_exceeds_the_supply() {
    let outcome = assert_solved(&[], &ledger("x", WITHIN_SUPPLY), "sat");
    assert!(outcome.out.contains("(define-fun-rec sum"), "{outcome:?}");
}

#[test]
fn nor_do_two_holdings_together() {
    let claim = "(distinct a b) (<= (+ (select h a) (select h b)) n)";
    assert_solved(&[], &ledger("x", claim), "sat");
    assert_solved(&[], &ledger("x", "(<= (+ (select h a) (select h b)) n)"), "unsat");
}

#[test]
fn a_transfer_that_pays_out_more_is_found() {
    assert_solved(&[], &ledger("(+ x 1)", WITHIN_SUPPLY), "unsat");
}

#[test]
fn only_a_right_bound_on_the_sum_is_valid() {
    assert_eq!(check(&ledger("x", WITHIN_SUPPLY), &model("n")).out, "valid\n");
    for (credit, bound) in [("(+ x 1)", "n"), ("x", "(- n 1)"), ("x", "(+ n 1)")] {
        let outcome = check(&ledger(credit, WITHIN_SUPPLY), &model(bound));
        assert!(["invalid", "unknown"].contains(&outcome.verdict()), "{outcome:?}");
    }
}
