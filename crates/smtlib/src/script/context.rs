//! The names and clauses of a script, and the commands that add to them.

use std::sync::Arc;

use grammar::tree::{Command, Definition, Expr, ExprId, Parsed, SortId, SortedVar, Span, Tree};
use horn::{Clause, Function, Helper, Origin, Sort, Term, Terms};

use super::assertions::Assertions;
use super::rules;
use crate::clausify::clausify;
use crate::elaborate::{Elaborator, Label};
use crate::error::{Error, ErrorKind, line_breaks};
use crate::problem::{Dialect, Problem, Signature};
use crate::recursion::{self, Recursive};
use crate::scope::{Binding, Scope};
use crate::sorts::{Use, Written};
use crate::theory::Operator;

/// What a formula is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Assertion,
    /// With the name that follows it.
    Rule(Option<Span>),
    Query,
}

/// What SMT-LIB calls the context: all that has been declared and asserted.
#[derive(Default)]
pub struct Context {
    pub terms: Terms,
    pub scope: Scope,
    pub assertions: Assertions,
    /// Those that have been popped stay, since no clause can call them.
    recursive: Vec<Recursive>,
    /// Whether a declaration was not supported, so that the names in it are not recorded.
    has_unknown_names: bool,
}

impl Context {
    /// `Ok` with an error that only makes the answer `unknown`; `Err` with one that ends the script.
    pub fn tolerate(&self, error: Error) -> Result<Error, Error> {
        match (error.kind, self.assertions.unsupported()) {
            (ErrorKind::Unsupported, _) => Ok(error),
            (ErrorKind::Undeclared, Some(cause)) if self.has_unknown_names => Ok(cause.clone()),
            _ => Err(error),
        }
    }

    /// The clauses in force together with `goal`, or the construct that puts them out of reach.
    pub fn problem(
        &self,
        goal: Result<Vec<Clause>, Error>,
        dialect: Dialect,
    ) -> Result<Problem, Error> {
        if let Some(error) = self.assertions.unsupported() {
            return Err(error.clone());
        }
        let mut problem = self.assertions.problem(&self.terms, &self.scope.sorts, &goal?, dialect);
        recursion::expand(&mut problem.terms, &mut problem.system, &self.terms, &self.recursive)?;
        Ok(problem)
    }

    pub fn has_recursive_functions(&self) -> bool {
        !self.recursive.is_empty()
    }

    /// Declares Z3's lists if `command` needs them.
    pub fn provide_lists(&mut self, source: &str, command: &Parsed) {
        if self.scope.sorts.lacks_lists(source, command) {
            Arc::make_mut(&mut self.scope.sorts).declare_lists(&mut self.terms);
        }
    }

    /// Carries out a declaration or a definition.
    pub fn declare(&mut self, source: &str, parsed: &Parsed) -> Result<(), Error> {
        let tree = &parsed.tree;
        match &parsed.command {
            Command::DeclareFun(name, sorts, result) => {
                self.declare_function(source, tree, *name, sorts, Some(*result))
            }
            Command::DeclareRel(name, sorts) => {
                self.declare_function(source, tree, *name, sorts, None)
            }
            Command::DeclareVar(name, sort) => {
                let binding = match self.scope.sorts.sort(&mut self.terms, source, tree, *sort) {
                    Ok(sort) => Binding::RuleVariable(self.terms.var(name.symbol(source), sort)),
                    Err(error) => Binding::Foreign(self.tolerate(error)?),
                };
                self.require_unambiguous(source, *name, &[])?;
                self.scope.declare(source, *name, binding)
            }
            Command::DefineFun(definition) => self.define(source, tree, definition),
            Command::DeclareSort(name, arity) => {
                Arc::make_mut(&mut self.scope.sorts).declare(source, *name, *arity)
            }
            Command::DefineSort(name, parameters, body) => {
                let written = Written { source, tree, parameters };
                Arc::make_mut(&mut self.scope.sorts).define(&mut self.terms, written, *name, *body)
            }
            Command::DeclareDatatypes(_) => self.declare_datatypes(source, &[parsed]),
            Command::DefineRecursive(list) => {
                let mark = self.scope.mark();
                self.define_recursive(source, tree, list).or_else(|error| {
                    let binding = Binding::Foreign(self.tolerate(error)?);
                    self.scope.restore(mark);
                    list.iter()
                        .try_for_each(|it| self.scope.declare(source, it.name, binding.clone()))
                })
            }
            _ => Err(Error::invalid(parsed.span, "expected a command, such as `(assert …)`")),
        }
    }

