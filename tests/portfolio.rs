//! The engines together, on one thread and on several.

use crate::program::*;

/// Takes long enough for every search to have some turns.
fn two_strides() -> String {
    looping(
        "(and (= x y 0) (<= 0 z 11))",
        "(< x (* 900001 z))",
        "(+ x z) y z",
        "(<= x (* 900001 z))",
    )
}

#[test]
fn one_thread_repeats_itself_to_the_byte() {
    let report = || {
        let outcome = run(&["-v", "--stats"], two_strides());
        let counts = outcome.err.lines().filter(|line| !line.ends_with(" s"));
        let counts = counts.map(|line| line.split_once(" s  ").map_or(line, |(_, text)| text));
        outcome.out + &counts.collect::<String>()
    };
    let first = report();
    assert!(
        first.starts_with("sat") && first.contains("pdr:") && first.contains("bmc:"),
        "{first}"
    );
    assert_eq!(first, report());
}

#[test]
fn several_threads_answer_each_question_once() {
    let script = two_strides()
        + "(check-sat) (push) (assert (not (inv 22 0 11))) (check-sat) (pop) (check-sat)";
    for threads in ["--threads=2", "--threads=8", "--threads=64"] {
        let outcome = run(&[threads, "-v"], &script);
        assert!(outcome.err.contains("a new thread takes"), "{outcome:?}");
        assert_eq!(outcome.verdicts(), ["sat", "unsat", "sat"]);
    }
}

#[test]
fn the_statistics_credit_the_search_that_found_the_answer() {
    let counting = looping("(= x y z 0)", "true", "(+ x 1) (+ y 2) z", "(=> (= x 50) (= y 100))");
    let straight = |claim| {
        format!("(declare-fun p (Int) Bool) (assert (p 3)) (assert (not (p {claim}))) (check-sat)")
    };
    for (flags, script, expected) in [
        (&[][..], straight(4), ["normalize", "passes"]),
        (&[], straight(3), ["normalize", "passes"]),
        (&["--engine=anneal"], counting.clone(), ["anneal", "abstract interpretation"]),
        (&["--engine=anneal", "--without=phases"], counting.clone(), ["anneal", "annealing"]),
        (&["--engine=paper"], counting, ["paper", "paper"]),
    ] {
        let report = run(&[flags, &["--stats=json"]].concat(), script).err;
        let report: serde_json::Value =
            serde_json::from_str(report.lines().last().unwrap()).unwrap();
        assert_eq!([&report["engine"], &report["search"]], expected, "{flags:?}");
    }
}

#[test]
fn a_setting_steers_its_search() {
    let script = looping("(= x y z 0)", "(< x 9)", "(+ x 1) y z", "(<= x 9)");
    let verdict = |flags: &[&str]| {
        run(&[&["--search=enumeration"], flags].concat(), &script).verdict().to_owned()
    };
    assert_eq!(verdict(&[]), "sat");
    let few = ["--set=portfolio.lives=1", "--set", "finite.values=5"];
    assert_eq!(verdict(&few), "unknown");
    assert_eq!(verdict(&[&few[..], &["--set", "finite.values=50"]].concat()), "sat");
}

#[test]
fn a_search_that_outgrows_its_limits_begins_again_with_higher_ones() {
    let script = looping("(= x y z 0)", "(< x 9)", "(+ x 1) y z", "(<= x 9)");
    let outcome = run(&["--search=enumeration", "--set=finite.values=5", "-v"], script);
    assert_eq!(outcome.verdict(), "sat");
    assert!(outcome.err.contains("enumeration will begin again"), "{outcome:?}");
}

#[test]
fn a_wrong_setting_is_wrong_usage() {
    for (assignment, message) in [
        ("--set=pdr.kores=1", "there is no setting \"pdr.kores\""),
        ("--set=pdr.cores=0", "pdr.cores takes a number from 1 to"),
    ] {
        let outcome = run(&[assignment], two_strides());
        assert_eq!((outcome.code, &*outcome.out), (Some(2), ""));
        assert!(outcome.err.contains(message), "{outcome:?}");
        assert!(outcome.err.contains("--generate settings"), "{outcome:?}");
    }
}

#[test]
fn induction_is_an_engine_of_its_own() {
    let joining = "(declare-datatype L ((nil) (cons (head Int) (tail L))))
        (declare-fun join (L L L) Bool) (assert (forall ((b L)) (join nil b b)))
        (assert (forall ((x Int) (a L) (b L) (c L)) (=> (join a b c) (join (cons x a) b (cons x c)))))
        (assert (forall ((a L) (c L)) (=> (join a nil c) (= a c)))) (check-sat)";
    for (flag, search) in [
        ("--engine=auto", "induction"),
        ("--engine=induction,refute", "induction"),
        ("--search=deep-induction", "deep induction"),
    ] {
        let outcome = run(&[flag, "--stats=json"], joining);
        let report: serde_json::Value = serde_json::from_str(&outcome.err).unwrap();
        assert_eq!(outcome.verdict(), "sat");
        assert_eq!([&report["engine"], &report["search"]], ["induction", search], "{flag}");
    }
    assert_eq!(run(&["--engine=induction"], two_strides()).verdict(), "unknown");
}

#[test]
fn the_statistics_name_who_found_each_lemma() {
    let script = looping("(= x y z 0)", "true", "(+ x 1) (+ y 2) z", "(=> (= x 50) (= y 100))");
    let report = run(&["--search=houdini", "--stats=json"], &script).err;
    let report: serde_json::Value = serde_json::from_str(report.lines().last().unwrap()).unwrap();
    let expected = serde_json::json!(
        {"location": "inv", "formula": "2·x ≥ y", "search": "houdini", "guesser": "hull"}
    );
    assert!(report["lemmas"].as_array().unwrap().contains(&expected), "{report}");
    let text = run(&["--search=houdini", "--stats"], &script).err;
    assert!(text.contains("; lemma      houdini (hull), at inv: 2·x ≥ y\n"), "{text}");
}
