//! Expressions. Their side effects become actions, and what is left is a value or a place.
//!
//! A value reads its variables when it is used. It is therefore held in a temporary if side effects
//! come in between.

mod assignment;
mod logic;

use std::rc::Rc;

use lang_c::ast::*;
use lang_c::span::Node;

pub use self::logic::Fork;
use super::arithmetic::condition;
use super::initializer::Entries;
use super::memory::{Number, Value};
use super::place::Place;
use super::survey::{has_effects, is_assignment};
use super::types::Type;
use super::{Binding, Lowering, literal};
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::{Expr, Operator};
use crate::integer::Integer;

enum Operand {
    Place(Place),
    Value(Value),
}

fn int(value: i128) -> Value {
    Value::number(Integer::INT, Expr::constant(value))
}

impl Lowering<'_> {
    pub(super) fn value(&mut self, expression: &Node<Expression>) -> Refusable<Value> {
        let at = expression.span.start;
        match self.operand(expression)? {
            Operand::Value(value) => Ok(value),
            Operand::Place(array @ Place { ty: Type::Array(..), .. }) => {
                Ok(Value::Pointer(self.part(&array, 0, at)?))
            }
            Operand::Place(place) => self.load(&place, at),
        }
    }

    pub(super) fn number(&mut self, expression: &Node<Expression>) -> Refusable<Number> {
        match self.value(expression)? {
            Value::Number(number) => Ok(number),
            _ => invalid(expression.span.start, "an integer is needed here"),
        }
    }

    fn place(&mut self, expression: &Node<Expression>) -> Refusable<Place> {
        match self.operand(expression)? {
            Operand::Place(place) => Ok(place),
            Operand::Value(_) => {
                invalid(expression.span.start, "an object is needed here, not a value")
            }
        }
    }

    /// Lowers `work` into a block that nothing leads to.
    pub(super) fn unevaluated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let current = self.current;
        let was_unevaluated = std::mem::replace(&mut self.is_unevaluated, true);
        self.current = self.block();
        let result = work(self);
        self.current = current;
        self.is_unevaluated = was_unevaluated;
        result
    }

    pub(super) fn type_of(&mut self, expression: &Node<Expression>) -> Refusable<Type> {
        Ok(match self.unevaluated(|this| this.operand(expression))? {
            Operand::Place(place) => place.ty,
            Operand::Value(value) => value.ty(),
        })
    }

    fn operand(&mut self, expression: &Node<Expression>) -> Refusable<Operand> {
        self.nested(expression.span.start, |this| this.unnested_operand(expression))
    }

    fn unnested_operand(&mut self, expression: &Node<Expression>) -> Refusable<Operand> {
        let at = expression.span.start;
        let size = self.model.size();
        let value = match &expression.node {
            Expression::Identifier(identifier) => {
                return self.identifier(&identifier.node.name, at);
            }
            Expression::StringLiteral(pieces) => return self.text(&literal::string(pieces)?, at),
            Expression::Member(member) => return self.member(&member.node, at),
            Expression::CompoundLiteral(it) => return self.compound_literal(&it.node, at),
            Expression::UnaryOperator(it) => return self.unary(&it.node, at),
            Expression::BinaryOperator(it) => return self.infix(&it.node),
            Expression::Constant(constant) => literal::constant(constant, self.model)?,
            Expression::Call(call) => self.call(call, true)?,
            Expression::Conditional(it) => self.conditional(&it.node, at)?,
            Expression::Statement(statement) => self.statement_value(statement)?,
            Expression::Cast(cast) => {
                let ty = self.type_name(&cast.node.type_name)?;
                let value = match ty {
                    Type::Void => self.effects(&cast.node.expression).map(|()| Value::Void)?,
                    _ => self.value(&cast.node.expression)?,
                };
                self.convert(value, &ty, at)?
            }
            Expression::Comma(parts) => {
                let Some((last, earlier)) = parts.split_last() else {
                    return invalid(at, "no operand");
                };
                earlier.iter().try_for_each(|part| self.effects(part))?;
                self.value(last)?
            }
            Expression::SizeOfTy(it) => {
                let ty = self.type_name(&it.node.0)?;
                Value::number(size, self.size(&ty, at)?)
            }
            Expression::SizeOfVal(it) => {
                let ty = self.type_of(&it.node.0)?;
                Value::number(size, self.size(&ty, at)?)
            }
            Expression::AlignOf(_) => return unsupported(at, "_Alignof"),
            Expression::GenericSelection(_) => return unsupported(at, "_Generic"),
            Expression::OffsetOf(_) => return unsupported(at, "offsetof"),
            Expression::VaArg(_) => return unsupported(at, "a variable argument list"),
        };
        Ok(Operand::Value(value))
    }

    fn identifier(&mut self, name: &str, at: usize) -> Refusable<Operand> {
        match self.lookup(name) {
            Some(Binding::Object(place)) => Ok(Operand::Place(place.clone())),
            Some(Binding::Value(value)) => Ok(Operand::Value(value.clone())),
            Some(Binding::Function(_)) => unsupported(at, "a pointer to a function"),
            Some(Binding::Refused(refusal)) => Err(refusal.clone()),
            Some(Binding::Type(_)) => invalid(at, format!("{name} is a type")),
            None if ["__func__", "__FUNCTION__", "__PRETTY_FUNCTION__"].contains(&name) => {
                self.text(self.frame.function.clone().unwrap_or_default().as_bytes(), at)
            }
            None => invalid(at, format!("{name} is not declared")),
        }
    }

    fn text(&mut self, bytes: &[u8], at: usize) -> Refusable<Operand> {
        let entries = Entries::of_string(bytes, at);
        let ty = Type::Array(
            Rc::new(Type::Integer(Integer::CHAR)),
            Some(Expr::constant(entries.length)),
        );
        self.at_startup(|this| this.unnamed(&ty, &entries, at))
    }

    fn compound_literal(&mut self, literal: &CompoundLiteral, at: usize) -> Refusable<Operand> {
        let ty = self.type_name(&literal.type_name)?;
        let entries = self.list_entries(&ty, &literal.initializer_list)?;
        let ty = match ty {
            Type::Array(element, None) => {
                Type::Array(element, Some(Expr::constant(entries.length)))
            }
            ty => ty,
        };
        self.unnamed(&ty, &entries, at)
    }

    fn unnamed(&mut self, ty: &Type, entries: &Entries, at: usize) -> Refusable<Operand> {
        let place = self.allocate(None, ty, at)?;
        self.clear(&place);
        self.initialise(&place, entries)?;
        Ok(Operand::Place(place))
    }

    fn pointee(&mut self, pointer: Value, at: usize) -> Refusable<Place> {
        match pointer {
            Value::Pointer(place) => self.dereference(place, at),
            _ => invalid(at, "a pointer or an array is needed here"),
        }
    }

    fn member(&mut self, member: &MemberExpression, at: usize) -> Refusable<Operand> {
        let whole = match member.operator.node {
            MemberOperator::Indirect => {
                let pointer = self.value(&member.expression)?;
                self.pointee(pointer, at)?
            }
            MemberOperator::Direct => match self.operand(&member.expression)? {
                Operand::Place(place) => place,
                Operand::Value(value) => {
                    let place = self.allocate(None, &value.ty(), at)?;
                    self.clear(&place);
                    self.store(&place, value, at)?;
                    place
                }
            },
        };
        let name = &member.identifier.node.name;
        let Some(path) = self.member_path(&whole.ty, name) else {
            return match self.opaque_within(&whole.ty) {
                Some(construct) => unsupported(at, construct),
                None => invalid(member.identifier.span.start, format!("there is no member {name}")),
            };
        };
        path.iter()
            .try_fold(whole, |it, &position| self.part(&it, position, at))
            .map(Operand::Place)
    }

    /// What is unsupported about a type or its anonymous members.
    fn opaque_within(&self, ty: &Type) -> Option<&'static str> {
        match ty {
            Type::Opaque(construct) => Some(construct),
            Type::Record(record) => (self.records.get(record)?.iter())
                .filter(|field| field.name.is_none())
                .find_map(|field| self.opaque_within(&field.ty)),
            _ => None,
        }
    }

    fn unary(&mut self, unary: &UnaryOperatorExpression, at: usize) -> Refusable<Operand> {
        let operand = &unary.operand;
        let value = match &unary.operator.node {
            UnaryOperator::Address => Value::Pointer(self.place(operand)?),
            UnaryOperator::Indirection => {
                let pointer = self.value(operand)?;
                return self.pointee(pointer, at).map(Operand::Place);
            }
            UnaryOperator::Negate => {
                Value::number(Integer::INT, condition(&self.value(operand)?, at)?.negated())
            }
            UnaryOperator::Plus => {
                let number = self.number(operand)?;
                Value::number(number.integer.promoted(), number.expr)
            }
            UnaryOperator::Minus => {
                let number = Value::Number(self.number(operand)?);
                self.binary(&BinaryOperator::Minus, int(0), number, at)?
            }
            UnaryOperator::Complement => {
                let number = self.number(operand)?;
                let integer = number.integer.promoted();
                let ones = Expr::constant(integer.wrap(-1));
                Value::number(integer, ones.apply(Operator::Subtract, &number.expr))
            }
            step => self.step(step, operand)?,
        };
        Ok(Operand::Value(value))
    }

    fn infix(&mut self, infix: &BinaryOperatorExpression) -> Refusable<Operand> {
        let BinaryOperatorExpression { operator: Node { node: operator, span }, lhs, rhs } = infix;
        if is_assignment(operator) {
            return self.assignment(infix, true).map(Operand::Value);
        }
        if matches!(operator, BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr) {
            return self.short_circuit(infix).map(Operand::Value);
        }
        let left = self.value(lhs)?;
        let left = if has_effects(rhs) { self.hold_value(left) } else { left };
        let right = self.value(rhs)?;
        if *operator == BinaryOperator::Index {
            let pointer = self.binary(&BinaryOperator::Plus, left, right, lhs.span.start)?;
            return self.pointee(pointer, lhs.span.start).map(Operand::Place);
        }
        self.binary(operator, left, right, span.start).map(Operand::Value)
    }

    /// Evaluates an expression whose value is not used.
    pub(super) fn effects(&mut self, expression: &Node<Expression>) -> Refusable<()> {
        match &expression.node {
            Expression::Call(call) => self.nested(call.span.start, |this| this.call(call, false)),
            Expression::BinaryOperator(it) if is_assignment(&it.node.operator.node) => {
                self.assignment(&it.node, false)
            }
            Expression::Comma(parts) => {
                return parts.iter().try_for_each(|part| self.effects(part));
            }
            _ => self.value(expression),
        }
        .map(drop)
    }
}
