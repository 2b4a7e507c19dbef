//! The gate: the only place where a witness becomes a verdict, after the checker has accepted it
//! for the input's own clauses.

mod part;

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use check::Rejection;
use horn::{Helper, Model, System, Terms, Witness};
use smt::address_space::Watch;
use smt::{Context, Stop};
use solver::{Finder, Monitor};

use super::helper_free;
use super::stages::counted;
use crate::Reason;
use crate::checking::{check, describe};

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

    /// The clauses that it was checked against.
    pub fn system(self) -> &'a System {
        self.system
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

/// Why a witness is no verdict.
pub enum Refusal {
    Undecided,
    /// It failed its check, for this cause.
    Wrong(String),
}

/// A witness that has passed the check, and is not yet delivered.
pub struct Passed(Witness);

/// Checks the witnesses of one problem, and delivers one result.
pub struct Gate<'a> {
    pub system: &'a System,
    pub monitor: &'a Monitor,
    pub address_space: Watch,
    deliver: Deliver<'a>,
    once: Once,
    was_undecided: AtomicBool,
    /// How many faults the monitor had from earlier questions.
    earlier_faults: usize,
}

impl<'a> Gate<'a> {
    pub fn new(
        system: &'a System,
        address_space: Watch,
        monitor: &'a Monitor,
        deliver: Deliver<'a>,
    ) -> Gate<'a> {
        let (once, was_undecided) = (Once::new(), AtomicBool::new(false));
        let earlier_faults = monitor.lock().faults.len();
        Gate { system, address_space, monitor, deliver, once, was_undecided, earlier_faults }
    }

    pub fn check(&self, cx: &mut Context, witness: Witness) -> Result<Passed, Refusal> {
        let system = self.system;
        match counted(cx, self.monitor, "check", |cx| check(cx, system, &witness)) {
            Ok(()) => {}
            Err(Rejection::Undecided(_)) => return Err(Refusal::Undecided),
            Err(rejection) => return Err(Refusal::Wrong(describe(cx, system, &rejection))),
        }
        Ok(Passed(match witness {
            Witness::Model(model) => {
                let plain = |cx: &mut Context| helper_free::find(cx, system, &model);
                let mut model = counted(cx, self.monitor, "check", plain).unwrap_or(model);
                define_functions(&mut cx.terms, system, &mut model);
                Witness::Model(model)
            }
            Witness::Derivation(_) => witness,
        }))
    }

    /// Delivers the verdict, unless there is one, or Z3 was refused memory and so may have erred.
    pub fn conclude(&self, terms: &Terms, Passed(witness): &Passed, finder: Finder) {
        if !self.address_space.has_run_out() {
            self.once.call_once(|| {
                self.monitor.lock().found_by = Some(finder);
                (self.deliver)(Ok(Checked { terms, system: self.system, witness }));
            })
        }
    }

    pub fn has_delivered(&self) -> bool {
        self.once.is_completed()
    }

    /// Notes that a query which a verdict depends on was not decided.
    pub fn note_undecided(&self) {
        self.was_undecided.store(true, Ordering::Relaxed);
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
