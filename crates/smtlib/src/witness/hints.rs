//! Reads hints: a model that may be partial, stale or wrong. Nothing here is trusted, and no fault
//! in the text is fatal.

use std::sync::Arc;

use grammar::tree::{Command, Definition, Parsed};
use grammar::{end_of_command, parse_command};
use horn::{ClauseId, Derivation, Function, Helper, Predicate, Sort, System, Term, Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derivation::StepReader;
use super::model::Written;
use crate::elaborate::Elaborator;
use crate::error::Error;
use crate::scope::{Binding, Scope};
use crate::sorts::Sorts;

/// What may help to answer a question.
#[derive(Clone, Default)]
pub struct Hints {
    /// For each predicate, formulas over its parameters that may hold of all that is derivable.
    pub guesses: Vec<Vec<Term>>,
    /// The functions that they call.
    pub helpers: Vec<Helper>,
    /// Steps that may derive `false`.
    pub derivation: Option<Derivation<ClauseId>>,
}

impl Hints {
    /// Whether any predicate has a guess.
    pub fn has_guesses(&self) -> bool {
        self.guesses.iter().any(|list| !list.is_empty())
    }
}

struct Reader<'a> {
    source: &'a str,
    terms: &'a mut Terms,
    scope: Scope,
    /// The functions that have a name, and no definition yet.
    undefined: Vec<Helper>,
}

/// Adds to `hints` what `source` says of `system`. Returns why any part of it is left out.
pub fn read_hints(
    source: &str,
    hints: &mut Hints,
    terms: &mut Terms,
    system: &System,
    sorts: &Arc<Sorts>,
) -> Vec<Error> {
    let (commands, mut faults) = commands(source);
    let mut all = Vec::new();
    for Parsed { command, tree, span } in &commands {
        let list = match command {
            Command::DefineFun(definition) => std::slice::from_ref(definition),
            Command::Model(list) | Command::DefineRecursive(list) => list,
            Command::Derivation(version, steps) => {
                let scope = Scope::of_witness(terms, system, sorts);
                match StepReader::new(source, tree, terms, system, scope)
                    .derivation(*version, steps)
                {
                    Ok(steps) => hints.derivation = Some(steps),
                    Err(fault) => faults.push(fault),
                }
                continue;
            }
            Command::Word | Command::Remark => continue,
            _ => {
                faults.push(Error::invalid(*span, "expected a `define-fun`"));
                continue;
            }
        };
        all.extend(list.iter().map(|definition| Written { tree, definition }));
    }
    let called = commands.iter().flat_map(|it| it.tree.calls()).map(|it| it.symbol(source));
    let called: FxHashSet<&str> = called.collect();
    let positions: FxHashMap<&str, usize> =
        system.predicates.iter().map(|it| &*it.name).zip(0..).collect();
    let scope = Scope::of_witness(terms, system, sorts);
    let mut reader = Reader { source, terms, scope, undefined: Vec::new() };
    for written in all.iter().filter(|it| it.definition.is_recursive) {
        faults.extend(reader.declare_helper(written).err());
    }
    let mut helpers = Vec::new();
    let mut guesses = Vec::new();
    for written in &all {
        let Definition { name, is_recursive, .. } = written.definition;
        let (position, is_called) =
            (positions.get(name.symbol(source)), called.contains(name.symbol(source)));
        let outcome = match position {
            _ if *is_recursive => reader.define_helper(written).map(|it| helpers.extend(it)),
            Some(&position) => {
                let list = reader.conjuncts(written, &system.predicates[position]);
                let list = list.map(|list| guesses.push((position, list)));
                list.and_then(|()| if is_called { reader.define(written, true) } else { Ok(()) })
            }
            None => reader.define(written, is_called),
        };
        faults.extend(outcome.err());
    }
    let Reader { terms, undefined, .. } = reader;
    let is_sound = undefined.is_empty() && horn::first_endless(terms, &helpers).is_none();
    let unsound =
        if is_sound { Vec::new() } else { [undefined, std::mem::take(&mut helpers)].concat() };
    hints.helpers.extend(helpers);
    hints.guesses.resize(system.predicates.len(), Vec::new());
    for (position, list) in guesses {
        let known: FxHashSet<Term> = hints.guesses[position].iter().copied().collect();
        let is_wanted =
            |it: &Term| !known.contains(it) && horn::calls(terms, &unsound, *it).is_empty();
        hints.guesses[position].extend(list.into_iter().filter(is_wanted));
    }
    faults
}

