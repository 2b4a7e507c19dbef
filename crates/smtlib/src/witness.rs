//! Reads a model or a derivation, to be checked against a problem.

mod derivation;
mod hints;
mod model;
mod output;

use std::sync::Arc;

use derivation::StepReader;
use grammar::tree::{Command, Parsed};
pub use hints::{Hints, read_hints};
use horn::{System, Terms, Witness};
use model::read_model;
pub use output::{Answer, Verdict, read_answers};

use crate::error::Error;
use crate::scope::Scope;
use crate::sorts::Sorts;

/// Reads the witness of `answer`, which is a part of `source`.
pub fn read_witness(
    source: &str,
    answer: &Answer,
    terms: &mut Terms,
    system: &System,
    sorts: &Arc<Sorts>,
) -> Result<Witness, Error> {
    let scope = Scope::of_witness(terms, system, sorts);
    if let [Parsed { command: Command::Derivation(version, steps), tree, .. }, rest @ ..] =
        &answer.commands[..]
    {
        if let Some(extra) = rest.first() {
            return Err(Error::invalid(extra.span, "expected nothing after the derivation"));
        }
        let reader = StepReader::new(source, tree, terms, system, scope);
        return reader.derivation(*version, steps).map(Witness::Derivation);
    }
    if answer.commands.is_empty() && !system.predicates.is_empty() {
        let message = "there is no model and no derivation here; `--print-witness` prints one";
        return Err(Error::invalid(answer.span, message));
    }
    read_model(source, answer, terms, system, scope).map(Witness::Model)
}
