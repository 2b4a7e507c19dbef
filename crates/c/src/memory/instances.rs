//! Finds the objects of which a run may need several instances at once.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::points_to::PointsTo;
use crate::analysis::Liveness;
use crate::flow::{Access, Action, ObjectId, ProcedureId, Program, Storage};
use crate::settings::{Check, Settings};

#[derive(Clone, Copy, PartialEq)]
pub enum Instances {
    /// No pointer to an old one is used after a new one is made.
    One,
    /// The same within each call of its procedure, and no other call sees it.
    Private,
    /// Each has its own number, which is the first index of its cells.
    Many,
}

fn recursive(program: &Program, code: &[Action]) -> FxHashSet<usize> {
    let (mut caller, mut calls) = (0, FxHashSet::default());
    for action in code {
        if let Action::Label(label) = action {
            caller = program.procedures.iter().position(|it| it.entry == *label).unwrap_or(caller);
        } else if let Action::Call(callee, _) = action {
            calls.insert((caller, callee.0));
        }
    }
    let calls_itself = |start: &usize| {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![*start]);
        while let Some(caller) = pending.pop() {
            pending.extend(
                calls.iter().filter(|it| it.0 == caller && seen.insert(it.1)).map(|it| it.1),
            );
        }
        seen.contains(start)
    };
    (1..program.procedures.len()).filter(calls_itself).collect()
}

pub fn count(
    program: &Program,
    code: &[Action],
    points: &PointsTo,
    liveness: &Liveness,
    settings: &Settings,
) -> Vec<Instances> {
    let (positions, recursive) = (program.positions(code), recursive(program, code));
    let (mut loops, mut made) =
        (Vec::<RangeInclusive<usize>>::new(), vec![0; program.objects.len()]);
    for (position, action) in code.iter().enumerate() {
        match action {
            Action::Jump(label, _) if positions[label.0] < position => {
                loops.push(positions[label.0]..=position)
            }
            Action::Access(Access::Allocate { object, .. }, _) => made[object.0] = position,
            _ => {}
        }
    }
    let innermost = |object: ObjectId| {
        loops.iter().filter(|it| it.contains(&made[object.0])).max_by_key(|it| it.start())
    };
    // A pointer to these may be seen by another call, or be kept until the next one is made.
    let (mut shared, mut kept) = (FxHashSet::default(), FxHashSet::default());
    for (declaration, places) in program.variables.iter().zip(&points.sets) {
        shared.extend(places.iter().filter(|_| declaration.owner.is_none()).map(|it| it.object));
    }
    shared.extend(points.exposed.iter().map(|it| it.object));
    for ((holder, _), places) in &points.contents {
        let own = &program.objects[holder.0];
        for object in places.iter().map(|it| it.object) {
            let is_local =
                own.storage == Storage::Stack && own.owner == program.objects[object.0].owner;
            if !is_local || shared.contains(holder) {
                shared.insert(object);
            } else if innermost(object).is_some_and(|it| !it.contains(&made[holder.0])) {
                kept.insert(object);
            }
        }
    }
    // What a shared or a kept object points to is so too.
    for set in [&mut shared, &mut kept] {
        let mut count = 0;
        while std::mem::replace(&mut count, set.len()) != set.len() {
            let held = points
                .contents
                .iter()
                .filter(|(cell, _)| set.contains(&cell.0))
                .flat_map(|it| it.1.iter());
            set.extend(held.map(|it| it.object).collect::<Vec<_>>());
        }
    }
    for (object, live) in liveness.at_allocation.values().filter(|it| innermost(it.0).is_some()) {
        kept.extend(live.keys().iter().any(|it| points.sets[*it].has(*object)).then_some(*object));
    }
    let instances = |object: ObjectId| {
        let (own, is_shared) = (&program.objects[object.0], shared.contains(&object));
        let is_in_procedure = own.owner != ProcedureId(0);
        // Using an old local is undefined, so it must only be told apart if that is searched for.
        let stays = own.storage == Storage::Heap || own.is_alloca || settings.has(Check::Pointers);
        let is_made_again = is_in_procedure || innermost(object).is_some();
        match own.storage {
            Storage::None | Storage::Constant | Storage::Static => Instances::One,
            _ if is_shared && recursive.contains(&own.owner.0) => Instances::Many,
            _ if stays && is_made_again && (is_shared || kept.contains(&object)) => Instances::Many,
            Storage::Stack | Storage::Heap if is_in_procedure && !is_shared => Instances::Private,
            Storage::Stack | Storage::Heap => Instances::One,
        }
    };
    (0..program.objects.len()).map(ObjectId).map(instances).collect()
}