/// The commands that are well-formed, and the faults of the others.
fn commands(source: &str) -> (Vec<Parsed>, Vec<Error>) {
    let (mut commands, mut faults) = (Vec::new(), Vec::new());
    let mut offset = Some(0);
    while let Some(start) = offset {
        offset = match parse_command(source, start) {
            Ok(parsed) => {
                let end = parsed.as_ref().map(|it| it.span.end as usize);
                commands.extend(parsed);
                end
            }
            Err(fault) => {
                faults.push(fault.into());
                end_of_command(source, start).filter(|end| *end > start)
            }
        };
    }
    (commands, faults)
}

impl Reader<'_> {
    fn declare_helper(&mut self, written: &Written) -> Result<(), Error> {
        let declared = written.function(self.source, &self.scope, self.terms)?;
        let name = self.terms.signature().unused_name(&declared.name);
        let parameters =
            declared.parameters.iter().map(|sort| self.terms.var("x", *sort)).collect();
        let function = self.terms.signature_mut().add_function(Function { name, ..declared });
        self.scope.declare(self.source, written.definition.name, Binding::Function(function))?;
        self.undefined.push(Helper { function, parameters, body: Term::TRUE });
        Ok(())
    }

    fn define_helper(&mut self, written: &Written) -> Result<Option<Helper>, Error> {
        let binding = self.scope.get(written.definition.name.symbol(self.source));
        let is_it =
            |it: &Helper| matches!(binding, Some(Binding::Function(id)) if *id == it.function);
        let Some(position) = self.undefined.iter().position(is_it) else { return Ok(None) };
        let Helper { function, parameters, .. } = &self.undefined[position];
        let result = self.terms.signature().function(*function).result;
        let body = written.body(self.source, &self.scope, self.terms, parameters, result)?;
        Ok(Some(Helper { body, ..self.undefined.remove(position) }))
    }

    /// Makes a macro of a definition, unless its name is taken.
    fn define(&mut self, written: &Written, is_called: bool) -> Result<(), Error> {
        let Definition { name, parameters, .. } = written.definition;
        if self.scope.get(name.symbol(self.source)).is_some() {
            return Ok(());
        } else if !is_called && !parameters.is_empty() {
            return Err(Error::undeclared(*name, "predicate", name.symbol(self.source)));
        }
        let mut elaborator = Elaborator::new(self.source, written.tree, &self.scope, self.terms);
        let binding = elaborator.define(written.definition)?;
        self.scope.declare(self.source, *name, binding)
    }

    /// The conjuncts of a definition. If the predicate's sorts have changed since it was written,
    /// its parameters are matched by name, and what it says of the others is left out.
    fn conjuncts(&mut self, written: &Written, predicate: &Predicate) -> Result<Vec<Term>, Error> {
        let (source, terms, own) = (self.source, &mut *self.terms, &predicate.parameters);
        let sorts = written.function(source, &self.scope, terms)?.parameters;
        let fits = own.iter().map(|var| terms.sort(var.term())).eq(sorts.iter().copied());
        let by_name = |(parameter, sort): (&grammar::tree::SortedVar, &Sort)| {
            let name = parameter.name.symbol(source);
            let is_it = |var: &&Var| terms.name(**var) == name && terms.sort(var.term()) == *sort;
            own.iter().find(is_it).copied().unwrap_or_else(|| terms.var(name, *sort))
        };
        let parameters: Vec<Var> = match fits {
            true => own.clone(),
            false => written.definition.parameters.iter().zip(&sorts).map(by_name).collect(),
        };
        let body = written.body(source, &self.scope, terms, &parameters, Sort::Bool)?;
        let mut conjuncts = terms.conjuncts(body);
        conjuncts.retain(|it| {
            *it != Term::TRUE
                && (fits || terms.free_variables([*it]).iter().all(|var| own.contains(var)))
        });
        if conjuncts.is_empty() && !fits && body != Term::TRUE {
            let message = "this definition has neither the predicate's sorts nor its names";
            return Err(Error::invalid(written.definition.name, message));
        }
        Ok(conjuncts)
    }
}
