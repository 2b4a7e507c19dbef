//! The one way from a problem to a verdict: normalise, search, map back, check.

use std::time::Instant;

use check::{Rejection, check_derivation, check_model};
use horn::System;
use normalize::{Normalized, Pass, normalize};
use smt::{Context, Stop};
use smtlib::{Witness, print};
use solver::{Answer, Monitor};

use crate::{Error, ErrorKind, Reason, Verdict};

/// Making a model readable may take this many calls of Z3, and a quarter as many as the search.
const TIDY_QUERIES: u64 = 60;

pub fn solve(
    problem: smtlib::Problem,
    options: &solver::Options,
    stop: &Stop,
    monitor: &Monitor,
) -> Verdict {
    let (cx, system) = (&mut Context::new(problem.terms, stop), &problem.system);
    let checked = find_witness(cx, system, options, monitor).and_then(|witness| {
        timed(monitor, "check", || check(cx, system, &witness)).map(|()| witness).map_err(
            |rejection| {
                format!(
                    "the witness that was found failed its check: {}",
                    describe(cx, system, &rejection)
                )
            },
        )
    });
    monitor.lock().smt_calls = cx.usage.queries;
    match checked {
        Ok(Witness::Model(model)) => {
            Verdict::Sat { model: print::model(&cx.terms, system, &model) }
        }
        Ok(Witness::Derivation(steps)) => {
            Verdict::Unsat { derivation: print::derivation(&cx.terms, system, &steps) }
        }
        Err(_) if stop.is_raised() => Verdict::Unknown(Reason::Cancelled),
        Err(fault) => {
            monitor.lock().faults.push(fault);
            Verdict::Unknown(Reason::Fault)
        }
    }
}

fn find_witness(
    cx: &mut Context,
    system: &System,
    options: &solver::Options,
    monitor: &Monitor,
) -> Result<Witness, String> {
    let normalized = timed(monitor, "normalize", || normalized(cx, system))
        .map_err(|error| error.to_string())?;
    let answer =
        solver::solve(cx, &normalized.system, options, monitor).ok_or("no engine is left")?;
    timed(monitor, "undo", || match answer {
        Answer::Safe(invariant) => {
            let queries = TIDY_QUERIES + cx.usage.queries / 4;
            normalized
                .model(cx, system, &invariant, queries)
                .map(Witness::Model)
                .map_err(|error| error.to_string())
        }
        Answer::Unsafe(steps) => {
            Ok(Witness::Derivation(normalized.derivation(&mut cx.terms, system, &steps)))
        }
    })
}

fn normalized(cx: &mut Context, system: &System) -> Result<Normalized, smt::Undecided> {
    let normalized = normalize(cx, system, Pass::STANDARD)?;
    let (locations, transitions) =
        (normalized.system.locations.len(), normalized.system.transitions.len());
    let (predicates, clauses) = (system.predicates.len(), system.clauses.len());
    log::info!(
        "{predicates} predicates and {clauses} clauses became {locations} locations and {transitions} transitions"
    );
    Ok(normalized)
}

/// P, B, T and Q as text; `None` if it was stopped.
pub fn dump_loop(problem: smtlib::Problem, stop: &Stop, monitor: &Monitor) -> Option<String> {
    let cx = &mut Context::new(problem.terms, stop);
    let normalized = timed(monitor, "normalize", || normalized(cx, &problem.system)).ok()?;
    Some(print::loop_system(&mut cx.terms, &normalized.system))
}

/// Checks the text of a witness, which the user knows as `name`.
pub fn check_text(
    problem: smtlib::Problem,
    name: &str,
    text: &str,
    stop: &Stop,
) -> Result<(), Error> {
    let (cx, system) = (&mut Context::new(problem.terms, stop), &problem.system);
    let witness = smtlib::read_witness(text, &mut cx.terms, system)
        .map_err(|error| Error::located(&error, name, text))?;
    check(cx, system, &witness).map_err(|rejection| {
        let is_undecided = matches!(rejection, Rejection::Undecided(_));
        Error::new(
            if is_undecided { ErrorKind::Undecided } else { ErrorKind::Rejected },
            describe(cx, system, &rejection),
        )
    })
}

fn check(cx: &mut Context, system: &System, witness: &Witness) -> Result<(), Rejection> {
    match witness {
        Witness::Model(model) => check_model(cx, system, model),
        Witness::Derivation(derivation) => check_derivation(cx, system, derivation),
    }
}

/// A rejection in the input's own names.
fn describe(cx: &mut Context, system: &System, rejection: &Rejection) -> String {
    let Rejection::Clause { clause: id, values } = rejection else { return rejection.to_string() };
    let (clause, terms) = (system.clause(*id), &mut cx.terms);
    let name = clause
        .origin
        .name
        .as_ref()
        .map_or(String::new(), |name| format!("{}, ", print::symbol(name)));
    let mut text =
        format!("clause {} ({name}line {}) does not hold", id.index() + 1, clause.origin.line);
    let names = print::variable_names(terms, &clause.variables);
    for (position, (var, value)) in clause.variables.iter().zip(values).enumerate() {
        let value = terms.constant(value, terms.sort(var.term()));
        let value = print::Printer::new(terms, print::Notation::Infix, &[]).line(value);
        text += &format!(
            "{} {} = {value}",
            if position == 0 { " for" } else { "," },
            print::symbol(&names[position])
        );
    }
    text.replace(char::is_control, " ")
}

/// Runs a stage and records its time.
pub fn timed<T>(monitor: &Monitor, stage: &'static str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    monitor.lock().add_time(stage, start.elapsed());
    result
}
