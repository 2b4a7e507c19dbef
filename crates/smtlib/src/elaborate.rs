//! Expressions to sort-checked terms, on an explicit stack so that nesting costs no recursion.

mod calls;
mod datatypes;
mod labels;

use std::sync::Arc;

use grammar::tree::{Definition, Expr, ExprId, Quantifier, SortId, SortedVar, Span, Tree};
use horn::{Sort, Term, Terms, Var};
pub use labels::Label;
use labels::Labels;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::limits::MAX_TERMS;
use crate::scope::{Binding, Macro, Scope};
use crate::theory::{self, require_sort};

enum Task<'a> {
    /// Put the expression's value on the stack.
    Enter(ExprId),
    /// The values of a `let` are on the stack; bind them.
    Bind(ExprId),
    /// The values of the expression's parts are on the stack; combine them.
    Finish(ExprId),
    /// The subject of a `match` and the values of its cases before this one are on the stack.
    Case(ExprId, usize),
    /// The value of a watched expression is on the stack; note it.
    Record(ExprId),
    /// The value of the expression is on the stack, and must have this sort.
    Require(ExprId, Sort),
    /// A macro's body is on the stack; go back to the caller.
    Return { caller: Frame<'a>, function: &'a Macro, expansion: Expansion },
}

/// The command, or the body of a macro that is being expanded.
#[derive(Clone, Copy)]
struct Frame<'a> {
    tree: &'a Tree,
    /// How many global symbols it sees. A macro sees those that were declared before it.
    visible: usize,
    /// The number of macro calls around it.
    depth: usize,
}

/// A name bound by `let`, a quantifier or a parameter list.
struct Local {
    value: Term,
    /// The depth of the one frame that sees it.
    depth: usize,
}

/// A macro, by its position in the scope, at some arguments.
#[derive(PartialEq, Eq, Hash)]
struct Expansion {
    function: usize,
    arguments: Vec<Term>,
}

/// An expression given to [`Elaborator::watch`], and its term.
pub struct Watched {
    pub span: Span,
    pub term: Term,
}

/// Turns the expressions of one command into terms.
pub struct Elaborator<'a> {
    source: &'a str,
    scope: &'a Scope,
    terms: &'a mut Terms,
    frame: Frame<'a>,
    /// Each name's bindings, innermost last.
    locals: FxHashMap<&'a str, Vec<Local>>,
    expansions: FxHashMap<Expansion, Term>,
    expansion_steps: usize,
    /// Whether only sorts matter, as in the body of a macro that is being defined.
    sorts_only: bool,
    /// Whether macros are expanded even then, since a label needs its whole term.
    has_labels: bool,
    tasks: Vec<Task<'a>>,
    values: Vec<Term>,
    labels: Labels<'a>,
    watching: FxHashSet<ExprId>,
    watched: Vec<Watched>,
    /// Where a variable of `declare-var` was first used.
    pub rule_variable: Option<Span>,
}

impl<'a> Elaborator<'a> {
    pub fn new(source: &'a str, tree: &'a Tree, scope: &'a Scope, terms: &'a mut Terms) -> Self {
        Elaborator {
            source,
            scope,
            terms,
            frame: Frame { tree, visible: usize::MAX, depth: 0 },
            locals: FxHashMap::default(),
            expansions: FxHashMap::default(),
            expansion_steps: 0,
            sorts_only: false,
            has_labels: false,
            tasks: Vec::new(),
            values: Vec::new(),
            labels: Labels::default(),
            watching: FxHashSet::default(),
            watched: Vec::new(),
            rule_variable: None,
        }
    }

    /// Has the terms of these parts of the command kept for [`Elaborator::take_watched`].
    pub fn watch(&mut self, parts: Vec<ExprId>) {
        self.watching.extend(parts);
    }

    pub fn take_watched(&mut self) -> Vec<Watched> {
        std::mem::take(&mut self.watched)
    }

    /// What `:named` has named.
    pub fn take_labels(&mut self) -> Vec<Label> {
        self.labels.take(self.source)
    }

