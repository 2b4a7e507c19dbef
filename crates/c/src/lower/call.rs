//! Calls of the functions that the program defines.

mod procedure;

use lang_c::ast::*;
use lang_c::span::Node;

pub use self::procedure::Signature;
use super::memory::Value;
use super::place::Place;
use super::specifier::Specifiers;
use super::statement::Returning;
use super::survey::{Function, declared_name, has_effects};
use super::types::Type;
use super::{Binding, Frame, Lowering, Scope};
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::{Expr, Operator};
use crate::graph::{Action, Caller, Origin};
use crate::integer::Integer;

/// A larger argument is not written in place of its parameter.
const MAX_SUBSTITUTED: usize = 200;

struct Parameter<'a> {
    name: Option<&'a str>,
    specifiers: &'a [Node<DeclarationSpecifier>],
    declarator: Option<&'a Node<Declarator>>,
    at: usize,
}

/// What is derived first from the name, which for a function is its list of parameters.
fn innermost(declarator: &Node<Declarator>) -> Option<&DerivedDeclarator> {
    let inner = match &declarator.node.kind.node {
        DeclaratorKind::Declarator(inner) => innermost(inner),
        _ => None,
    };
    let mut own = declarator.node.derived.iter().map(|it| &it.node);
    inner.or_else(|| own.find(|it| !matches!(it, DerivedDeclarator::Pointer(_))))
}

fn parameters(definition: &FunctionDefinition) -> Vec<Parameter<'_>> {
    match innermost(&definition.declarator) {
        Some(DerivedDeclarator::Function(list)) => (list.node.parameters.iter())
            .filter(|it| it.node.declarator.is_some() || list.node.parameters.len() > 1)
            .map(|Node { node, span }| Parameter {
                name: node.declarator.as_ref().and_then(declared_name),
                specifiers: &node.specifiers,
                declarator: node.declarator.as_ref(),
                at: span.start,
            })
            .collect(),
        Some(DerivedDeclarator::KRFunction(names)) => {
            names.iter().map(|name| old_style(name, &definition.declarations)).collect()
        }
        _ => Vec::new(),
    }
}

