//! Property-directed k-induction (PD-KIND).
//!
//! Each round has claims that hold up to depth k, and tests whether they are k-inductive. If a path
//! of k steps breaks a claim, property-directed reachability (PDR) is asked about its first state.
//! If that is unreachable within k steps, the lemma that says why becomes a new claim; otherwise
//! the broken claim is given up. A round in which no claim is given up is a proof.

use std::collections::VecDeque;
use std::rc::Rc;

use horn::{LocationId, Term, Terms};
use smt::Undecided;

use super::cube::Cube;
use super::frames::{FOREVER, Level};
use super::obligations::{ProofObligation, ProofObligations};
use super::strengthening::Strengthening;
use super::window::{Step, Window};
use super::{CoveredModel, Pdr, Tactic};
use crate::knowledge::{IndexedSystem, Workspace};
use crate::options::EngineKind;
use crate::search::interface::{Progress, Search, SearchKind, proved};

pub const K_INDUCTION: SearchKind = SearchKind {
    name: "k-induction",
    engine: EngineKind::Pdr,
    applies: |_, system, _| system.is_linear && system.is_scalar,
    start: |ws| Box::new(KInduction::new(ws)),
};

/// A cube that seems to be out of reach.
#[derive(Clone)]
struct Claim {
    location: LocationId,
    cube: Cube,
    /// The states that the claim is meant to exclude, all of which lead to the error.
    threat: Rc<ProofObligation>,
}

/// An obligation that PDR is working on.
struct Inquiry {
    obligation: Rc<ProofObligation>,
    /// The claim that its states lead out of; none for a cube of an error.
    claim: Option<Claim>,
}

struct KInduction {
    /// Tells what can be reached within k steps. Its depth is k.
    pdr: Pdr,
    window: Option<Window>,
    /// All claims of this round, and those of them that are yet to be tested.
    claims: Vec<Claim>,
    open: VecDeque<Claim>,
    /// The claims of the next round.
    pushed: Vec<Claim>,
    has_given_up: bool,
    inquiry: Option<Inquiry>,
    strengthening: Option<Strengthening>,
}

impl Claim {
    /// The claim that says no more than that `threat` is out of reach.
    fn of(threat: Rc<ProofObligation>) -> Claim {
        let location = threat.location().expect("the error itself is no threat");
        Claim { location, cube: threat.cube.clone(), threat }
    }

    fn clause(&self, terms: &mut Terms) -> Term {
        let cube = terms.and(self.cube.iter().copied());
        terms.not(cube)
    }
}

impl Search for KInduction {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        if let Some(strengthening) = &mut self.strengthening {
            return strengthening.advance(ws);
        } else if self.pdr.obligations.first().is_some() {
            return self.pdr.advance(ws);
        } else if let Some(inquiry) = self.inquiry.take() {
            self.conclude(ws, inquiry);
        } else if self.window.is_none() {
            return self.cover_errors(ws);
        } else if !self.open.is_empty() {
            self.push_some(ws)?;
        } else {
            return Ok(self.end_round(ws));
        }
        Ok(Progress::Ongoing)
    }
}

impl KInduction {
    pub fn new(ws: &mut Workspace) -> KInduction {
        KInduction {
            pdr: Pdr { obligations: ProofObligations::default(), ..Pdr::new(ws, Tactic::Plain) },
            window: None,
            claims: Vec::new(),
            open: VecDeque::new(),
            pushed: Vec::new(),
            has_given_up: false,
            inquiry: None,
            strengthening: None,
        }
    }

    /// For each location, the conjunction of the claims.
    fn formulas(&self, terms: &mut Terms, system: &IndexedSystem) -> Vec<Term> {
        let at = |location: LocationId| {
            let own = self.claims.iter().filter(|claim| claim.location == location);
            let clauses: Vec<Term> = own.map(|claim| claim.clause(terms)).collect();
            terms.and(clauses)
        };
        system.location_ids().map(at).collect()
    }

    /// Asks about a cube of an error that the claims allow. If there is none, the round begins.
    fn cover_errors(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let formulas = self.formulas(&mut ws.cx.terms, ws.system);
        for &id in ws.system.incoming(None) {
            let transition = ws.system.transition(id);
            let violation = ws.violation(transition, &formulas);
            let Some(model) = ws.cx.solve(violation, &transition.variables())? else { continue };
            let error = Rc::new(ProofObligation::ERROR);
            if transition.sources.is_empty() {
                return self.pdr.reach(ws, error, id, CoveredModel { model, covers: Vec::new() });
            }
            let obligation = self.origin(ws, error, vec![Step { transition: id, model }]);
            self.ask(obligation, None);
            return Ok(Progress::Ongoing);
        }
        let window = self.window.insert(Window::new(
            ws.cx,
            ws.system,
            self.pdr.depth,
            &self.pdr.oracle.procedure,
        ));
        for (location, formula) in ws.system.location_ids().zip(formulas) {
            window.assume(ws.cx, ws.system, location, formula);
        }
        self.open = self.claims.iter().cloned().collect();
        Ok(Progress::Ongoing)
    }

