//! What a symbol means where it is applied: a local, a declared name, a macro or an operator.

use grammar::tree::{ExprId, Indexed, Span};
use horn::{Sort, Term};

use super::{Elaborator, Expansion, Frame, Task};
use crate::error::Error;
use crate::scope::{Binding, Macro, Symbol};
use crate::theory::{self, Call, Operator};

impl<'a> Elaborator<'a> {
    /// Replaces the arguments on the stack with the value of the symbol applied to them.
    pub(super) fn call(
        &mut self,
        span: Span,
        operands: &[ExprId],
        result: Option<Sort>,
    ) -> Result<(), Error> {
        let name = span.symbol(self.source);
        let tree = self.frame.tree;
        let local = self.locals.get(name).and_then(|bindings| bindings.last());
        let local = local.filter(|local| local.depth == self.frame.depth).map(|local| local.value);
        if let (Some(value), []) = (local, operands) {
            self.values.push(value);
            return Ok(());
        }
        let arguments = self.values.split_off(self.values.len() - operands.len());
        let span_of = |position: usize| tree.span(operands[position]);
        let call = Call { name, span, arguments: &arguments, result, span_of: &span_of };
        if let Some(value) = self.member(&call, name, operands)? {
            self.values.push(value);
            return Ok(());
        }
        let symbol = self.scope.get_among(name, self.frame.visible);
        let label = || self.labels.get(name).filter(|_| self.frame.depth == 0);
        let binding = symbol.map(|symbol| &symbol.binding).or_else(label);
        // A constant or a label may be called `abs`, and hides no function by that.
        let is_constant = matches!(binding, Some(Binding::Value(_) | Binding::RuleVariable(_)));
        let operator = Operator::named(name);
        let is_overloaded = is_constant && operator.is_some() && !arguments.is_empty();
        let value = match (binding.filter(|_| !is_overloaded), operator) {
            (None, Some(operator)) => operator.apply(self.terms, &call)?,
            _ if local.is_some() => return call.expect_count(0, true),
            (Some(Binding::Macro(_)), _) => {
                let Some(Symbol { binding: Binding::Macro(function), position }) = symbol else {
                    unreachable!("no label is a macro")
                };
                return self.expand(function, *position, &call);
            }
            (Some(Binding::Predicate(predicate, sorts)), _) => {
                call.expect_count(sorts.len(), true)?;
                call.expect_sorts(self.terms, |position| sorts[position])?;
                self.terms.apply(*predicate, arguments)
            }
            (Some(Binding::Function(id)), _) => {
                let sorts = &self.terms.signature().function(*id).parameters;
                call.expect_count(sorts.len(), true)?;
                call.expect_sorts(self.terms, |position| sorts[position])?;
                self.terms.call(horn::Operator::Function(*id), &arguments)
            }
            (Some(Binding::Value(value)), _) => call.expect_count(0, true).map(|()| *value)?,
            (Some(Binding::RuleVariable(var)), _) => {
                self.rule_variable.get_or_insert(span);
                call.expect_count(0, true).map(|()| var.term())?
            }
            (Some(Binding::Foreign(error)), _) => return Err(error.clone()),
            (None, None) if self.scope.sorts.has_member(name) => return Err(self.misfit(&call)),
            (None, None) => theory::literal(self.terms, self.source, &call)?,
        };
        self.values.push(value);
        Ok(())
    }

    /// The formula that the predicate or defined function at `span` makes of `arguments`.
    pub fn apply(&mut self, span: Span, arguments: &[Term]) -> Result<Term, Error> {
        let name = span.symbol(self.source);
        let call = Call { name, span, arguments, result: None, span_of: &|_| span };
        let symbol = self.scope.get_among(name, usize::MAX);
        let Symbol { binding, position } =
            symbol.ok_or_else(|| Error::undeclared(span, "function", name))?;
        let value = match binding {
            Binding::Macro(function) => {
                self.expand(function, *position, &call)?;
                self.run(span).map(|()| self.top())?
            }
            Binding::Predicate(predicate, sorts) => {
                call.expect_count(sorts.len(), true)?;
                call.expect_sorts(self.terms, |position| sorts[position])?;
                self.terms.apply(*predicate, arguments.to_vec())
            }
            Binding::Value(value) => call.expect_count(0, true).map(|()| *value)?,
            Binding::Foreign(error) => return Err(error.clone()),
            Binding::Function(_) | Binding::RuleVariable(_) => {
                return Err(Error::invalid(span, format!("`{name}` needs a `define-fun`")));
            }
        };
        theory::require_sort(self.terms, value, Sort::Bool, span).map(|()| value)
    }

    /// Stands for some value of `sort`, where only sorts matter.
    fn placeholder(&mut self, sort: Sort) -> Term {
        let variable = self.terms.var("", sort).term();
        self.labels.add_placeholder(variable);
        variable
    }

    fn expand(&mut self, function: &'a Macro, position: usize, call: &Call) -> Result<(), Error> {
        call.expect_count(function.parameters.len(), true)?;
        call.expect_sorts(self.terms, |position| function.parameters[position])?;
        let expansion = Expansion { function: position, arguments: call.arguments.to_vec() };
        if self.sorts_only && !self.has_labels {
            let value = self.placeholder(function.result);
            self.values.push(value);
        } else if let Some(value) = self.expansions.get(&expansion) {
            self.values.push(*value);
        } else {
            let caller = self.frame;
            self.frame = Frame { tree: &function.tree, visible: position, depth: caller.depth + 1 };
            let names = function.definition.parameters.iter().map(|parameter| parameter.name);
            self.bind(names.zip(call.arguments.iter().copied()))?;
            self.tasks.push(Task::Return { caller, function, expansion });
            self.tasks.push(Task::Enter(function.definition.body));
        }
        Ok(())
    }

    pub(super) fn call_indexed(
        &mut self,
        function: &Indexed,
        operands: &[ExprId],
    ) -> Result<(), Error> {
        let tree = self.frame.tree;
        let arguments = self.values.split_off(self.values.len() - operands.len());
        let call = Call {
            name: function.name.symbol(self.source),
            span: function.name,
            arguments: &arguments,
            result: None,
            span_of: &|position| tree.span(operands[position]),
        };
        let indices: Vec<&str> = function.indices.iter().map(|at| at.text(self.source)).collect();
        let value = match call.name {
            "is" => self.tester(&call, &indices, operands)?,
            _ => theory::apply_indexed(self.terms, &indices, &call)?,
        };
        self.values.push(value);
        Ok(())
    }
}