fn old_style<'a>(
    name: &'a Node<Identifier>,
    declarations: &'a [Node<Declaration>],
) -> Parameter<'a> {
    let at = name.span.start;
    let name = Some(&name.node.name[..]);
    let declared = declarations.iter().find_map(|Node { node, .. }| {
        let mut declarators = node.declarators.iter().map(|it| &it.node.declarator);
        let declarator = Some(declarators.find(|it| declared_name(it) == name)?);
        Some(Parameter { name, specifiers: &node.specifiers, declarator, at })
    });
    declared.unwrap_or(Parameter { name, specifiers: &[], declarator: None, at })
}

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, call: &Node<CallExpression>, is_used: bool) -> Refusable<Value> {
        let at = call.span.start;
        let Expression::Identifier(callee) = &call.node.callee.node else {
            return unsupported(at, "a call through a pointer");
        };
        let name = &callee.node.name[..];
        match self.lookup(name) {
            Some(Binding::Function(_)) | None => {}
            Some(Binding::Refused(refusal)) => return Err(refusal.clone()),
            Some(_) => return unsupported(at, "a call through a pointer"),
        }
        if self.frame.function.is_none() && !self.is_unevaluated {
            return invalid(at, "a function cannot be called outside a function");
        }
        let function = self.survey.functions.get(name);
        let Some(function) = function.filter(|_| !super::library::is_error(name)) else {
            return self.library(name, call, is_used);
        };
        if self.is_unevaluated {
            let result = self.allocate(None, &self.result_of(function), at)?;
            return self.load(&result, at);
        }
        let arguments = self.arguments(&call.node.arguments)?;
        self.invoke(function, arguments, at)
    }

    /// From the last to the first, as gcc does on x86.
    pub(super) fn arguments(&mut self, expressions: &[Node<Expression>]) -> Refusable<Vec<Value>> {
        let first_effect = expressions.iter().position(has_effects).unwrap_or(usize::MAX);
        let mut values = Vec::new();
        for (position, expression) in expressions.iter().enumerate().rev() {
            let value = self.value(expression)?;
            values.push(if first_effect < position { self.hold_value(value) } else { value });
        }
        values.reverse();
        Ok(values)
    }

    fn result_of(&self, function: &Function) -> Type {
        match self
            .file
            .scopes
            .iter()
            .chain(&self.frame.scopes)
            .find_map(|it| it.names.get(function.name))
        {
            Some(Binding::Function(result)) => Type::clone(result),
            _ => Type::INT,
        }
    }

    fn invoke(
        &mut self,
        function: &'a Function<'a>,
        arguments: Vec<Value>,
        at: usize,
    ) -> Refusable<Value> {
        let needed = parameters(function.definition).len();
        if arguments.len() < needed {
            return invalid(at, format!("{} takes {needed} arguments", function.name));
        }
        match function.is_procedure {
            true => self.call_procedure(function, arguments, at),
            false => self.inline(function, arguments, at),
        }
    }

    pub(super) fn call_main(&mut self) -> Refusable<()> {
        let main = &self.survey.functions["main"];
        let at = main.definition.declarator.span.start;
        let mut arguments = Vec::new();
        for position in 0..parameters(main.definition).len() {
            let variable = self.program.temporary(Integer::INT, self.procedure);
            self.program.variables[variable.0].name = "argc".into();
            self.program.variables[variable.0].is_named = true;
            let count = self.program.read(variable, Vec::new());
            arguments.push(if position == 0 {
                self.emit(Action::Havoc { variable, origin: Origin::Uninitialised { at } });
                self.emit(Action::Assume(Expr::constant(0).apply(Operator::AtMost, &count)));
                Value::number(Integer::INT, count)
            } else {
                Value::Void
            });
        }
        self.invoke(main, arguments, at).map(drop)
    }

    fn new_frame(&self, function: &Function, caller: Option<Caller>) -> Frame {
        let function = Some(function.name.to_owned());
        Frame {
            function,
            caller,
            scopes: vec![Scope::default()],
            visible: self.file.visible,
            ..Frame::default()
        }
    }

    fn parameter_type(&mut self, parameter: &Parameter) -> Refusable<Type> {
        let base = self.base_type(&Specifiers::of(parameter.specifiers), parameter.at)?;
        Ok(self.derive(base, parameter.declarator)?.adjusted())
    }

    fn inline(
        &mut self,
        function: &Function,
        arguments: Vec<Value>,
        at: usize,
    ) -> Refusable<Value> {
        let result = self.allocate(None, &self.result_of(function), at)?;
        let caller =
            self.frame.function.is_some().then(|| Caller { callee: function.name.into(), at });
        let frame = self.new_frame(function, caller);
        let outer = std::mem::replace(&mut self.frame, frame);
        for (parameter, argument) in parameters(function.definition).iter().zip(arguments) {
            let ty = self.parameter_type(parameter)?;
            let binding = match argument {
                Value::Void if self.frame.caller.is_none() => {
                    unsupported(parameter.at, "the command line").unwrap_or_else(Binding::Refused)
                }
                _ => match self.convert(argument, &ty, at)? {
                    // So the ranges learn from `assume_abort_if_not(n < 10)`.
                    Value::Number(it)
                        if function.is_transparent && it.expr.size <= MAX_SUBSTITUTED =>
                    {
                        Binding::Value(Value::Number(it))
                    }
                    value => {
                        let place = self.allocate(parameter.name, &ty, parameter.at)?;
                        self.clear(&place);
                        self.store(&place, value, at)?;
                        Binding::Object(place)
                    }
                },
            };
            self.bind(parameter.name.unwrap_or_default(), binding);
        }
        self.function_body(function, &result)?;
        self.frame = outer;
        self.load(&result, at)
    }

    fn function_body(&mut self, function: &Function, result: &Place) -> Refusable<()> {
        let block = self.block();
        let body = &function.definition.statement;
        self.frame.jumps.returning = Some(Returning { result: result.clone(), block });
        self.statement(body)?;
        self.return_statement(None, body.span.end - 1)?;
        self.fall_into(block);
        self.frame.jumps.require_labels()
    }
}
