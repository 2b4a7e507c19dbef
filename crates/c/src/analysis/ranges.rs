//! Interval analysis. It decides where a value may wrap or overflow, and finds constants.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::expr::{Expr, Node, Operator, Variable};
use crate::graph::{Action, Block, BlockId, Exit, Order, Program};
use crate::interval::Interval;
use crate::table::{Lone, Table};

/// So often a range at a loop's head stops at a constant that its variable is compared with, before
/// it goes to the limit of its type.
const CAUTIOUS_WIDENINGS: usize = 4;

/// For an array, the range of all its cells. A variable without one may have any value of its type.
pub type Ranges = Table<Interval>;

fn narrowed(expr: &Expr, ranges: &Ranges) -> Expr {
    expr.rebuild(&|variable, indices, known| {
        let range = ranges.get(variable).and_then(|range| range.meet(known));
        Expr::read(variable, indices, range.unwrap_or(known))
    })
}

fn join(a: Option<Ranges>, b: Option<Ranges>) -> Option<Ranges> {
    let (Some(mut joined), Some(other)) = (a.clone(), &b) else { return a.or(b) };
    joined.absorb(other, Lone::Drop, |_, x, y| x.join(y));
    Some(joined)
}

/// Uses that the value of `expr` is within `bounds`.
fn confine(expr: &Expr, bounds: Interval, mut ranges: Ranges) -> Option<Ranges> {
    let range = expr.range.meet(bounds)?;
    match expr.node() {
        Node::Read(variable, indices) if indices.is_empty() => {
            let range = ranges.get(*variable).map_or(Some(range), |known| known.meet(range))?;
            ranges.set(*variable, Some(range));
        }
        Node::Checked(_, value) => return confine(value, range, ranges),
        Node::Binary(Operator::Add, a, b) => {
            return confine(a, range.corners(b.range, i128::checked_sub), ranges);
        }
        Node::Binary(Operator::Subtract, a, b) => {
            return confine(a, range.corners(b.range, i128::checked_add), ranges);
        }
        _ => {}
    }
    Some(ranges)
}

/// Uses that `a + gap <= b`.
fn order(a: &Expr, gap: i128, b: &Expr, ranges: Ranges) -> Option<Ranges> {
    let ranges = confine(a, Interval { high: b.range.high - gap, ..Interval::ALL }, ranges)?;
    confine(b, Interval { low: a.range.low + gap, ..Interval::ALL }, ranges)
}

/// The ranges where `condition` has this truth value, unless it cannot have it.
fn assume(condition: &Expr, holds: bool, ranges: Ranges) -> Option<Ranges> {
    let equal = |a: &Expr, b: &Expr, holds, ranges: Ranges| match holds {
        true => order(b, 0, a, order(a, 0, b, ranges)?),
        false => join(order(a, 1, b, ranges.clone()), order(b, 1, a, ranges)),
    };
    match condition.node() {
        Node::Not(inner) => assume(inner, !holds, ranges),
        Node::Binary(operator @ (Operator::And | Operator::Or), a, b) => {
            match (*operator == Operator::And) == holds {
                true => assume(b, holds, assume(a, holds, ranges)?),
                false => join(assume(a, holds, ranges.clone()), assume(b, holds, ranges)),
            }
        }
        Node::Binary(Operator::Less, a, b) if holds => order(a, 1, b, ranges),
        Node::Binary(Operator::Less, a, b) => order(b, 0, a, ranges),
        Node::Binary(Operator::AtMost, a, b) if holds => order(a, 0, b, ranges),
        Node::Binary(Operator::AtMost, a, b) => order(b, 1, a, ranges),
        Node::Binary(Operator::Equal, a, b) => equal(a, b, holds, ranges),
        _ => equal(condition, &Expr::constant(0), !holds, ranges),
    }
}

/// A block as the ranges at its start simplify it.
struct Outcome {
    actions: Vec<Action>,
    exit: Exit,
    edges: Vec<Edge>,
}

pub struct Edge {
    pub target: BlockId,
    pub ranges: Ranges,
}

fn perform(action: &Action, mut ranges: Ranges, program: &Program) -> Option<Ranges> {
    match action {
        Action::Assign { variable, indices, value } => {
            let new = value.range.meet(program.declaration(*variable).integer.range());
            let kept = if indices.is_empty() { new } else { ranges.get(*variable) };
            ranges.set(*variable, new.zip(kept).map(|(new, kept)| new.join(kept)));
        }
        Action::Fill { variable, value } => ranges.set(*variable, Some(Interval::point(*value))),
        Action::Havoc { variable, .. } => ranges.set(*variable, None),
        Action::Assume(condition) => return assume(condition, true, ranges),
    }
    Some(ranges)
}

