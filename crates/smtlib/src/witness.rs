//! Reads a model or a derivation, to be checked against a problem.

mod output;

use grammar::tree::{Command, Definition, ExprId, Parsed, Span, Tree, WrittenStep};
use horn::{
    ClauseId, Derivation, Model, PredicateId, Repeat, Sort, Step, StepId, System, Term, Terms,
};
pub use output::{Answer, Verdict, read_answers};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::elaborate::Elaborator;
use crate::print::{DERIVATION_VERSION, variable_names};
use crate::scope::{Binding, Scope};

/// The evidence for an answer.
#[derive(Clone, Debug)]
pub enum Witness {
    /// The clauses are satisfiable.
    Model(Model),
    /// The clauses derive `false`.
    Derivation(Derivation<ClauseId>),
}

/// Reads the witness of `answer`, which is a part of `source`.
pub fn read_witness(
    source: &str,
    answer: &Answer,
    terms: &mut Terms,
    system: &System,
) -> Result<Witness, Error> {
    if let [Parsed { command: Command::Derivation(version, steps), tree, .. }, rest @ ..] =
        &answer.commands[..]
    {
        if let Some(extra) = rest.first() {
            return Err(Error::invalid(extra.span, "expected nothing after the derivation"));
        }
        let reader = StepReader { source, tree, terms, system, scope: Scope::default() };
        return reader.derivation(*version, steps).map(Witness::Derivation);
    }
    if answer.commands.is_empty() && !system.predicates.is_empty() {
        let message = "there is no model and no derivation here; `--print-witness` prints one";
        return Err(Error::invalid(answer.span, message));
    }
    read_model(source, answer, terms, system).map(Witness::Model)
}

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