    /// Declares the datatypes of all these `commands` at once, so that they may refer to each other.
    pub fn declare_datatypes(&mut self, source: &str, commands: &[&Parsed]) -> Result<(), Error> {
        let mut list = Vec::new();
        for Parsed { command, tree, .. } in commands {
            if let Command::DeclareDatatypes(datatypes) = command {
                list.extend(datatypes.iter().map(|datatype| (tree, datatype)));
            }
        }
        let declared = self.scope.declare_datatypes(&mut self.terms, source, &list);
        self.has_unknown_names |= declared.is_err();
        declared
    }

    /// Declares a predicate, or a function with another `result`.
    pub fn declare_function(
        &mut self,
        source: &str,
        tree: &Tree,
        span: Span,
        parameters: &[SortId],
        result: Option<SortId>,
    ) -> Result<(), Error> {
        let resolve = |id: &SortId| self.scope.sorts.sort(&mut self.terms, source, tree, *id);
        let mut sorts: Vec<Sort> = match parameters.iter().chain(&result).map(resolve).collect() {
            Ok(sorts) => sorts,
            Err(error) => {
                let error = self.tolerate(error)?;
                self.scope.declare(source, span, Binding::Foreign(error.clone()))?;
                // A model would have to define it, so it matters even if nothing uses it.
                return Err(error);
            }
        };
        let name = span.symbol(source).into();
        let is_relation = result.is_none();
        let result = result.and_then(|_| sorts.pop()).unwrap_or(Sort::Bool);
        self.require_unambiguous(source, span, &sorts)?;
        let binding = if result == Sort::Bool {
            let sorts: Arc<[Sort]> = sorts.into();
            let signature =
                Signature { name, sorts: sorts.clone(), is_relation, offset: span.start };
            Binding::Predicate(self.assertions.declare(signature, span)?, sorts)
        } else {
            let id = self.terms.signature_mut().add_function(Function {
                name,
                parameters: sorts,
                result,
            });
            self.assertions.declare_function(id);
            Binding::Function(id)
        };
        self.scope.declare(source, span, binding)
    }

    /// A name may also be that of a constructor or selector, if their arguments tell them apart.
    fn require_unambiguous(
        &mut self,
        source: &str,
        span: Span,
        arguments: &[Sort],
    ) -> Result<(), Error> {
        let name = span.symbol(source);
        let used = Use { span, arguments, result: None, visible: usize::MAX };
        match self.scope.sorts.member(&mut self.terms, name, used) {
            Ok(None) => Ok(()),
            Ok(Some(_)) | Err(_) => {
                Err(Error::invalid(span, format!("`{name}` is already declared")))
            }
        }
    }

    fn define(&mut self, source: &str, tree: &Tree, definition: &Definition) -> Result<(), Error> {
        self.require_one_meaning(source, definition)?;
        let sort = |parameter: &SortedVar| {
            self.scope.sorts.sort(&mut self.terms, source, tree, parameter.sort)
        };
        if let Ok(sorts) = definition.parameters.iter().map(sort).collect::<Result<Vec<_>, _>>() {
            self.require_unambiguous(source, definition.name, &sorts)?;
        }
        let mut elaborator = Elaborator::new(source, tree, &self.scope, &mut self.terms);
        let binding = elaborator.define(definition);
        let mut labels = elaborator.take_labels();
        let binding = binding.or_else(|error| {
            let error = self.tolerate(error)?;
            labels.extend(foreign_labels(tree, &error));
            Ok::<_, Error>(Binding::Foreign(error))
        })?;
        // The labels come first, since the body may use them and sees nothing that follows it.
        labels.retain(|label| label.name.symbol(source) != definition.name.symbol(source));
        self.declare_labels(source, labels)?;
        self.scope.declare(source, definition.name, binding)
    }

    fn define_recursive(
        &mut self,
        source: &str,
        tree: &Tree,
        list: &[Definition],
    ) -> Result<(), Error> {
        let mut functions = Vec::new();
        for Definition { name, parameters, sort: result, .. } in list {
            let mut sort = |id| self.scope.sorts.sort(&mut self.terms, source, tree, id);
            let parameters: Vec<Sort> =
                parameters.iter().map(|it| sort(it.sort)).collect::<Result<_, _>>()?;
            let result = sort(*result)?;
            self.require_unambiguous(source, *name, &parameters)?;
            let function = Function { name: name.symbol(source).into(), parameters, result };
            let id = self.terms.signature_mut().add_function(function);
            self.scope.declare(source, *name, Binding::Function(id))?;
            functions.push((id, result));
        }
        let mut defined = Vec::new();
        for (Definition { name, parameters, body, .. }, (function, result)) in
            list.iter().zip(functions)
        {
            let mut elaborator = Elaborator::new(source, tree, &self.scope, &mut self.terms);
            let parameters = elaborator.bind_variables(parameters)?;
            let body = elaborator.term(*body, result)?;
            let free = self.terms.free_variables([body]);
            if self.terms.has_predicate(body) || free.iter().any(|var| !parameters.contains(var)) {
                let construct = "a recursive function that uses a predicate or a declared variable";
                return Err(Error::unsupported(*name, construct));
            }
            let line = 1 + line_breaks(&source[..name.start as usize]);
            defined.push(Recursive {
                definition: Helper { function, parameters, body },
                name: *name,
                line,
            });
        }
        self.recursive.extend(defined);
        Ok(())
    }

