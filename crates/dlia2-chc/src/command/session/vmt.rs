//! The front end of VMT-LIB: the wording of the answer about one property.

use horn::{Model, PredicateId, Witness};
use smtlib::Property;
use smtlib::print::{self, Notation, Printer, symbol};

use super::Session;
use super::front_end::{FrontEnd, Response};
use crate::Error;
use crate::checking::Source;
use crate::command::trace;
use crate::pipeline::{Checked, timed};

/// The predicate of the reachable states.
const REACHABLE: usize = 0;

struct Invariance {
    /// The number that the file gives the property.
    index: String,
    shows_witness: bool,
}

impl FrontEnd for Invariance {
    fn may_show_derivation(&self) -> bool {
        self.shows_witness
    }

    fn respond(&self, checked: Checked) -> Result<Response, Error> {
        let word = if checked.is_model() { "safe" } else { "unsafe" };
        let witness = match checked.witness() {
            _ if !self.shows_witness => Ok(String::new()),
            Witness::Model(model) => Ok(self.invariant(checked, model)),
            Witness::Derivation(steps) => self.states(checked, steps),
        };
        let remarks = witness.is_err().then(|| "the run is too long to be listed".into());
        let text = format!("{word}\n{}", witness.unwrap_or_default());
        Ok(Response { text, summary: word.into(), remarks: Vec::from_iter(remarks), exit_code: 0 })
    }
}

impl Invariance {
    /// A formula over the file's own constants, which can be appended to it.
    fn definition(&self, name: &str, formula: &str) -> String {
        let name = format!("property.{}.{name}", self.index);
        format!("(define-fun {} () Bool {formula})\n", symbol(&name))
    }

    fn invariant(&self, checked: Checked, model: &Model) -> String {
        let (terms, system) = (checked.terms(), checked.system());
        let mut own = model.helpers.clone();
        // The invariant holds whatever the declared functions are.
        own.retain(|helper| !system.functions.contains(&helper.function));
        let mut printer =
            Printer::new(terms, Notation::SmtLib, &system.predicates[REACHABLE].parameters);
        let formula = printer.closed(model.definitions[REACHABLE], Some(2));
        print::helpers(terms, system, &own) + &self.definition("invariant", &formula)
    }

    fn states(
        &self,
        checked: Checked,
        steps: &horn::Derivation<horn::ClauseId>,
    ) -> Result<String, trace::TooLong> {
        let (mut terms, system) = (checked.terms().clone(), checked.system());
        let facts = trace::facts(&mut terms, system, steps)?;
        let variables = &system.predicate(PredicateId::new(REACHABLE)).parameters;
        let mut printer = Printer::new(&terms, Notation::SmtLib, variables);
        let mut text = String::new();
        for (number, fact) in facts.iter().enumerate() {
            let equations = variables.iter().zip(&fact.arguments).map(|(var, value)| {
                let value = printer.value(*value, terms.sort(var.term()));
                format!("(= {} {value})", printer.name(*var))
            });
            let state = match &Vec::from_iter(equations)[..] {
                [] => "true".into(),
                [only] => only.clone(),
                all => format!("(and {})", all.join(" ")),
            };
            text += &self.definition(&format!("state.{number}"), &state);
        }
        Ok(text)
    }
}

impl Session {
    pub(super) fn answer_vmt(&self, source: Source) -> Result<(), Error> {
        let properties = timed(&self.monitor, "read", || smtlib::read_vmt(source.text));
        let shows_witness = !self.arguments.no_model;
        let question = |Property { index, problem }| (Invariance { index, shows_witness }, problem);
        let properties = properties.map_err(|error| source.locate(error))?;
        self.answer_all(source, properties.into_iter().map(question).collect(), "unknown\n")
    }
}
