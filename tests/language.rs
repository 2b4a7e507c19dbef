//! Quantified premises, Z3's lists, strings and recursive functions.

use crate::program::*;
use crate::z3::z3;

/// Requires `sat` with the first of `claims` in the place of `CLAIM`, and `unsat` with the second.
/// Z3 must confirm both certificates.
#[track_caller]
fn assert_tells_apart(script: &str, claims: [&str; 2]) {
    for (claim, verdict) in claims.into_iter().zip(["sat", "unsat"]) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("certificate.smt2");
        let script = script.replace("CLAIM", claim) + "(check-sat)";
        assert_solved(&["--certificate", path.to_str().unwrap()], &script, verdict);
        let certificate = std::fs::read_to_string(path).unwrap();
        let answers = z3(&certificate);
        assert!(
            answers.lines().all(|it| it == "unsat") && !answers.is_empty(),
            "{answers}\n{certificate}"
        );
    }
}

#[track_caller]
fn assert_unsupported(script: &str, message: &str) {
    let outcome = run(&[], format!("{script} (check-sat)"));
    assert!(outcome.out == "unknown\n" && outcome.err.contains(message), "{script}\n{outcome:?}");
}

#[test]
fn a_premise_may_speak_of_all_numbers() {
    let script = "(declare-fun at (Int) Bool) (assert (at 0))
        (assert (forall ((n Int) (m Int))
          (=> (at n) (forall ((k Int)) (=> (<= 0 k n) (< k m))) (forall ((k Int)) (distinct m (* 2 k))) (at m))))
        (assert (forall ((n Int)) (=> (at n) CLAIM)))";
    assert_tells_apart(
        script,
        ["(or (= n 0) (exists ((k Int)) (and (>= k 0) (= n (+ k k 1)))))", "(distinct n 7)"],
    );
}

#[test]
fn a_premise_may_speak_of_all_cells() {
    let script = "(declare-fun at ((Array Int Int) Int) Bool) (assert (forall ((a (Array Int Int))) (at a 0)))
        (assert (forall ((a (Array Int Int)) (b (Array Int Int)) (n Int))
          (=> (at a n) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select b k) (select a k))))
              (= (select b n) 7) (at b (+ n 1)))))
        (assert (forall ((a (Array Int Int)) (n Int) (i Int)) (=> (at a n) CLAIM (= (select a i) 7))))";
    assert_tells_apart(script, ["(<= 0 i) (< i n)", "(<= 0 i n) (= n 2)"]);
    let predicate = "(declare-fun p (Int) Bool) (assert (=> (forall ((k Int)) (p k)) false))";
    assert_unsupported(predicate, "a predicate under a `forall`");
}

#[test]
fn too_few_instances_give_no_verdict() {
    // No array rises for ever and stays below 0, but no finite set of instances shows that.
    let script = "(assert (forall ((a (Array Int Int)))
        (not (forall ((k Int)) (< (select a k) (select a (+ k 1)) 0))))) (check-sat)";
    assert_ne!(run(&["--timeout", "2"], script).verdict(), "unsat");
}

#[test]
fn lists_need_no_declaration() {
    let script = "(declare-fun at ((List Int)) Bool) (assert (at (insert 1 nil)))
        (assert (forall ((l (List Int))) (=> (at l) (at (insert (+ (head l) 1) l)))))
        (assert (forall ((l (List Int))) (=> (at l) (and (is-insert l) CLAIM))))";
    assert_tells_apart(script, ["(> (head l) 0)", "(= (tail l) (as nil (List Int)))"]);
    let own =
        "(declare-fun at ((List Int)) Bool) (declare-datatype List (par (T) ((none) (one (it T)))))
        (assert (at (one 1))) (assert (not (at (one 2)))) (check-sat)";
    assert_solved(&[], own, "sat");
}

#[test]
fn strings_are_compared_by_their_characters() {
    let script = r#"(declare-fun at (String) Bool) (assert (at "idle"))
        (assert (=> (at "idle") (at "say ""A\u{5c}""")))
        (assert (forall ((s String)) (=> (at s) (distinct s CLAIM))))"#;
    assert_tells_apart(script, [r#""say""#, r#""say \u{22}\u0041\""""#]);
    let any = r#"(declare-fun at (String) Bool) (assert (forall ((s String)) (at s)))
        (assert (forall ((s String) (t String)) (=> (at s) (at t) (distinct s t "@0" "@1" "@2" "") CLAIM)))"#;
    assert_tells_apart(any, [r#"(distinct s "")"#, "false"]);
    assert_unsupported(r#"(assert (= (str.len "a") 1))"#, "`str.len`");
    assert_unsupported("(assert (= \"é\" \"e\"))", "a string with a character");
}

#[test]
fn two_strings_are_equal_where_z3_says_so() {
    let texts = [
        "A",
        r"\u0041",
        r"\u{41}",
        r"\u{00041}",
        r"\u{000041}",
        r"\u{5c}u0041",
        r"\u004",
        r"\u{}",
        r"\x41",
        r"\u{5c}x41",
        r"\\",
        r"\u{5C}\",
        r"\u{2FFFF}",
        r"\u{2ffff}",
        "\"\"",
        r"\u0022",
        r"\u{+41}",
    ];
    let pairs = texts.iter().flat_map(|a| texts.iter().map(move |b| (a, b)));
    let script: String = pairs
        .map(|(a, b)| format!("(push) (assert (= \"{a}\" \"{b}\")) (check-sat) (pop)\n"))
        .collect();
    assert_eq!(run(&["--no-model"], &script).out, z3(&script));
}

#[test]
fn recursive_functions_may_be_called() {
    let numbers =
        "(define-fun-rec twice ((n Int)) Int (+ (ite (> n 0) (+ 2 (twice (- n 1))) 0) 1 (- 1)))
        (declare-fun at (Int Int) Bool) (assert (at 0 0))
        (assert (forall ((n Int) (s Int)) (=> (at n s) (at (+ n 1) (+ s 2)))))
        (assert (forall ((n Int) (s Int)) (=> (at n s) (= s (twice CLAIM)))))";
    assert_tells_apart(numbers, ["n", "(ite (= n 3) (- 3) n)"]);
    let lists = "(define-funs-rec ((even ((l (List Int))) Bool) (odd ((l (List Int))) Bool))
          ((or (is-nil l) (odd (tail l))) (and (is-insert l) (even (tail l)))))
        (assert (forall ((a Int) (b Int)) CLAIM))";
    assert_tells_apart(lists, ["(even (insert a (insert b nil)))", "(even (insert a nil))"]);
}

#[test]
fn a_recursion_that_may_not_end_is_refused_where_it_is_called() {
    let endless = "(define-fun-rec up ((n Int)) Int (+ 1 (up n)))";
    assert_solved(&[], &format!("{endless} {COUNTER} (check-sat)"), "sat");
    assert_unsupported(
        &format!("{endless} (assert (= (up 0) 1))"),
        "a recursion that does not plainly",
    );
    let foreign = "(define-fun-rec size ((s String)) Int (str.len s))";
    assert_solved(&[], &format!("{foreign} {COUNTER} (check-sat)"), "sat");
    assert_unsupported(&format!("{foreign} (assert (= (size \"\") 1))"), "`str.len`");
}
