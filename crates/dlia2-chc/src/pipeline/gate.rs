//! The gate: the only place where a search's answer becomes a verdict, after the checker has
//! accepted it for the input's own clauses.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use check::Rejection;
use horn::{Derivation, Helper, LoopSystem, Model, System, Terms, TransitionId, Witness};
use smt::address_space::Watch;
use smt::{Context, Stop, Undecided};
use solver::{Allotment, Answer, Finder, Monitor, Reception, Views};
use transform::{Catalogue, Content};

use super::helper_free;
use super::stages::counted;
use super::trim::trim;
use crate::Reason;
use crate::checking::{check, describe};
use crate::shorten::shorten;

/// Making a model readable may take this many calls of Z3, and a quarter as many as the search.
const TIDY_QUERIES: u64 = 60;
/// While there are other views, a query about an answer may take this much, and as much as all
/// the work before it.
const CHECK_BUDGET: u64 = 4_000_000;

/// A witness that the checker has accepted. Only the gate can make one.
#[derive(Clone, Copy)]
pub struct Checked<'a> {
    terms: &'a Terms,
    system: &'a System,
    witness: &'a Witness,
}

impl<'a> Checked<'a> {
    /// The witness, over the predicates and clauses of the problem.
    pub fn witness(self) -> &'a Witness {
        self.witness
    }

    /// The problem's terms, and those of the witness.
    pub fn terms(self) -> &'a Terms {
        self.terms
    }

    /// Whether it is a model, rather than a derivation of `false`.
    pub fn is_model(self) -> bool {
        matches!(self.witness, Witness::Model(_))
    }

    /// In the form that `dlia2-chc check` reads.
    pub fn to_smtlib(self) -> String {
        match self.witness {
            Witness::Model(model) => smtlib::print::model(self.terms, self.system, model),
            Witness::Derivation(steps) => smtlib::print::derivation(self.terms, self.system, steps),
        }
    }
}

/// Takes the checked witness, or the reason why there is none.
pub type Deliver<'a> = &'a (dyn Fn(Result<Checked, Reason>) + Sync);

/// Why an engine's answer is no verdict.
enum Refusal {
    Undecided,
    /// It failed its check, for this cause.
    Wrong(String),
}

/// The views of a problem, which it opens for the searches and whose answers it checks.
pub struct Gate<'a> {
    views: &'a Catalogue,
    address_space: Watch,
    shortens: bool,
    monitor: &'a Monitor,
    deliver: Deliver<'a>,
    once: Once,
    was_undecided: AtomicBool,
    /// How many faults the monitor had from earlier questions.
    earlier_faults: usize,
}

impl Views for Gate<'_> {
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
            })
            .collect()
    }

    fn clauses(&self) -> Option<&System> {
        Some(self.views.input())
    }

    fn open(&self, cx: &mut Context, view: usize) -> Result<&LoopSystem, Undecided> {
        counted(cx, self.monitor, "normalize", |cx| self.views.open(cx, view))
    }

    fn offer(&self, cx: &mut Context, view: usize, answer: Answer, finder: Finder) -> Reception {
        let is_exact = view == 0;
        // Whether only a fault can make the answer fail its check.
        let is_sure = match answer {
            Answer::Safe(_) => is_exact,
            Answer::Unsafe(_) => is_exact && !self.views.leaves_something_open(),
            Answer::OfClauses(_) => false,
        };
        let before = (self.views.list().len() > 1).then(|| cx.set_budget(Some(check_budget(cx))));
        let verdict = match answer {
            Answer::Unsafe(steps) if self.shortens => self.refutation(cx, view, steps, is_sure),
            answer => self.verdict(cx, view, answer),
        };
        before.map(|before| cx.set_budget(before));
        let name = self.views.list()[view].name;
        match verdict {
            _ if self.address_space.has_run_out() => return Reception::Accepted,
            Ok(witness) => self.conclude(&cx.terms, &witness, finder, name),
            Err(_) if cx.stop().is_raised() => {}
            Err(Refusal::Undecided) => {
                log::info!("an answer of {} in the view `{name}` is undecided", finder.search);
                self.was_undecided.store(true, Ordering::Relaxed);
            }
            Err(Refusal::Wrong(cause)) if is_sure => {
                self.monitor
                    .lock()
                    .faults
                    .push(format!("the witness that was found failed its check: {cause}"));
            }
            Err(Refusal::Wrong(cause)) => log::info!(
                "an answer of {} in the view `{name}` is spurious: {cause}",
                finder.search
            ),
        }
        match self.once.is_completed() {
            true => Reception::Accepted,
            false if is_exact => Reception::Rejected,
            false => Reception::Spurious,
        }
    }
}

