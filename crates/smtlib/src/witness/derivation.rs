//! Reads a derivation in the format of `docs/witnesses.md`.

use grammar::tree::{ExprId, SortedVar, Span, Tree, VarBinding, WrittenStep};
use horn::{ClauseId, Derivation, PredicateId, Repeat, Sort, Step, StepId, System, Term, Terms};
use rustc_hash::FxHashMap;

use crate::elaborate::Elaborator;
use crate::error::Error;
use crate::print::{DERIVATION_VERSIONS, variable_names};
use crate::scope::{Binding, Scope};

/// What a step establishes.
#[derive(Clone, Copy)]
struct Fact {
    step: StepId,
    /// `None` for `false`.
    predicate: Option<PredicateId>,
}

pub struct StepReader<'a> {
    source: &'a str,
    tree: &'a Tree,
    terms: &'a mut Terms,
    system: &'a System,
    /// The indices and hidden variables so far.
    scope: Scope,
}

impl<'a> StepReader<'a> {
    pub fn new(
        source: &'a str,
        tree: &'a Tree,
        terms: &'a mut Terms,
        system: &'a System,
        scope: Scope,
    ) -> Self {
        StepReader { source, tree, terms, system, scope }
    }

    pub fn derivation(
        mut self,
        version: Span,
        steps: &[WrittenStep],
    ) -> Result<Derivation<ClauseId>, Error> {
        let source = self.source;
        if !version.text(source).parse().is_ok_and(|number| DERIVATION_VERSIONS.contains(&number)) {
            let message = format!(
                "this program reads derivations up to version {}",
                DERIVATION_VERSIONS.end()
            );
            return Err(Error::invalid(version, message));
        }
        let mut derivation = Derivation::default();
        let mut facts: FxHashMap<&str, Fact> = FxHashMap::default();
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
                        .map(|span| Ok(fact(span)?.step))
                        .collect::<Result<_, Error>>()?;
                    let head = self.system.clause(rule).head.as_ref();
                    (name, Step::Apply { rule, values, premises }, head.map(|at| at.predicate))
                }
                WrittenStep::Repeat { name, index, count, from, hidden, state, assuming } => {
                    let Fact { step: from, predicate } = fact(from)?;
                    let count = self.term(*count, Sort::Int)?;
                    let index = self.variable(*index, Sort::Int)?;
                    let hidden = hidden.iter().map(|SortedVar { name, sort }| {
                        let sort = self.scope.sorts.sort(self.terms, source, self.tree, *sort)?;
                        self.variable(*name, sort)
                    });
                    let hidden = hidden.collect::<Result<_, _>>()?;
                    let state = self.state(*name, predicate, state)?;
                    let assuming = assuming
                        .map_or(Ok(Term::TRUE), |expr| self.quantified(expr, Sort::Bool))?;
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
            if facts
                .insert(name.symbol(source), Fact { step: derivation.push(step), predicate })
                .is_some()
            {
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
        given: &[VarBinding],
    ) -> Result<Vec<Term>, Error> {
        let variables = &self.system.clause(clause).variables;
        let names = variable_names(self.terms, variables);
        let positions: FxHashMap<&str, usize> = names.iter().map(|name| &**name).zip(0..).collect();
        let mut values = vec![None; variables.len()];
        for VarBinding { name: span, value: expr } in given {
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

    fn quantified(&mut self, expr: ExprId, sort: Sort) -> Result<Term, Error> {
        Elaborator::new(self.source, self.tree, &self.scope, self.terms).term(expr, sort)
    }

    fn term(&mut self, expr: ExprId, sort: Sort) -> Result<Term, Error> {
        let term = self.quantified(expr, sort)?;
        if self.terms.has_quantifier(term) {
            return Err(Error::invalid(
                self.tree.span(expr),
                "a derivation has no quantifiers but in `:assuming`",
            ));
        }
        Ok(term)
    }
}
