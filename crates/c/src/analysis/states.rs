//! Copies the loop of a state machine for each of its states.
//!
//! One clause for all the cases of a dispatch hides the control flow in a number. In a copy that
//! number is a constant, so the ranges leave only its own case.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::liveness::Liveness;
use super::ranges::{self, Ranges};
use crate::expr::{Expr, Node, Operator, Variable};
use crate::graph::{Action, Block, BlockId, Exit, Loop, Program};
use crate::interval::Interval;

/// A state variable is given at least so many of the constants that it is tested for. Beside one, a
/// variable with fewer marks a stage of the machine.
const STATES: usize = 6;
const STAGES: usize = 2;
/// There may be so many times the blocks, and a few more.
const GROWTH: usize = 16;
const SPARE_BLOCKS: usize = 1000;

/// Some variables, each with the values that get copies. All its other values share one.
type Control = BTreeMap<Variable, BTreeSet<i128>>;

/// A block, and the value of each control variable that has one there.
type Point = (BlockId, Vec<Option<i128>>);

fn scalar(expr: &Expr) -> Option<Variable> {
    match expr.node() {
        Node::Read(variable, indices) if indices.is_empty() => Some(*variable),
        _ => None,
    }
}

fn note_tests(condition: &Expr, tested: &mut Control) {
    if let Node::Binary(Operator::Equal, a, b) = condition.node() {
        for (side, other) in [(a, b), (b, a)] {
            if let Some((variable, value)) = scalar(side).zip(other.value()) {
                tested.entry(variable).or_default().insert(value);
            }
        }
    }
    condition.node().operands().into_iter().for_each(|it| note_tests(it, tested));
}

/// The state variables with the stages, and without; nothing if there is no state variable.
fn candidates(program: &Program) -> Vec<Control> {
    let (mut tested, mut given) = (Control::new(), Control::new());
    let mut copies = Vec::new();
    for block in &program.blocks {
        if let Exit::Branch { condition, .. } = &block.exit {
            note_tests(condition, &mut tested);
        }
        for action in &block.actions {
            if let Action::Assign { variable, indices, value } = action
                && indices.is_empty()
            {
                given.entry(*variable).or_default().extend(value.value());
                copies.extend(scalar(value).map(|source| (*variable, source)));
            }
        }
    }
    // A variable that holds the next state has no tests of its own.
    for (target, source) in copies {
        if let Some(values) = tested.get(&target).filter(|it| it.len() >= STATES).cloned() {
            tested.entry(source).or_default().extend(values);
        }
    }
    let with_at_least = |count| {
        let is_control = |(variable, values): &(&Variable, &BTreeSet<i128>)| {
            given.get(variable).is_some_and(|given| given.intersection(values).count() >= count)
        };
        let values = |variable| &tested[variable] | &given[variable];
        tested
            .iter()
            .filter(is_control)
            .map(|(variable, _)| (*variable, values(variable)))
            .collect()
    };
    let states: Control = with_at_least(STATES);
    if states.is_empty() { Vec::new() } else { vec![with_at_least(STAGES), states] }
}

/// The points that can be reached, the entries first, and for each its successors among them.
fn explore(
    program: &Program,
    liveness: &Liveness,
    control: &Control,
) -> Option<Vec<(BlockId, Vec<usize>)>> {
    let entries = program.procedures.iter().map(|it| (it.entry, vec![None; control.len()]));
    let mut points: Vec<Point> = entries.collect();
    let mut numbers: FxHashMap<Point, usize> = points.iter().cloned().zip(0..).collect();
    let mut graph = Vec::new();
    while let Some((block, values)) = points.get(graph.len()).cloned() {
        let mut known = Ranges::default();
        for (variable, value) in control.keys().zip(values) {
            known.set(*variable, value.map(Interval::point));
        }
        let mut successors = Vec::new();
        for ranges::Edge { target, ranges } in ranges::edges(program, block, known) {
            let value = |(variable, values): (&Variable, &BTreeSet<i128>)| {
                liveness.at_start[target.0].get(*variable)?;
                ranges.get(*variable)?.value().filter(|value| values.contains(value))
            };
            let point = (target, control.iter().map(value).collect());
            successors.push(*numbers.entry(point).or_insert_with_key(|point| {
                points.push(point.clone());
                points.len() - 1
            }));
        }
        graph.push((block, successors));
        if points.len() > GROWTH * program.blocks.len() + SPARE_BLOCKS {
            return None;
        }
    }
    Some(graph)
}

/// The blocks that were there stay, out of reach. A branch that a copy cannot take stops the run.
pub fn split(program: &mut Program) {
    let candidates = candidates(program);
    if candidates.is_empty() || !program.loop_heads().contains(&true) {
        return;
    }
    let liveness = Liveness::new(program);
    let Some(graph) = candidates.iter().find_map(|it| explore(program, &liveness, it)) else {
        return;
    };
    let first = program.blocks.len();
    let mut copies = vec![Vec::new(); first];
    let mut stops = Vec::new();
    for (original, successors) in &graph {
        let mut block = program.blocks[original.0].clone();
        let targets = match &mut block.exit {
            Exit::Goto(next) => vec![next],
            Exit::Call(call) => vec![&mut call.next],
            Exit::Branch { then, otherwise, .. } => vec![then, otherwise],
            Exit::Return | Exit::Fail(_) | Exit::Stop => Vec::new(),
        };
        // Both branches may lead to copies of one block.
        let mut successors = successors.iter();
        let is_whole = successors.len() == targets.len();
        for target in targets {
            let copy = match is_whole {
                true => successors.next(),
                false => successors.clone().find(|it| graph[**it].0 == *target),
            };
            *target = BlockId(
                first
                    + copy.copied().unwrap_or_else(|| {
                        let Block { procedure, .. } = program.blocks[target.0];
                        stops.push(Block {
                            procedure,
                            rank: usize::MAX,
                            actions: Vec::new(),
                            exit: Exit::Stop,
                        });
                        graph.len() + stops.len() - 1
                    }),
            );
        }
        copies[original.0].push(BlockId(program.blocks.len()));
        program.blocks.push(block);
    }
    program.blocks.extend(stops);
    for (number, procedure) in program.procedures.iter_mut().enumerate() {
        procedure.entry = BlockId(first + number);
    }
    let loops = program.loops.iter().flat_map(|it| {
        let heads = if copies[it.head.0].is_empty() { &[it.head][..] } else { &copies[it.head.0] };
        heads.iter().map(|&head| Loop { head, ..it.clone() }).collect::<Vec<_>>()
    });
    program.loops = loops.collect();
}
