//! `&&`, `||` and `?:`, which may leave an operand unevaluated.

use lang_c::ast::*;
use lang_c::span::Node;

use super::int;
use crate::error::{Refusable, invalid};
use crate::expr::{Expr, Operator};
use crate::graph::{BlockId, Exit};
use crate::integer::Integer;
use crate::lower::Lowering;
use crate::lower::arithmetic::condition;
use crate::lower::memory::Value;
use crate::lower::survey::has_effects;
use crate::lower::types::Type;

/// Where control goes on.
#[derive(Clone, Copy)]
pub struct Fork {
    pub then: BlockId,
    pub otherwise: BlockId,
}

/// A block that has computed a value, and has no exit yet.
struct Arm {
    block: BlockId,
    value: Value,
}

fn common_type(a: &Value, b: &Value, at: usize) -> Refusable<Type> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => Ok(Type::Integer(a.integer.common(b.integer))),
        (Value::Void, _) | (_, Value::Void) => Ok(Type::Void),
        (Value::Pointer(first), Value::Pointer(_)) if matches!(first.ty, Type::Void) => Ok(b.ty()),
        (Value::Number(_), Value::Pointer(_)) => Ok(b.ty()),
        (Value::Pointer(_), Value::Pointer(_) | Value::Number(_)) => Ok(a.ty()),
        (Value::Aggregate(..), Value::Aggregate(..)) => Ok(a.ty()),
        _ => invalid(at, "the two results have no common type"),
    }
}

impl Lowering<'_> {
    pub(in crate::lower) fn fork(&mut self) -> Fork {
        Fork { then: self.block(), otherwise: self.block() }
    }

    /// Branches on a condition, and goes on where it holds.
    pub(in crate::lower) fn branch(
        &mut self,
        test: &Node<Expression>,
        fork: Fork,
    ) -> Refusable<()> {
        self.decide(test, fork)?;
        self.enter(fork.then);
        Ok(())
    }

    /// Ends the current block.
    fn decide(&mut self, test: &Node<Expression>, fork: Fork) -> Refusable<()> {
        use BinaryOperator::{LogicalAnd, LogicalOr};
        let Fork { then, otherwise } = fork;
        match &test.node {
            Expression::UnaryOperator(it) if it.node.operator.node == UnaryOperator::Negate => {
                self.decide(&it.node.operand, Fork { then: otherwise, otherwise: then })
            }
            Expression::BinaryOperator(it)
                if matches!(it.node.operator.node, LogicalAnd | LogicalOr) && has_effects(test) =>
            {
                self.nested(test.span.start, |this| this.decide_both(&it.node, fork))
            }
            _ => {
                let condition = condition(&self.value(test)?, test.span.start)?;
                self.program.blocks[self.current.0].exit =
                    Exit::Branch { condition, then, otherwise };
                Ok(())
            }
        }
    }

    fn decide_both(&mut self, infix: &BinaryOperatorExpression, fork: Fork) -> Refusable<()> {
        let second = self.block();
        let first = match infix.operator.node {
            BinaryOperator::LogicalAnd => Fork { then: second, ..fork },
            _ => Fork { otherwise: second, ..fork },
        };
        self.decide(&infix.lhs, first)?;
        self.enter(second);
        self.decide(&infix.rhs, fork)
    }

    /// The value of an operand without side effects that is only evaluated if `guard` holds.
    fn guarded(&mut self, guard: &Expr, operand: &Node<Expression>) -> Refusable<Value> {
        let inner = self.context.apply(Operator::And, guard);
        let outer = std::mem::replace(&mut self.context, inner);
        let value = self.value(operand);
        self.context = outer;
        value
    }

    pub(super) fn short_circuit(&mut self, infix: &BinaryOperatorExpression) -> Refusable<Value> {
        let at = infix.operator.span.start;
        if has_effects(&infix.rhs) {
            let fork = self.fork();
            self.decide_both(infix, fork)?;
            self.enter(fork.then);
            self.enter(fork.otherwise);
            let then = Arm { block: fork.then, value: int(1) };
            return self.join([then, Arm { block: fork.otherwise, value: int(0) }], at);
        }
        let is_and = infix.operator.node == BinaryOperator::LogicalAnd;
        let left = condition(&self.value(&infix.lhs)?, at)?;
        let guard = if is_and { left.clone() } else { left.negated() };
        let right = condition(&self.guarded(&guard, &infix.rhs)?, at)?;
        let operator = if is_and { Operator::And } else { Operator::Or };
        Ok(Value::number(Integer::INT, left.apply(operator, &right)))
    }

    pub(super) fn conditional(
        &mut self,
        choice: &ConditionalExpression,
        at: usize,
    ) -> Refusable<Value> {
        let ConditionalExpression { condition: test, then_expression, else_expression } = choice;
        if has_effects(then_expression) || has_effects(else_expression) {
            let fork = self.fork();
            self.branch(test, fork)?;
            let then = Arm { value: self.value(then_expression)?, block: self.current };
            self.enter(fork.otherwise);
            let otherwise = Arm { value: self.value(else_expression)?, block: self.current };
            return self.join([then, otherwise], at);
        }
        let test = condition(&self.value(test)?, at)?;
        let then = self.guarded(&test, then_expression)?;
        let otherwise = self.guarded(&test.negated(), else_expression)?;
        let ty = common_type(&then, &otherwise, at)?;
        Ok(Value::choose(&test, self.convert(then, &ty, at)?, self.convert(otherwise, &ty, at)?))
    }

    fn join(&mut self, arms: [Arm; 2], at: usize) -> Refusable<Value> {
        let ty = common_type(&arms[0].value, &arms[1].value, at)?;
        let result = self.allocate(None, &ty, at)?;
        let end = self.block();
        for Arm { block, value } in arms {
            self.current = block;
            let value = self.convert(value, &ty, at)?;
            self.clear(&result);
            self.store(&result, value, at)?;
            self.fall_into(end);
        }
        self.load(&result, at)
    }
}
