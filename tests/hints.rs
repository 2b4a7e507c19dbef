//! Hints cost only time, and lemmas are true whatever the answer.

use dlia2_chc::{Cancel, Options, Problem, Verdict};
use rand::prelude::*;
use serde_json::Value;

use crate::finite::FiniteSystem;
use crate::program::*;

/// `body` is inlined, and `limit` is a constant, so no view has the predicates as they are written.
const LOOP: &str = "(declare-fun head (Int Int Int) Bool) (declare-fun body (Int Int Int) Bool) (assert (head 0 0 1000))
    (assert (forall ((n Int) (s Int) (limit Int)) (=> (head n s limit) (< n limit) (body (+ n 1) s limit))))
    (assert (forall ((n Int) (s Int) (limit Int)) (=> (body n s limit) (head n (+ s 3) limit))))
    (assert (forall ((n Int) (s Int) (limit Int)) (=> (head n s limit) (<= s 3000)))) (check-sat)";

/// The verdict, and the search that has found it, when nothing but the hints can find a model.
fn only_with(hints: &str, script: &str) -> (String, Value) {
    let hints = file(hints);
    let flags = ["--search", "hints", "--stats=json", "--hints", hints.path().to_str().unwrap()];
    let outcome = run(&flags, script);
    (outcome.verdict().into(), serde_json::from_str::<Value>(&outcome.err).unwrap()["step"].clone())
}

#[test]
fn a_partial_stale_or_partly_wrong_hint_is_used() {
    for hints in [
        "(define-fun head ((a Int) (b Int) (c Int)) Bool (and (= b (* 3 a)) (<= a c) (< a 5)))",
        "(define-fun body ((n Int) (s Int) (limit Int)) Bool (and (= (+ s 3) (* 3 n)) (<= n limit)))",
        "(define-fun thrice ((n Int)) Int (* 3 n))
         (define-fun head ((gone Bool) (s Int) (n Int)) Bool (and gone (= s (thrice n)))) (oops)
         (define-fun head ((n Int)) Bool (<= n 1000))",
    ] {
        assert_eq!(only_with(hints, LOOP), ("sat".into(), "hints".into()), "{hints}");
    }
    assert_eq!(
        only_with("(define-fun head ((n Int) (s Int) (l Int)) Bool (= n s))", LOOP).0,
        "unknown"
    );
}

#[test]
fn a_hint_may_have_products_quantifiers_or_helpers() {
    let squares = looping("(= x y z 0)", "true", "(+ x 1) (+ y x x 1) z", "(distinct y 99999999)");
    let hint = "(define-fun inv ((x Int) (y Int) (z Int)) Bool (and (= y (* x x)) (= x 3)))";
    assert_eq!(
        only_with(hint, &(squares.replace("99999999", "(+ x x (- 2))") + "(check-sat)")).0,
        "sat"
    );
    let sums = ledger("x", "(<= (select h a) n)");
    assert_eq!(only_with(&run(&[], &sums).out, &sums), ("sat".into(), "check".into()));
}

#[test]
fn a_plainly_false_hint_beside_a_quantified_one_is_dropped() {
    let script = "(declare-fun inv ((Array Int Int) Int) Bool)
        (assert (forall ((a (Array Int Int))) (inv a 0)))
        (assert (forall ((a (Array Int Int)) (i Int)) (=> (inv a i) (inv (store a i 1) (+ i 1)))))
        (assert (forall ((a (Array Int Int)) (i Int) (k Int)) (=> (inv a i) (< (- 1) k i) (= (select a k) 1))))
        (check-sat)";
    let hint = "(define-fun inv ((a (Array Int Int)) (i Int)) Bool
        (and (>= i 1) (forall ((k Int)) (=> (<= 0 k) (< k i) (= (select a k) 1)))))";
    assert_eq!(only_with(hint, script).0, "sat");
}

