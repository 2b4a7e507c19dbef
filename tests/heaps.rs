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

#[test]
fn a_predicate_that_restates_the_heap_is_left_out() {
    let script = stack("top")
        .replace("(declare-fun pop", "(declare-fun written (Int Int) Bool) (declare-fun pop")
        .replace("(= (select h top) (node", "(written top below) (= (select h top) (node")
        + "(assert (forall ((h (Array Int Object)) (size Int) (top Int))
             (=> (push h size top) (written (+ size 1) top))))";
    assert_solved(&["--search=shapes", "--view=heap"], &script, "sat");
}
