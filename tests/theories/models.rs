//! The checker on models with arrays, quantifiers, open values and helpers.

use crate::program::*;
use crate::z3::z3;

const LISTS: &str = "(declare-datatype L ((nil) (cons (hd Int) (tl L))))
    (declare-fun len (L Int) Bool) (assert (len nil 0))
    (assert (forall ((l L) (n Int) (x Int)) (=> (len l n) (len (cons x l) (+ n 1)))))
    (assert (forall ((l L) (n Int) (m Int)) (=> (and (len l n) (len l m)) (= n m))))";

/// No model of this is right, so one that is accepted has made the checker inconsistent.
const ABSURD: &str = "(declare-datatype L ((nil) (cons (hd Int) (tl L))))
    (declare-fun p (L) Bool) (assert (forall ((l L)) (p l))) (assert (forall ((l L)) (not (p l))))";

const FILLING: &str = "(declare-fun inv ((Array Int Int) Int) Bool)
    (assert (forall ((a (Array Int Int))) (inv a 0)))
    (assert (forall ((a (Array Int Int)) (i Int)) (=> (inv a i) (inv (store a i 7) (+ i 1)))))
    (assert (forall ((a (Array Int Int)) (i Int) (j Int))
      (=> (and (inv a i) (<= 0 j) (< j i)) (= (select a j) 7))))";

#[track_caller]
fn assert_checked(script: &str, model: &str, start: &str) {
    let outcome = check(script, &format!("({model})"));
    assert!(outcome.out.starts_with(start), "{script}\n{model}\n{outcome:?}");
}

#[test]
fn a_helper_must_recurse_on_the_structure() {
    for helper in [
        "(define-fun-rec f ((l L)) Int (+ 1 (f l)))",
        "(define-fun-rec f ((l L)) Int (+ 1 (f (cons 0 l))))",
        // The tail of `nil` may be `nil`.
        "(define-fun-rec f ((l L)) Int (+ 1 (f (tl l))))",
        "(define-fun-rec f ((l L)) Int (ite ((_ is nil) l) (+ 1 (f (tl l))) 0))",
        "(define-fun-rec f ((l L)) Int (ite ((_ is cons) l) (+ 1 (f (tl (tl l)))) 0))",
        "(define-fun-rec f ((l L)) Int (ite ((_ is cons) l) (+ 1 (f (cons (hd l) (tl l)))) 0))",
        "(define-fun-rec f ((l L)) Int (ite (or ((_ is cons) l) (> (hd l) 0)) (+ 1 (f (tl l))) 0))",
        "(define-fun-rec f ((l L)) Int (ite (= (f l) 0) 1 0))",
        "(define-fun-rec f ((l L)) Int (ite (exists ((m L)) (and ((_ is cons) m) (= (f (tl m)) 0))) 1 0))",
        "(define-funs-rec ((f ((l L)) Int) (g ((l L)) Int)) ((+ 1 (g l)) (f l)))",
        "(define-fun-rec c () Int (+ c 1)) (define-fun f ((l L)) Int c)",
        "(define-fun-rec g ((n Int)) Int (+ 1 (g (- n 1)))) (define-fun f ((l L)) Int (g 0))",
        // A number must go down, and be bounded from below.
        "(define-fun-rec g ((n Int)) Int (ite (< n 0) (+ 1 (g (- n 1))) 0)) (define-fun f ((l L)) Int (g 0))",
        "(define-fun-rec g ((n Int)) Int (ite (< n 0) 0 (+ 1 (g (+ n 1))))) (define-fun f ((l L)) Int (g 0))",
        "(define-fun-rec g ((n Int)) Int (ite (= n 0) 0 (+ 1 (g (- n 1))))) (define-fun f ((l L)) Int (g 0))",
        "(define-fun-rec g ((n Int) (m Int)) Int (ite (< m 0) 0 (+ 1 (g (- n 1) m))))
         (define-fun f ((l L)) Int (g 0 0))",
        "(define-fun-rec g ((n Int) (m Int)) Int (ite (< n m) 0 (+ 1 (g (- n 1) (- m 1)))))
         (define-fun f ((l L)) Int (g 0 0))",
        // The shorter list comes back to where it was not shortened.
        "(define-fun-rec g ((a L) (b L)) Int (ite ((_ is cons) a) (+ 1 (g b (cons 0 (tl a)))) 0))
         (define-fun f ((l L)) Int (g l l))",
        "(define-fun-rec g ((a L) (b L)) Int (ite ((_ is cons) a) (+ 1 (g b b) (g (tl a) b)) 0))
         (define-fun f ((l L)) Int (g l l))",
        // Each call shortens one list, but lengthens the other.
        "(define-fun-rec g ((a L) (b L)) Int (ite ((_ is cons) a) (+ 1 (g (tl a) (cons 0 b)))
           (ite ((_ is cons) b) (+ 1 (g (cons 0 a) (tl b))) 0))) (define-fun f ((l L)) Int (g l l))",
    ] {
        let outcome = check(ABSURD, &format!("({helper} (define-fun p ((l L)) Bool (> (f l) 0)))"));
        let is_told = outcome.out.starts_with("invalid") && outcome.out.contains("not structural");
        assert!(is_told, "{helper}\n{outcome:?}");
    }
}