    /// Checks a `define-fun` and makes what its name stands for.
    pub fn define(&mut self, definition: &Definition) -> Result<Binding, Error> {
        let result = self.sort(definition.sort)?;
        let variables = self.bind_variables(&definition.parameters)?;
        self.sorts_only = !variables.is_empty();
        self.has_labels = self.frame.tree.labels().next().is_some();
        let body = self.term(definition.body, result)?;
        if variables.is_empty() && self.rule_variable.is_none() {
            return Ok(Binding::Value(body));
        }
        let parameters = variables.iter().map(|var| self.terms.sort(var.term())).collect();
        let tree = self.frame.tree.clone();
        Ok(Binding::Macro(Arc::new(Macro {
            tree,
            definition: definition.clone(),
            parameters,
            result,
        })))
    }

    /// The term of an expression that must have this sort.
    pub fn term(&mut self, root: ExprId, expected: Sort) -> Result<Term, Error> {
        self.push_term(root)?;
        self.pop_sorted(root, expected)
    }

    pub fn term_of_any_sort(&mut self, root: ExprId) -> Result<Term, Error> {
        self.push_term(root).map(|()| self.top())
    }

    fn push_term(&mut self, root: ExprId) -> Result<(), Error> {
        self.tasks.push(Task::Enter(root));
        self.run(self.frame.tree.span(root))
    }

