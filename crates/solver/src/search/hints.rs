//! Proves what it can of the user's hints, ahead of the other searches.
//!
//! A hint may be inductive only together with lemmas that are found later, so in a long run this
//! begins again. The atoms of those that are not proved go to the other searches as plausible.

use horn::Term;
use smt::Undecided;

use super::interface::{Progress, Search, SearchKind, proved};
use crate::guess::{Claims, Evidence, Guesser, Hints, guesses};
use crate::knowledge::{SharedFact, Workspace};
use crate::options::EngineKind;
use crate::prove::{Houdini, exclude_errors, lemmas_are_safe};

pub const HINTS: SearchKind = SearchKind {
    name: "hints",
    engine: EngineKind::Pdr,
    applies: |_, system, _| system.hints.iter().any(|list| !list.is_empty()),
    start: |ws| {
        Box::new(Proving {
            stage: Stage::Linear(houdini(ws, &[&Hints::LINEAR, &Claims])),
            setbacks: 0,
        })
    },
};

/// After so many queries that were too hard, the hints are asked about one at a time.
const SETBACKS: u32 = 4;

enum Stage {
    Linear(Houdini),
    /// The linear hints are settled, and may exclude the errors.
    Safety,
    Polynomial(Houdini),
}

struct Proving {
    stage: Stage,
    setbacks: u32,
}

fn houdini(ws: &mut Workspace, guessers: &[&dyn Guesser]) -> Houdini {
    let guesses = guesses(ws, guessers, &mut Evidence::none(ws.system));
    Houdini::new(ws.system, guesses)
}

impl Proving {
    fn step(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let nothing = vec![Vec::new(); ws.system.locations.len()];
        match &mut self.stage {
            Stage::Linear(houdini) if houdini.is_done() => {
                ws.known.learn_all(std::mem::take(&mut houdini.guesses));
                share_atoms(ws);
                self.stage = Stage::Safety;
            }
            Stage::Linear(houdini) if self.setbacks < SETBACKS => {
                houdini.test_together(ws, ws.tuning.houdini.slice)?
            }
            Stage::Safety if self.setbacks < SETBACKS && lemmas_are_safe(ws)? => {
                return Ok(proved(ws, &[], "hints"));
            }
            Stage::Safety => self.stage = Stage::Polynomial(houdini(ws, &[&Hints::POLYNOMIAL])),
            Stage::Polynomial(houdini) if houdini.is_done() => {
                let lists = &houdini.guesses;
                if *lists == nothing || !exclude_errors(ws, lists)? {
                    return Ok(Progress::Outgrown);
                }
                let all = lists.iter().map(|list| ws.cx.terms.and(list.iter().copied()));
                let candidate: Vec<Term> = all.collect();
                return Ok(proved(ws, &candidate, "hints"));
            }
            Stage::Linear(houdini) | Stage::Polynomial(houdini) => {
                houdini.test_one(ws, &nothing)?
            }
        }
        Ok(Progress::Ongoing)
    }
}

fn share_atoms(ws: &mut Workspace) {
    let unproved = guesses(ws, &[&Hints::LINEAR], &mut Evidence::none(ws.system));
    for (location, list) in ws.system.location_ids().zip(unproved) {
        for atom in ws.cx.terms.atoms(list) {
            ws.known.facts.add(SharedFact::Plausible(location, atom));
        }
    }
}

impl Search for Proving {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        self.step(ws).inspect_err(|Undecided| self.setbacks += 1)
    }
}
