//! Houdini: finds the largest inductive subset of some guesses. It assumes all of them, drops those
//! that some transition then breaks, and repeats until none is broken.

use std::collections::BTreeSet;

use horn::{Invariant, LocationId, LoopSystem, Term, Terms, Transition, TransitionId, Valuation};
use smt::{Decide, Undecided};

use super::safety::{premises, solve_within};
use crate::knowledge::{Conjuncts, Workspace};

/// Learns the largest part of `guesses` that is inductive.
pub fn houdini(ws: &mut Workspace, guesses: Conjuncts) -> Result<(), Undecided> {
    let mut houdini = Houdini::new(ws.system, guesses);
    houdini.test_together(ws, u64::MAX)?;
    ws.known.learn_all(houdini.guesses);
    Ok(())
}

/// The state of a Houdini computation that is spread over several time slices.
pub struct Houdini {
    /// The guesses that have survived so far. They are inductive once [`Self::is_done`] holds.
    pub guesses: Conjuncts,
    /// The transitions that may still break one.
    pending: BTreeSet<TransitionId>,
    /// For [`Self::test_one`]: the guesses yet to be tested against the first pending transition.
    untested: Option<Vec<Term>>,
}

impl Houdini {
    pub fn new(system: &LoopSystem, guesses: Conjuncts) -> Houdini {
        Houdini { guesses, pending: system.transition_ids().collect(), untested: None }
    }

    pub fn is_done(&self) -> bool {
        self.pending.is_empty()
    }

    /// Asks about all guesses of a location in one query, for about this much `work`.
    pub fn test_together(&mut self, ws: &mut Workspace, work: u64) -> Result<(), Undecided> {
        let last_work = ws.cx.usage.work.saturating_add(work);
        let system = ws.system;
        while let Some(&id) = self.pending.first() {
            let transition = system.transition(id);
            let Some(target) = transition.target.filter(|at| !self.guesses[at.index()].is_empty())
            else {
                self.pending.pop_first();
                continue;
            };
            let all: Invariant =
                self.guesses.iter().map(|list| ws.cx.terms.and(list.iter().copied())).collect();
            let violation = ws.violation(transition, &all);
            let Some(model) = ws.cx.solve(violation, &transition.variables())? else {
                self.pending.pop_first();
                continue;
            };
            self.drop_broken(&ws.cx.terms, system, transition, model, None);
            self.drop_more(ws, transition, target, last_work);
            self.pending.extend(system.outgoing(target));
            if ws.cx.usage.work > last_work {
                break;
            }
        }
        Ok(())
    }

    /// Asks about one guess, assuming those that are `proved` too, and drops it if Z3 does not
    /// decide. This suits non-linear arithmetic, where one hard guess would hold up all others.
    pub fn test_one(&mut self, ws: &mut Workspace, proved: &Conjuncts) -> Result<(), Undecided> {
        let Some(&id) = self.pending.first() else { return Ok(()) };
        let transition = ws.system.transition(id);
        let all = || transition.target.map_or(Vec::new(), |at| self.guesses[at.index()].clone());
        let Some((target, guess)) =
            transition.target.zip(self.untested.get_or_insert_with(all).pop())
        else {
            self.pending.pop_first();
            self.untested = None;
            return Ok(());
        };
        let mut conjuncts = premises(ws, transition, &[proved, &self.guesses]);
        let after = ws.system.pullback(transition).apply(&mut ws.cx.terms, guess);
        conjuncts.push(ws.cx.terms.not(after));
        match solve_within(ws.cx, conjuncts, transition, ws.tuning.polynomials.guess_budget) {
            Ok(None) => return Ok(()),
            Ok(Some(model)) => {
                self.drop_broken(&ws.cx.terms, ws.system, transition, model, Some(guess))
            }
            Err(Undecided) => {
                ws.cx.go_on()?;
                self.guesses[target.index()].retain(|other| *other != guess);
            }
        }
        self.untested = None;
        self.pending.extend(ws.system.outgoing(target));
        Ok(())
    }

    /// Goes on dropping what `transition` breaks, on one incremental solver. It may stop early, so
    /// it proves nothing.
    fn drop_more(
        &mut self,
        ws: &mut Workspace,
        transition: &Transition,
        target: LocationId,
        last_work: u64,
    ) {
        let (system, body) = (ws.system, ws.body(transition));
        let (variables, mut pullback) = (transition.variables(), system.pullback(transition));
        ws.cx.with_solver(|cx, solver| {
            solver.assert(cx, body);
            while cx.usage.work <= last_work && !self.guesses[target.index()].is_empty() {
                let terms = &mut cx.terms;
                let mut assumptions = Vec::new();
                for source in &transition.sources {
                    let known = self.guesses[source.location.index()].iter();
                    assumptions.extend(known.map(|it| system.at_source(terms, source, *it)));
                }
                let after = pullback.apply_all(terms, &self.guesses[target.index()]);
                let holds = terms.and(after);
                assumptions.push(terms.not(holds));
                let Ok(Some(model)) = solver.solve(cx, &assumptions, &variables) else { break };
                self.drop_broken(&cx.terms, system, transition, model, None);
            }
        });
    }

    /// Drops the guesses that fail after the step of `model`. Z3 may evaluate what SMT-LIB leaves
    /// unspecified in another way than we do, so to ensure progress at least one guess is dropped,
    /// and `asked` always is.
    fn drop_broken(
        &mut self,
        terms: &Terms,
        system: &LoopSystem,
        transition: &Transition,
        mut model: Valuation,
        asked: Option<Term>,
    ) {
        let Some(target) = transition.target else { return };
        let values = model.values(terms, &transition.update);
        let mut after = Valuation::of(system.variables(target), &values);
        let left = &mut self.guesses[target.index()];
        let count = left.len();
        left.retain(|guess| Some(*guess) != asked && after.holds(terms, *guess));
        left.truncate(count.saturating_sub(1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{in_system, pairs};

    #[test]
    fn together_or_singly_it_keeps_the_inductive_guesses() {
        for is_together in [true, false] {
            in_system(&pairs("true"), |ws| {
                let [x, y] = [0, 1].map(|at| ws.system.locations[0].variables[at].term());
                let terms = &mut ws.cx.terms;
                let [zero, nine, ten, twenty] = [0, 9, 10, 20].map(|number| terms.int(number));
                // `y ≤ 20` is true but not inductive, and `x ≤ 9` is false.
                let good = [terms.le(x, ten), terms.le(zero, y)];
                let guesses = vec![terms.le(y, twenty), good[0], terms.le(x, nine), good[1]];
                let mut houdini = Houdini::new(ws.system, vec![guesses]);
                while !houdini.is_done() {
                    match is_together {
                        true => houdini.test_together(ws, 0).unwrap(),
                        false => houdini.test_one(ws, &vec![Vec::new()]).unwrap(),
                    }
                }
                assert_eq!(houdini.guesses, [good]);
            });
        }
    }
}
