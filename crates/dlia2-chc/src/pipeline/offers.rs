//! Opens the views of a problem for the searches, and takes what they offer back to the gate.

use horn::{Derivation, LoopSystem, System, Term, TransitionId, Witness};
use smt::{Context, Undecided};
use solver::{Allotment, Answer, Finder, Reception, Views};
use transform::{Catalogue, Content};

use super::gate::{Gate, Passed, Refusal};
use super::lemmas::Ledger;
use super::stages::counted;
use super::trim::trim;
use crate::shorten::shorten;

/// Making a model readable may take this many calls of Z3, and a quarter as many as the search.
const TIDY_QUERIES: u64 = 60;
/// While there are other views, a query about an answer may take this much, and as much as all
/// the work before it.
const CHECK_BUDGET: u64 = 4_000_000;
/// A query that takes lemmas back may take this much.
const REPORT_BUDGET: u32 = 1_000_000;

pub struct Offers<'a> {
    pub gate: &'a Gate<'a>,
    pub views: &'a Catalogue,
    pub ledger: &'a Ledger<'a>,
    pub shortens: bool,
}

impl Views for Offers<'_> {
    fn allotments(&self) -> Vec<Allotment> {
        self.views
            .list()
            .iter()
            .map(|view| Allotment {
                name: view.name,
                share: view.share,
                delay: view.delay,
                has_ghosts: view.content == Content::Ghosts,
                has_words: view.content == Content::Words,
                has_heap: view.content == Content::Heap,
                is_program: self.views.is_program(),
                is_precise: view.content == Content::Own,
                // A program's calls are turned round, so the way down to a failure counts twice.
                stretch: (view.content != Content::Words)
                    .then_some(1 + usize::from(self.views.is_program())),
            })
            .collect()
    }

    fn clauses(&self) -> Option<&System> {
        Some(self.views.plain())
    }

    fn open(&self, cx: &mut Context, view: usize) -> Result<&LoopSystem, Undecided> {
        counted(cx, self.gate.monitor, "normalize", |cx| self.views.open(cx, view))
    }

    fn hints(&self, view: usize) -> &[Vec<Term>] {
        self.views.guesses(view)
    }

    fn report(&self, cx: &mut Context, view: usize, invariant: &[Term]) {
        counted(cx, self.gate.monitor, "lemmas", |cx| {
            let before = cx.set_budget(Some(REPORT_BUDGET));
            if let Ok(model) = self.views.lemmas(cx, view, invariant) {
                self.ledger.enter(cx, &model);
            }
            cx.set_budget(before);
        })
    }

    fn offer(&self, cx: &mut Context, view: usize, answer: Answer, finder: Finder) -> Reception {
        let is_exact = view == 0;
        // Whether only a fault can make the answer fail its check.
        let is_sure = match answer {
            Answer::Safe(_) => is_exact,
            Answer::Unsafe(_) => is_exact && !self.views.leaves_something_open(),
            Answer::OfClauses(_) => false,
        };
        let is_likely = is_sure || matches!(answer, Answer::Safe(_));
        let before = (self.views.list().len() > 1).then(|| cx.set_budget(Some(check_budget(cx))));
        let verdict = match answer {
            Answer::Unsafe(steps) if self.shortens => self.refutation(cx, view, steps, is_sure),
            answer => self.verdict(cx, view, answer),
        };
        before.map(|before| cx.set_budget(before));
        let is_postponed =
            is_likely && before.is_some() && matches!(verdict, Err(Refusal::Undecided));
        let name = self.views.list()[view].name;
        match verdict {
            _ if self.gate.address_space.has_run_out() => return Reception::Accepted,
            Ok(passed) => {
                if !self.gate.has_delivered() {
                    log::info!("{} has the answer, in the view `{name}`", finder.search);
                }
                self.gate.conclude(&cx.terms, &passed, finder)
            }
            Err(_) if cx.stop().is_raised() => {}
            Err(Refusal::Undecided) => {
                log::info!("an answer of {} in the view `{name}` is undecided", finder.search);
                self.gate.note_undecided();
            }
            Err(Refusal::Wrong(cause)) if is_sure => {
                self.gate
                    .monitor
                    .lock()
                    .faults
                    .push(format!("the witness that was found failed its check: {cause}"));
            }
            Err(Refusal::Wrong(cause)) => log::info!(
                "an answer of {} in the view `{name}` is spurious: {cause}",
                finder.search
            ),
        }
        match self.gate.has_delivered() {
            true => Reception::Accepted,
            false if is_postponed => Reception::Postponed,
            false if is_exact => Reception::Rejected,
            false => Reception::Spurious,
        }
    }
}

impl Offers<'_> {
    /// Like [`Offers::verdict`], with a shorter derivation in the place of `steps` if one passes the check.
    fn refutation(
        &self,
        cx: &mut Context,
        view: usize,
        steps: Derivation<TransitionId>,
        is_sure: bool,
    ) -> Result<Passed, Refusal> {
        let shortened = |cx: &mut Context| {
            let normalized = self.views.normalized(view);
            let short = counted(cx, self.gate.monitor, "shorten", |cx| {
                shorten(cx, &normalized.system, normalized.clause_counts(), &steps)
            })?;
            let verdict = self.verdict(cx, view, Answer::Unsafe(short));
            verdict.inspect_err(|_| log::info!("the shortened derivation did not pass")).ok()
        };
        let as_found = |cx: &mut Context| self.verdict(cx, view, Answer::Unsafe(steps.clone()));
        if is_sure {
            shortened(cx).map_or_else(|| as_found(cx), Ok)
        } else {
            // It may well be spurious, and then no work should go into it.
            as_found(cx).map(|long| shortened(cx).unwrap_or(long))
        }
    }

    /// Takes an engine's answer back to the clauses, and checks it against them.
    fn verdict(&self, cx: &mut Context, view: usize, answer: Answer) -> Result<Passed, Refusal> {
        let witness = counted(cx, self.gate.monitor, "undo", |cx| self.witness(cx, view, answer));
        let witness = witness.map_err(|Undecided| Refusal::Undecided)?;
        let witness =
            witness.ok_or_else(|| Refusal::Wrong("its steps cannot be replayed".into()))?;
        self.gate.check(cx, witness)
    }

    fn witness(
        &self,
        cx: &mut Context,
        view: usize,
        answer: Answer,
    ) -> Result<Option<Witness>, Undecided> {
        match answer {
            Answer::OfClauses(witness) => self.views.of_plain(cx, witness),
            Answer::Safe(invariant) => {
                let queries = TIDY_QUERIES + cx.usage.queries / 4;
                let mut witness = self.views.model(cx, view, &invariant, queries)?;
                if let Some(Witness::Model(model)) = &mut witness
                    && self.views.is_program()
                {
                    trim(cx, self.views.input(), model);
                }
                Ok(witness)
            }
            Answer::Unsafe(steps) => self.views.derivation(cx, view, &steps),
        }
    }
}

fn check_budget(cx: &Context) -> u32 {
    u32::try_from(CHECK_BUDGET + cx.usage.work).unwrap_or(u32::MAX)
}
