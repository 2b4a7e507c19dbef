//! Asks Z3 for a short way to the error, by bounded model checking from the error back.
//!
//! This finds what no cut does: a way by other transitions, or one that needs other inputs.
//!
//! The unrolling is a tree of *slots*. A slot stands for one step, by any transition that could be
//! taken there, and its children for that step's premises. A query assumes that the slots which
//! have no transitions yet are not needed, and those that its core names get theirs next.

use std::collections::{BTreeMap, BTreeSet};

use horn::{LocationId, LoopSystem, Sort, Substitution, Term, Terms, TransitionId, Valuation, Var};
use smt::{Context, Decide, Solver};

use super::lengths::Lengths;
use super::run::{Run, Runner};

/// The counted work of copying one term and handing it to Z3, which Z3's own count leaves out.
const WORK_PER_TERM: u64 = 30;
/// The most queries. Each goes a step deeper, and where there is no short way, all are wasted.
const QUERIES: usize = 12;

/// A state that a slot may have to derive.
struct Goal {
    is_needed: Term,
    state: Vec<Var>,
    /// The least length of the rest of a derivation that needs it.
    rest: u64,
}

/// A transition in a slot.
struct Choice {
    transition: TransitionId,
    is_taken: Var,
    inputs: Vec<Var>,
}

#[derive(Default)]
struct Slot {
    /// By their location; `None` is the error.
    goals: BTreeMap<Option<LocationId>, Goal>,
    choices: Vec<Choice>,
    /// The slot of each premise.
    children: Vec<usize>,
}

struct Unrolling<'a, 's> {
    runner: &'a mut Runner<'s>,
    lengths: &'a Lengths<'s>,
    /// A transition is left out where every derivation with it would be longer than this.
    wanted: u64,
    slots: Vec<Slot>,
    /// The count of work at which to give up.
    deadline: u64,
}

/// A run to the error of little depth, if `work` is enough to find one. The search aims at a length
/// of at most `wanted`, but what it finds may be longer.
pub fn search<'s>(
    cx: &mut Context,
    runner: &mut Runner<'s>,
    lengths: &Lengths<'s>,
    wanted: u64,
    work: u64,
) -> Option<Run> {
    let system = runner.system;
    let may_do = |id| system.transition(id).target.is_none() && lengths.least_through(id) <= wanted;
    // With products, Z3 does not keep to a budget.
    if !system.transition_ids().any(may_do)
        || has_one_run(system)
        || cx.terms.has_products(system.transitions.iter().flat_map(|it| it.roots()))
    {
        return None;
    }
    let error = Goal { is_needed: Term::TRUE, state: Vec::new(), rest: 0 };
    let slots = vec![Slot { goals: BTreeMap::from([(None, error)]), ..Slot::default() }];
    let mut unrolling =
        Unrolling { runner, lengths, wanted, slots, deadline: cx.usage.work + work };
    let budget = cx.set_budget(None);
    let mut model = cx.with_solver(|cx, solver| unrolling.deepen(cx, solver));
    cx.set_budget(budget);
    let mut run = Run::default();
    unrolling.follow(&cx.terms, model.as_mut()?, 0, None, &mut run)?;
    Some(run)
}

/// Whether nothing is left to choose but when to stop, as in a plain counter.
fn has_one_run(system: &LoopSystem) -> bool {
    let mut left = BTreeSet::new();
    system.transitions.iter().filter(|it| it.target.is_some()).all(|transition| {
        let source = transition.sources.first().map(|source| source.location);
        transition.inputs.is_empty() && transition.sources.len() <= 1 && left.insert(source)
    })
}

impl Unrolling<'_, '_> {
    /// Fills slots until a query has a model.
    fn deepen(&mut self, cx: &mut Context, solver: &mut Solver) -> Option<Valuation> {
        // The empty slots, by the assumption that they are not needed.
        let mut empty: BTreeMap<Term, usize> = BTreeMap::new();
        let mut next = vec![0];
        for _ in 0..QUERIES {
            for slot in next {
                let formula = self.fill(cx, slot)?;
                solver.assert(cx, formula);
                for child in &self.slots[slot].children {
                    let goals = self.slots[*child].goals.values();
                    let is_needed = cx.terms.or(goals.map(|goal| goal.is_needed));
                    empty.insert(cx.terms.not(is_needed), *child);
                }
            }
            let left = self.deadline.checked_sub(cx.usage.work).filter(|left| *left > 0)?;
            cx.set_budget(Some(u32::try_from(left).unwrap_or(u32::MAX)));
            if solver.check(cx, &Vec::from_iter(empty.keys().copied())).ok()? {
                let choices = self.slots.iter().flat_map(|slot| &slot.choices);
                let variables = choices.flat_map(|it| it.inputs.iter().chain([&it.is_taken]));
                return solver.valuation(cx, &Vec::from_iter(variables.copied())).ok();
            }
            next = solver.core().iter().filter_map(|assumption| empty.remove(assumption)).collect();
            if next.is_empty() {
                break;
            }
        }
        None
    }

