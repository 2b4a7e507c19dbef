//! What is known of a variable at a cut point. The clauses take it for granted.

use std::collections::BTreeSet;

use horn::{Number, Sort, Term};

use super::algebra::Algebra;
use crate::flow::{Declaration, Role, Variable};
use crate::interval::{Interval, Progression};

/// A range that has grown more often than this gets all the values of its type.
const CHANGES: u8 = 12;

#[derive(Clone, Copy, PartialEq)]
pub struct Known {
    pub range: Interval,
    /// A predicate's argument counts these steps, so that an offset in bytes becomes an index.
    steps: Progression,
    /// The value, if it is always the same. It is then no argument.
    pub literal: Option<Term>,
    pub changes: u8,
}

impl Known {
    pub fn of(algebra: &mut Algebra, value: Term, declaration: &Declaration) -> Known {
        let range = algebra.range(value).meet(declaration.range);
        let value = range
            .value()
            .filter(|_| declaration.dimensions == 0)
            .map_or(value, |it| algebra.int(it));
        let is_offset = declaration.role == Role::Offset && declaration.dimensions == 0;
        let steps = if is_offset { algebra.steps(value) } else { Progression::ALL };
        Known {
            range,
            steps,
            literal: algebra.terms.is_literal_value(value).then_some(value),
            changes: 0,
        }
    }

    pub fn join(self, other: Known) -> Known {
        let literal = self.literal.filter(|it| Some(*it) == other.literal);
        Known {
            range: self.range.join(other.range),
            steps: self.steps.join(other.steps),
            literal,
            ..self
        }
    }

    /// A join that soon stops growing. Every other time, a bound jumps to the next threshold.
    pub fn widen(self, other: Known, thresholds: Option<&BTreeSet<i128>>, most: Interval) -> Known {
        let mut joined = self.join(other);
        let Interval { low, high } = joined.range;
        joined.changes = self.changes.saturating_add((joined.range != self.range).into());
        let thresholds = thresholds.filter(|_| joined.changes <= CHANGES);
        if joined.changes.is_multiple_of(2) || joined.changes > CHANGES {
            let lower =
                thresholds.and_then(|it| it.range(..=low).next_back()).map_or(most.low, |it| *it);
            let higher =
                thresholds.and_then(|it| it.range(high..).next()).map_or(most.high, |it| *it);
            let [low, high] = [
                if low < self.range.low { lower } else { low },
                if high > self.range.high { higher } else { high },
            ];
            joined.range = Interval::new(low, high).meet(most);
        }
        joined
    }

    /// Both are true.
    pub fn narrow(self, other: Known) -> Known {
        Known {
            range: self.range.meet(other.range),
            literal: self.literal.or(other.literal),
            ..self
        }
    }

    /// The range of a predicate's argument.
    pub fn arguments(self) -> Interval {
        (self.range + Interval::point((-self.steps.start).into()))
            .over(self.steps.stride.max(1).into())
    }

    /// The value of `variable` in a clause that has it as an argument of a premise.
    pub fn value(
        self,
        algebra: &mut Algebra,
        variable: Variable,
        declaration: &Declaration,
        name: &str,
    ) -> Term {
        if let Some(literal) = self.literal {
            return algebra.bounded(literal, self.range);
        }
        let (start, stride) = (self.steps.start, self.steps.stride.max(1));
        let (sort, range) = (algebra.sort(declaration.dimensions), self.arguments());
        // The limits of a signed type seldom matter, and the other clauses keep to them.
        let mut said = range;
        if declaration.range.low < 0 && declaration.range.count() > 1 << 16 {
            said.low =
                if range.low == declaration.range.low { Interval::ALL.low } else { range.low };
            said.high =
                if range.high == declaration.range.high { Interval::ALL.high } else { range.high };
        }
        let symbol = algebra.symbol(name, sort, range, said);
        if sort != Sort::Int {
            return symbol;
        }
        algebra.carried.insert(symbol, (variable, Progression { start, stride }));
        algebra.terms.sum(algebra.terms.linear(symbol) * &stride.into() + Number::from(start))
    }

    /// The argument that stands for `value`.
    pub fn argument(self, algebra: &mut Algebra, value: Term) -> Term {
        if self.steps == Progression::ALL {
            return value;
        }
        let distance =
            algebra.terms.sum(algebra.terms.operand(value) + Number::from(-self.steps.start));
        algebra.terms.div(distance, &self.steps.stride.max(1).into())
    }
}
