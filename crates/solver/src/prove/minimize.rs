//! Invariant minimisation: the part of the lemmas that the proof uses.

use std::collections::BTreeSet;

use horn::{Invariant, LocationId, Term, Transition, TransitionId};
use smt::{Context, Decide, Undecided};

use crate::knowledge::{Conjuncts, IndexedSystem, Workspace};

#[derive(Clone, Copy)]
struct Conjunct {
    location: LocationId,
    part: Term,
}

struct Support<'a> {
    all: &'a Conjuncts,
    needed: Conjuncts,
    /// Once this many queries have been made, unsatisfiable cores are no longer minimised.
    last_query: u64,
}

/// The invariant that the lemmas and `candidate` make, without the conjuncts that its proof
/// does not use. The two together must be inductive and safe.
pub fn minimize(ws: &mut Workspace, candidate: &[Term]) -> Invariant {
    let mut all: Conjuncts =
        ws.system.location_ids().map(|at| ws.known.lemmas(at).to_vec()).collect();
    for (list, formula) in all.iter_mut().zip(candidate) {
        list.extend(ws.cx.terms.conjuncts(*formula));
    }
    let last_query = ws.tuning.houdini.minimizing_queries + ws.cx.usage.queries * 3 / 2;
    let support = Support { all: &all, needed: vec![Vec::new(); all.len()], last_query };
    let needed = support.run(ws).unwrap_or(all);
    needed.into_iter().map(|list| ws.cx.terms.and(list)).collect()
}

impl Support<'_> {
    /// Works back from the errors, adding to each source what a transition needs of it.
    fn run(mut self, ws: &mut Workspace) -> Result<Conjuncts, Undecided> {
        let mut pending: BTreeSet<TransitionId> =
            ws.system.incoming(None).iter().copied().collect();
        // For each transition, how many of its target's needs it is known to meet.
        let mut met = vec![0; ws.system.transitions.len()];
        while let Some(id) = pending.pop_first() {
            let transition = ws.system.transition(id);
            let terms = &mut ws.cx.terms;
            let mut goal = [Term::FALSE];
            if let Some(target) = transition.target {
                let needs = &self.needed[target.index()];
                let new = &needs[std::mem::replace(&mut met[id.index()], needs.len())..];
                let new = terms.and(new.iter().copied());
                goal = [ws.system.pullback(transition).apply(terms, new)];
                // A lemma about another phase is plainly true under the guard.
                terms.propagate_into(transition.guard, &mut goal);
            }
            for Conjunct { location, part } in
                self.support(ws.cx, ws.system, transition, goal[0])?
            {
                if !self.needed[location.index()].contains(&part) {
                    self.needed[location.index()].push(part);
                    pending.extend(ws.system.incoming(Some(location)));
                }
            }
        }
        Ok(self.needed)
    }

    /// The source conjuncts, beyond those already needed, that make `transition` ensure `goal`.
    fn support(
        &self,
        cx: &mut Context,
        system: &IndexedSystem,
        transition: &Transition,
        goal: Term,
    ) -> Result<Vec<Conjunct>, Undecided> {
        if goal == Term::TRUE {
            return Ok(Vec::new());
        }
        let terms = &mut cx.terms;
        let mut parts = Vec::new();
        let mut said = Vec::new();
        for source in &transition.sources {
            for part in &self.all[source.location.index()] {
                parts.push(Conjunct { location: source.location, part: *part });
                said.push(system.at_source(terms, source, *part));
            }
        }
        terms.propagate_into(transition.guard, &mut said);
        let (given, spare): (Vec<_>, Vec<_>) =
            (parts.into_iter().zip(said)).filter(|(_, said)| *said != Term::TRUE).partition(
                |(Conjunct { location, part }, _)| self.needed[location.index()].contains(part),
            );
        if spare.is_empty() {
            return Ok(Vec::new());
        }
        let fails = terms.not(goal);
        let violation =
            terms.and(given.iter().map(|(_, said)| *said).chain([transition.guard, fails]));
        let core = cx.with_solver(|cx, solver| {
            solver.assert(cx, violation);
            if solver.check(cx, &spare.iter().map(|(_, said)| *said).collect::<Vec<_>>())? {
                return Err(Undecided);
            }
            if cx.usage.queries < self.last_query {
                solver.minimal_core(cx)
            } else {
                Ok(solver.core())
            }
        })?;
        let first =
            |said: &Term| spare.iter().find(|(_, other)| other == said).map(|(part, _)| *part);
        Ok(core.iter().filter_map(first).collect())
    }
}
