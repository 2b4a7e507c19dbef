//! Conversions, and the binary operators on values.

use lang_c::ast::BinaryOperator;

use super::Lowering;
use super::memory::{Number, Value};
use super::place::{Address, Place};
use super::types::Type;
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::{Expr, Operator};
use crate::graph::Action;
use crate::integer::Integer;

/// The operator within a compound assignment.
pub fn underlying(operator: &BinaryOperator) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    Some(match operator {
        AssignMultiply => Multiply,
        AssignDivide => Divide,
        AssignModulo => Modulo,
        AssignPlus => Plus,
        AssignMinus => Minus,
        AssignShiftLeft => ShiftLeft,
        AssignShiftRight => ShiftRight,
        AssignBitwiseAnd => BitwiseAnd,
        AssignBitwiseXor => BitwiseXor,
        AssignBitwiseOr => BitwiseOr,
        _ => return None,
    })
}

fn compare(operator: &BinaryOperator, a: &Expr, b: &Expr) -> Option<Value> {
    let truth = match operator {
        BinaryOperator::Less => a.apply(Operator::Less, b),
        BinaryOperator::Greater => b.apply(Operator::Less, a),
        BinaryOperator::LessOrEqual => a.apply(Operator::AtMost, b),
        BinaryOperator::GreaterOrEqual => b.apply(Operator::AtMost, a),
        BinaryOperator::Equals => a.apply(Operator::Equal, b),
        BinaryOperator::NotEquals => a.apply(Operator::Equal, b).negated(),
        _ => return None,
    };
    Some(Value::number(Integer::INT, truth))
}

/// A condition: not 0 if the value counts as true.
pub fn condition(value: &Value, at: usize) -> Refusable<Expr> {
    match value {
        Value::Number(number) => Ok(number.expr.clone()),
        Value::Pointer(place) => Ok(place.address.node.clone()),
        Value::Void | Value::Aggregate(..) => {
            invalid(at, "a condition must be a number or a pointer")
        }
    }
}

