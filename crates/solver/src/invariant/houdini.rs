//! The largest inductive subset of some formulas (Flanagan and Leino, *Houdini, an Annotation
//! Assistant for ESC/Java*).

use std::collections::BTreeSet;

use horn::{Invariant, LoopSystem, Terms, Transition, TransitionId, Valuation};
use smt::Undecided;

use crate::shared::{Conjuncts, Workspace};

/// Learns the largest part of `candidates` that is inductive.
pub fn houdini(ws: &mut Workspace, candidates: Conjuncts) -> Result<(), Undecided> {
    Sieve::new(ws, candidates).advance(ws, u64::MAX).map(drop)
}

/// The same, a slice at a time.
pub struct Sieve {
    candidates: Conjuncts,
    /// The transitions that may still break one.
    pending: BTreeSet<TransitionId>,
}

impl Sieve {
    pub fn new(ws: &Workspace, candidates: Conjuncts) -> Sieve {
        Sieve { candidates, pending: ws.system.transition_ids().collect() }
    }

    /// Goes on for about this much `work`. Returns itself unless it is done.
    pub fn advance(mut self, ws: &mut Workspace, work: u64) -> Result<Option<Sieve>, Undecided> {
        let last_work = ws.cx.usage.work.saturating_add(work);
        let system = ws.system;
        while let Some(id) = self.pending.pop_first() {
            let (transition, candidates) = (system.transition(id), &mut self.candidates);
            let Some(target) =
                transition.target.filter(|target| !candidates[target.index()].is_empty())
            else {
                continue;
            };
            let conjunctions: Invariant =
                candidates.iter().map(|list| ws.cx.terms.and(list.iter().copied())).collect();
            let parts = [
                system.violation(&mut ws.cx.terms, transition, &conjunctions),
                ws.body(transition),
            ];
            let violation = ws.cx.terms.and(parts);
            if let Some(model) = ws.cx.solve(violation, &transition.variables())? {
                drop_broken(&ws.cx.terms, system, transition, model, candidates);
                sift(ws, transition, candidates, last_work);
                self.pending.extend(ws.outgoing(target).iter().chain([&id]));
                if ws.cx.usage.work > last_work {
                    return Ok(Some(self));
                }
            }
        }
        for (location, proved) in system.location_ids().zip(self.candidates) {
            proved.into_iter().for_each(|lemma| ws.learn(location, lemma));
        }
        Ok(None)
    }
}

/// Goes on dropping what `transition` breaks, on one solver that keeps what it learns. It may stop
/// early, so it proves nothing.
fn sift(ws: &mut Workspace, transition: &Transition, candidates: &mut Conjuncts, last_work: u64) {
    let (system, body) = (ws.system, ws.body(transition));
    let Some(target) = transition.target else { return };
    let (variables, mut pullback) = (transition.variables(), system.pullback(transition));
    ws.cx.with_solver(|cx, solver| {
        solver.assert(cx, body);
        while cx.usage.work <= last_work && !candidates[target.index()].is_empty() {
            let terms = &mut cx.terms;
            let mut assumptions = Vec::new();
            for source in &transition.sources {
                let known = candidates[source.location.index()].iter();
                assumptions.extend(known.map(|it| system.at_source(terms, source, *it)));
            }
            let after = pullback.apply_all(terms, &candidates[target.index()]);
            let holds = terms.and(after);
            assumptions.push(terms.not(holds));
            let Ok(Some(model)) = solver.solve(cx, &assumptions, &variables) else { break };
            drop_broken(&cx.terms, system, transition, model, candidates);
        }
    });
}

/// Drops the candidates that fail after the step of `model`, and at least one.
fn drop_broken(
    terms: &Terms,
    system: &LoopSystem,
    transition: &Transition,
    mut model: Valuation,
    candidates: &mut Conjuncts,
) {
    let Some(target) = transition.target else { return };
    let mut after =
        Valuation::of(system.variables(target), &model.values(terms, &transition.update));
    let left = &mut candidates[target.index()];
    let count = left.len();
    left.retain(|candidate| after.holds(terms, *candidate));
    // Z3 may have read a value that SMT-LIB leaves open in another way.
    if left.len() == count {
        left.pop();
    }
}
