//! Expressions without side effects, over the mathematical integers.
//!
//! Each knows a range of its values, and the constructors use it to fold what they can. Building an
//! expression again with narrower ranges for its variables both evaluates and simplifies it.

use std::rc::Rc;

use crate::integer::Integer;
use crate::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero.
    Divide,
    Remainder,
    ShiftLeft,
    /// Rounds down.
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Less,
    AtMost,
    Equal,
    And,
    Or,
}

/// A truth value is 0 or 1, and a condition holds if it is not 0.
#[derive(Debug)]
pub enum Node {
    Constant(i128),
    /// A variable, with an index for each of its dimensions.
    Read(Variable, Vec<Expr>),
    Binary(Operator, Expr, Expr),
    Not(Expr),
    Choice(Expr, Expr, Expr),
    /// The congruent value of the type.
    Wrap(Integer, Expr),
    /// The value itself. It is undefined behaviour if the type cannot hold it.
    Checked(Integer, Expr),
}

#[derive(Clone, Debug)]
pub struct Expr {
    node: Rc<Node>,
    pub range: Interval,
    /// The number of nodes, counting a shared one each time.
    pub size: usize,
}

/// The counts by which a value of some type may be shifted.
pub const SHIFTS: Interval = Interval { low: 0, high: 63 };

fn decided(holds: bool, fails: bool) -> Interval {
    Interval { low: holds.into(), high: (!fails).into() }
}

fn bit_range(operator: Operator, a: Interval, b: Interval) -> Interval {
    let limit = 1 << a.join(b).bits();
    let naturals = [a, b].into_iter().filter(|it| it.low >= 0);
    match (operator, a.value().zip(b.value())) {
        (Operator::BitAnd, Some((x, y))) => Interval::point(x & y),
        (Operator::BitOr, Some((x, y))) => Interval::point(x | y),
        (_, Some((x, y))) => Interval::point(x ^ y),
        (Operator::BitAnd, None) if a.low >= 0 || b.low >= 0 => {
            Interval { low: 0, high: naturals.map(|it| it.high).min().unwrap_or(limit) }
        }
        _ => Interval { low: if naturals.count() == 2 { 0 } else { -limit }, high: limit - 1 },
    }
}

fn range(operator: Operator, a: Interval, b: Interval) -> Interval {
    let zero = Interval::point(0);
    let counts = b.meet(SHIFTS).unwrap_or(zero);
    match operator {
        Operator::Add => a.corners(b, i128::checked_add),
        Operator::Subtract => a.corners(b, i128::checked_sub),
        Operator::Multiply => a.corners(b, i128::checked_mul),
        Operator::Divide => {
            [Interval::new(b.low, b.high.min(-1)), Interval::new(b.low.max(1), b.high)]
                .into_iter()
                .flatten()
                .map(|divisors| a.corners(divisors, i128::checked_div))
                .reduce(Interval::join)
                .unwrap_or(zero)
        }
        Operator::Remainder => match a.value().zip(b.value()) {
            Some((x, y)) => Interval::point(x.checked_rem(y).unwrap_or(0)),
            None => {
                let limit = (b.magnitude() - 1).max(0);
                Interval { low: a.low.clamp(-limit, 0), high: a.high.clamp(0, limit) }
            }
        },
        Operator::ShiftLeft => a.corners(counts, |x, count| x.checked_mul(1 << count)),
        Operator::ShiftRight => a.corners(counts, |x, count| Some(x >> count)),
        Operator::BitAnd | Operator::BitOr | Operator::BitXor => bit_range(operator, a, b),
        Operator::Less => decided(a.high < b.low, a.low >= b.high),
        Operator::AtMost => decided(a.high <= b.low, a.low > b.high),
        Operator::Equal => decided(a == b && a.value().is_some(), a.meet(b).is_none()),
        Operator::And => decided(!a.has(0) && !b.has(0), a == zero || b == zero),
        Operator::Or => decided(!a.has(0) || !b.has(0), a == zero && b == zero),
    }
}

impl Node {
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Node::Constant(_) => Vec::new(),
            Node::Read(_, indices) => indices.iter().collect(),
            Node::Binary(_, a, b) => vec![a, b],
            Node::Not(a) | Node::Wrap(_, a) | Node::Checked(_, a) => vec![a],
            Node::Choice(condition, a, b) => vec![condition, a, b],
        }
    }
}

impl Expr {
    fn new(node: Node, range: Interval) -> Expr {
        let node = range.value().map_or(node, Node::Constant);
        let size = node.operands().iter().fold(1, |sum: usize, it| sum.saturating_add(it.size));
        Expr { node: Rc::new(node), range, size }
    }

    pub fn node(&self) -> &Node {
        &self.node
    }

