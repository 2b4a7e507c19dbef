//! Hands a witness to the checker, and words its rejection.

use check::{Rejection, check_derivation, check_model};
use horn::System;
use smt::{Context, Stop};
use smtlib::{Witness, print};

use crate::{Error, ErrorKind};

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

pub fn check(cx: &mut Context, system: &System, witness: &Witness) -> Result<(), Rejection> {
    match witness {
        Witness::Model(model) => check_model(cx, system, model),
        Witness::Derivation(derivation) => check_derivation(cx, system, derivation),
    }
}

/// A rejection in the input's own names.
pub fn describe(cx: &mut Context, system: &System, rejection: &Rejection) -> String {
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
