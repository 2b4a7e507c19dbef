//! A checked witness, in each form that a client may ask for.

use std::collections::BTreeSet;

use horn::{ClauseId, Derivation, Model, Step, Witness};
use smtlib::Problem;
use smtlib::print::{Notation, Printer, symbol};

use crate::command::certificates::Certificates;
use crate::command::emulation::TraceForm;
use crate::command::trace;
use crate::pipeline::Checked;
use crate::{Error, ErrorKind};

/// A model or a derivation that has passed the check, as text.
pub struct Found {
    pub has_model: bool,
    pub text: String,
}

impl From<Checked<'_>> for Found {
    fn from(checked: Checked) -> Found {
        Found { has_model: checked.is_model(), text: checked.to_smtlib() }
    }
}

/// A problem, and the text of the model or derivation that has passed the check against it.
#[derive(Clone)]
pub struct Solved {
    pub problem: Problem,
    pub has_model: bool,
    pub text: String,
}

pub fn unavailable(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message.into())
}

impl Solved {
    fn read(&mut self) -> Result<Witness, Error> {
        let Solved { problem: Problem { terms, system, sorts, .. }, text, .. } = self;
        smtlib::read_answers(text, 1)
            .and_then(|answers| smtlib::read_witness(text, &answers[0], terms, system, sorts))
            .map_err(|error| Error::located(&error, "witness", text).within("the witness"))
    }

    fn model(&mut self) -> Result<Model, Error> {
        match self.read()? {
            Witness::Model(model) => Ok(model),
            Witness::Derivation(_) => Err(unavailable("there is no model")),
        }
    }

    fn derivation(&mut self) -> Result<Derivation<ClauseId>, Error> {
        match self.read()? {
            Witness::Derivation(derivation) => Ok(derivation),
            Witness::Model(_) => Err(unavailable("there is no derivation")),
        }
    }

    /// Adds the certificate of the witness as it is printed.
    pub fn certify(&self, certificates: &Certificates, source: &str) -> Result<(), Error> {
        let mut own = self.clone();
        let mut witness = own.read()?;
        if let Witness::Model(model) = &mut witness {
            // Our model holds whatever the declared functions are, so the certificate says that.
            model.helpers.retain(|helper| !own.problem.system.functions.contains(&helper.function));
        }
        certificates.add(source, own.problem, &witness)
    }

    /// The model without its outer parentheses. Theta adds its own, and the other clients of
    /// Eldarica and Golem take either form.
    pub fn definitions(&self) -> &str {
        let inner = self.text.strip_prefix("(\n").and_then(|rest| rest.strip_suffix(")\n"));
        inner.unwrap_or(&self.text)
    }

    /// The model as Z3's certificate for a `query`: an equation for each predicate. One
    /// that defines functions too stays as it is.
    pub fn certificate(&mut self) -> Result<String, Error> {
        let model = self.model()?;
        if !model.helpers.is_empty() {
            return Ok(self.text.clone());
        }
        let Problem { terms, system, .. } = &self.problem;
        let mut equations = Vec::new();
        for (predicate, definition) in system.predicates.iter().zip(model.definitions) {
            let parameters = &predicate.parameters;
            let mut printer = Printer::new(terms, Notation::SmtLib, parameters);
            let name = symbol(&predicate.name);
            let body = printer.closed(definition, None);
            let names: Vec<&str> = parameters.iter().map(|var| printer.name(*var)).collect();
            equations.push(if names.is_empty() {
                format!("(= {name} {body})")
            } else {
                let sorted = printer.sorted(parameters);
                format!("(forall ({sorted}) (= ({name} {}) {body}))", names.join(" "))
            });
        }
        Ok(match &equations[..] {
            [] => "true\n".into(),
            [only] => format!("{only}\n"),
            _ => format!("(and {})\n", equations.join("\n     ")),
        })
    }

    pub fn trace(&mut self, form: TraceForm) -> Result<String, Error> {
        let derivation = self.derivation()?;
        trace::write(&mut self.problem.terms, &self.problem.system, &derivation, form)
            .map_err(|error| unavailable(error.to_string()))
    }

    /// The names of the clauses that the derivation uses, in the order of the input.
    pub fn core(&mut self) -> Result<String, Error> {
        let clause = |step: &Step<ClauseId>| match step {
            Step::Apply { rule, .. } => Some(rule.index()),
            Step::Repeat(_) | Step::End => None,
        };
        let used: BTreeSet<usize> = self.derivation()?.steps.iter().filter_map(clause).collect();
        let clauses = &self.problem.system.clauses;
        let mut seen = BTreeSet::new();
        let names = used.into_iter().filter_map(|at| clauses[at].origin.name.as_deref());
        let names: Vec<_> = names.filter(|name| seen.insert(*name)).map(symbol).collect();
        Ok(format!("({})\n", names.join(" ")))
    }
}