impl Lowering<'_> {
    pub(super) fn convert(&self, value: Value, ty: &Type, at: usize) -> Refusable<Value> {
        let pointer = |ty: &Type, address| Ok(Value::Pointer(Place { ty: ty.clone(), address }));
        match (value, ty) {
            (_, Type::Void) => Ok(Value::Void),
            (_, Type::Opaque(construct)) => unsupported(at, construct),
            (Value::Number(it), Type::Integer(to)) => Ok(Value::number(*to, it.expr.convert(*to))),
            (Value::Pointer(it), Type::Pointer(pointee)) => pointer(pointee, it.address),
            (Value::Number(it), Type::Pointer(pointee)) => match it.expr.value() {
                Some(0) => pointer(pointee, Address::null()),
                _ => unsupported(at, "a conversion of an integer to a pointer"),
            },
            (Value::Pointer(Place { address, .. }), Type::Integer(to)) => {
                if *to != Integer::BOOL && !address.targets.is_empty() {
                    return unsupported(at, "a conversion of an address to an integer");
                }
                Ok(Value::number(*to, address.node.convert(*to)))
            }
            (Value::Aggregate(from, parts), _) if from.is_like(ty) => {
                Ok(Value::Aggregate(from, parts))
            }
            _ => invalid(at, "the value cannot be converted to the type that is needed"),
        }
    }

    /// Leaves out the runs in which `condition` fails here, whose behaviour is undefined.
    fn require(&mut self, condition: Expr) {
        let condition = self.context.negated().apply(Operator::Or, &condition);
        if condition.value() != Some(1) {
            self.emit(Action::Assume(condition));
        }
    }

    /// Not an assignment, a subscript, `&&` or `||`.
    pub(super) fn binary(
        &mut self,
        operator: &BinaryOperator,
        a: Value,
        b: Value,
        at: usize,
    ) -> Refusable<Value> {
        use BinaryOperator::{Equals, Minus, NotEquals, Plus};
        match (operator, a, b) {
            (_, Value::Number(a), Value::Number(b)) => Ok(self.arithmetic(operator, a, b)),
            (Plus | Minus, Value::Pointer(place), Value::Number(by))
            | (Plus, Value::Number(by), Value::Pointer(place)) => {
                let Place { ty, address } = self.dereference(place, at)?;
                self.note_dangling(&address, at);
                let direction = if *operator == Plus { Operator::Add } else { Operator::Subtract };
                Ok(Value::Pointer(Place { ty, address: address.moved(direction, &by.expr) }))
            }
            (Equals | NotEquals, Value::Pointer(a), Value::Pointer(b)) => {
                let is_same = self.is_same(&a.address, &b.address, at)?;
                Ok(Value::number(
                    Integer::INT,
                    if *operator == Equals { is_same } else { is_same.negated() },
                ))
            }
            (Equals | NotEquals, pointer @ Value::Pointer(_), number @ Value::Number(_))
            | (Equals | NotEquals, number @ Value::Number(_), pointer @ Value::Pointer(_)) => {
                let null = self.convert(number, &pointer.ty(), at)?;
                self.binary(operator, pointer, null, at)
            }
            (_, Value::Pointer(a), Value::Pointer(b)) => {
                let a = self.dereference(a, at)?.address.coordinate(0);
                let b = self.dereference(b, at)?.address.coordinate(0);
                let long = self.model.long();
                match compare(operator, &a, &b) {
                    Some(truth) => Ok(truth),
                    None if *operator == Minus => {
                        Ok(Value::number(long, a.apply(Operator::Subtract, &b).checked(long)))
                    }
                    None => invalid(at, "the operator does not take two pointers"),
                }
            }
            _ => invalid(at, "the operator does not take these operands"),
        }
    }

    fn is_same(&self, a: &Address, b: &Address, at: usize) -> Refusable<Expr> {
        // A structure and its first member have one address, but two nodes.
        let types = |address: &Address| {
            address.targets.iter().map(|&it| &self.objects[it].ty).collect::<Vec<_>>()
        };
        if types(a).iter().any(|first| types(b).iter().any(|second| !first.is_like(second))) {
            return unsupported(at, "a comparison of pointers to objects of different types");
        }
        let mut is_same = a.node.apply(Operator::Equal, &b.node);
        if !a.targets.is_disjoint(&b.targets) {
            for level in 0..a.coordinates.len().max(b.coordinates.len()) {
                let agrees = a.coordinate(level).apply(Operator::Equal, &b.coordinate(level));
                is_same = is_same.apply(Operator::And, &agrees);
            }
        }
        Ok(is_same)
    }

    fn arithmetic(&mut self, operator: &BinaryOperator, a: Number, b: Number) -> Value {
        let integer = a.integer.common(b.integer);
        let x = a.expr.convert(integer);
        let y = b.expr.convert(integer);
        if let Some(truth) = compare(operator, &x, &y) {
            return truth;
        }
        let operator = match operator {
            BinaryOperator::ShiftLeft => return self.shift(Operator::ShiftLeft, a, &b.expr),
            BinaryOperator::ShiftRight => return self.shift(Operator::ShiftRight, a, &b.expr),
            BinaryOperator::Plus => Operator::Add,
            BinaryOperator::Minus => Operator::Subtract,
            BinaryOperator::Multiply => Operator::Multiply,
            BinaryOperator::Divide => Operator::Divide,
            BinaryOperator::Modulo => Operator::Remainder,
            BinaryOperator::BitwiseAnd => Operator::BitAnd,
            BinaryOperator::BitwiseOr => Operator::BitOr,
            BinaryOperator::BitwiseXor => Operator::BitXor,
            other => unreachable!("{other:?} is lowered with its operands"),
        };
        if matches!(operator, Operator::Divide | Operator::Remainder) {
            self.require(y.truth());
        }
        let exact = x.apply(operator, &y);
        Value::number(
            integer,
            if integer.is_signed { exact.checked(integer) } else { exact.wrap(integer) },
        )
    }

    /// As in gcc, a signed value is shifted in two's complement.
    fn shift(&mut self, operator: Operator, value: Number, count: &Expr) -> Value {
        let integer = value.integer.promoted();
        self.require(Expr::constant(0).apply(Operator::AtMost, count));
        self.require(count.apply(Operator::Less, &Expr::constant(integer.bits.into())));
        Value::number(integer, value.expr.apply(operator, count).wrap(integer))
    }
}
