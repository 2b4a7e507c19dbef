//! Moves the inputs of a compiled transition towards a goal, one at a time.

use horn::{Number, Signature, Value};
use rand::prelude::*;

use super::{CompiledTransition, Op};
use crate::simulate::policy::Policy;

/// A value that a slot should have.
struct Goal {
    slot: usize,
    wanted: Value,
}

impl CompiledTransition {
    /// Changes one input so as to move `slot` towards `wanted`.
    pub(super) fn repair(
        &mut self,
        signature: &Signature,
        slot: usize,
        wanted: Value,
        policy: &Policy,
        rng: &mut SmallRng,
    ) {
        let mut goal = Goal { slot, wanted };
        while goal.slot >= self.fixed_count {
            let Some(cause) = self.cause(signature, goal.slot, goal.wanted, policy, rng) else {
                return;
            };
            goal = cause;
        }
        if self.is_open(goal.slot) {
            self.values[goal.slot] = match goal.wanted {
                Value::Number(number) if !self.is_real[goal.slot] && !number.is_integer() => {
                    number.floor().into()
                }
                wanted => wanted,
            };
            self.run(signature, self.fixed_count..self.ops.len());
        }
    }

    /// An operand of `slot`, and a value for it that would help `slot` to be `wanted`.
    fn cause(
        &self,
        signature: &Signature,
        slot: usize,
        goal: Value,
        policy: &Policy,
        rng: &mut SmallRng,
    ) -> Option<Goal> {
        let value = |slot: usize| self.values[slot].number();
        let wanted = goal.number().clone();
        let change = &wanted - value(slot);
        let margin = |slot: &usize, rng: &mut SmallRng| policy.margin(self.is_real[*slot], rng);
        let gap = |slot: &usize| {
            if self.is_real[*slot] { Number::ONE.over(&4.into()) } else { Number::ONE }
        };
        let truth = !wanted.is_zero();
        let flipped = |slot: usize| (slot, Number::from(!self.holds(slot)));
        let (slot, wanted) = match &self.ops[slot] {
            Op::Load(_) => return None,
            Op::Sum(monomials, _) => {
                let (operand, factor) =
                    monomials.iter().filter(|(a, _)| self.is_open(*a)).choose(rng)?;
                let shift = match self.is_real[*operand] {
                    true => change.over(factor),
                    false => {
                        change.abs().div_ceil(&factor.abs()) * change.signum() * factor.signum()
                    }
                };
                (*operand, value(*operand) + shift)
            }
            Op::Ite(a, b, c) => match if self.holds(*a) { *b } else { *c } {
                branch if self.is_open(branch) && (!self.is_open(*a) || rng.random()) => {
                    return Some(Goal { slot: branch, wanted: goal });
                }
                _ => flipped(*a),
            },
            Op::Div(a, k) => (*a, value(*a) + change * k),
            Op::Mod(a, k) => (*a, value(*a) + change.rem_euclid(k)),
            Op::Le(a, k) if truth => (*a, k - margin(a, rng)),
            Op::Eq(a, k) if truth => (*a, k.clone()),
            Op::Lt(a, k) if !truth => (*a, k + margin(a, rng)),
            Op::Lt(a, k) => (*a, k - gap(a) - margin(a, rng)),
            Op::Eq(a, k) if rng.random() => (*a, k - gap(a) - margin(a, rng)),
            Op::Le(a, k) | Op::Eq(a, k) => (*a, k + gap(a) + margin(a, rng)),
            Op::Not(a) => (*a, (!truth).into()),
            Op::And(parts) => (
                *parts
                    .iter()
                    .filter(|a| self.is_open(**a) && self.holds(**a) != truth)
                    .choose(rng)?,
                wanted,
            ),
            Op::Equal(a, b) => {
                let [slot, other] = if self.is_open(*a) && (!self.is_open(*b) || rng.random()) {
                    [*a, *b]
                } else {
                    [*b, *a]
                };
                return truth.then(|| Goal { slot, wanted: self.values[other].clone() });
            }
            Op::Call(operator, operands) => {
                let slot = *operands.first().filter(|first| self.is_open(**first))?;
                let values: Vec<&Value> =
                    operands.iter().map(|operand| &self.values[*operand]).collect();
                return Some(Goal {
                    slot,
                    wanted: operator.first_operand_for(signature, &values, &goal)?,
                });
            }
            Op::Iff(a, b) => {
                flipped([*a, *b].into_iter().filter(|side| self.is_open(*side)).choose(rng)?)
            }
        };
        Some(Goal { slot, wanted: wanted.into() })
    }
}
