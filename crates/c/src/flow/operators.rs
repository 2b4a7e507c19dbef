//! Operands, and the operations that compute a value from them.

use super::lower::{Lowered, Lowering};
use super::{
    Access, Action, Bitwise, Expr, Move, ObjectId, Operator, Origin, Pointer, Role, Scalar,
};
use crate::interval::Interval;
use crate::ir::{Binary, Cast, Operation, Relation, Type, Typed, Value};
use crate::settings::Check;

pub const FLOATING: Origin = Origin::Blur("floating point");

/// The step into `ty`, if that is an array.
fn entry(ty: &Type) -> Option<Move> {
    let (length, _) = ty.as_array()?;
    Some(Move::Enter { size: (length > 1).then_some(ty.size), element: ty.innermost().size })
}

impl Lowering<'_> {
    pub fn scalars(&mut self, Typed { ty, value }: &Typed) -> Lowered<Vec<Scalar>> {
        Ok(match value {
            Value::Local(local) => {
                self.locals.values.get(local).ok_or("a value that is not computed")?.clone()
            }
            Value::Symbol(symbol) => {
                let object = self.global(*symbol);
                vec![Scalar::Pointer(self.point(object))]
            }
            Value::Number(number) if !ty.is_pointer() => {
                vec![Scalar::Number(Expr::Number(*number))]
            }
            Value::Number(_) | Value::Zero => {
                let zero = |(_, ty): (i64, &Type)| match ty.is_pointer() {
                    true => Scalar::Pointer(self.point(ObjectId::NULL)),
                    false => Scalar::Number(Expr::FALSE),
                };
                ty.scalars().into_iter().map(zero).collect()
            }
            Value::Undefined => self.any(ty, Interval::ALL, Origin::Uninitialised),
            Value::Floating => self.any(ty, Interval::ALL, FLOATING),
            Value::Bytes(bytes) => {
                bytes.iter().map(|it| Scalar::Number(i64::from(*it).into())).collect()
            }
            Value::Aggregate(parts) => {
                parts.iter().map(|it| self.scalars(it)).collect::<Lowered<Vec<_>>>()?.concat()
            }
            Value::Expression(operation) => {
                let mut value = self.compute(operation, ty)?;
                // In a constant, Clang leaves out the step from a member that is an array to its start.
                if let Operation::Element { element, indices, .. } = &**operation
                    && let [_, Typed { value: Value::Number(position), .. }] = indices[..]
                    && let (Some((_, member)), Some(from)) =
                        (element.members().get(position as usize), value[0].pointer())
                {
                    value[0] = Scalar::Pointer(self.derive(from, Vec::from_iter(entry(member))));
                }
                value
            }
        })
    }

    pub fn scalar(&mut self, value: &Typed) -> Lowered<Scalar> {
        self.scalars(value)?
            .pop()
            .filter(|_| value.ty.is_scalar())
            .ok_or("a structure in place of a number".into())
    }

    pub fn number(&mut self, value: &Typed) -> Lowered<Expr> {
        self.scalar(value).map(|it| self.as_number(&it))
    }

    pub fn unsigned(&mut self, value: &Typed) -> Lowered<Expr> {
        Ok(self.number(value)?.wrap(value.ty.range(false)))
    }

    /// Whether `value` is not 0.
    pub fn truth(&mut self, value: &Typed) -> Lowered<Expr> {
        Ok(match self.scalar(value)? {
            _ if value.ty.is_floating() => {
                self.any(&Type::TRUTH, Interval::TRUTH, FLOATING)[0].number()
            }
            Scalar::Pointer(pointer) => !pointer.is_null(),
            Scalar::Number(number) => {
                !Operator::Congruent(value.ty.bits()).of([number, Expr::FALSE])
            }
        })
    }

    /// A pointer that is cast to an integer stays a pointer until it is used as a number.
    pub fn as_number(&mut self, scalar: &Scalar) -> Expr {
        let Scalar::Pointer(pointer) = scalar else { return scalar.number() };
        let address = self.program.declare(Role::Number, Some(self.procedure));
        self.access(Access::Expose(address, *pointer));
        address.into()
    }

    pub fn address(&mut self, value: &Typed) -> Lowered<Pointer> {
        self.scalar(value)?.pointer().map_or_else(
            || {
                let (pointer, address) = (self.pointer(), self.unsigned(value)?);
                self.access(Access::Recover(pointer, address));
                Ok(pointer)
            },
            Ok,
        )
    }

    pub fn point(&mut self, object: ObjectId) -> Pointer {
        let pointer = self.pointer();
        self.access(Access::Point(pointer, object));
        pointer
    }

    fn derive(&mut self, from: Pointer, moves: Vec<Move>) -> Pointer {
        let to = self.pointer();
        self.access(Access::Derive { to, from, moves });
        to
    }

    pub fn moved(&mut self, from: Pointer, bytes: i64) -> Pointer {
        if bytes == 0 { from } else { self.derive(from, vec![Move::By(Expr::TRUE, bytes)]) }
    }

    pub fn compute(&mut self, operation: &Operation, ty: &Type) -> Lowered<Vec<Scalar>> {
        let number = match operation {
            Operation::Element { element, base, indices, is_signed } => {
                let (base, moves) =
                    (self.address(base)?, self.moves(element, indices, *is_signed)?);
                return Ok(vec![Scalar::Pointer(self.derive(base, moves))]);
            }
            Operation::Binary { operator, is_signed, operands } => {
                self.binary(*operator, *is_signed, operands)?
            }
            Operation::Compare { relation, is_signed, operands } => {
                self.compare(*relation, *is_signed, operands)?
            }
            Operation::Cast { cast: Cast::ToPointer, value, .. } => {
                return Ok(vec![Scalar::Pointer(self.address(value)?)]);
            }
            Operation::Cast { cast: Cast::ToInteger, value, to } if to.size == value.ty.size => {
                return self.scalars(value);
            }
            Operation::Cast { cast: Cast::ToInteger, value, .. } => self.unsigned(value)?,
            Operation::Cast { cast: Cast::Truncate | Cast::Bits, value, .. } => {
                self.number(value)?
            }
            Operation::Cast { cast: Cast::Extend { is_signed }, value, .. } => {
                self.number(value)?.wrap(value.ty.range(*is_signed))
            }
            Operation::Select([condition, then, otherwise]) => {
                let (condition, then, otherwise) =
                    (self.truth(condition)?, self.scalars(then)?, self.scalars(otherwise)?);
                let result = self.hold(ty, &otherwise);
                let end = self.program.only_if(condition);
                self.copy(&result, &then);
                self.emit(end);
                return Ok(result);
            }
            Operation::Extract { aggregate, position } => {
                let before = (0..*position)
                    .filter_map(|it| aggregate.ty.part(it))
                    .map(|it| it.1.scalars().len());
                return Ok(self
                    .scalars(aggregate)?
                    .into_iter()
                    .skip(before.sum())
                    .take(ty.scalars().len())
                    .collect());
            }
            Operation::Floating => return Ok(self.any(ty, Interval::ALL, FLOATING)),
            Operation::Alloca { .. }
            | Operation::Load { .. }
            | Operation::Store { .. }
            | Operation::Phi(_)
            | Operation::Call { .. }
            | Operation::Declare { .. }
            | Operation::Label
            | Operation::Barrier
            | Operation::Jump(_)
            | Operation::Switch { .. }
            | Operation::Return(_)
            | Operation::Unreachable
            | Operation::Unknown(_) => return Err("an instruction in place of a value".into()),
        };
        let value = vec![Scalar::Number(number.clone())];
        Ok(if matches!(number, Expr::Apply(..)) { self.hold(ty, &value) } else { value })
    }

    fn moves(&mut self, mut ty: &Type, indices: &[Typed], is_signed: bool) -> Lowered<Vec<Move>> {
        let mut moves = Vec::new();
        for index in indices {
            let index = self.number(index)?.wrap(index.ty.range(is_signed));
            if moves.is_empty() {
                moves.push(Move::By(index, ty.size));
            } else if let Some((_, element)) = ty.as_array() {
                moves.extend(entry(ty));
                moves.push(Move::By(index, element.size));
                ty = element;
            } else {
                let offset;
                (offset, ty) =
                    index.value().and_then(|it| ty.part(it as usize)).ok_or("an unknown member")?;
                moves.push(Move::By(Expr::TRUE, offset));
            }
        }
        Ok(moves)
    }

    /// `value` if the two pointers point into one object. Where objects lie is not known.
    fn within_object(&mut self, [a, b]: [Pointer; 2], value: Expr, ty: &Type) -> Expr {
        let result = self.hold(ty, &[Scalar::Number(value)]).remove(0);
        let end = self.program.only_if(!Expr::from(a.object).equals(b.object));
        self.choose(
            &result,
            ty.range(ty.bits() > 1),
            Origin::Blur("where two objects lie in memory"),
        );
        self.emit(end);
        result.number()
    }

    fn binary(
        &mut self,
        operator: Binary,
        is_signed: bool,
        [left, right]: &[Typed; 2],
    ) -> Lowered<Expr> {
        let (ty, left, right) = (&left.ty, self.scalar(left)?, self.scalar(right)?);
        if let (Binary::Subtract, Some(a), Some(b)) = (operator, left.pointer(), right.pointer()) {
            return Ok(self.within_object([a, b], left.number() - right.number(), ty));
        }
        let (left, right, range, bits) =
            (self.as_number(&left), self.as_number(&right), ty.range(is_signed), ty.bits());
        let (a, b) = (left.wrap(range), right.wrap(range));
        let count = right.wrap(ty.range(false));
        if matches!(operator, Binary::ShiftLeft | Binary::ShiftRight) {
            self.emit(Action::Assume(count.less(i64::from(bits))));
        } else if matches!(operator, Binary::Divide | Binary::Remainder) {
            self.require(!b.equals(false), Check::Division, "a division by zero");
            let overflows = b.equals(-1).and(a.equals(Expr::Number(range.low)));
            self.require(!overflows, Check::Division, "the least value is divided by -1");
        }
        let ring = |apply: fn(Expr, Expr) -> Expr| match is_signed {
            true => Operator::Within(range).of([apply(a.clone(), b.clone())]),
            false => apply(left.clone(), right.clone()),
        };
        Ok(match operator {
            Binary::Add => ring(|a, b| a + b),
            Binary::Subtract => ring(|a, b| a - b),
            Binary::Multiply => ring(|a, b| a * b),
            Binary::Divide => Operator::Quotient.of([a, b]),
            Binary::Remainder => Operator::Remainder.of([a, b]),
            Binary::ShiftLeft => Operator::ShiftLeft(bits).of([left, count]),
            Binary::ShiftRight => Operator::ShiftRight(bits).of([a, count]),
            Binary::And => Operator::Bitwise(Bitwise::And, bits).of([left, right]),
            Binary::Or => Operator::Bitwise(Bitwise::Or, bits).of([left, right]),
            Binary::Xor => Operator::Bitwise(Bitwise::Xor, bits).of([left, right]),
        })
    }

    fn compare(
        &mut self,
        relation: Relation,
        is_signed: bool,
        [left, right]: &[Typed; 2],
    ) -> Lowered<Expr> {
        let (ty, left, right) = (&left.ty, self.scalar(left)?, self.scalar(right)?);
        let pointers = left.pointer().zip(right.pointer()).filter(|_| !is_signed);
        let [a, b] = [left, right]
            .map(|it| if pointers.is_some() { it.number() } else { self.as_number(&it) });
        let equal = match pointers {
            Some((p, q)) => Expr::from(p.object).equals(q.object).and(a.equals(&b)),
            None => Operator::Congruent(ty.bits()).of([a.clone(), b.clone()]),
        };
        let [a, b] =
            [a, b].map(|it| if pointers.is_some() { it } else { it.wrap(ty.range(is_signed)) });
        self.compared = vec![a.clone(), b.clone()];
        let ordered = match relation {
            Relation::Equal => return Ok(equal),
            Relation::Differs => return Ok(!equal),
            Relation::Less => a.less(b),
            Relation::AtMost => a.at_most(b),
        };
        Ok(match pointers {
            Some((p, q)) => self.within_object([p, q], ordered, &Type::TRUTH),
            None => ordered,
        })
    }
}
