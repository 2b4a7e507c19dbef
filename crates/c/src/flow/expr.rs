//! Expressions over the mathematical integers, and over arrays of them. They have no effects.
//!
//! A truth value is 0 or 1. A value of one of the IR's types is any integer that has its bits as
//! the lowest, and is wrapped only where the higher ones would matter.

use std::ops::{Add, Mul, Not, Sub};
use std::sync::Arc;

use crate::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Number(i128),
    Variable(Variable),
    Apply(Operator, Arc<[Expr]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Multiply,
    /// The quotient by this positive number, rounded down.
    Floor(i128),
    /// As in C, which rounds towards zero. The divisor is not 0.
    Quotient,
    Remainder,
    /// By a count below this width.
    ShiftLeft(u32),
    ShiftRight(u32),
    /// Only so many of the lowest bits of the result are right.
    Bitwise(Bitwise, u32),
    Less,
    Equal,
    /// Whether the operands agree in so many of their lowest bits.
    Congruent(u32),
    /// `a ? b : c`
    Choice,
    /// The value in this range that differs from the operand by a multiple of the range's size.
    Wrap(Interval),
    /// The operand. A run in which it is not in this range is left out.
    Within(Interval),
    /// Of an array and an index.
    Select,
    /// Of an array, an index and an element.
    Store,
    /// The array that has the operand at every index.
    Fill,
}

impl Operator {
    /// Its value on numbers. One that takes one operand ignores `b`.
    fn fold(self, a: i128, b: i128) -> Option<i128> {
        let count = |bits: u32| u32::try_from(b).ok().filter(|it| *it < bits);
        match self {
            Operator::Add => a.checked_add(b),
            Operator::Multiply => a.checked_mul(b),
            Operator::Floor(divisor) => Some(a.div_euclid(divisor)),
            Operator::Quotient => a.checked_div(b),
            Operator::Remainder => a.checked_rem(b),
            Operator::ShiftLeft(bits) => a.checked_mul(1 << count(bits)?),
            Operator::ShiftRight(bits) => Some(a >> count(bits)?),
            Operator::Bitwise(Bitwise::And, _) => Some(a & b),
            Operator::Bitwise(Bitwise::Or, _) => Some(a | b),
            Operator::Bitwise(Bitwise::Xor, _) => Some(a ^ b),
            Operator::Less => Some((a < b).into()),
            Operator::Equal => Some((a == b).into()),
            Operator::Congruent(bits) => Some(((a ^ b).trailing_zeros() >= bits).into()),
            Operator::Wrap(range) => {
                Some(a.checked_sub(range.low)?.rem_euclid(range.count()) + range.low)
            }
            Operator::Within(range) => (range.low..=range.high).contains(&a).then_some(a),
            Operator::Choice | Operator::Select | Operator::Store | Operator::Fill => None,
        }
    }

    pub fn of<const N: usize>(self, operands: [Expr; N]) -> Expr {
        use Expr::Number;
        let folded = match (self, &operands[..]) {
            (_, [Number(a)]) => self.fold(*a, 0).map(Number),
            (_, [Number(a), Number(b)]) => self.fold(*a, *b).map(Number),
            (Operator::Choice, [Number(a), b, c]) => Some(if *a == 0 { c } else { b }.clone()),
            (Operator::Add, [a, Number(0)])
            | (Operator::Multiply, [a, Number(1)])
            | (Operator::Floor(1), [a]) => Some(a.clone()),
            _ => None,
        };
        folded.unwrap_or_else(|| Expr::Apply(self, operands.into()))
    }
}

impl Expr {
    pub const FALSE: Expr = Expr::Number(0);
    pub const TRUE: Expr = Expr::Number(1);

    pub fn value(&self) -> Option<i128> {
        if let Expr::Number(value) = self { Some(*value) } else { None }
    }