    /// Gives `slot` its transitions, and returns the formula that one derives each needed goal.
    fn fill(&mut self, cx: &mut Context, slot: usize) -> Option<Term> {
        let system = self.runner.system;
        let goals = std::mem::take(&mut self.slots[slot].goals);
        let mut ways: BTreeMap<Option<LocationId>, Vec<Term>> = BTreeMap::new();
        let mut formulas = Vec::new();
        for id in system.transition_ids() {
            let target = system.transition(id).target;
            let Some(goal) = goals.get(&target) else { continue };
            let least = goal.rest.saturating_add(self.lengths.least_through(id));
            if least <= self.wanted {
                cx.usage.work += WORK_PER_TERM * self.runner.size(&cx.terms, id);
                (cx.usage.work < self.deadline).then_some(())?;
                let (choice, effect) = self.choice(&mut cx.terms, slot, id, goal, least);
                formulas.push(cx.terms.implies(choice.is_taken.term(), effect));
                ways.entry(target).or_default().push(choice.is_taken.term());
                self.slots[slot].choices.push(choice);
            }
        }
        for (target, goal) in goals {
            let is_derived = cx.terms.or(ways.remove(&target).unwrap_or_default());
            formulas.push(cx.terms.implies(goal.is_needed, is_derived));
        }
        Some(cx.terms.and(formulas))
    }

    /// A copy of a transition, with the formula that it derives `goal` from the children of `slot`.
    /// No derivation that takes it here is shorter than `least`.
    fn choice(
        &mut self,
        terms: &mut Terms,
        slot: usize,
        id: TransitionId,
        goal: &Goal,
        least: u64,
    ) -> (Choice, Term) {
        let transition = self.runner.system.transition(id);
        let inputs = copies(terms, &transition.inputs);
        let mut variables = Vec::new();
        let mut effects = Vec::new();
        for (position, source) in transition.sources.iter().enumerate() {
            let rest = least.saturating_sub(self.lengths.least_to(source.location));
            let child = self.child(slot, position);
            let premise = child.goals.entry(Some(source.location)).or_insert_with(|| Goal {
                is_needed: terms.var("is_needed", Sort::Bool).term(),
                state: copies(terms, &source.variables),
                rest,
            });
            premise.rest = premise.rest.min(rest);
            variables.extend(&premise.state);
            effects.push(premise.is_needed);
        }
        variables.extend(&inputs);
        let mut copy = Substitution::renaming(&transition.variables(), &variables);
        effects.push(copy.apply(terms, transition.guard));
        for (var, update) in goal.state.iter().zip(&transition.update) {
            let update = copy.apply(terms, *update);
            effects.push(terms.eq(var.term(), update));
        }
        let is_taken = terms.var("is_taken", Sort::Bool);
        (Choice { transition: id, is_taken, inputs }, terms.and(effects))
    }

    /// The slot for the premise at `position`, which is made when it is first asked for.
    fn child(&mut self, slot: usize, position: usize) -> &mut Slot {
        let new = self.slots.len();
        if position == self.slots[slot].children.len() {
            self.slots[slot].children.push(new);
            self.slots.push(Slot::default());
        }
        let child = self.slots[slot].children[position];
        &mut self.slots[child]
    }

    /// Appends the steps by which `model` reaches `target` in `slot`. Returns the last one's position.
    fn follow(
        &mut self,
        terms: &Terms,
        model: &mut Valuation,
        slot: usize,
        target: Option<LocationId>,
        run: &mut Run,
    ) -> Option<usize> {
        let system = self.runner.system;
        let choice = self.slots[slot].choices.iter().find(|choice| {
            system.transition(choice.transition).target == target
                && model.holds(terms, choice.is_taken.term())
        })?;
        let (id, inputs) = (choice.transition, model.of_variables(terms, &choice.inputs));
        let mut premises = Vec::new();
        for (position, source) in system.transition(id).sources.iter().enumerate() {
            let child = self.slots[slot].children[position];
            premises.push(self.follow(terms, model, child, Some(source.location), run)?);
        }
        self.runner.extend(terms, run, id, inputs, premises)
    }
}

fn copies(terms: &mut Terms, variables: &[Var]) -> Vec<Var> {
    variables.iter().map(|var| terms.fresh(*var)).collect()
}