fn run(block: &Block, start: Option<Ranges>, program: &Program) -> Outcome {
    let mut outcome = Outcome { actions: Vec::new(), exit: Exit::Stop, edges: Vec::new() };
    let Some(mut ranges) = start else { return outcome };
    for action in &block.actions {
        let action = action.map(|expr| narrowed(expr, &ranges));
        let Some(after) = perform(&action, ranges, program) else { return outcome };
        ranges = after;
        outcome.actions.push(action);
    }
    outcome.exit = block.exit.clone();
    match &block.exit {
        Exit::Goto(target) => outcome.edges.push(Edge { target: *target, ranges }),
        Exit::Call(call) => {
            call.results.iter().for_each(|&result| ranges.set(result, None));
            outcome.edges.push(Edge { target: call.next, ranges });
        }
        &Exit::Branch { ref condition, then, otherwise } => {
            let condition = narrowed(condition, &ranges);
            let edge = |target, holds| {
                Some(Edge { target, ranges: assume(&condition, holds, ranges.clone())? })
            };
            outcome.edges.extend(edge(then, true).into_iter().chain(edge(otherwise, false)));
            outcome.exit = match &outcome.edges[..] {
                [] => Exit::Stop,
                [only] => Exit::Goto(only.target),
                _ => Exit::Branch { condition, then, otherwise },
            };
        }
        Exit::Return | Exit::Fail(_) | Exit::Stop => {}
    }
    outcome
}

/// The ways out of `block` that can be taken from the ranges at its `start`, in the order of its exit.
pub fn edges(program: &Program, block: BlockId, start: Ranges) -> Vec<Edge> {
    run(&program.blocks[block.0], Some(start), program).edges
}

type Thresholds = FxHashMap<Variable, BTreeSet<i128>>;

fn note_thresholds(condition: &Expr, thresholds: &mut Thresholds) {
    if let Node::Binary(Operator::Less | Operator::AtMost | Operator::Equal, a, b) =
        condition.node()
    {
        for (side, other) in [(a, b), (b, a)] {
            if let (Node::Read(variable, _), Some(bound)) = (side.node(), other.value()) {
                thresholds.entry(*variable).or_default().extend([bound - 1, bound, bound + 1]);
            }
        }
    }
    condition.node().operands().into_iter().for_each(|it| note_thresholds(it, thresholds));
}

fn widen(
    old: Interval,
    new: Interval,
    limits: Interval,
    stops: Option<&BTreeSet<i128>>,
) -> Interval {
    let below = stops.and_then(|stops| stops.range(..=new.low).next_back());
    let above = stops.and_then(|stops| stops.range(new.high..).next());
    Interval {
        low: if new.low < old.low {
            below.map_or(limits.low, |it| limits.low.max(*it))
        } else {
            old.low
        },
        high: if new.high > old.high {
            above.map_or(limits.high, |it| limits.high.min(*it))
        } else {
            old.high
        },
    }
}

fn fixpoint(program: &Program) -> Vec<Option<Ranges>> {
    let mut thresholds = Thresholds::default();
    for block in &program.blocks {
        if let Exit::Branch { condition, .. } = &block.exit {
            note_thresholds(condition, &mut thresholds);
        }
    }
    let mut at_start = vec![None; program.blocks.len()];
    let mut widenings = vec![0; program.blocks.len()];
    let mut pending = BTreeSet::new();
    for procedure in &program.procedures {
        at_start[procedure.entry.0] = Some(Ranges::default());
        pending.insert(program.order(procedure.entry));
    }
    while let Some(source @ Order { block, .. }) = pending.pop_first() {
        for Edge { target, ranges } in
            run(&program.blocks[block.0], at_start[block.0].clone(), program).edges
        {
            let goes_back = program.order(target) <= source;
            let is_cautious = widenings[target.0] < CAUTIOUS_WIDENINGS;
            let combine = |variable, old: Interval, new| {
                let limits = program.declaration(variable).integer.range();
                let stops = thresholds.get(&variable).filter(|_| is_cautious);
                if goes_back { widen(old, new, limits, stops) } else { old.join(new) }
            };
            let has_grown = match &mut at_start[target.0] {
                Some(known) => known.absorb(&ranges, Lone::Drop, combine),
                unreached => unreached.replace(ranges).is_none(),
            };
            if has_grown {
                widenings[target.0] += usize::from(goes_back);
                pending.insert(program.order(target));
            }
        }
    }
    at_start
}

/// Simplifies every block, and returns the ranges at the start of those that can be reached.
pub fn apply(program: &mut Program) -> Vec<Option<Ranges>> {
    let at_start = fixpoint(program);
    for (index, ranges) in at_start.iter().enumerate() {
        let Outcome { actions, exit, .. } = run(&program.blocks[index], ranges.clone(), program);
        program.blocks[index].actions = actions;
        program.blocks[index].exit = exit;
    }
    at_start
}
