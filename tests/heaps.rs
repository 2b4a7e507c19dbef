//! Programs over a heap of linked objects.

use crate::certificates::assert_confirmed_with;
use crate::program::*;

/// Pushes any number of nodes on a stack, and then pops and frees them all. `freed` is the address
/// that a pop frees, of `top` and the node `below` it. It is an error to pop what is no node.
fn stack(freed: &str) -> String {
    let all = "((h (Array Int Object)) (size Int) (top Int) (below Int) (any Int))";
    format!(
        "(declare-datatype Object ((unused) (node (next Int) (content Int))))
         (declare-fun push ((Array Int Object) Int Int) Bool)
         (declare-fun pop ((Array Int Object) Int Int) Bool)
         (assert (push ((as const (Array Int Object)) unused) 0 0))
         (assert (forall {all} (=> (push h size top)
           (push (store h (+ size 1) (node top any)) (+ size 1) (+ size 1)))))
         (assert (forall {all} (=> (push h size top) (pop h size top))))
         (assert (forall {all} (=> (pop h size top) (distinct top 0) (= (select h top) (node below any))
           (pop (store h {freed} unused) size below))))
         (assert (forall {all} (=> (pop h size top) (distinct top 0) ((_ is node) (select h top)))))"
    )
}

#[test]
fn no_live_node_points_to_a_freed_one() {
    let outcome = assert_solved(&["--search=shapes", "--view=heap"], &stack("top"), "sat");
    assert!(outcome.out.contains("(forall"), "{outcome:?}");
    assert_confirmed_with(&[], &stack("top"), "sat");
    let explained = run(&["--search=shapes", "--view=heap", "--stats"], stack("top"));
    assert!(
        explained.err.lines().any(|it| it.starts_with("; lemma") && it.contains('∀')),
        "{explained:?}"
    );
}

#[test]
fn a_use_after_free_is_found_and_never_proved() {
    assert_solved(&[], &stack("below"), "unsat");
    assert_solved(&["--view=heap"], &stack("below"), "unsat");
    let flags = ["--search=shapes", "--view=heap", "--set=shapes.attempts=2"];
    assert_eq!(run(&flags, stack("below")).verdict(), "unknown");
}

/// `stack`, where a pop also needs `premise`, and `written` holds of each node that is pushed.
fn stack_with(premise: &str, freed: &str) -> String {
    stack(freed)
        .replace("(declare-fun pop", "(declare-fun written (Int Int) Bool) (declare-fun pop")
        .replace("(any Int))", "(any Int) (old (Array Int Object)) (n Int) (m Int))")
        .replace("(= (select h top) (node", &format!("{premise} (= (select h top) (node"))
        + "(assert (forall ((h (Array Int Object)) (size Int) (top Int))
             (=> (push h size top) (written (+ size 1) top))))"
}

#[test]
fn a_premise_that_restates_the_heap_or_recalls_an_earlier_one_is_left_out() {
    for premise in ["(written top below)", "(push old n top)", "(written top below) (push old n m)"]
    {
        let flags = ["--search=shapes", "--view=heap"];
        assert_solved(&flags, &stack_with(premise, "top"), "sat");
        assert_solved(&["--view=heap"], &stack_with(premise, "below"), "unsat");
    }
}

#[test]
fn an_error_is_spurious_if_a_premise_that_was_left_out_cannot_be_derived() {
    for premise in ["(written below top)", "(push old n (- top))"] {
        let script = stack_with(premise, "below");
        let outcome =
            run(&["--view=heap", "--search=bmc"], format!("(set-option :rlimit 300000) {script}"));
        assert_eq!(outcome.verdict(), "unknown", "{outcome:?}");
        assert_solved(&[], &script, "sat");
    }
}