impl<'a> Gate<'a> {
    pub fn new(
        views: &'a Catalogue,
        address_space: Watch,
        shortens: bool,
        monitor: &'a Monitor,
        deliver: Deliver<'a>,
    ) -> Gate<'a> {
        let (once, was_undecided) = (Once::new(), AtomicBool::new(false));
        let earlier_faults = monitor.lock().faults.len();
        Gate {
            views,
            address_space,
            shortens,
            monitor,
            deliver,
            once,
            was_undecided,
            earlier_faults,
        }
    }

    /// Says why there is no verdict, unless one has been delivered.
    pub fn close(&self, stop: &Stop) {
        self.once.call_once(|| {
            let reason = match interruption(stop, self.address_space) {
                Some(reason) => reason,
                None if self.monitor.lock().faults.len() > self.earlier_faults => Reason::Fault,
                None if self.was_undecided.load(Ordering::Relaxed) => Reason::Undecided,
                None => Reason::Exhausted,
            };
            (self.deliver)(Err(reason))
        });
    }

    fn conclude(&self, terms: &Terms, witness: &Witness, finder: Finder, view: &str) {
        self.once.call_once(|| {
            log::info!("{} has the answer, in the view `{view}`", finder.search);
            self.monitor.lock().found_by = Some(finder);
            (self.deliver)(Ok(Checked { terms, system: self.views.input(), witness }));
        })
    }

    /// Like [`Gate::verdict`], with a shorter derivation in the place of `steps` if one passes the check.
    fn refutation(
        &self,
        cx: &mut Context,
        view: usize,
        steps: Derivation<TransitionId>,
        is_sure: bool,
    ) -> Result<Witness, Refusal> {
        let shortened = |cx: &mut Context| {
            let normalized = self.views.normalized(view);
            let short = counted(cx, self.monitor, "shorten", |cx| {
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
    fn verdict(&self, cx: &mut Context, view: usize, answer: Answer) -> Result<Witness, Refusal> {
        let witness = counted(cx, self.monitor, "undo", |cx| self.witness(cx, view, answer));
        let witness = witness.map_err(|Undecided| Refusal::Undecided)?;
        let witness =
            witness.ok_or_else(|| Refusal::Wrong("its steps cannot be replayed".into()))?;
        self.checked(cx, witness)
    }

    fn checked(&self, cx: &mut Context, witness: Witness) -> Result<Witness, Refusal> {
        let system = self.views.input();
        match counted(cx, self.monitor, "check", |cx| check(cx, system, &witness)) {
            Ok(()) => {}
            Err(Rejection::Undecided(_)) => return Err(Refusal::Undecided),
            Err(rejection) => return Err(Refusal::Wrong(describe(cx, system, &rejection))),
        }
        Ok(match witness {
            Witness::Model(model) => {
                let plain = |cx: &mut Context| helper_free::find(cx, system, &model);
                let mut model = counted(cx, self.monitor, "check", plain).unwrap_or(model);
                define_functions(&mut cx.terms, system, &mut model);
                Witness::Model(model)
            }
            Witness::Derivation(_) => witness,
        })
    }

    fn witness(
        &self,
        cx: &mut Context,
        view: usize,
        answer: Answer,
    ) -> Result<Option<Witness>, Undecided> {
        match answer {
            Answer::OfClauses(witness) => Ok(Some(witness)),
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

/// A model holds whatever the declared functions are, but its readers expect some definition.
fn define_functions(terms: &mut Terms, system: &System, model: &mut Model) {
    let definition = |function: &horn::FunctionId| {
        let declared = terms.signature().function(*function).clone();
        let parameters = declared.parameters.iter().map(|sort| terms.var("x", *sort)).collect();
        Helper { function: *function, parameters, body: terms.default_term(declared.result) }
    };
    model.helpers.splice(..0, system.functions.iter().map(definition));
}

/// What has cut the work short from outside, if anything has.
pub fn interruption(stop: &Stop, address_space: Watch) -> Option<Reason> {
    if address_space.has_run_out() {
        Some(Reason::Memory)
    } else {
        stop.is_raised().then_some(Reason::Cancelled)
    }
}