#[test]
fn a_bad_hint_gets_a_warning_and_a_missing_file_an_error() {
    let hints = file(
        "(define-fun haed ((n Int)) Bool true)\n(define-fun head ((x Bool)) Bool x)\n(define-fun",
    );
    let outcome = assert_solved(&["--hints", hints.path().to_str().unwrap()], LOOP, "sat");
    for part in
        ["line 1 column 13: unknown predicate `haed`", "line 2 column 13", "line 3 column 1"]
    {
        assert!(outcome.err.contains(part), "{outcome:?}");
    }
    let missing = run(&["--hints", "/nowhere/hints"], LOOP);
    assert!(
        missing.code == Some(1) && missing.out.contains("cannot read /nowhere/hints"),
        "{missing:?}"
    );
}

#[test]
fn lemmas_are_written_whatever_the_answer() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lemmas");
    let name = path.to_str().unwrap();
    let written = || std::fs::read_to_string(&path).unwrap();
    let first = run(&["--lemmas", name, "--hints", name], LOOP);
    assert_eq!(format!("sat\n{}", written()), first.out);
    assert_eq!(step_of(&run(&["--lemmas", name, "--hints", name, "--stats=json"], LOOP)), "check");

    let limited = format!("(set-option :rlimit 200000) {ENDLESS}");
    let outcome = run(&["--as=z3", "--lemmas", name], limited);
    assert!(outcome.out == "unknown\n" && outcome.err.contains(DEPTH_REMARK), "{outcome:?}");
    let query = ENDLESS.lines().nth(4).unwrap();
    assert_eq!(check(&ENDLESS.replace(query, ""), &written()).out, "valid\n");
    assert!(
        check(&ENDLESS.replace(query, "(assert (not (up (- 1) 0)))"), &written()).out == "valid\n",
        "{}",
        written()
    );

    assert_eq!(run(&["--lemmas", name], LOOP.replace("3000", "30")).verdict(), "unsat");
    assert!(written().contains("(define-fun body"), "{}", written());
    std::fs::write(&path, "notes").unwrap();
    assert_eq!((run(&["--lemmas", name], LOOP).code, &*written()), (Some(2), "notes"));
}

#[test]
fn the_safe_depth_ends_before_the_error() {
    for search in ["pdr", "bmc"] {
        for steps in [2, 5, 9] {
            let script = looping(
                "(= x y z 0)",
                "(<= 0 k 1)",
                "(+ x k) (+ y 1) z",
                &format!("(distinct x {steps})"),
            );
            let outcome = run(&["--search", search, "--stats=json"], script + "(check-sat)");
            let depth = serde_json::from_str::<Value>(&outcome.err).unwrap()["safe_depth"]
                .as_u64()
                .unwrap();
            // The shortest derivation has a fact, these steps and the query.
            assert!(
                outcome.verdict() == "unsat" && (1..steps + 2).contains(&depth),
                "{search}: {outcome:?}"
            );
        }
    }
}

/// Each random system gets the lemmas of another, with some numbers and operators changed.
#[test]
fn stale_and_damaged_hints_change_no_verdict() {
    let rng = &mut SmallRng::seed_from_u64(0);
    let mut options = Options::default();
    (options.threads, options.keeps_lemmas) = (std::num::NonZeroUsize::new(1), true);
    let solve = |problem: &Problem, options: &Options| {
        let answer = problem.solve(options, &Cancel::new());
        assert_eq!(answer.statistics.faults, [""; 0], "{}", options.hints);
        assert!(!matches!(answer.verdict, Verdict::Unknown(_)), "{}", options.hints);
        (matches!(answer.verdict, Verdict::Sat { .. }), answer.lemmas.unwrap())
    };
    let mut earlier = String::new();
    for seed in 0..60 {
        let problem =
            Problem::parse(&FiniteSystem::random(seed, seed % 2 == 0).to_string()).unwrap();
        options.hints.clear();
        let (is_sat, lemmas) = solve(&problem, &options);
        let damaged = lemmas.chars().map(|it| match it {
            '0'..='9' if rng.random_bool(0.2) => rng.random_range('0'..='9'),
            '<' | '>' if rng.random_bool(0.3) => ['<', '>'][rng.random_range(0..2)],
            _ => it,
        });
        for hints in [
            damaged.collect(),
            lemmas.replace("true", "false"),
            std::mem::replace(&mut earlier, lemmas),
        ] {
            options.hints = hints;
            assert_eq!(solve(&problem, &options).0, is_sat, "{seed}: {}", options.hints);
        }
    }
}
