//! Asks the solver about a program until each of its properties has a verdict.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Mutex;

use c::{Bits, Check, Encoding, Goal, Property, Unreadable};
use horn::Witness;
use smtlib::{Dialect, Problem};

use super::attempts::{ALL, Attempts, Focus, ROUNDS};
use super::input::Input;
use super::results::{Failure, Results};
use crate::Reason;
use crate::command::cause::Cause;
use crate::command::program_flags::Verify;
use crate::command::session::Session;
use crate::pipeline::{Checked, timed};

/// The work for showing that no assertion is reached.
const VACUITY_BUDGET: u64 = 300_000;
/// The rounds for finding a failure that does not depend on what is not modelled.
const EXACT_ROUNDS: usize = 2;

/// What the solver has said of some properties.
enum Outcome {
    /// With the text of the model if it is to be printed, and each loop's invariant.
    Safe(String, Vec<(c::Site, String)>),
    Unsafe(String, Box<Failure>),
    /// The run that was found may not exist.
    Doubtful(c::Error),
    Open(Reason),
}

pub struct Verification<'a> {
    session: &'a Session,
    verify: &'a Verify,
    input: &'a Input,
    results: Results,
    /// Why a file that was asked for is not written.
    unwritten: Mutex<Vec<String>>,
}

impl<'a> Verification<'a> {
    pub fn new(session: &'a Session, verify: &'a Verify, input: &'a Input) -> Verification<'a> {
        let results =
            Results { warnings: input.translation.warnings.clone(), ..Results::default() };
        Verification { session, verify, input, results, unwritten: Mutex::default() }
    }

    /// Returns the exit code.
    pub fn run(mut self) -> i32 {
        self.session.warn(self.results.warnings.clone());
        if self.verify.each {
            self.each();
        } else {
            let outcome = self.decide(None, ROUNDS);
            self.record(outcome, None);
        }
        if let Some(property) = self
            .input
            .property
            .as_ref()
            .and_then(|it| it.unchecked.as_ref())
            .filter(|_| self.results.is_safe)
        {
            (self.results.is_safe, self.results.cause) = (false, Some(Cause::Unsupported));
            self.results.notes.push(format!("note: no access and no free is invalid, but the property {property} is not supported"));
        }
        self.results.unwritten =
            std::mem::take(self.unwritten.get_mut().unwrap_or_else(|it| it.into_inner()));
        if self.results.is_safe {
            self.results.assumptions = self.assumptions();
            if let Some(warning) = self.vacuity() {
                self.session.warn(vec![warning.into()]);
                self.results.warnings.push(warning.into());
            }
        }
        self.results.deliver(self.session, self.verify)
    }

    fn record(&mut self, outcome: Outcome, asked: Option<&BTreeSet<Property>>) {
        let results = &mut self.results;
        match outcome {
            Outcome::Safe(witness, invariants) => {
                results.open.retain(|it| asked.is_some_and(|asked| !asked.contains(it)));
                results.proved.extend(asked.into_iter().flatten().cloned());
                results.is_safe = results.failures.is_empty() && results.open.is_empty();
                (results.witness, results.invariants) = (witness, invariants);
            }
            Outcome::Unsafe(witness, failure) => {
                results.open.remove(&failure.property);
                results.failures.push(*failure);
                results.witness = witness;
            }
            Outcome::Doubtful(error) => {
                results.cause = Some(Cause::Unsupported);
                results.notes.extend(error.excerpt.filter(|it| !results.notes.contains(it)));
            }
            Outcome::Open(reason) => results.cause = Some(Cause::Solver(reason)),
        }
        self.results.announce(self.session, self.verify);
    }

    /// What the ranges leave open is asked about together, and singly if that is not soon answered.
    fn each(&mut self) {
        self.results.open = self.input.translation.properties();
        let encode = || self.input.translation.encode(Goal::Safety(None)).open_properties();
        if let Some(open) =
            timed(&self.session.monitor, "encode", encode).filter(|it| !it.is_empty())
        {
            self.results.proved.extend(self.results.open.difference(&open).cloned());
            self.results.open = open;
        }
        self.results.announce(self.session, self.verify);
        // These are asked about each time. They then drop out, whereas they would be assumed.
        let settled = self.results.proved.clone();
        for rounds in 1..=ROUNDS {
            let mut open = self.results.open.clone();
            loop {
                let outcome = self.decide(Some(&(&open | &settled)), rounds.min(ROUNDS - 1));
                let goes_on = matches!(outcome, Outcome::Unsafe(..));
                self.record(outcome, Some(&open));
                open = self.results.open.clone();
                if !goes_on || open.is_empty() {
                    break;
                }
            }
            for property in open.into_iter().map(|it| BTreeSet::from([it])) {
                let outcome = self.decide(Some(&(&property | &settled)), rounds);
                self.record(outcome, Some(&property));
            }
            if self.results.open.is_empty() || self.results.cause == Some(Cause::Unsupported) {
                break;
            }
        }
    }

    /// Whether one of `properties`, or any, fails.
    fn decide(&self, properties: Option<&BTreeSet<Property>>, rounds: usize) -> Outcome {
        match self.attempt(Goal::Safety(properties), rounds) {
            Outcome::Doubtful(doubt) if !self.verify.print_witness => {
                match self.attempt(Goal::ExactRun(properties), EXACT_ROUNDS) {
                    failure @ Outcome::Unsafe(..) => failure,
                    Outcome::Safe(..) | Outcome::Doubtful(_) | Outcome::Open(_) => {
                        Outcome::Doubtful(doubt)
                    }
                }
            }
            outcome => outcome,
        }
    }

    fn attempt(&self, goal: Goal, rounds: usize) -> Outcome {
        let monitor = &self.session.monitor;
        let attempts = timed(monitor, "encode", || Attempts::new(&self.input.translation, goal));
        let mut reason = Reason::Exhausted;
        for round in 0..rounds {
            // A printed witness must be one for the clauses that `encode` prints.
            let mut turns = attempts.turns(round, self.verify.print_witness, rounds == ROUNDS);
            while let Some(turn) = timed(monitor, "encode", || turns.next()) {
                let encoding = turn.encoding;
                log::info!("the encoding `{}` has its turn", turn.name);
                // Where bits are only bounded, a derivation shows nothing.
                let counts =
                    |checked: &Checked| checked.is_model() || encoding.bits() != Bits::Bounded;
                let word = |checked: Checked| {
                    counts(&checked).then(|| self.word(checked, encoding, &attempts, goal))
                };
                match self.session.decide(
                    problem(encoding),
                    &self.options(turn.budget, turn.focus),
                    word,
                ) {
                    Ok(Some(outcome)) => return outcome,
                    Ok(None) => turn.give_up(),
                    Err(cause @ (Reason::Exhausted | Reason::Undecided)) => {
                        reason = cause;
                        (turn.budget == u64::MAX).then(|| turn.give_up());
                    }
                    Err(cause) => return Outcome::Open(cause),
                }
            }
        }
        Outcome::Open(reason)
    }

    /// The user's choice of engines, searches or views goes before `focus`.
    fn options(&self, work_limit: u64, focus: Focus) -> solver::Options {
        let mut options = solver::Options { work_limit, ..self.session.arguments.for_solver() };
        if options.engines.is_empty() && options.searches.is_empty() && options.views.is_empty() {
            (options.views, options.searches) = (focus.views.into(), focus.searches.into());
        }
        options
    }

    fn write(&self, path: Option<&Path>, text: impl FnOnce() -> Result<String, Unreadable>) {
        let Some(path) = path else { return };
        let result = text()
            .map_err(|it| it.to_string())
            .and_then(|text| std::fs::write(path, text).map_err(|it| it.to_string()));
        if let (Err(cause), Ok(mut unwritten)) = (result, self.unwritten.lock()) {
            unwritten.push(format!("cannot write {path:?}: {cause}"));
        }
    }

    /// The files are written first, so that whoever reads the verdict finds them.
    fn word(
        &self,
        checked: Checked,
        encoding: &Encoding,
        attempts: &Attempts,
        goal: Goal,
    ) -> Outcome {
        let (verify, is_first) = (self.verify, self.results.failures.is_empty());
        let text = if verify.print_witness { checked.to_smtlib() } else { String::new() };
        let property = self.input.property.as_ref().map(|it| &it.text[..]);
        match checked.witness() {
            Witness::Model(model) => {
                if verify.each {
                    self.session.remember(true, &checked.to_smtlib());
                }
                let is_whole = matches!(goal, Goal::Safety(asked) if asked.is_none_or(|it| *it == self.input.translation.properties()));
                if !is_whole || verify.no_model && verify.witness.is_none() {
                    return Outcome::Safe(text, Vec::new());
                }
                let proof = encoding.proof(&attempts.ranged, checked.terms(), model);
                self.write(verify.witness.as_deref(), || Ok(proof.witness(property)));
                Outcome::Safe(text, if verify.no_model { Vec::new() } else { proof.invariants() })
            }
            Witness::Derivation(steps) => {
                let run = match encoding.counterexample(checked.terms(), steps) {
                    Ok(run) => run,
                    Err(unreadable) => {
                        self.session.monitor.lock().faults.push(unreadable.to_string());
                        return Outcome::Open(Reason::Fault);
                    }
                };
                let (Some(failed), None) = (run.property(), &run.doubt) else {
                    return run.doubt.map_or(Outcome::Open(Reason::Fault), Outcome::Doubtful);
                };
                self.write(verify.harness.as_deref().filter(|_| is_first), || run.harness());
                self.write(verify.witness.as_deref().filter(|_| is_first), || {
                    Ok(run.witness(property))
                });
                Outcome::Unsafe(text, Failure::of(failed, &run).into())
            }
        }
    }

    /// What a `safe` takes for granted.
    fn assumptions(&self) -> Vec<String> {
        let settings = &self.input.translation.settings;
        let unchecked: Vec<&str> = Check::ALL
            .iter()
            .filter(|it| !settings.checks.contains(it))
            .map(|it| it.name())
            .collect();
        let mut assumptions = vec![format!("the data model is {}", settings.model)];
        if !unchecked.is_empty() {
            assumptions.push(format!(
                "no run has the undefined behaviour that --check {} would look for",
                unchecked.join(",")
            ));
        }
        assumptions.extend(self.input.translation.assumptions().into_iter().map(String::from));
        assumptions
    }

    /// Why a `safe` says nothing, if that can soon be shown.
    fn vacuity(&self) -> Option<&'static str> {
        let translation = &self.input.translation;
        if !translation.has_assertions() {
            return translation.settings.checks.is_empty().then_some(
                "the program has no assertion that could be reached, and no --check is given",
            );
        }
        // Whatever ends this short, the verdict stands.
        self.results.announce(self.session, self.verify);
        let attempts = Attempts::new(translation, Goal::Assertion);
        let found_by = self.session.monitor.lock().found_by.clone();
        let is_empty = self.session.decide(
            problem(attempts.looped()),
            &self.options(VACUITY_BUDGET, ALL),
            |checked| checked.is_model(),
        );
        self.session.monitor.lock().found_by = found_by;
        is_empty.unwrap_or(false).then_some("no run reaches an assertion")
    }
}

fn problem(encoding: &Encoding) -> Problem {
    Problem {
        terms: encoding.terms().clone(),
        system: encoding.system().clone(),
        dialect: Dialect::Clauses,
        sorts: Default::default(),
    }
}