#[test]
fn a_helper_may_shorten_its_arguments_in_turn() {
    let script = "(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-fun p (L) Bool)
        (assert (p (cons 1 nil))) (assert (not (p nil)))";
    for calls in ["(g b (tl a))", "(ite (< (hd a) (hd b)) (g (tl a) b) (g a (tl b)))"] {
        let model = format!(
            "(define-fun-rec g ((a L) (b L)) Int (ite (and ((_ is cons) a) ((_ is cons) b)) (+ 1 {calls}) 0))
             (define-fun p ((l L)) Bool (> (g l l) 0))"
        );
        assert_checked(script, &model, "valid");
    }
}

#[test]
fn a_quantifier_over_calls_is_instantiated_at_those_of_the_clause() {
    let script = "(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-fun p (L L) Bool)
        (declare-fun has (Int L) Bool) (assert (p nil nil))
        (assert (forall ((a L) (b L) (x Int)) (=> (p a b) (p (cons x a) (cons x (cons 0 b))))))
        (assert (forall ((a L) (x Int)) (has x (cons x a))))
        (assert (forall ((a L) (x Int)) (not (and (p a nil) (has x a)))))";
    let model = |claim: &str| {
        format!(
            "(define-fun-rec in ((k Int) (l L)) Bool (and ((_ is cons) l) (or (= k (hd l)) (in k (tl l)))))
             (define-fun has ((x Int) (l L)) Bool (in x l))
             (define-fun p ((a L) (b L)) Bool (forall ((k Int)) {claim}))"
        )
    };
    assert_checked(script, &model("(=> (in k a) (in k b))"), "valid");
    let outcome = check(script, &format!("({})", model("(= (in k a) (in k b))")));
    assert!(matches!(outcome.verdict(), "invalid" | "unknown"), "{outcome:?}");
}

#[test]
fn a_declared_function_is_not_defined_by_itself() {
    let script = "(declare-fun f (Int) Int) (assert (> (f 0) (f 0))) (assert (= (f 1) 0))";
    assert_checked(script, "(define-fun f ((n Int)) Int (+ (f n) 1))", "invalid");
}