    /// Its value, if that follows from the `known` variables without the help of a term.
    pub fn constant(&self, known: &impl Fn(Variable) -> Option<i128>) -> Option<i128> {
        let (operator, operands) = match self {
            Expr::Number(value) => return Some(*value),
            Expr::Variable(variable) => return known(*variable),
            Expr::Apply(operator, operands) => (*operator, operands),
        };
        let first = operands[0].constant(known)?;
        match (operator, &operands[1..]) {
            (Operator::Choice, [then, otherwise]) => {
                if first == 0 { otherwise } else { then }.constant(known)
            }
            (_, [second]) => operator.fold(first, second.constant(known)?),
            (_, _) => operator.fold(first, 0),
        }
    }

    pub fn less(&self, other: impl Into<Expr>) -> Expr {
        Operator::Less.of([self.clone(), other.into()])
    }

    pub fn at_most(&self, other: impl Into<Expr>) -> Expr {
        !other.into().less(self)
    }

    pub fn equals(&self, other: impl Into<Expr>) -> Expr {
        Operator::Equal.of([self.clone(), other.into()])
    }

    pub fn choose(&self, then: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
        Operator::Choice.of([self.clone(), then.into(), otherwise.into()])
    }

    pub fn and(&self, other: Expr) -> Expr {
        self.choose(other, false)
    }

    pub fn is_in(&self, range: Interval) -> Expr {
        (!self.less(Expr::Number(range.low))).and(self.at_most(Expr::Number(range.high)))
    }

    pub fn floor(&self, divisor: impl Into<i128>) -> Expr {
        Operator::Floor(divisor.into()).of([self.clone()])
    }

    pub fn modulo(&self, modulus: impl Into<i128>) -> Expr {
        self.wrap(Interval::new(0, modulus.into() - 1))
    }

    pub fn wrap(&self, range: Interval) -> Expr {
        if range == Interval::ALL { self.clone() } else { Operator::Wrap(range).of([self.clone()]) }
    }

    /// The element of an array, or the row of a table.
    pub fn at(&self, indices: &[Expr]) -> Expr {
        indices
            .iter()
            .fold(self.clone(), |array, index| Operator::Select.of([array, index.clone()]))
    }

    /// The same array, but with `value` at `indices`.
    pub fn with(&self, indices: &[Expr], value: Expr) -> Expr {
        let [first, rest @ ..] = indices else { return value };
        Operator::Store.of([self.clone(), first.clone(), self.at(&indices[..1]).with(rest, value)])
    }

    /// The array of so many dimensions that has this everywhere.
    pub fn filled(self, dimensions: usize) -> Expr {
        (0..dimensions).fold(self, |element, _| Operator::Fill.of([element]))
    }

    pub fn for_each_variable(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Expr::Number(_) => {}
            Expr::Variable(variable) => visit(*variable),
            Expr::Apply(_, operands) => operands.iter().for_each(|it| it.for_each_variable(visit)),
        }
    }
}

impl From<i64> for Expr {
    fn from(value: i64) -> Expr {
        Expr::Number(value.into())
    }
}

impl From<bool> for Expr {
    fn from(truth: bool) -> Expr {
        Expr::Number(truth.into())
    }
}

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Expr {
        Expr::Variable(variable)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

impl<T: Into<Expr>> Add<T> for Expr {
    type Output = Expr;

    fn add(self, other: T) -> Expr {
        Operator::Add.of([self, other.into()])
    }
}

impl<T: Into<Expr>> Mul<T> for Expr {
    type Output = Expr;

    fn mul(self, other: T) -> Expr {
        Operator::Multiply.of([self, other.into()])
    }
}

impl<T: Into<Expr>> Sub<T> for Expr {
    type Output = Expr;

    fn sub(self, other: T) -> Expr {
        Operator::Add.of([self, Operator::Multiply.of([other.into(), Expr::Number(-1)])])
    }
}

impl Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        self.equals(false)
    }
}
