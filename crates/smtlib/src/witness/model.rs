//! Reads a model, in any of the forms that solvers print.

use grammar::tree::{Command, Definition, Parsed, Tree};
use horn::{Model, PredicateId, Sort, System, Term, Terms};
use rustc_hash::FxHashMap;

use super::output::Answer;
use crate::elaborate::Elaborator;
use crate::error::Error;
use crate::scope::{Binding, Scope};

/// A definition of a model, and the tree that it refers to.
struct Written<'a> {
    tree: &'a Tree,
    definition: &'a Definition,
}

fn definitions(answer: &Answer) -> Result<Vec<Written<'_>>, Error> {
    let mut found = Vec::new();
    for Parsed { command, tree, span } in &answer.commands {
        let list = match command {
            Command::DefineFun(definition) => std::slice::from_ref(definition),
            Command::Model(list) => list,
            _ => return Err(Error::invalid(*span, "expected a model or a derivation")),
        };
        found.extend(list.iter().map(|definition| Written { tree, definition }));
    }
    Ok(found)
}

pub fn read_model(
    source: &str,
    answer: &Answer,
    terms: &mut Terms,
    system: &System,
) -> Result<Model, Error> {
    let predicates: FxHashMap<&str, _> =
        system.predicates.iter().zip(0..).map(|(predicate, at)| (&*predicate.name, at)).collect();
    let mut scope = Scope::default();
    let mut found = vec![None; system.predicates.len()];
    for Written { tree, definition } in definitions(answer)? {
        let binding = match predicates.get(definition.name.symbol(source)) {
            None => Elaborator::new(source, tree, &scope, terms).define(definition)?,
            Some(&position) => {
                let parameters = &system.predicates[position].parameters;
                let written = definition
                    .parameters
                    .iter()
                    .map(|parameter| &parameter.sort)
                    .chain([&definition.sort]);
                let sorts: Vec<Sort> =
                    written.map(|id| scope.sort(source, tree, *id)).collect::<Result<_, _>>()?;
                let declared = parameters.iter().map(|var| terms.sort(var.term()));
                if !declared.chain([Sort::Bool]).eq(sorts.iter().copied()) {
                    let message = "this definition does not have the predicate's declared sorts";
                    return Err(Error::invalid(definition.name, message));
                }
                let mut elaborator = Elaborator::new(source, tree, &scope, terms);
                let names = definition.parameters.iter().map(|parameter| parameter.name);
                elaborator.bind(names.zip(parameters.iter().map(|var| var.term())))?;
                let body = elaborator.term(definition.body, Sort::Bool)?;
                found[position] = Some(resolve_predicates(terms, system, &found, body));
                Binding::Predicate(PredicateId::new(position), sorts[..parameters.len()].into())
            }
        };
        scope.declare(source, definition.name, binding)?;
    }
    let definitions = found.into_iter().zip(&system.predicates).map(|(definition, predicate)| {
        let missing = format!("the model does not define `{}`", predicate.name);
        definition.ok_or_else(|| Error::invalid(answer.span, missing))
    });
    Ok(Model { definitions: definitions.collect::<Result<_, _>>()? })
}

/// Replaces the predicates in `body`, which are defined earlier in the model, with their definitions.
fn resolve_predicates(
    terms: &mut Terms,
    system: &System,
    found: &[Option<Term>],
    body: Term,
) -> Term {
    horn::Substitution::default().apply_with(terms, body, |terms, term| match terms.node(term) {
        horn::Node::Apply(predicate, arguments) => {
            let at = horn::Application { predicate: *predicate, arguments: arguments.to_vec() };
            let definition = found[predicate.index()].expect("it is in scope once it is defined");
            system.instantiate(terms, definition, &at)
        }
        _ => term,
    })
}
