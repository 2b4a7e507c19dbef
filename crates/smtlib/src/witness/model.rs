//! Reads a model, in any of the forms that solvers print.

use grammar::tree::{Command, Definition, Parsed, Tree};
use horn::{Function, Helper, Model, PredicateId, Sort, System, Term, Terms, Var};
use rustc_hash::FxHashMap;

use super::output::Answer;
use crate::elaborate::Elaborator;
use crate::error::Error;
use crate::scope::{Binding, Scope};

/// A definition of a model, and the tree that it refers to.
pub(super) struct Written<'a> {
    pub tree: &'a Tree,
    pub definition: &'a Definition,
}

fn definitions(answer: &Answer) -> Result<Vec<Written<'_>>, Error> {
    let mut found = Vec::new();
    for Parsed { command, tree, span } in &answer.commands {
        let list = match command {
            Command::DefineFun(definition) => std::slice::from_ref(definition),
            Command::Model(list) | Command::DefineRecursive(list) => list,
            _ => return Err(Error::invalid(*span, "expected a model or a derivation")),
        };
        found.extend(list.iter().map(|definition| Written { tree, definition }));
    }
    Ok(found)
}

impl Written<'_> {
    pub fn function(
        &self,
        source: &str,
        scope: &Scope,
        terms: &mut Terms,
    ) -> Result<Function, Error> {
        let Definition { name, parameters, sort: result, .. } = self.definition;
        let mut sort = |id| scope.sorts.sort(terms, source, self.tree, id);
        let parameters =
            parameters.iter().map(|parameter| sort(parameter.sort)).collect::<Result<_, _>>()?;
        Ok(Function { name: name.symbol(source).into(), parameters, result: sort(*result)? })
    }

    /// Its body over `parameters`, which with `result` must have the sorts that it is written with.
    pub fn body(
        &self,
        source: &str,
        scope: &Scope,
        terms: &mut Terms,
        parameters: &[Var],
        result: Sort,
    ) -> Result<Term, Error> {
        let written = self.function(source, scope, terms)?;
        if written.result != result
            || !parameters.iter().map(|var| terms.sort(var.term())).eq(written.parameters)
        {
            let message = "this definition does not have the declared sorts";
            return Err(Error::invalid(self.definition.name, message));
        }
        let mut elaborator = Elaborator::new(source, self.tree, scope, terms);
        let names = self.definition.parameters.iter().map(|parameter| parameter.name);
        elaborator.bind(names.zip(parameters.iter().map(|var| var.term())))?;
        elaborator.term(self.definition.body, result)
    }
}

pub fn read_model(
    source: &str,
    answer: &Answer,
    terms: &mut Terms,
    system: &System,
    mut scope: Scope,
) -> Result<Model, Error> {
    let predicates: FxHashMap<&str, _> =
        system.predicates.iter().zip(0..).map(|(predicate, at)| (&*predicate.name, at)).collect();
    let all = definitions(answer)?;
    for written in all.iter().filter(|written| written.definition.is_recursive) {
        let name = written.definition.name;
        if predicates.contains_key(name.symbol(source)) {
            return Err(Error::unsupported(name, "a recursive definition of a predicate"));
        }
        let function = written.function(source, &scope, terms)?;
        scope.declare(
            source,
            name,
            Binding::Function(terms.signature_mut().add_function(function)),
        )?;
    }
    let mut found = vec![None; system.predicates.len()];
    let mut helpers: Vec<Helper> = Vec::new();
    for written in all {
        let name = written.definition.name;
        let binding = match (predicates.get(name.symbol(source)), scope.get(name.symbol(source))) {
            (Some(&position), _) => {
                let parameters = &system.predicates[position].parameters;
                let body = written.body(source, &scope, terms, parameters, Sort::Bool)?;
                found[position] = Some(resolve_predicates(terms, system, &found, body));
                Binding::Predicate(
                    PredicateId::new(position),
                    parameters.iter().map(|var| terms.sort(var.term())).collect(),
                )
            }
            (None, Some(&Binding::Function(function)))
                if helpers.iter().all(|known| known.function != function) =>
            {
                let declared = terms.signature().function(function).clone();
                let parameters: Vec<Var> =
                    declared.parameters.iter().map(|sort| terms.var("x", *sort)).collect();
                let body = written.body(source, &scope, terms, &parameters, declared.result)?;
                helpers.push(Helper {
                    function,
                    parameters,
                    body: resolve_predicates(terms, system, &found, body),
                });
                continue;
            }
            (None, _) => {
                Elaborator::new(source, written.tree, &scope, terms).define(written.definition)?
            }
        };
        scope.declare(source, name, binding)?;
    }
    let definitions = found.into_iter().zip(&system.predicates).map(|(definition, predicate)| {
        let missing = format!("the model does not define `{}`", predicate.name);
        definition.ok_or_else(|| Error::invalid(answer.span, missing))
    });
    Ok(Model { definitions: definitions.collect::<Result<_, _>>()?, helpers })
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
