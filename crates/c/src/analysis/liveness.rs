//! Finds the variables on which a failure may depend, and drops the actions on which none does.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::table::{Lone, Table};
use crate::flow::{Access, Action, Expr, Kind, ObjectId, Origin, Program, Variable};

/// The variables that are still needed at some point.
pub type Live = Table<()>;

#[derive(Default)]
pub struct Liveness {
    /// For each label; `None` if no failure can follow it.
    pub at: Vec<Option<Live>>,
    /// For each procedure, what its callers need of `written`.
    pub at_return: Vec<Option<Live>>,
    /// For each procedure, the shared variables that it may change.
    pub written: Vec<FxHashSet<Variable>>,
    /// Before each allocation of an object, by its position.
    pub at_allocation: BTreeMap<usize, (ObjectId, Live)>,
}

struct Pass<'a> {
    program: &'a Program,
    result: Liveness,
    positions: Vec<usize>,
    live: Option<Live>,
    /// The position of the next action that does something, from here and from each label.
    next: usize,
    next_at: Vec<usize>,
    procedure: usize,
    /// The procedures to go over again, and those that call each.
    pending: BTreeSet<usize>,
    callers: Vec<BTreeSet<usize>>,
}

fn written_by_procedures(program: &Program, code: &[Action]) -> Vec<FxHashSet<Variable>> {
    let mut all = vec![FxHashSet::default(); program.procedures.len()];
    let (mut procedure, mut calls) = (0, FxHashSet::default());
    for action in code.iter().filter(|_| program.procedures.len() > 1) {
        if let Action::Label(label) = action {
            procedure =
                program.procedures.iter().position(|it| it.entry == *label).unwrap_or(procedure);
        } else if let Action::Call(callee, _) = action {
            calls.insert((procedure, callee.0));
        }
        all[procedure].extend(
            action.written().into_iter().filter(|it| program.variables[it.0].owner.is_none()),
        );
    }
    while let Some(&(caller, callee)) = calls.iter().find(|(a, b)| !all[*b].is_subset(&all[*a])) {
        all[caller] = &all[caller] | &all[callee];
    }
    all
}

/// Adds `more` to `live`, and returns whether that changed it.
fn unite(live: &mut Option<Live>, more: &Option<Live>) -> bool {
    match (live.as_mut(), more) {
        (Some(live), Some(more)) => live.absorb(more, Lone::Keep, |_, (), ()| ()),
        (None, Some(_)) => live.replace(more.clone().unwrap_or_default()).is_none(),
        (_, None) => false,
    }
}