    /// Tests the next claim, and those after it as long as a proof may be under way.
    fn push_some(&mut self, ws: &mut Workspace) -> Result<(), Undecided> {
        let budget = ws.cx.set_budget(None);
        ws.cx.set_budget(budget);
        while let Some(claim) = self.open.front().cloned() {
            self.push(ws, claim)?;
            self.open.pop_front();
            if self.inquiry.is_some() || self.has_given_up {
                break;
            }
            ws.cx.set_budget(budget.map(|budget| budget.saturating_mul(ws.tuning.pdr.patience)));
        }
        Ok(())
    }

    /// Tests whether k steps preserve `claim`, and if not, asks PDR about the path's first state.
    fn push(&mut self, ws: &mut Workspace, claim: Claim) -> Result<(), Undecided> {
        let Some(window) = &mut self.window else { return Ok(()) };
        let clause = claim.clause(&mut ws.cx.terms);
        let Some(path) = window.violation(ws, claim.location, clause)? else {
            self.pushed.push(claim);
            return Ok(());
        };
        let weakest = Claim::of(claim.threat.clone());
        let least = weakest.clause(&mut ws.cx.terms);
        let obligation = if (weakest.location, least) == (claim.location, clause) {
            self.origin(ws, weakest.threat, path)
        } else if let Some(path) = window.violation(ws, weakest.location, least)? {
            self.origin(ws, weakest.threat, path)
        } else {
            let last = &path[0];
            let mut model = last.model.clone();
            let witness =
                ws.system.transition(last.transition).conclusion(&ws.cx.terms, &mut model);
            self.origin(ws, Rc::new(ProofObligation::wish(claim.cube.clone(), witness)), path)
        };
        self.ask(obligation, Some(claim));
        Ok(())
    }

    /// The obligation for the first state of `path`, which leads into `end`.
    fn origin(
        &mut self,
        ws: &mut Workspace,
        end: Rc<ProofObligation>,
        path: Vec<Step>,
    ) -> Rc<ProofObligation> {
        path.into_iter().fold(end, |parent, Step { transition, model }| {
            let step = CoveredModel { model, covers: vec![None] };
            Rc::new(self.pdr.predecessor(ws, &parent, transition, FOREVER, step))
        })
    }

    fn ask(&mut self, obligation: Rc<ProofObligation>, claim: Option<Claim>) {
        self.pdr.obligations = ProofObligations::of(obligation.clone(), self.pdr.depth);
        self.inquiry = Some(Inquiry { obligation, claim });
    }

    /// Adds or gives up a claim after PDR's answer. Reaching a threat has already ended the search.
    fn conclude(&mut self, ws: &mut Workspace, Inquiry { obligation, claim }: Inquiry) {
        let exact = Claim::of(obligation.clone());
        let lemma = self.pdr.frames.excluding(&ws.cx.terms, exact.location, &exact.cube);
        let Some(lemma) = lemma.filter(|lemma| lemma.level >= self.pdr.depth) else {
            self.has_given_up = true;
            self.pushed.extend(claim.map(|claim| Claim::of(claim.threat)));
            return;
        };
        let is_proved = lemma.level == FOREVER;
        let mut new = Claim { cube: lemma.cube.clone(), ..exact.clone() };
        match &claim {
            None if self.claims.len() < ws.tuning.pdr.exact_errors => new = exact,
            Some(claim) if obligation.conjecture.is_some() => new.threat = claim.threat.clone(),
            None | Some(_) => {}
        }
        if !is_proved {
            let clause = new.clause(&mut ws.cx.terms);
            self.window
                .iter_mut()
                .for_each(|window| window.assume(ws.cx, ws.system, new.location, clause));
            self.claims.push(new.clone());
            self.open.push_back(new);
        }
        self.open.extend(claim);
    }

    fn end_round(&mut self, ws: &mut Workspace) -> Progress {
        let k: Level = self.pdr.depth;
        self.window = None;
        if !std::mem::take(&mut self.has_given_up) {
            log::info!("k-induction: {} claims are {k}-inductive", self.claims.len());
            if k == 1 {
                let formulas = self.formulas(&mut ws.cx.terms, ws.system);
                return proved(ws, &formulas, "induction");
            }
            let cubes = self.claims.drain(..).map(|claim| (claim.location, claim.cube));
            self.strengthening = Some(Strengthening::new(ws, cubes.collect(), k));
            return Progress::Ongoing;
        }
        self.claims = std::mem::take(&mut self.pushed);
        self.claims.sort_by(|a, b| (a.location, &a.cube).cmp(&(b.location, &b.cube)));
        self.claims.dedup_by(|a, b| (a.location, &a.cube) == (b.location, &b.cube));
        log::info!("k-induction: {} claims hold for {k} steps", self.claims.len());
        for claim in &self.claims {
            self.pdr.frames.add(ws.cx, ws.known, claim.location, claim.cube.clone(), k + 1);
        }
        self.pdr.depth += 1;
        if k < ws.tuning.pdr.largest_k { Progress::Ongoing } else { Progress::Outgrown }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{looping, verdict};

    #[test]
    fn a_claim_that_needs_two_steps_gets_an_inductive_model() {
        assert_eq!(verdict(&K_INDUCTION, &looping("(= x y 0)", "true", "y x", "(= x 0)")), "safe");
    }
}
