//! The order in which operands are evaluated, which C leaves open.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::survey::Survey;
use crate::ir::{
    Block, Definition, Function, Instruction, Local, Metadata, Operation, SymbolId, Unit, Value,
};

/// Clang evaluates the arguments of a call from the left, and gcc from the right. This makes it gcc's
/// order where each argument is a run of instructions without a branch or an assignment.
pub fn reverse_arguments(unit: &mut Unit) {
    for symbol in &mut unit.symbols {
        if let Definition::Function(function) = &mut symbol.definition {
            function.blocks.iter_mut().for_each(reverse_in);
        }
    }
}

fn reverse_in(Block { instructions, .. }: &mut Block) {
    // How many instructions each result is computed by, if they lie together just before it.
    let mut lengths = FxHashMap::<Local, Option<usize>>::default();
    for position in 0..instructions.len() {
        let Instruction { operation, result, .. } = &instructions[position];
        let mut operands: Vec<Local> = operation
            .operands()
            .iter()
            .filter_map(|it| it.local())
            .filter(|it| lengths.contains_key(it))
            .collect();
        let (mut start, mut runs) = (position, Vec::new());
        while let Some(last) = start
            .checked_sub(1)
            .and_then(|it| instructions[it].result)
            .filter(|it| operands.contains(it))
            && let Some(length) = lengths[&last]
        {
            operands.retain(|it| *it != last);
            runs.push(start - length..start);
            start -= length;
        }
        if !matches!(operation, Operation::Alloca { .. }) {
            lengths
                .extend(result.map(|it| (it, operands.is_empty().then_some(position + 1 - start))));
        }
        if matches!(operation, Operation::Call { .. }) && operands.is_empty() && runs.len() > 1 {
            runs.into_iter().for_each(|run| instructions[run].reverse());
            instructions[start..position].reverse();
        }
    }
}

/// The memory that something reads and writes: globals, and `None` for all that a pointer leads to.
#[derive(Clone, Default, PartialEq)]
struct Effects([BTreeSet<Option<SymbolId>>; 2]);

impl Effects {
    fn add(&mut self, other: &Effects) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, more)| own.extend(more));
    }

    fn disturbs(&self, other: &Effects) -> bool {
        other.0.iter().any(|touched| !self.0[1].is_disjoint(touched))
    }
}

/// What `function` does outside its own locals. Notes where two operands disturb each other.
fn effects(
    unit: &Unit,
    function: &Function,
    calls: &FxHashMap<SymbolId, Effects>,
    places: &mut Vec<Metadata>,
) -> Effects {
    let (survey, mut whole) = (Survey::of(unit, function), Effects::default());
    // For an address, the global that it is in, and whether it is in a local.
    let (mut bases, mut trees) = (
        FxHashMap::<Local, (Option<SymbolId>, bool)>::default(),
        FxHashMap::<Local, Effects>::default(),
    );
    for Instruction { operation, result, location, .. } in function.instructions() {
        let base = |value: &Value| {
            let mut base = if let Value::Local(local) = value {
                bases.get(local).copied().unwrap_or_default()
            } else {
                (None, false)
            };
            value.for_each_symbol(&mut |it| base.0 = Some(it));
            base
        };
        let mut own = Effects::default();
        match operation {
            Operation::Alloca { .. } => bases.extend(result.map(|it| (it, (None, true)))),
            Operation::Element { base: pointer, .. } => {
                bases.extend(result.zip(Some(base(&pointer.value))))
            }
            Operation::Load { pointer, .. } | Operation::Store { pointer, .. }
                if pointer.local().is_none_or(|it| !survey.plain.contains_key(&it)) =>
            {
                let (kind, (global, is_local)) =
                    (usize::from(result.is_none()), base(&pointer.value));
                own.0[kind].insert(global);
                whole.0[kind].extend((!is_local).then_some(global));
            }
            Operation::Call { callee: Value::Symbol(callee), .. } => {
                own = calls.get(callee).cloned().unwrap_or_default();
                whole.add(&own);
            }
            _ => {}
        }
        let mut before = Effects::default();
        for tree in operation.operands().iter().filter_map(|it| trees.remove(&it.local()?)) {
            let is_open = !matches!(operation, Operation::Phi(_))
                && (tree.disturbs(&before) || before.disturbs(&tree));
            places.extend(location.filter(|_| is_open));
            before.add(&tree);
        }
        own.add(&before);
        trees.extend(result.map(|it| (it, own)));
    }
    whole
}

/// The places in `functions` at which one operand may write what another uses.
pub fn open_orders(unit: &Unit, functions: &BTreeSet<SymbolId>) -> Vec<Metadata> {
    let mut calls = FxHashMap::default();
    loop {
        let (mut places, mut has_changed) = (Vec::new(), false);
        for (symbol, function) in functions.iter().filter_map(|it| Some((*it, unit.function(*it)?)))
        {
            let mut unused = Vec::new();
            let found = effects(
                unit,
                function,
                &calls,
                if unit.symbol(symbol).is_library { &mut unused } else { &mut places },
            );
            has_changed |= calls.insert(symbol, found.clone()).unwrap_or_default() != found;
        }
        if !has_changed {
            return places;
        }
    }
}