impl Pass<'_> {
    fn need(&mut self, variable: Variable) {
        self.live.get_or_insert_default().set(variable.0, Some(()));
    }

    fn read(&mut self, expr: &Expr) {
        self.live.get_or_insert_default();
        expr.for_each_variable(&mut |it| self.need(it));
    }

    /// Returns whether one of the variables was needed.
    fn kill(&mut self, variables: &[Variable]) -> bool {
        let Some(live) = &mut self.live else { return false };
        let was_needed = variables.iter().any(|it| live.get(it.0).is_some());
        variables.iter().for_each(|it| live.set(it.0, None));
        was_needed
    }

    /// Goes backwards over one action, and returns whether that stays.
    fn step(&mut self, action: &Action, position: usize) -> bool {
        match action {
            Action::Label(label) => {
                if unite(&mut self.result.at[label.0], &self.live) {
                    let is_entry = self.program.procedures[self.procedure].entry == *label;
                    self.pending.extend(
                        self.callers[self.procedure]
                            .iter()
                            .filter(|_| is_entry)
                            .chain([&self.procedure]),
                    );
                }
                self.next_at[label.0] = self.next;
                return true;
            }
            Action::Jump(label, condition) => {
                let is_forwards = self.positions[label.0] > position;
                let there = if is_forwards { self.next_at[label.0] } else { position };
                if *condition == Expr::FALSE || there == self.next {
                    return false;
                } else if *condition == Expr::TRUE {
                    (self.live, self.next) = (self.result.at[label.0].clone(), there);
                    return true;
                }
                unite(&mut self.live, &self.result.at[label.0]);
                if self.live.is_none() {
                    return false;
                }
                self.read(condition);
            }
            Action::Assume(Expr::Number(1)) => return false,
            Action::Check(Expr::Number(1), failure) if failure.kind != Kind::Guard => return false,
            Action::Assume(Expr::Number(0)) => self.live = None,
            Action::Check(condition, failure) => {
                self.live.take_if(|_| *condition == Expr::FALSE);
                failure.values.iter().chain([condition]).for_each(|it| self.read(it));
            }
            Action::Return(procedure) => self.live = self.result.at_return[procedure.0].clone(),
            Action::Call(callee, _) => {
                let changed: Vec<Variable> =
                    self.result.written[callee.0].iter().copied().collect();
                let outputs = self.live.as_ref().map(|live| {
                    let mut outputs = Live::default();
                    changed.iter().for_each(|it| outputs.set(it.0, live.get(it.0)));
                    outputs
                });
                self.pending.extend(
                    unite(&mut self.result.at_return[callee.0], &outputs).then_some(callee.0),
                );
                self.callers[callee.0].insert(self.procedure);
                self.kill(&changed);
                if let Some(inputs) =
                    self.result.at[self.program.procedures[callee.0].entry.0].clone()
                {
                    self.live.get_or_insert_default();
                    let is_shared = |it: &usize| self.program.variables[*it].owner.is_none();
                    inputs
                        .keys()
                        .into_iter()
                        .filter(is_shared)
                        .for_each(|it| self.need(Variable(it)));
                }
            }
            // An access may fail, and is kept for the module `memory` to see.
            Action::Access(access, _) => {
                let [set, read] = access.variables();
                if let Access::Dispatch(.., target) = access {
                    unite(&mut self.live, &self.result.at[target.0]);
                }
                let is_pure = matches!(
                    access,
                    Access::Point(..)
                        | Access::Derive { .. }
                        | Access::Expose(..)
                        | Access::Recover(..)
                );
                if !self.kill(&set) && is_pure {
                    return false;
                }
                self.read(&Expr::TRUE);
                read.into_iter().for_each(|it| self.need(it));
                if let Access::Allocate { object, .. } = access {
                    self.result
                        .at_allocation
                        .extend(self.live.clone().map(|it| (position, (*object, it))));
                }
            }
            _ if self.live.is_none() => return false,
            Action::Assume(condition) => self.read(condition),
            Action::Assign(variable, value) if self.kill(&[*variable]) => self.read(value),
            // A harness must know of each input, used or not.
            Action::Choose(variable, _, origin, _)
                if self.kill(&[*variable])
                    || matches!(origin, Origin::Input(_) | Origin::Allocation) => {}
            Action::Group(actions)
                if action
                    .written()
                    .iter()
                    .any(|it| self.live.iter().any(|live| live.get(it.0).is_some())) =>
            {
                for action in actions {
                    if let Action::Assign(_, value)
                    | Action::Jump(_, value)
                    | Action::Check(value, _)
                    | Action::Assume(value) = action
                    {
                        self.read(value);
                    }
                }
            }
            Action::Assign(..) | Action::Choose(..) | Action::Group(_) => return false,
        }
        self.next = position;
        true
    }
}

/// Removes from `code` what no failure depends on, and opens the groups that stay. The liveness is
/// right for the rest if there were none.
pub fn slice(program: &Program, code: &mut Vec<Action>) -> Liveness {
    let result = Liveness {
        at: vec![None; program.label_count],
        at_return: vec![None; program.procedures.len()],
        written: written_by_procedures(program, code),
        at_allocation: BTreeMap::new(),
    };
    let (positions, next_at) = (program.positions(code), vec![0; program.label_count]);
    let starts: Vec<usize> =
        program.procedures.iter().map(|it| positions[it.entry.0]).chain([code.len()]).collect();
    let (pending, callers) =
        ((0..program.procedures.len()).collect(), vec![BTreeSet::new(); program.procedures.len()]);
    let mut pass = Pass {
        program,
        result,
        positions,
        live: None,
        next: 0,
        next_at,
        procedure: 0,
        pending,
        callers,
    };
    let mut stays = vec![false; code.len()];
    while let Some(procedure) = pass.pending.pop_first() {
        (pass.procedure, pass.live, pass.next) = (procedure, None, code.len());
        (starts[procedure]..starts[procedure + 1])
            .rev()
            .for_each(|it| stays[it] = pass.step(&code[it], it));
    }
    for (action, _) in std::mem::take(code).into_iter().zip(stays).filter(|it| it.1) {
        match action {
            Action::Group(actions) => code.extend(actions),
            action => code.push(action),
        }
    }
    pass.result
}
