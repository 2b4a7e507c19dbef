//! Z3's rule dialect, against Z3: a script gets the answers that Z3 gives it, or a refusal.

use rand::prelude::*;

use crate::program::*;
use crate::z3::z3;

const RELATIONS: &str =
    "(declare-rel a (Int)) (declare-rel b (Int)) (declare-rel p ()) (declare-rel q ())
    (declare-var x Int) (declare-var flag Bool)\n";

/// Z3's verdicts, or `None` if it refuses the script.
fn z3_verdicts(script: &str) -> Option<Vec<String>> {
    let output = z3(script);
    let lines = output.lines().map(str::to_owned);
    lines.map(|line| ["sat", "unsat"].contains(&&*line).then_some(line)).collect()
}

#[test]
fn what_z3_answers_gets_the_same_answers() {
    for commands in [
        "(rule (a 0)) (query a) (query b) (rule (=> (a x) (b x))) (query b) (query q)",
        "(rule (a 1)) (rule (=> (or p (a x)) q)) (query q) (query p)",
        "(rule (a 1)) (rule (=> p (=> (a x) q))) (query q) (rule p) (query q)",
        "(rule (a 1)) (rule (=> (exists ((y Int)) (and (a y) (> y x) (> x 0))) q)) (query q)",
        "(rule (forall ((x Int)) (=> (> x 0) (a x))) name) (rule (=> (a 0) q)) (query q) (query a)",
        "(rule (! (let ((y (+ x 1))) (=> (= y 2) (a y))) :named n)) (rule (=> (a 2) q)) (query |q|)",
        "(rule p) (rule (=> (not (not p)) (not flag) q)) (query q)",
        "(define-fun big () Bool (> x 0)) (rule (=> big (a x))) (rule (=> (a 0) q)) (query q)",
        "(rule (=> (a x) (a x))) (rule (=> false q)) (query q) (query a)",
        "(push) (rule q) (query q) (pop) (query q)",
        "(push) (declare-rel r ()) (rule r) (rule (=> r p)) (pop) (query p)",
        "(push) (declare-rel r ()) (rule r) (pop) (declare-rel r ()) (query r)",
        "(push) (assert p) (pop) (rule (=> p q)) (query q)",
        "(rule q) (query q) (reset) (declare-rel q ()) (query q)",
        "(rule q) (query q) (check-sat) (assert (not p)) (check-sat) (assert p) (check-sat)",
        "(rule (a 0)) (rule (=> (a x) q)) (check-sat)",
    ] {
        let script = format!("{RELATIONS}{commands}");
        let expected = z3_verdicts(&script).expect(commands);
        let outcome = run(&[], &script);
        assert_eq!(outcome.verdicts(), expected, "{commands}: {outcome:?}");
    }
    let outcome = run(&[], format!("{RELATIONS}(push) (rule q) (pop) (query q)"));
    assert!(outcome.err.contains("only `reset` takes back a rule"), "{outcome:?}");
}

#[test]
fn what_is_no_horn_problem_is_refused() {
    for (commands, cause, z3_answers) in [
        ("(rule (a 0)) (rule (b 1)) (query (and (a x) (not (b x))))", "negated", false),
        ("(query (=> p q))", "negated", false),
        ("(query (= p flag))", "negated", false),
        ("(rule (=> (not p) q)) (query q)", "negated", true),
        ("(rule (=> (not q) q)) (query q)", "negated", false),
        ("(rule (a 0)) (rule (=> (and (a x) (not (b x))) false)) (query b)", "negated", false),
        ("(rule (let ((no (not p))) (=> flag (=> no (> x 0))))) (query p)", "negated", false),
        ("(rule (a 1)) (rule (=> (a x) (> x 3))) (query q)", "conclude a relation", false),
        (
            "(rule (a 1)) (rule (=> (a x) (and (b x) (> x 3)))) (query q)",
            "conclude a relation",
            false,
        ),
        ("(rule p) (rule (not p)) (query q)", "conclude a relation", false),
        ("(rule false) (query q)", "conclude a relation", false),
        ("(rule (or p q)) (query q)", "not a Horn clause", false),
        ("(rule (a 0)) (assert (not (a 0))) (query q)", "about rules alone", false),
        ("(assert p) (rule (=> p q)) (query q)", "about rules alone", false),
        ("(assert false) (query q)", "about rules alone", false),
        ("(rule (a 0)) (assert (not (a 0))) (check-sat)", "ignores rules", true),
        ("(rule p) (check-sat-assuming ((not p)))", "ignores rules", true),
        ("(declare-const c Bool) (rule (=> c q)) (query q)", "no rule concludes `c`", false),
        (
            "(push) (declare-rel r ()) (rule r) (pop) (declare-rel r (Int)) (query r)",
            "other sorts",
            true,
        ),
    ] {
        let script = format!("{RELATIONS}{commands}");
        assert_eq!(z3_verdicts(&script).is_some(), z3_answers, "{commands}");
        let outcome = run(&[], &script);
        let is_refused = outcome.out.starts_with("(error \"line 3 ") && outcome.code == Some(1);
        assert!(is_refused && outcome.out.contains(cause), "{commands}: {outcome:?}");
    }
}

/// Z3 wants one relation as a head and as a query. Each script is paired with its spelling for Z3.
#[test]
fn wider_forms_mean_what_their_plain_spelling_does() {
    for (wide, plain) in [
        ("(rule (and p q)) (query q)", "(rule p) (rule q) (query q)"),
        ("(rule (or (not p) q)) (query q)", "(rule (=> p q)) (query q)"),
        ("(rule (a 1)) (query (a 2))", "(rule (a 1)) (rule (=> (a 2) q)) (query q)"),
        (
            "(rule (a 1)) (query (or p (and (a x) (not (> x 1)))))",
            "(rule (a 1)) (rule (=> (or p (and (a x) (not (> x 1)))) q)) (query q)",
        ),
        (
            "(declare-const c Bool) (rule c) (rule (=> c q)) (query q)",
            "(rule p) (rule (=> p q)) (query q)",
        ),
    ] {
        let expected = z3_verdicts(&format!("{RELATIONS}{plain}")).expect(plain);
        assert_solved(&[], &format!("{RELATIONS}{wide}"), &expected[0]);
    }
}

#[test]
fn no_mixture_of_commands_contradicts_z3() {
    let mut compared = 0;
    for seed in 0..80 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut script = format!("{RELATIONS}(push 9)");
        for last in (0..7).map(|position| position == 6) {
            let mut atom = || *["p", "q", "(a 0)", "(a 1)", "(b 1)"].choose(rng).unwrap();
            let [first, second, head] = [atom(), atom(), atom()];
            script += &match rng.random_range(if last { 0..4 } else { 0..24 }) {
                0 => "(check-sat)".into(),
                1..=3 => format!("(query {})", ["p", "q", "a", "b"].choose(rng).unwrap()),
                4 | 5 => "(pop)".into(),
                6 => format!("(assert (=> {first} (not {second})))"),
                7 => format!("(rule (=> (and {first} (not {second})) {head}))"),
                8..=13 => format!("(rule {head})"),
                14..=16 => format!("(rule (=> (and (a x) (> x 0)) {head}))"),
                _ => format!("(rule (=> (or {first} {second}) {head}))"),
            };
        }
        let outcome = run(&[], &script);
        if let (Some(expected), Some(0)) = (z3_verdicts(&script), outcome.code) {
            assert_eq!(outcome.verdicts(), expected, "{script}");
            compared += 1;
        }
    }
    assert!(compared >= 40, "only {compared} scripts were answered by both");
}
