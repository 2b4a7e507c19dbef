//! Assignments, increments and decrements.

use lang_c::ast::{BinaryOperator, BinaryOperatorExpression, Expression, UnaryOperator};
use lang_c::span::Node;

use super::int;
use crate::error::{Refusable, invalid};
use crate::graph::{Action, Origin};
use crate::lower::Lowering;
use crate::lower::arithmetic::underlying;
use crate::lower::memory::Value;
use crate::lower::place::Place;
use crate::lower::survey::has_effects;
use crate::lower::types::Type;

impl Lowering<'_> {
    fn assignable(&mut self, expression: &Node<Expression>) -> Refusable<Place> {
        match self.place(expression)? {
            Place { ty: Type::Array(..), .. } => {
                invalid(expression.span.start, "an array cannot be assigned")
            }
            place => Ok(place),
        }
    }

    /// Stores a value, and returns what the place then holds.
    fn put(&mut self, place: &Place, value: Value, is_used: bool, at: usize) -> Refusable<Value> {
        let value = self.convert(value, &place.ty, at)?;
        let address = &place.address;
        let stays =
            address.coordinates.iter().chain([&address.node]).all(|it| it.value().is_some());
        if is_used && !stays {
            let value = self.hold_value(value);
            return self.store(place, value.clone(), at).map(|()| value);
        }
        self.store(place, value, at)?;
        if is_used { self.load(place, at) } else { Ok(Value::Void) }
    }

    pub(super) fn assignment(
        &mut self,
        infix: &BinaryOperatorExpression,
        is_used: bool,
    ) -> Refusable<Value> {
        let BinaryOperatorExpression { operator, lhs, rhs } = infix;
        let at = operator.span.start;
        let Some(operator) = underlying(&operator.node) else {
            let mut place = self.assignable(lhs)?;
            if has_effects(rhs) {
                place.address = self.hold_address(&place.address);
            }
            let value = self.value(rhs)?;
            self.note_receiver(&self.text[lhs.span.start..lhs.span.end], &place.ty, Some(rhs));
            return self.put(&place, value, is_used, at);
        };
        let right = self.value(rhs)?;
        let right = if has_effects(lhs) { self.hold_value(right) } else { right };
        let place = self.assignable(lhs)?;
        let old = self.load(&place, at)?;
        let new = self.binary(&operator, old, right, at)?;
        self.put(&place, new, is_used, at)
    }

    pub(super) fn step(
        &mut self,
        operator: &UnaryOperator,
        operand: &Node<Expression>,
    ) -> Refusable<Value> {
        use UnaryOperator::{PostDecrement, PostIncrement, PreIncrement};
        let at = operand.span.start;
        let place = self.assignable(operand)?;
        let old = self.load(&place, at)?;
        let rises = matches!(operator, PreIncrement | PostIncrement);
        let direction = if rises { BinaryOperator::Plus } else { BinaryOperator::Minus };
        let new = self.binary(&direction, old.clone(), int(1), at)?;
        if !matches!(operator, PostIncrement | PostDecrement) {
            return self.put(&place, new, true, at);
        }
        let old = self.hold_value(old);
        self.put(&place, new, false, at).map(|_| old)
    }

    /// If `source` was just lowered as a call of an input function, names the input after what it
    /// is assigned to, unless the conversion may change it.
    pub(in crate::lower) fn note_receiver(
        &mut self,
        name: &str,
        ty: &Type,
        source: Option<&Node<Expression>>,
    ) {
        let (Some(Node { node: Expression::Call(call), .. }), Type::Integer(integer)) =
            (source, ty)
        else {
            return;
        };
        for action in self.program.blocks[self.current.0].actions.iter_mut().rev().take(2) {
            if let Action::Havoc { variable, origin: Origin::Input { receiver, at, .. } } = action
                && *at == call.span.start
                && integer.range().includes(self.program.variables[variable.0].integer.range())
            {
                *receiver = Some(name.split_whitespace().collect::<Vec<_>>().join(" "));
            }
        }
    }
}