#[test]
fn a_definition_within_itself_captures_no_variable() {
    // It is true of a list of one, since there is always a greater number; so false of two.
    let model = "((define-fun-rec up ((l L) (n Int)) Bool (ite ((_ is nil) l) true
          (exists ((k Int)) (ite ((_ is nil) (tl l)) (> k n) (not (up (tl l) k))))))
        (define-fun p ((l L)) Bool (up l 0)))";
    let script = "(declare-datatype L ((nil) (cons (hd Int) (tl L)))) (declare-fun p (L) Bool)
        (assert (p (cons 1 (cons 2 nil))))";
    let outcome = check(script, model);
    assert!(matches!(outcome.verdict(), "invalid" | "unknown"), "{outcome:?}");

    let script = "(declare-fun p (Bool Int) Bool) (declare-fun r ((Array Int Int)) Bool)
        (assert (forall ((a (Array Int Int))) (not (r a))))";
    let model = "(define-fun p ((b Bool) (n Int)) Bool (exists ((k Int)) (and b (< n k (+ n 3)))))
        (define-fun r ((a (Array Int Int))) Bool (and (> (select a 0) 0) (p (p true 10) 0)))";
    assert_checked(script, model, "invalid");
}

#[test]
fn a_model_with_a_measure_is_checked_by_unfolding() {
    let model = |body: &str, claim: &str| {
        format!(
            "(define-fun-rec size ((l L)) Int {body}) (define-fun len ((l L) (n Int)) Bool {claim})"
        )
    };
    let size = "(ite ((_ is nil) l) 0 (+ 1 (size (tl l))))";
    for body in [
        size,
        "(ite (= l nil) 0 (+ 1 (size (tl l))))",
        "(match l ((nil 0) ((cons h t) (+ 1 (size t)))))",
    ] {
        assert_checked(LISTS, &model(body, "(= n (size l))"), "valid");
    }
    assert_checked(LISTS, &model(size, "(> n (size l))"), "invalid\nclause 1");
    assert_checked(LISTS, &model(size, "(= (* 2 n) (size l))"), "invalid\nclause 2");
    assert_checked(LISTS, &model(size, "(<= n (size l))"), "invalid\nclause 3");
}

#[test]
fn a_model_with_quantifiers_over_an_array_is_checked() {
    for (body, result) in [
        ("(forall ((k Int)) (=> (and (<= 0 k) (< k i)) (= (select a k) 7)))", "valid"),
        ("(not (exists ((k Int)) (and (<= 0 k) (< k i) (distinct (select a k) 7))))", "valid"),
        ("(forall ((k Int)) (=> (<= 0 k i) (= (select a k) 7)))", "invalid\nclause 1"),
        ("(forall ((k Int)) (=> (and (<= 0 k) (< k i)) (= (select a k) 8)))", "invalid\nclause 2"),
        ("(or (<= i 0) (exists ((k Int)) (= (select a k) 7)))", "invalid\nclause 3"),
        ("(or (<= i 0) (= (select a (- i 1)) 7))", "invalid\nclause 3"),
    ] {
        let model = format!("(define-fun inv ((a (Array Int Int)) (i Int)) Bool {body})");
        assert_checked(FILLING, &model, result);
    }
    // Z3 may give a counterexample that has no finite form.
    let weak = "((define-fun inv ((a (Array Int Int)) (i Int)) Bool
        (forall ((k Int)) (=> (< 0 k i) (= (select a k) 7)))))";
    assert!(matches!(check(FILLING, weak).verdict(), "invalid" | "unknown"));
}

#[test]
fn a_model_holds_however_open_values_are_read() {
    let symbols = "(declare-datatype O ((none) (some (it Int)))) (declare-fun f (Int) Int)
        (declare-const c Int) (declare-fun p (Real) Bool)";
    for open in ["(div 1 0)", "(mod 1 0)", "(rem 1 0)", "(/ 1.0 0.0)", "(it none)", "(f 1)", "c"] {
        let script = format!("{symbols} (assert (p {open}))");
        for (body, result) in [
            ("(<= 0 x 1)", "invalid"),
            ("(distinct x 5)", "invalid"),
            (&format!("(= x {open})"), "valid"),
        ] {
            assert_checked(&script, &format!("(define-fun p ((x Real)) Bool {body})"), result);
        }
    }
}

