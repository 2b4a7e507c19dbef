//! The gate, with scripted answers in place of the engines'.

use std::sync::Mutex;

use horn::{Derivation, LoopSystem, Step, Term, Transition, TransitionId};
use solver::{Answer, Finder, Reception, Views};

use super::*;
use crate::Verdict;
use crate::problem::verdict;

/// The counter goes from 0 to 9, and must not meet `error`.
fn counter(error: &str) -> String {
    format!(
        "(declare-fun at (Int) Bool) (assert (at 0))
         (assert (forall ((n Int)) (=> (and (at n) (< n 9)) (at (+ n 1)))))
         (assert (forall ((n Int)) (=> (at n) {error} false))) (check-sat)"
    )
}

struct Delivered {
    verdict: Verdict,
    faults: Vec<String>,
}

/// Offers the answers in turn, until one is accepted.
fn offer(
    script: &str,
    answers: impl FnOnce(&mut Context, &LoopSystem) -> Vec<Answer>,
) -> Delivered {
    let problem = smtlib::read_problem(script).and_then(|(first, _)| first).unwrap();
    let monitor = Monitor::default();
    let delivered = Mutex::new(Vec::new());
    let deliver = |result: Result<Checked, Reason>| delivered.lock().unwrap().push(verdict(result));
    let prepared = Prepared::new(problem, &Stop::default());
    prepared.run(false, &monitor, &deliver, |cx, views| {
        let system = views.open(cx, 0).unwrap();
        let finder =
            Finder { engine: "test", search: "script", step: "script", credits: Vec::new() };
        answers(cx, system)
            .into_iter()
            .any(|answer| views.offer(cx, 0, answer, finder.clone()) == Reception::Accepted);
    });
    let [verdict] = delivered.into_inner().unwrap().try_into().unwrap();
    Delivered { verdict, faults: monitor.lock().faults.clone() }
}

/// The claim that the counter stays at or below `bound`.
fn at_most(cx: &mut Context, system: &LoopSystem, bound: i64) -> Answer {
    let bound = cx.terms.int(bound);
    Answer::Safe(vec![cx.terms.le(system.locations[0].variables[0].term(), bound)])
}

/// The claim that the error comes after this many rounds of the loop.
fn error_after(system: &LoopSystem, rounds: usize) -> Answer {
    let find = |is_it: fn(&Transition) -> bool| {
        TransitionId::new(system.transitions.iter().position(is_it).unwrap())
    };
    let mut rules = vec![find(|it| it.sources.is_empty())];
    rules.extend(vec![find(|it| !it.sources.is_empty() && it.target.is_some()); rounds]);
    rules.push(find(|it| it.target.is_none()));
    let mut derivation = Derivation::default();
    rules.into_iter().fold(Vec::new(), |premises, rule| {
        vec![derivation.push(Step::Apply { rule, values: Vec::new(), premises })]
    });
    Answer::Unsafe(derivation)
}

#[track_caller]
fn assert_stopped(outcome: Delivered, cause: &str) {
    assert_eq!(outcome.verdict, Verdict::Unknown(Reason::Fault));
    let [fault] = outcome.faults.try_into().unwrap();
    assert!(fault.contains(&format!("failed its check: {cause}")), "{fault}");
}

#[test]
fn a_wrong_model_is_stopped_whichever_clause_it_breaks() {
    let unsafe_ = counter("(> n 4)");
    for (bound, cause) in [(-1, "clause 1 "), (4, "clause 2 "), (9, "clause 3 ")] {
        assert_stopped(offer(&unsafe_, |cx, system| vec![at_most(cx, system, bound)]), cause);
    }
    assert_stopped(offer(&unsafe_, |_, _| vec![Answer::Safe(vec![Term::TRUE])]), "clause 3 ");
}

#[test]
fn a_wrong_derivation_is_stopped_whichever_step_is_wrong() {
    let safe = counter("(> n 9)");
    for (rounds, cause) in [(9, "step 11:"), (10, "step 11:"), (0, "step 2:")] {
        assert_stopped(offer(&safe, |_, system| vec![error_after(system, rounds)]), cause);
    }
}

#[test]
fn a_right_answer_passes_after_a_wrong_one() {
    let safe = offer(&counter("(> n 9)"), |cx, system| {
        vec![error_after(system, 10), at_most(cx, system, 9)]
    });
    assert!(matches!(safe.verdict, Verdict::Sat { .. }), "{:?}", safe.verdict);
    let unsafe_ = offer(&counter("(> n 4)"), |cx, system| {
        vec![at_most(cx, system, 4), error_after(system, 5)]
    });
    assert!(matches!(unsafe_.verdict, Verdict::Unsat { .. }), "{:?}", unsafe_.verdict);
    assert_eq!([safe.faults.len(), unsafe_.faults.len()], [1, 1]);
}

#[test]
fn an_undecided_check_is_neither_a_verdict_nor_a_fault() {
    let outcome = offer(&counter("(> (+ n (mod n 4)) 12)"), |cx, system| {
        cx.set_budget(Some(1));
        vec![at_most(cx, system, 9)]
    });
    assert_eq!(outcome.verdict, Verdict::Unknown(Reason::Undecided));
    assert_eq!(outcome.faults, [""; 0]);
}

#[test]
fn a_search_that_ends_without_an_answer_is_no_fault() {
    let outcome = offer(&counter("(> n 9)"), |_, _| Vec::new());
    assert_eq!(outcome.verdict, Verdict::Unknown(Reason::Exhausted));
    assert_eq!(outcome.faults, [""; 0]);
}