    /// Carries out the tasks for what stands at `span`.
    fn run(&mut self, span: Span) -> Result<(), Error> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Enter(id) => self.enter(id)?,
                Task::Bind(id) => self.bind_let(id)?,
                Task::Finish(id) => self.finish(id)?,
                Task::Case(id, position) => self.next_case(id, position)?,
                Task::Require(id, sort) => {
                    require_sort(self.terms, self.top(), sort, self.frame.tree.span(id))?
                }
                Task::Record(id) => {
                    self.watched.push(Watched { span: self.frame.tree.span(id), term: self.top() });
                }
                Task::Return { caller, function, expansion } => {
                    self.unbind(
                        function.definition.parameters.iter().map(|parameter| parameter.name),
                    );
                    self.frame = caller;
                    self.expansions.insert(expansion, self.top());
                }
            }
            self.expansion_steps += usize::from(self.frame.depth > 0);
            if self.terms.count().max(self.expansion_steps) > MAX_TERMS {
                let message = format!("the input expands past the limit of {MAX_TERMS} terms");
                return Err(Error::invalid(span, message));
            }
        }
        Ok(())
    }

    /// The sort that an expression of the current command or macro stands for.
    pub fn sort(&mut self, id: SortId) -> Result<Sort, Error> {
        self.scope.sorts.sort(self.terms, self.source, self.frame.tree, id)
    }

    fn top(&self) -> Term {
        *self.values.last().expect("an entered expression leaves a value")
    }

    fn pop_sorted(&mut self, id: ExprId, expected: Sort) -> Result<Term, Error> {
        let value = self.values.pop().expect("an entered expression leaves a value");
        require_sort(self.terms, value, expected, self.frame.tree.span(id)).map(|()| value)
    }

    fn enter(&mut self, id: ExprId) -> Result<(), Error> {
        let span = self.frame.tree.span(id);
        if self.frame.depth == 0 && self.watching.contains(&id) {
            self.tasks.push(Task::Record(id));
        }
        match self.frame.tree.expr(id) {
            Expr::Numeral | Expr::Decimal => {
                self.values.push(theory::number(self.terms, self.source, span))
            }
            Expr::Bits => self.values.push(theory::bit_string(self.terms, self.source, span)?),
            Expr::Match(subject, _) => {
                self.tasks.extend([Task::Case(id, 0), Task::Enter(*subject)])
            }
            Expr::Symbol => self.call(span, &[], None)?,
            Expr::Call(_, arguments) | Expr::IndexedCall(_, arguments) => {
                self.tasks.push(Task::Finish(id));
                self.tasks.extend(arguments.iter().rev().map(|argument| Task::Enter(*argument)));
            }
            Expr::Let(bindings, body) => {
                self.tasks.extend([Task::Finish(id), Task::Enter(*body), Task::Bind(id)]);
                self.tasks.extend(bindings.iter().rev().map(|binding| Task::Enter(binding.value)));
            }
            Expr::Quantified(_, variables, body) => {
                self.bind_variables(variables)?;
                self.tasks.extend([Task::Finish(id), Task::Enter(*body)]);
            }
            Expr::As(inner, sort) => {
                // The sort comes first, since it may be what names the theory.
                self.sort(*sort)?;
                self.tasks.push(Task::Finish(id));
                match self.frame.tree.expr(*inner) {
                    Expr::Symbol => {}
                    Expr::Call(_, arguments) => {
                        self.tasks.extend(arguments.iter().rev().map(|id| Task::Enter(*id)))
                    }
                    _ => self.tasks.push(Task::Enter(*inner)),
                }
            }
            Expr::Annotated(inner, _) => self.tasks.extend([Task::Finish(id), Task::Enter(*inner)]),
            Expr::String => {
                self.values.push(theory::strings::literal(self.terms, self.source, span)?)
            }
        }
        Ok(())
    }

    fn finish(&mut self, id: ExprId) -> Result<(), Error> {
        match self.frame.tree.expr(id) {
            Expr::Call(name, arguments) => self.call(*name, arguments, None)?,
            Expr::IndexedCall(function, arguments) => self.call_indexed(function, arguments)?,
            Expr::Let(bindings, _) => {
                drop(self.unbind(bindings.iter().map(|binding| binding.name)))
            }
            Expr::Quantified(quantifier, variables, body) => {
                let bound = self.unbind(variables.iter().map(|variable| variable.name));
                let bound = bound.into_iter().filter_map(|term| self.terms.as_var(term)).collect();
                let is_existential = *quantifier == Quantifier::Exists;
                let body = self.pop_sorted(*body, Sort::Bool)?;
                let body = self.terms.signed(body, is_existential);
                let exists = self.terms.exists(bound, body);
                self.values.push(self.terms.signed(exists, is_existential));
            }
            Expr::As(inner, sort) => {
                let sort = self.sort(*sort)?;
                // A macro leaves its value later, so the check comes after whatever the call adds.
                self.tasks.push(Task::Require(*inner, sort));
                match self.frame.tree.expr(*inner) {
                    Expr::Symbol => self.call(self.frame.tree.span(*inner), &[], Some(sort))?,
                    Expr::Call(name, arguments) => self.call(*name, arguments, Some(sort))?,
                    _ => {}
                }
            }
            // A macro's labels were read when it was defined.
            Expr::Annotated(..) if self.frame.depth > 0 => {}
            Expr::Annotated(_, names) => {
                let value = self.top();
                for name in names {
                    self.labels.add(self.source, *name, self.terms, value);
                }
            }
            Expr::Numeral
            | Expr::Decimal
            | Expr::Bits
            | Expr::Symbol
            | Expr::Match(..)
            | Expr::String => unreachable!("these are not finished here"),
        }
        Ok(())
    }

    fn bind_let(&mut self, id: ExprId) -> Result<(), Error> {
        let Expr::Let(bindings, _) = self.frame.tree.expr(id) else {
            unreachable!("only a let binds")
        };
        let values = self.values.split_off(self.values.len() - bindings.len());
        self.bind(bindings.iter().map(|binding| binding.name).zip(values))
    }

    /// Makes a new variable for each of `list` and brings them into scope.
    pub fn bind_variables(&mut self, list: &[SortedVar]) -> Result<Vec<Var>, Error> {
        let mut variables = Vec::with_capacity(list.len());
        for SortedVar { name, sort } in list {
            let sort = self.sort(*sort)?;
            variables.push(self.terms.var(name.symbol(self.source), sort));
        }
        self.bind(list.iter().zip(&variables).map(|(written, var)| (written.name, var.term())))?;
        Ok(variables)
    }

    /// Brings names into scope together; no two may be the same.
    pub fn bind(&mut self, bindings: impl Iterator<Item = (Span, Term)>) -> Result<(), Error> {
        let mut seen = FxHashSet::default();
        for (span, value) in bindings {
            let name = span.symbol(self.source);
            if !seen.insert(name) {
                return Err(Error::invalid(span, format!("`{name}` is bound twice in one list")));
            }
            self.locals.entry(name).or_default().push(Local { value, depth: self.frame.depth });
        }
        Ok(())
    }

    fn unbind(&mut self, names: impl Iterator<Item = Span>) -> Vec<Term> {
        let pop = |span: Span| Some(self.locals.get_mut(span.symbol(self.source))?.pop()?.value);
        names.filter_map(pop).collect()
    }
}