    pub fn constant(value: i128) -> Expr {
        Expr::new(Node::Constant(value), Interval::point(value))
    }

    pub fn value(&self) -> Option<i128> {
        self.range.value()
    }

    pub fn read(variable: Variable, indices: Vec<Expr>, range: Interval) -> Expr {
        Expr::new(Node::Read(variable, indices), range)
    }

    pub fn apply(&self, operator: Operator, other: &Expr) -> Expr {
        use Operator::*;
        match (operator, self.value(), other.value()) {
            (Add, Some(0), _) | (Multiply, Some(1), _) => other.clone(),
            (Add | Subtract, _, Some(0)) | (Multiply | Divide, _, Some(1)) => self.clone(),
            (Remainder, _, Some(divisor)) if self.range.magnitude() < divisor => self.clone(),
            _ => Expr::new(
                Node::Binary(operator, self.clone(), other.clone()),
                range(operator, self.range, other.range),
            ),
        }
    }

    pub fn equals(&self, value: i128) -> Expr {
        self.apply(Operator::Equal, &Expr::constant(value))
    }

    pub fn negated(&self) -> Expr {
        Expr::new(Node::Not(self.clone()), decided(self.value() == Some(0), !self.range.has(0)))
    }

    /// 1 if this is not 0.
    pub fn truth(&self) -> Expr {
        if Interval::TRUTH.includes(self.range) { self.clone() } else { self.negated().negated() }
    }

    pub fn choose(&self, then: &Expr, otherwise: &Expr) -> Expr {
        match self.truth().value() {
            Some(0) => otherwise.clone(),
            Some(_) => then.clone(),
            None => Expr::new(
                Node::Choice(self.clone(), then.clone(), otherwise.clone()),
                then.range.join(otherwise.range),
            ),
        }
    }

    /// A congruent expression, without a wrap at the top that one to `integer` makes needless.
    fn unwrapped(&self, integer: Integer) -> &Expr {
        match self.node() {
            Node::Wrap(inner, value) if inner.bits >= integer.bits => value,
            _ => self,
        }
    }

    pub fn wrap(&self, integer: Integer) -> Expr {
        if integer.range().includes(self.range) {
            return self.clone();
        }
        let value = match self.node() {
            Node::Binary(
                operator @ (Operator::Add | Operator::Subtract | Operator::Multiply),
                a,
                b,
            ) => {
                match a.value().zip(b.value()) {
                    // Only a product too large for `i128` is left unfolded.
                    Some((x, y)) if *operator == Operator::Multiply => {
                        Expr::constant(x.wrapping_mul(y))
                    }
                    _ => a.unwrapped(integer).apply(*operator, b.unwrapped(integer)),
                }
            }
            _ => self.unwrapped(integer).clone(),
        };
        if integer.range().includes(value.range) {
            return value;
        }
        let Interval { low, high } = value.range;
        let shifted = Interval::new(integer.wrap(low), integer.wrap(high));
        let range = shifted.filter(|it| it.count() == value.range.count());
        Expr::new(Node::Wrap(integer, value), range.unwrap_or(integer.range()))
    }

    pub fn checked(&self, integer: Integer) -> Expr {
        match self.range.meet(integer.range()) {
            Some(range) if range == self.range => self.clone(),
            Some(range) => Expr::new(Node::Checked(integer, self.clone()), range),
            // It overflows for certain. Any value will do, and this is the one that compilers give.
            None => self.wrap(integer),
        }
    }

    /// C's conversion.
    pub fn convert(&self, integer: Integer) -> Expr {
        if integer == Integer::BOOL { self.truth() } else { self.wrap(integer) }
    }

    /// Builds it again, with what `read` gives for each variable and its indices.
    pub fn rebuild(&self, read: &impl Fn(Variable, Vec<Expr>, Interval) -> Expr) -> Expr {
        match self.node() {
            Node::Constant(_) => self.clone(),
            Node::Read(variable, indices) => {
                read(*variable, indices.iter().map(|it| it.rebuild(read)).collect(), self.range)
            }
            Node::Binary(operator, a, b) => a.rebuild(read).apply(*operator, &b.rebuild(read)),
            Node::Not(a) => a.rebuild(read).negated(),
            Node::Choice(condition, a, b) => {
                condition.rebuild(read).choose(&a.rebuild(read), &b.rebuild(read))
            }
            Node::Wrap(integer, a) => a.rebuild(read).wrap(*integer),
            Node::Checked(integer, a) => a.rebuild(read).checked(*integer),
        }
    }

    pub fn for_each_read(&self, visit: &mut impl FnMut(Variable, &[Expr])) {
        if let Node::Read(variable, indices) = self.node() {
            visit(*variable, indices);
        }
        self.node.operands().into_iter().for_each(|operand| operand.for_each_read(visit));
    }
}