#[test]
fn reals_and_bits_are_not_checked_as_integers() {
    let halving = "(declare-fun p (Real) Bool) (assert (p 1.0))
        (assert (forall ((x Real)) (=> (p x) (p (/ x 2.0))))) (assert (not (p 0.0)))";
    assert_checked(halving, "(define-fun p ((x Real)) Bool (> x 0.0))", "valid");
    assert_checked(halving, "(define-fun p ((x Real)) Bool (>= x 0.001))", "invalid\nclause 2");
    assert_checked(halving, "(define-fun p ((x Int)) Bool (> x 0))", "(error");
    let stepping = "(declare-fun p ((_ BitVec 8)) Bool) (assert (p #x01))
        (assert (forall ((x (_ BitVec 8))) (=> (p x) (p (bvadd x #x02))))) (assert (not (p #x00)))";
    let model = |body| format!("(define-fun p ((x (_ BitVec 8))) Bool {body})");
    assert_checked(stepping, &model("(= ((_ extract 0 0) x) #b1)"), "valid");
    assert_checked(stepping, &model("(bvugt x #x00)"), "invalid\nclause 2");
}

#[test]
fn the_models_of_z3_are_accepted() {
    for (sort, start, next, claim) in [
        ("Real", "0.5", "(+ x 0.25)", "(> x 0.0)"),
        (
            "(Array Int Int)",
            "((as const (Array Int Int)) 0)",
            "(store x 1 (+ (select x 1) 1))",
            "(>= (select x 1) 0)",
        ),
        ("P", "(pair 0 true)", "(pair (+ (num x) 1) (flag x))", "(and (flag x) (>= (num x) 0))"),
        ("O", "(some 1)", "(ite ((_ is some) x) (some 2) none)", "((_ is some) x)"),
        ("(_ BitVec 4)", "#x0", "(bvadd x #x4)", "(distinct x #x3)"),
    ] {
        let script = format!(
            "(set-logic HORN) (declare-datatypes ((P 0) (O 0))
               (((pair (num Int) (flag Bool))) ((none) (some (it Int)))))
             (declare-fun p ({sort}) Bool) (assert (forall ((x {sort})) (=> (= x {start}) (p x))))
             (assert (forall ((x {sort}) (y {sort})) (=> (and (p x) (= y {next})) (p y))))
             (assert (forall ((x {sort})) (=> (and (p x) (not {claim})) false))) (check-sat)"
        );
        let output = z3(&format!("{script} (get-model)"));
        assert_eq!(check(&script, &output).out, "valid\n", "{output}");
        assert_solved(&[], &script, "sat");
    }
}

#[test]
fn a_conversion_is_taken_for_unknown_only_to_prove_a_clause() {
    let script = "(declare-fun p (Int Int) Bool)
        (assert (forall ((x Int) (y Int)) (=> (= y (bv2nat (bvor #x01 ((_ int2bv 8) x)))) (p x y))))
        (assert (forall ((x Int)) (not (p x 256))))";
    let model = |body: &str| format!("(define-fun p ((x Int) (y Int)) Bool {body})");
    assert_checked(script, &model("(= y (bv2nat (bvor #x01 ((_ int2bv 8) x))))"), "valid");
    assert_checked(script, &model("(<= 1 y 255)"), "valid");
    for wrong in ["(= y (bv2nat (bvxor #x01 ((_ int2bv 8) x))))", "(<= 2 y 255)"] {
        assert_checked(script, &model(wrong), "invalid");
    }
}

#[test]
fn a_model_has_a_helper_only_where_the_top_of_a_list_is_not_enough() {
    let definite =
        LISTS.replace("(=> (and (len l n) (len l m)) (= n m))", "(=> (len (cons m l) n) (> n 0))");
    for seed in ["0", "1", "2"] {
        let outcome = assert_solved(&["--seed", seed], &definite, "sat");
        assert!(!outcome.out.contains("-rec"), "{outcome:?}");
    }
    assert!(assert_solved(&[], LISTS, "sat").out.contains("define-fun-rec"));
}