fn read_model(
    source: &str,
    answer: &Answer,
    terms: &mut Terms,
    system: &System,
) -> Result<Model, Error> {
    let predicates: FxHashMap<&str, _> =
        system.predicates.iter().zip(0..).map(|(predicate, at)| (&*predicate.name, at)).collect();
    let (mut scope, mut found) = (Scope::default(), vec![None; system.predicates.len()]);
    for Written { tree, definition } in definitions(answer)? {
        let binding = match predicates.get(definition.name.symbol(source)) {
            None => Elaborator::new(source, tree, &scope, terms).define(definition)?,
            Some(&position) => {
                let parameters = &system.predicates[position].parameters;
                let written =
                    definition.parameters.iter().map(|(_, sort)| sort).chain([&definition.sort]);
                let sorts: Vec<Sort> =
                    written.map(|id| scope.sort(source, tree, *id)).collect::<Result<_, _>>()?;
                let declared = parameters.iter().map(|var| terms.sort(var.term()));
                if !declared.chain([Sort::Bool]).eq(sorts.iter().copied()) {
                    let message = "this definition does not have the predicate's declared sorts";
                    return Err(Error::invalid(definition.name, message));
                }
                let mut elaborator = Elaborator::new(source, tree, &scope, terms);
                let names = definition.parameters.iter().map(|(name, _)| *name);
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

struct StepReader<'a> {
    source: &'a str,
    tree: &'a Tree,
    terms: &'a mut Terms,
    system: &'a System,
    /// The indices and hidden variables so far.
    scope: Scope,
}

impl StepReader<'_> {
    fn derivation(
        mut self,
        version: Span,
        steps: &[WrittenStep],
    ) -> Result<Derivation<ClauseId>, Error> {
        let source = self.source;
        if version.text(source).parse() != Ok(DERIVATION_VERSION) {
            let message = format!("this program reads derivations of version {DERIVATION_VERSION}");
            return Err(Error::invalid(version, message));
        }
        let mut derivation = Derivation::default();
        // Each fact's step, and its predicate unless it is `false`.
        let mut facts: FxHashMap<&str, (StepId, Option<PredicateId>)> = FxHashMap::default();
        let mut open = Vec::new();
        for written in steps {
            let fact = |span: &Span| {
                let name = span.symbol(source);
                facts.get(name).copied().ok_or_else(|| Error::undeclared(*span, "step", name))
            };
            let (name, step, predicate) = match written {
                WrittenStep::Apply { name, clause, premises, values } => {
                    let rule = self.clause(*clause)?;
                    let values = self.values(*name, rule, values)?;
                    let premises = premises
                        .iter()
                        .map(|span| Ok(fact(span)?.0))
                        .collect::<Result<_, Error>>()?;
                    let head = self.system.clause(rule).head.as_ref();
                    (name, Step::Apply { rule, values, premises }, head.map(|at| at.predicate))
                }
                WrittenStep::Repeat { name, index, count, from, hidden, state, assuming } => {
                    let (from, predicate) = fact(from)?;
                    let count = self.term(*count, Sort::Int)?;
                    let index = self.variable(*index, Sort::Int)?;
                    let hidden = hidden.iter().map(|(name, sort)| {
                        self.variable(*name, self.scope.sort(source, self.tree, *sort)?)
                    });
                    let hidden = hidden.collect::<Result<_, _>>()?;
                    let state = self.state(*name, predicate, state)?;
                    let assuming =
                        assuming.map_or(Ok(Term::TRUE), |expr| self.term(expr, Sort::Bool))?;
                    open.push(predicate);
                    (
                        name,
                        Step::Repeat(Repeat { index, count, from, state, hidden, assuming }),
                        predicate,
                    )
                }
                WrittenStep::End(name) => {
                    let unmatched = || Error::invalid(*name, "this `end` has no `repeat`");
                    (name, Step::End, open.pop().ok_or_else(unmatched)?)
                }
            };
            if facts.insert(name.symbol(source), (derivation.push(step), predicate)).is_some() {
                return Err(Error::invalid(*name, "an earlier step has this name"));
            }
        }
        Ok(derivation)
    }

    fn clause(&self, span: Span) -> Result<ClauseId, Error> {
        let count = self.system.clauses.len();
        let number = span.text(self.source).parse().ok().filter(|n| (1..=count).contains(n));
        let unknown =
            || Error::invalid(span, format!("the clauses are numbered from 1 to {count}"));
        number.map(|number: usize| ClauseId::new(number - 1)).ok_or_else(unknown)
    }

    fn values(
        &mut self,
        step: Span,
        clause: ClauseId,
        given: &[(Span, ExprId)],
    ) -> Result<Vec<Term>, Error> {
        let variables = &self.system.clause(clause).variables;
        let names = variable_names(self.terms, variables);
        let positions: FxHashMap<&str, usize> = names.iter().map(|name| &**name).zip(0..).collect();
        let mut values = vec![None; variables.len()];
        for (span, expr) in given {
            let name = span.symbol(self.source);
            let unknown = || Error::undeclared(*span, "variable of this clause", name);
            let position = *positions.get(name).ok_or_else(unknown)?;
            let value = self.term(*expr, self.terms.sort(variables[position].term()))?;
            if values[position].replace(value).is_some() {
                return Err(Error::invalid(*span, format!("`{name}` has two values")));
            }
        }
        let missing = |name| Error::invalid(step, format!("this step gives no value to `{name}`"));
        values
            .into_iter()
            .zip(&names)
            .map(|(value, name)| value.ok_or_else(|| missing(name)))
            .collect()
    }

    fn state(
        &mut self,
        step: Span,
        predicate: Option<PredicateId>,
        given: &[ExprId],
    ) -> Result<Vec<Term>, Error> {
        let parameters = predicate.map(|id| &self.system.predicate(id).parameters);
        let mismatch = || {
            Error::invalid(step, "the state needs a term for each argument of the fact before it")
        };
        let parameters =
            parameters.filter(|list| list.len() == given.len()).ok_or_else(mismatch)?;
        given
            .iter()
            .zip(parameters)
            .map(|(expr, var)| self.term(*expr, self.terms.sort(var.term())))
            .collect()
    }

    fn variable(&mut self, name: Span, sort: Sort) -> Result<horn::Var, Error> {
        let var = self.terms.var(name.symbol(self.source), sort);
        self.scope.declare(self.source, name, Binding::Value(var.term())).map(|()| var)
    }

    fn term(&mut self, expr: ExprId, sort: Sort) -> Result<Term, Error> {
        let term =
            Elaborator::new(self.source, self.tree, &self.scope, self.terms).term(expr, sort)?;
        if self.terms.has_quantifier(term) {
            return Err(Error::invalid(self.tree.span(expr), "a derivation has no quantifiers"));
        }
        Ok(term)
    }
}
