//! A transition compiled to a flat list of operations, and the search for inputs that enable it.

use horn::{Node, Number, Sort, Term, Terms, Transition};
use rand::prelude::*;
use rustc_hash::FxHashMap;

use super::policy::Policy;

/// Inputs are repaired this many times, and twice more for each input, before Z3 is asked.
const REPAIRS: usize = 4;
const MOST_REPAIRS: usize = 48;
/// How often a draw is moved to the boundary of some comparison.
const TO_BOUNDARY: f64 = 0.25;

/// An operation on the values of earlier slots.
pub enum Op {
    /// A variable, which is loaded and not computed.
    Load(Sort),
    Sum(Box<[(usize, Number)]>, Number),
    Ite(usize, usize, usize),
    Div(usize, Number),
    Mod(usize, Number),
    Le(usize, Number),
    Eq(usize, Number),
    Not(usize),
    And(Box<[usize]>),
    Iff(usize, usize),
}

/// What drawing inputs came to.
pub enum Outcome {
    Enabled,
    /// No inputs can enable it.
    Disabled,
    /// Those that were tried did not.
    Missed,
}

/// A value that a slot should have.
struct Goal {
    slot: usize,
    wanted: Number,
}

/// The slots are the state, the inputs, what depends on the state alone, and then the rest.
pub struct CompiledTransition {
    pub ops: Vec<Op>,
    pub state_count: usize,
    pub variable_count: usize,
    pub fixed_count: usize,
    pub guard: usize,
    pub update: Vec<usize>,
    /// The conjuncts of the guard that no input can change.
    preconditions: Vec<usize>,
    values: Vec<Number>,
    operations_run: u64,
}

impl CompiledTransition {
    pub fn compile(terms: &Terms, transition: &Transition) -> CompiledTransition {
        let mut order: Vec<Term> = transition.variables().iter().map(|var| var.term()).collect();
        let variable_count = order.len();
        let open = terms
            .dependents(transition.roots(), |var| transition.inputs.binary_search(&var).is_ok());
        let computed =
            terms.subterms_except(transition.roots(), |term| terms.as_var(term).is_some());
        order.extend(computed.iter().filter(|term| !open.contains(term)));
        let fixed_count = order.len();
        order.extend(computed.iter().filter(|term| open.contains(term)));

        let slots: FxHashMap<Term, usize> = order.iter().copied().zip(0..).collect();
        let op = |term: &Term| match terms.node(*term) {
            Node::Bool(truth) => Op::Sum([].into(), (*truth).into()),
            Node::Sum(form) => Op::Sum(
                form.monomials().iter().map(|(t, k)| (slots[t], k.clone())).collect(),
                form.constant.clone(),
            ),
            Node::Ite(a, b, c) => Op::Ite(slots[a], slots[b], slots[c]),
            Node::Div(a, k) => Op::Div(slots[a], k.clone()),
            Node::Mod(a, k) => Op::Mod(slots[a], k.clone()),
            Node::Le(a, k) => Op::Le(slots[a], k.clone()),
            Node::Eq(a, k) => Op::Eq(slots[a], k.clone()),
            Node::Not(a) => Op::Not(slots[a]),
            Node::And(parts) => Op::And(parts.iter().map(|a| slots[a]).collect()),
            Node::Iff(a, b) => Op::Iff(slots[a], slots[b]),
            Node::Var(_) | Node::Apply(..) | Node::Exists(..) => Op::Load(terms.sort(*term)),
        };
        let conjuncts = terms.conjuncts(transition.guard);
        CompiledTransition {
            ops: order.iter().map(op).collect(),
            state_count: variable_count - transition.inputs.len(),
            variable_count,
            fixed_count,
            guard: slots[&transition.guard],
            update: transition.update.iter().map(|term| slots[term]).collect(),
            preconditions: conjuncts
                .iter()
                .filter(|term| !open.contains(term))
                .map(|term| slots[term])
                .collect(),
            values: vec![Number::ZERO; order.len()],
            operations_run: 0,
        }
    }

    /// The constants that it compares with, starts from or divides by.
    pub fn constants(&self) -> impl Iterator<Item = &Number> {
        self.ops.iter().filter_map(|op| match op {
            Op::Sum(_, k) | Op::Le(_, k) | Op::Eq(_, k) | Op::Mod(_, k) | Op::Div(_, k) => Some(k),
            _ => None,
        })
    }

    pub fn inputs(&self) -> &[Number] {
        &self.values[self.state_count..self.variable_count]
    }

    pub fn outputs(&self) -> Vec<Number> {
        self.update.iter().map(|slot| self.values[*slot].clone()).collect()
    }

    /// The counted work since the last call.
    pub fn take_work(&mut self) -> u64 {
        1 + std::mem::take(&mut self.operations_run) / 10
    }

    /// Mixes the outcomes of the comparisons of the state into `hash`.
    pub fn sign_state(&self, hash: u64) -> u64 {
        self.sign(self.variable_count..self.fixed_count, hash)
    }

    /// The same for the comparisons that involve inputs.
    pub fn sign_inputs(&self, hash: u64) -> u64 {
        self.sign(self.fixed_count..self.ops.len(), hash)
    }

    fn sign(&self, slots: std::ops::Range<usize>, hash: u64) -> u64 {
        let comparisons = slots.filter(|slot| matches!(self.ops[*slot], Op::Le(..) | Op::Eq(..)));
        comparisons.fold(hash, |hash, slot| {
            (hash.rotate_left(5) ^ (1 + u64::from(self.holds(slot))))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        })
    }

    fn holds(&self, slot: usize) -> bool {
        !self.values[slot].is_zero()
    }

