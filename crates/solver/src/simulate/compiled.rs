//! A transition compiled to a flat list of operations, and the search for inputs that enable it.

mod distance;
mod repair;

use horn::{Node, Number, Operator, Signature, Sort, Term, Terms, Transition, Value};
use rand::prelude::*;
use rustc_hash::FxHashMap;

use super::policy::Policy;

/// An operation on the values of earlier slots.
pub enum Op {
    /// A variable, which is loaded and not computed.
    Load(Sort),
    Sum(Box<[(usize, Number)]>, Number),
    Ite(usize, usize, usize),
    Div(usize, Number),
    Mod(usize, Number),
    Le(usize, Number),
    Lt(usize, Number),
    Eq(usize, Number),
    Not(usize),
    And(Box<[usize]>),
    Iff(usize, usize),
    Equal(usize, usize),
    Call(Operator, Box<[usize]>),
}

/// The outcome of drawing random inputs for a transition.
pub enum Attempt {
    Enabled,
    /// No inputs can enable it.
    Disabled,
    /// The inputs that were tried did not enable it, but others might.
    Missed,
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
    values: Vec<Value>,
    is_real: Vec<bool>,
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
            Node::Lt(a, k) => Op::Lt(slots[a], k.clone()),
            Node::Equal(a, b) => Op::Equal(slots[a], slots[b]),
            Node::Call(operator, operands) => {
                Op::Call(*operator, operands.iter().map(|a| slots[a]).collect())
            }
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
            values: vec![Value::ZERO; order.len()],
            is_real: order.iter().map(|term| terms.sort(*term) == Sort::Real).collect(),
            operations_run: 0,
        }
    }

    /// The constants that it compares with, starts from or divides by.
    pub fn constants(&self) -> impl Iterator<Item = &Number> {
        self.ops.iter().filter_map(|op| match op {
            Op::Sum(_, k)
            | Op::Le(_, k)
            | Op::Lt(_, k)
            | Op::Eq(_, k)
            | Op::Mod(_, k)
            | Op::Div(_, k) => Some(k),
            _ => None,
        })
    }

    pub fn inputs(&self) -> &[Value] {
        &self.values[self.state_count..self.variable_count]
    }

    pub fn outputs(&self) -> Vec<Value> {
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

    /// Mixes the outcomes of the comparisons that involve inputs into `hash`.
    pub fn sign_inputs(&self, hash: u64) -> u64 {
        self.sign(self.fixed_count..self.ops.len(), hash)
    }

    fn sign(&self, slots: std::ops::Range<usize>, hash: u64) -> u64 {
        let comparisons =
            slots.filter(|slot| matches!(self.ops[*slot], Op::Le(..) | Op::Lt(..) | Op::Eq(..)));
        comparisons.fold(hash, |hash, slot| {
            (hash.rotate_left(5) ^ (1 + u64::from(self.holds(slot))))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        })
    }

    fn holds(&self, slot: usize) -> bool {
        self.values[slot].is_true()
    }

    fn is_open(&self, slot: usize) -> bool {
        slot >= self.fixed_count || (self.state_count..self.variable_count).contains(&slot)
    }

    fn run(&mut self, signature: &Signature, slots: std::ops::Range<usize>) {
        self.operations_run += slots.len() as u64;
        for slot in slots {
            let value = |slot: &usize| self.values[*slot].number();
            self.values[slot] = match &self.ops[slot] {
                Op::Load(_) => continue,
                Op::Sum(monomials, constant) => {
                    monomials.iter().fold(constant.clone(), |sum, (a, k)| sum + value(a) * k).into()
                }
                Op::Ite(a, b, c) => self.values[*if self.holds(*a) { b } else { c }].clone(),
                Op::Div(a, k) => value(a).div_euclid(k).into(),
                Op::Mod(a, k) => value(a).rem_euclid(k).into(),
                Op::Le(a, k) => (value(a) <= k).into(),
                Op::Eq(a, k) => (value(a) == k).into(),
                Op::Lt(a, k) => (value(a) < k).into(),
                Op::Equal(a, b) => (self.values[*a] == self.values[*b]).into(),
                Op::Call(operator, operands) => {
                    let arguments: Vec<&Value> =
                        operands.iter().map(|a| &self.values[*a]).collect();
                    let result = operator.evaluate(signature, &arguments);
                    self.operations_run += 4 + result.size().min(10_000) as u64 / 2;
                    result
                }
                Op::Not(a) => (!self.holds(*a)).into(),
                Op::And(parts) => parts.iter().all(|a| self.holds(*a)).into(),
                Op::Iff(a, b) => (value(a) == value(b)).into(),
            };
        }
    }

    /// Runs on given values. Returns whether the guard holds.
    pub fn evaluate(&mut self, signature: &Signature, state: &[Value], inputs: &[Value]) -> bool {
        self.values[..self.state_count].clone_from_slice(state);
        self.values[self.state_count..self.variable_count].clone_from_slice(inputs);
        self.run(signature, self.variable_count..self.ops.len());
        self.holds(self.guard)
    }

    /// Draws inputs, and repairs them while the guard is false.
    pub fn attempt(
        &mut self,
        signature: &Signature,
        state: &[Value],
        policy: &Policy,
        constants: &[Number],
        rng: &mut SmallRng,
    ) -> Attempt {
        self.values[..self.state_count].clone_from_slice(state);
        self.run(signature, self.variable_count..self.fixed_count);
        if !self.preconditions.iter().all(|slot| self.holds(*slot)) {
            return Attempt::Disabled;
        }
        for slot in self.state_count..self.variable_count {
            if let Op::Load(sort) = self.ops[slot] {
                self.values[slot] = policy.draw(signature, sort, slot, constants, rng);
            }
        }
        let open = self.fixed_count..self.ops.len();
        self.run(signature, open.clone());
        if !open.is_empty() && rng.random_bool(policy.tuning.to_boundary) {
            let slot = rng.random_range(open.clone());
            if matches!(self.ops[slot], Op::Le(..) | Op::Lt(..) | Op::Eq(..) | Op::And(_)) {
                self.repair(signature, slot, (!self.holds(slot)).into(), policy, rng);
            }
        }
        for _ in 0..policy.tuning.most_repairs.min(policy.tuning.repairs + 2 * self.inputs().len())
        {
            if self.holds(self.guard) {
                break;
            }
            self.repair(signature, self.guard, true.into(), policy, rng);
        }
        if self.holds(self.guard) { Attempt::Enabled } else { Attempt::Missed }
    }
}