    /// Scripts bring their own `abs` or `rem`. One that has also built on ours is no script for
    /// any other solver, so no witness for it could be confirmed.
    fn require_one_meaning(&self, source: &str, definition: &Definition) -> Result<(), Error> {
        let name = definition.name.symbol(source);
        let hides_operator = Operator::named(name).is_some() && self.scope.get(name).is_none();
        if hides_operator
            && !definition.parameters.is_empty()
            && let Some(caller) = self.scope.first_caller(source, name)
        {
            let message =
                format!("`{name}` is built in, and `{caller}` uses it; choose another name");
            return Err(Error::invalid(definition.name, message));
        }
        Ok(())
    }

    fn declare_labels(
        &mut self,
        source: &str,
        labels: impl IntoIterator<Item = Label>,
    ) -> Result<(), Error> {
        for Label { name, binding } in labels {
            // Producers repeat labels, and give a rule the name of its predicate.
            let text = name.symbol(source);
            if self.scope.get(text).is_none() && !self.scope.sorts.has_member(text) {
                self.scope.declare(source, name, binding)?;
            }
        }
        Ok(())
    }

    /// The clauses of a formula in a command that starts on `line`.
    pub fn clauses(
        &mut self,
        source: &str,
        tree: &Tree,
        expr: ExprId,
        role: Role,
        line: usize,
    ) -> Result<Vec<Clause>, Error> {
        let span = tree.span(expr);
        let label = match tree.expr(expr) {
            Expr::Annotated(_, labels) => labels.first().copied(),
            _ => None,
        };
        let name = if let Role::Rule(name) = role { name.or(label) } else { label };
        let name = name.map(|name| name.symbol(source).into());
        let origin = Origin { line, formula: span.start as usize..span.end as usize, name };
        let formula = self.formula(source, tree, expr, role).or_else(|error| {
            let error = self.tolerate(error)?;
            self.declare_labels(source, foreign_labels(tree, &error))?;
            Err(error)
        })?;
        if role == Role::Query {
            rules::require_positive(&self.terms, formula, span)?;
        }
        let assertion = self.terms.signed(formula, role != Role::Query);
        let clauses = clausify(&mut self.terms, assertion, span, &origin)?;
        if let Role::Rule(_) = role {
            rules::require_heads(&clauses, span)?;
        }
        Ok(clauses)
    }

    fn formula(
        &mut self,
        source: &str,
        tree: &Tree,
        expr: ExprId,
        role: Role,
    ) -> Result<Term, Error> {
        if let (Role::Query, Expr::Symbol) = (role, tree.expr(expr))
            && let Some(Binding::Predicate(predicate, sorts)) =
                self.scope.get(tree.span(expr).symbol(source))
        {
            let any = |(at, sort): (usize, &Sort)| self.terms.var(format!("x{at}"), *sort).term();
            let arguments = sorts.iter().enumerate().map(any).collect();
            return Ok(self.terms.apply(*predicate, arguments));
        }
        let mut elaborator = Elaborator::new(source, tree, &self.scope, &mut self.terms);
        if let Role::Rule(_) = role {
            elaborator.watch(rules::premises(source, tree, expr));
        }
        let formula = elaborator.term(expr, Sort::Bool)?;
        if let (Role::Assertion, Some(span)) = (role, elaborator.rule_variable) {
            return Err(Error::unsupported(span, "a variable of `declare-var` in an assertion"));
        }
        let labels = elaborator.take_labels();
        for premise in elaborator.take_watched() {
            rules::require_positive(&self.terms, premise.term, premise.span)?;
        }
        self.declare_labels(source, labels)?;
        Ok(formula)
    }
}

/// The labels of a command that `error` puts out of reach, so that their uses are so too.
fn foreign_labels(tree: &Tree, error: &Error) -> impl Iterator<Item = Label> {
    tree.labels().map(|name| Label { name, binding: Binding::Foreign(error.clone()) })
}
