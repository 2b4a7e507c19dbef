//! Ways to write one term, and terms that must stay apart.

use super::grammar::Grammar;
use super::reading::Reading;

/// Whether `left` and `right` are read as one term.
fn is_one_term(sort: &str, left: &str, right: &str) -> bool {
    let read = Reading::of(&Grammar::new(0, &["BIRAMPSLVWK"]), &[(sort, left), (sort, right)]);
    read.list[0] == read.list[1]
}

#[test]
fn spellings_have_one_normal_form() {
    for (sort, left, right) in [
        ("Real", "(/ (+ R0 R0) 4)", "(* 0.5 R0)"),
        ("Real", "(+ 0.1 0.2)", "(/ 3 10)"),
        ("Bool", "(< (* 2 R0) 1)", "(not (>= R0 0.5))"),
        ("Bool", "(< (to_real I0) 2.5)", "(<= I0 2)"),
        ("Bool", "(= (to_real I0) 0.5)", "false"),
        ("Int", "(to_int (- 1.5))", "(- 2)"),
        ("Int", "(to_int (to_real I0))", "I0"),
        ("Int", "(* (+ I0 I1) (- I0 I1))", "(- (* I0 I0) (* I1 I1))"),
        ("Int", "(select (store A0 I0 5) I0)", "5"),
        ("Int", "(select (store A0 (+ I0 1) 5) I0)", "(select A0 I0)"),
        ("Int", "(select ((as const (Array Int Int)) I1) I0)", "I1"),
        ("(Array Int Int)", "(store (store A0 I0 1) I0 2)", "(store A0 I0 2)"),
        ("(Array Int Int)", "(store A0 I0 (select A0 I0))", "A0"),
        (
            "Bool",
            "(= (store (store ((as const (Array Bool Int)) 0) true 1) false 1) ((as const (Array Bool Int)) 1))",
            "true",
        ),
        ("Point", "(point (px P0) (on P0))", "P0"),
        ("Bool", "((_ is point) P0)", "true"),
        ("Bool", "(is-disc S0)", "((_ is disc) S0)"),
        ("Bool", "(= (disc I0) (disc I1))", "(= I0 I1)"),
        ("Bool", "(= (disc I0) dot)", "false"),
        ("Int", "(match (link I0 L0) ((end 0) ((link h t) h)))", "I0"),
        ("(_ BitVec 4)", "(bvadd V0 #x0 V1)", "(bvadd V1 V0)"),
        ("(_ BitVec 4)", "(_ bv17 4)", "#b0001"),
        ("Bool", "(bvult V0 V1)", "(not (bvuge V0 V1))"),
    ] {
        assert!(is_one_term(sort, left, right), "{left} and {right}");
    }
}

#[test]
fn what_is_open_is_not_folded() {
    for (sort, left, right) in [
        ("Int", "(div 1 0)", "0"),
        ("Int", "(mod 1 0)", "1"),
        ("Int", "(div 0 I0)", "0"),
        ("Real", "(/ R0 R0)", "1.0"),
        ("Real", "(/ 0.0 0.0)", "0.0"),
        ("Int", "(radius dot)", "0"),
        ("Shape", "(disc (radius S0))", "S0"),
        ("Int", "(select (store A0 I1 5) I0)", "(select A0 I0)"),
        ("Bool", "(< R0 1)", "(<= R0 0)"),
        ("Bool", "(= K0 K1)", "false"),
    ] {
        assert!(!is_one_term(sort, left, right), "{left} and {right}");
    }
}
