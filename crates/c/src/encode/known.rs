//! What is known of a variable at a cut point. The clauses take it for granted.

use std::collections::BTreeSet;
use std::hash::Hash;

use horn::{Number, Sort, Term};
use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use crate::flow::{Declaration, Role, Variable};
use crate::interval::{Interval, Progression};

/// A range that has grown more often than this gets all the values of its type.
const CHANGES: u8 = 16;

#[derive(Clone, Copy, PartialEq)]
pub struct Known {
    pub range: Interval,
    /// A predicate's argument counts these steps, so that an offset in bytes becomes an index.
    steps: Progression,
    /// The value, if it is always the same. It is then no argument.
    pub literal: Option<Term>,
    /// An earlier variable that always has the same value. It is then no argument either.
    pub twin: Option<Variable>,
    changes: u8,
}

/// What is known of each variable at a cut point, in their order.
pub type Knowledge = Vec<(Variable, Known)>;

/// Makes those variables twins that are in one of the `classes`.
pub fn pair<T: Hash + Eq>(knowledge: &mut Knowledge, classes: impl Iterator<Item = T>) {
    let mut firsts = FxHashMap::default();
    for ((variable, known), class) in knowledge.iter_mut().zip(classes) {
        known.twin =
            Some(*firsts.entry(class).or_insert(*variable)).filter(|first| first != variable);
    }
}

/// What holds of both. `join` gives that for one variable.
pub fn merge(
    old: &Knowledge,
    new: &Knowledge,
    join: impl Fn(Variable, Known, Known) -> Known,
) -> Knowledge {
    let mut merged =
        old.iter().zip(new).map(|(old, new)| (old.0, join(old.0, old.1, new.1))).collect();
    pair(
        &mut merged,
        old.iter().zip(new).map(|(old, new)| [old, new].map(|(own, it)| it.twin.unwrap_or(*own))),
    );
    merged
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
            twin: None,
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
    pub fn widen(self, other: Known, thresholds: &[&BTreeSet<i128>], most: Interval) -> Known {
        let mut joined = self.join(other);
        let Interval { low, high } = joined.range;
        joined.changes = self.changes.saturating_add((joined.range != self.range).into());
        if joined.changes.is_multiple_of(2) || joined.changes > CHANGES {
            let thresholds = || thresholds.iter().filter(|_| joined.changes <= CHANGES);
            let lower = thresholds()
                .filter_map(|it| it.range(..=low).next_back())
                .max()
                .map_or(most.low, |it| *it);
            let higher = thresholds()
                .filter_map(|it| it.range(high..).next())
                .min()
                .map_or(most.high, |it| *it);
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

    pub fn is_argument(self) -> bool {
        self.literal.is_none() && self.twin.is_none()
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
