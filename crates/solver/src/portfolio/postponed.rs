//! The answers whose checks did not end within their budgets. That budget grows with a thread's
//! work, so each is checked again when the work has doubled.

use std::collections::VecDeque;

use smt::Context;

use super::lane::Offer;
use super::views::Views;
use crate::knowledge::Migration;
use crate::search::Answer;

/// An answer of a view, on its way to the check.
pub struct Attempt {
    pub view: usize,
    pub offer: Offer,
    /// How many checks of it have not ended.
    pub checks: u32,
}

/// At most one answer of each view, with the work at which it is due. The next is first.
#[derive(Default)]
pub struct Postponed(VecDeque<(u64, Attempt)>);

impl Postponed {
    pub fn add(&mut self, attempt: Attempt, now: u64) {
        if self.0.iter().all(|(_, other)| other.view != attempt.view) {
            self.0.push_back((now.saturating_mul(2), attempt));
        }
    }

    pub fn take_due(&mut self, now: u64) -> Option<Attempt> {
        self.0.front().filter(|(due, _)| *due <= now)?;
        self.0.pop_front().map(|(_, attempt)| attempt)
    }

    /// Copies the invariants to the new terms of a thread that restarts, and drops the other answers.
    pub fn migrate(&mut self, cx: &mut Context, views: &dyn Views, migration: &mut Migration) {
        self.0.retain_mut(|(_, Attempt { view, offer, .. })| {
            let (Answer::Safe(invariant), Ok(system)) = (&mut offer.answer, views.open(cx, *view))
            else {
                return false;
            };
            migration.turn_to(system);
            invariant.iter_mut().for_each(|it| *it = migration.copy(&mut cx.terms, *it));
            true
        });
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use horn::LoopSystem;
    use smt::Undecided;

    use super::*;
    use crate::fixtures::{in_system, looping};
    use crate::{Allotment, Finder, Monitor, OneView, Options, Reception};

    /// It accepts only the check with the number `lucky`, and keeps all the answers.
    struct Slow<'a> {
        view: OneView<'a>,
        lucky: usize,
        answers: Mutex<Vec<String>>,
    }

    impl Views for Slow<'_> {
        fn allotments(&self) -> Vec<Allotment> {
            self.view.allotments()
        }

        fn open(&self, cx: &mut Context, view: usize) -> Result<&LoopSystem, Undecided> {
            self.view.open(cx, view)
        }

        fn offer(&self, _: &mut Context, _: usize, answer: Answer, _: Finder) -> Reception {
            let mut answers = self.answers.lock().unwrap();
            answers.push(format!("{answer:?}"));
            if answers.len() == self.lucky { Reception::Accepted } else { Reception::Postponed }
        }
    }

    /// The answers that are checked if PDR searches alone.
    fn checked(lucky: usize) -> Vec<String> {
        in_system(&looping("(and (= x 0) (= y 0))", "true", "(+ x 1) y", "(>= x 0)"), |ws| {
            let view = OneView { system: ws.system, accept: &|_, _, _| unreachable!() };
            let views = Slow { view, lucky, answers: Mutex::default() };
            let options = Options { searches: vec!["pdr"], threads: 1, ..Options::default() };
            crate::solve(ws.cx, &views, &options, &Monitor::default());
            views.answers.into_inner().unwrap()
        })
    }

    #[test]
    fn an_answer_is_checked_again_until_it_is_accepted() {
        let answers = checked(3);
        assert_eq!(answers, [&answers[0][..]; 3]);
    }

    #[test]
    fn a_check_that_never_ends_is_given_up() {
        assert_eq!(checked(0).len(), Options::default().tuning.portfolio.checks as usize);
    }

    #[test]
    fn a_postponed_invariant_is_the_same_formula_after_a_restart() {
        in_system(&looping("(and (= x 0) (= y 0))", "true", "(+ x 1) y", "(>= x 0)"), |ws| {
            let views = OneView { system: ws.system, accept: &|_, _, _| unreachable!() };
            let [x, y] = [0, 1].map(|index| ws.system.locations[0].variables[index].term());
            let kept = ws.cx.terms.prefix(ws.cx.terms.count());
            // The restart drops this term, so the invariant gets another number.
            ws.cx.terms.eq(x, y);
            let before = ws.cx.terms.le(y, x);
            let finder = Finder { engine: "pdr", search: "pdr", step: "pdr", credits: Vec::new() };
            let offer = Offer { answer: Answer::Safe(vec![before]), finder };
            let mut postponed = Postponed::default();
            postponed.add(Attempt { view: 0, offer, checks: 1 }, 5);

            let mut migration = Migration::new(ws.cx.restart(kept));
            postponed.migrate(ws.cx, &views, &mut migration);

            let after = ws.cx.terms.le(y, x);
            assert_ne!(before, after);
            assert!(postponed.take_due(9).is_none());
            let answer = postponed.take_due(10).unwrap().offer.answer;
            assert!(matches!(answer, Answer::Safe(invariant) if invariant == [after]));
        });
    }
}
