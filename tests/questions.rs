//! Many questions about one system get the answers that each would get alone.

use dlia2_chc::{Cancel, ErrorKind, Options, Solver, Verdict};

use crate::program::*;

/// A question with a predicate and clauses of its own.
fn question(own: &str, bad: u32) -> String {
    format!(
        "(push 1) (declare-fun bad (Int) Bool) {own}
         (assert (forall ((n Int)) (=> (at n) (= n {bad}) (bad n)))) (assert (forall ((n Int)) (not (bad n))))
         (check-sat) (pop 1)\n"
    )
}

#[test]
fn questions_that_are_asked_together_keep_their_own_answers_and_witnesses() {
    let own = [("", 5), ("", 2), ("", 6), ("", 7), ("", 8), ("", 3), ("", 9)];
    let script = COUNTER.to_owned() + &own.map(|(own, bad)| question(own, bad)).concat();
    let outcome = assert_solved(&["-v"], &script, "sat");
    assert_eq!(outcome.verdicts(), ["sat", "unsat", "sat", "sat", "sat", "unsat", "sat"]);
    assert!(outcome.err.contains("5 questions are asked together"), "{}", outcome.err);
}

#[test]
fn a_derivation_from_the_clauses_of_two_questions_answers_neither() {
    let own =
        [("(assert (at 20))", 10), ("(assert (at 10))", 20), ("", 30), ("(assert (at 40))", 40)];
    let script = COUNTER.to_owned() + &own.map(|(own, bad)| question(own, bad)).concat();
    assert_eq!(assert_solved(&[], &script, "sat").verdicts(), ["sat", "sat", "sat", "unsat"]);
}

#[test]
fn a_later_question_starts_from_the_earlier_model() {
    let script = format!("{COUNTER} (assert (not (at 4))) (check-sat) (assert (at 1)) (check-sat)");
    assert_eq!(step_of(&run(&["--stats=json"], script)), "check");
}

#[test]
fn the_solver_object_takes_back_what_fails() {
    let (options, cancel) = (Options::default(), Cancel::new());
    let mut solver = Solver::new();
    solver.add(COUNTER).unwrap();
    for (commands, message) in [
        ("(assert (not (at 1)))\n(assert (gone))", "line 2 column 10"),
        ("(assert (not (at 1))) (check-sat)", "cannot be added"),
        ("(assert (not (at 1))", "ends inside"),
        ("(exit)", "cannot be added"),
        ("(pop 1)", "pops more levels"),
    ] {
        let error = solver.add(commands).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(matches!(solver.solve(&options, &cancel).unwrap().verdict, Verdict::Sat { .. }));
    solver.push();
    solver.add("(assert (= (str.len \"\") 0))").unwrap();
    assert_eq!(solver.solve(&options, &cancel).unwrap_err().kind(), ErrorKind::Unsupported);
    solver.pop().unwrap();
    solver.add("(assert (not (at 3)))").unwrap();
    let engines = [(); 2].map(|()| {
        let answer = solver.solve(&options, &cancel).unwrap();
        assert!(matches!(answer.verdict, Verdict::Unsat { .. }));
        answer.statistics.engine == Some("hints")
    });
    assert_eq!(engines, [false, true]);
}
