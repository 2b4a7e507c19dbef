//! The largest inductive subset of some formulas (Flanagan and Leino, *Houdini, an Annotation
//! Assistant for ESC/Java*).

use std::collections::BTreeSet;

use horn::{Invariant, TransitionId, Valuation};
use smt::Undecided;

use crate::shared::{Conjuncts, Workspace};

/// Learns the largest part of `candidates` that is inductive.
pub fn houdini(ws: &mut Workspace, mut candidates: Conjuncts) -> Result<(), Undecided> {
    houdini_within(ws, &mut candidates, u64::MAX).map(drop)
}

/// The same for about this much `work`. Returns whether it is done; if not, `candidates` are those
/// that are left.
pub fn houdini_within(
    ws: &mut Workspace,
    candidates: &mut Conjuncts,
    work: u64,
) -> Result<bool, Undecided> {
    let last_work = ws.cx.usage.work.saturating_add(work);
    let system = ws.system;
    let mut pending: BTreeSet<TransitionId> = system.transition_ids().collect();
    while let Some(id) = pending.pop_first() {
        let transition = system.transition(id);
        let Some(target) =
            transition.target.filter(|target| !candidates[target.index()].is_empty())
        else {
            continue;
        };
        let conjunctions: Invariant =
            candidates.iter().map(|list| ws.cx.terms.and(list.iter().copied())).collect();
        let parts =
            [system.violation(&mut ws.cx.terms, transition, &conjunctions), ws.body(transition)];
        let violation = ws.cx.terms.and(parts);
        if let Some(mut model) = ws.cx.solve(violation, &transition.variables())? {
            let terms = &ws.cx.terms;
            let mut after =
                Valuation::of(system.variables(target), &model.values(terms, &transition.update));
            let count = candidates[target.index()].len();
            candidates[target.index()].retain(|candidate| after.holds(terms, *candidate));
            // Z3 may have read a value that SMT-LIB leaves open in another way.
            if candidates[target.index()].len() == count {
                candidates[target.index()].pop();
            }
            pending.extend(ws.outgoing(target).iter().chain([&id]));
            if ws.cx.usage.work > last_work {
                return Ok(false);
            }
        }
    }
    for (location, proved) in system.location_ids().zip(std::mem::take(candidates)) {
        proved.into_iter().for_each(|lemma| ws.learn(location, lemma));
    }
    Ok(true)
}