    fn is_open(&self, slot: usize) -> bool {
        slot >= self.fixed_count || (self.state_count..self.variable_count).contains(&slot)
    }

    fn run(&mut self, slots: std::ops::Range<usize>) {
        self.operations_run += slots.len() as u64;
        for slot in slots {
            let value = |slot: &usize| &self.values[*slot];
            self.values[slot] = match &self.ops[slot] {
                Op::Load(_) => continue,
                Op::Sum(monomials, constant) => {
                    monomials.iter().fold(constant.clone(), |sum, (a, k)| sum + value(a) * k)
                }
                Op::Ite(a, b, c) => value(if self.holds(*a) { b } else { c }).clone(),
                Op::Div(a, k) => value(a).div_euclid(k),
                Op::Mod(a, k) => value(a).rem_euclid(k),
                Op::Le(a, k) => (value(a) <= k).into(),
                Op::Eq(a, k) => (value(a) == k).into(),
                Op::Not(a) => (!self.holds(*a)).into(),
                Op::And(parts) => parts.iter().all(|a| self.holds(*a)).into(),
                Op::Iff(a, b) => (value(a) == value(b)).into(),
            };
        }
    }

    /// Runs on given values. Returns whether the guard holds.
    pub fn evaluate(&mut self, state: &[Number], inputs: &[Number]) -> bool {
        self.values[..self.state_count].clone_from_slice(state);
        self.values[self.state_count..self.variable_count].clone_from_slice(inputs);
        self.run(self.variable_count..self.ops.len());
        self.holds(self.guard)
    }

    /// Draws inputs, and repairs them while the guard is false.
    pub fn attempt(
        &mut self,
        state: &[Number],
        policy: &Policy,
        constants: &[Number],
        rng: &mut SmallRng,
    ) -> Outcome {
        self.values[..self.state_count].clone_from_slice(state);
        self.run(self.variable_count..self.fixed_count);
        if !self.preconditions.iter().all(|slot| self.holds(*slot)) {
            return Outcome::Disabled;
        }
        for slot in self.state_count..self.variable_count {
            if let Op::Load(sort) = self.ops[slot] {
                self.values[slot] = policy.draw(sort, slot, constants, rng);
            }
        }
        let open = self.fixed_count..self.ops.len();
        self.run(open.clone());
        if !open.is_empty() && rng.random_bool(TO_BOUNDARY) {
            let slot = rng.random_range(open.clone());
            if matches!(self.ops[slot], Op::Le(..) | Op::Eq(..) | Op::And(_)) {
                self.repair(slot, (!self.holds(slot)).into(), policy, rng);
            }
        }
        for _ in 0..MOST_REPAIRS.min(REPAIRS + 2 * self.inputs().len()) {
            if self.holds(self.guard) {
                break;
            }
            self.repair(self.guard, Number::ONE, policy, rng);
        }
        if self.holds(self.guard) { Outcome::Enabled } else { Outcome::Missed }
    }

    /// Changes one input so as to move `slot` towards `wanted`.
    fn repair(&mut self, slot: usize, wanted: Number, policy: &Policy, rng: &mut SmallRng) {
        let mut goal = Goal { slot, wanted };
        while goal.slot >= self.fixed_count {
            let Some(cause) = self.cause(goal.slot, goal.wanted, policy, rng) else { return };
            goal = cause;
        }
        if self.is_open(goal.slot) {
            self.values[goal.slot] = goal.wanted;
            self.run(self.fixed_count..self.ops.len());
        }
    }

    /// An operand of `slot`, and a value for it that would help `slot` to be `wanted`.
    fn cause(
        &self,
        slot: usize,
        wanted: Number,
        policy: &Policy,
        rng: &mut SmallRng,
    ) -> Option<Goal> {
        let value = |slot: usize| &self.values[slot];
        let change = &wanted - &self.values[slot];
        let truth = !wanted.is_zero();
        let flipped = |slot: usize| (slot, Number::from(!self.holds(slot)));
        let (slot, wanted) = match &self.ops[slot] {
            Op::Load(_) => return None,
            Op::Sum(monomials, _) => {
                let (operand, factor) =
                    monomials.iter().filter(|(a, _)| self.is_open(*a)).choose(rng)?;
                let shift =
                    change.abs().div_ceil(&factor.abs()) * change.signum() * factor.signum();
                (*operand, value(*operand) + shift)
            }
            Op::Ite(a, b, c) => match if self.holds(*a) { *b } else { *c } {
                branch if self.is_open(branch) && (!self.is_open(*a) || rng.random()) => {
                    (branch, wanted)
                }
                _ => flipped(*a),
            },
            Op::Div(a, k) => (*a, value(*a) + change * k),
            Op::Mod(a, k) => (*a, value(*a) + change.rem_euclid(k)),
            Op::Le(a, k) if truth => (*a, k - policy.margin(rng)),
            Op::Eq(a, k) if truth => (*a, k.clone()),
            Op::Eq(a, k) if rng.random() => (*a, k - Number::ONE - policy.margin(rng)),
            Op::Le(a, k) | Op::Eq(a, k) => (*a, k + Number::ONE + policy.margin(rng)),
            Op::Not(a) => (*a, (!truth).into()),
            Op::And(parts) => (
                *parts
                    .iter()
                    .filter(|a| self.is_open(**a) && self.holds(**a) != truth)
                    .choose(rng)?,
                wanted,
            ),
            Op::Iff(a, b) => {
                flipped([*a, *b].into_iter().filter(|side| self.is_open(*side)).choose(rng)?)
            }
        };
        Some(Goal { slot, wanted })
    }
}
