//! Learns what each procedure preserves, by guessing and Houdini.
//!
//! Property-directed reachability (PDR) finds a fact about a contract's state quickly, but not the
//! same fact about each summary, as a relation of two states. So each lemma and each cube that it has
//! blocked is tried on all summaries at once.

use smt::Undecided;

use super::interface::{Progress, Search, SearchKind, proved};
use crate::guess::{Evidence, Preserved, guesses};
use crate::knowledge::{SharedFact, Workspace};
use crate::options::EngineKind;
use crate::prove::{Houdini, lemmas_are_safe};

pub const PRESERVATION: SearchKind = SearchKind {
    name: "preservation",
    engine: EngineKind::Pdr,
    applies: |_, system, _| !system.is_linear,
    start: |ws| {
        let guesser = Preserved::new(&mut ws.cx.terms, ws.system);
        Box::new(Preservation { guesser, cursor: 0, has_news: true, open: None })
    },
};

struct Preservation {
    guesser: Preserved,
    /// How many of the shared facts have been read.
    cursor: usize,
    /// Whether the guesser has properties that have not been tried.
    has_news: bool,
    /// A round that is not over.
    open: Option<Houdini>,
}

impl Search for Preservation {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let Some(houdini) = &mut self.open else {
            self.begin_round(ws);
            return Ok(Progress::Ongoing);
        };
        houdini.test_together(ws, ws.tuning.houdini.slice)?;
        if !houdini.is_done() {
            return Ok(Progress::Ongoing);
        }
        let before = ws.known.lemma_count();
        ws.known.learn_all(houdini.guesses.clone());
        if ws.known.lemma_count() > before {
            log::info!("preservation: {} guesses are inductive", ws.known.lemma_count() - before);
        }
        if lemmas_are_safe(ws)? {
            return Ok(proved(ws, &[], "guesses"));
        }
        self.open = None;
        Ok(Progress::Ongoing)
    }
}

impl Preservation {
    /// Begins a round if there is something new to try, and otherwise leaves the others some time.
    fn begin_round(&mut self, ws: &mut Workspace) {
        for fact in ws.known.facts.read(&mut self.cursor) {
            match fact {
                SharedFact::Blocked(location, cube) => {
                    self.has_news |= self.guesser.add(*location, ws.cx.terms.not(*cube));
                }
                SharedFact::Lemma(..)
                | SharedFact::Reached(_)
                | SharedFact::Bad(_)
                | SharedFact::Plausible(..) => {}
            }
        }
        if !std::mem::take(&mut self.has_news) {
            return ws.cx.spend(ws.tuning.houdini.pause);
        }
        let mut guesses = guesses(ws, &[&self.guesser], &mut Evidence::none(ws.system));
        for (location, list) in ws.system.location_ids().zip(&mut guesses) {
            list.retain(|guess| !ws.known.lemmas(location).contains(guess));
            list.truncate(ws.tuning.houdini.guesses);
        }
        self.open = Some(Houdini::new(ws.system, guesses));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::verdict;

    /// `calls` is any number of steps that keep `x + y`, and each of them may call back.
    fn reentrant(claim: &str) -> String {
        let all = "((x Int) (y Int) (u Int) (v Int) (s Int) (t Int) (z Int))";
        format!(
            "(declare-fun at (Int Int) Bool) (declare-fun calls (Int Int Int Int) Bool)
             (assert (at 5 0)) (assert (forall {all} (calls x y x y)))
             (assert (forall {all}
               (=> (calls x y u v) (calls (- u z) (+ v z) s t) (calls x y s t))))
             (assert (forall {all} (=> (at x y) (calls x y u v) (at u v))))
             (assert (forall {all} (=> (at x y) {claim})))"
        )
    }

    #[test]
    fn it_carries_the_property_over_to_a_summary() {
        assert_eq!(verdict(&PRESERVATION, &reentrant("(= (+ x y) 5)")), "safe");
    }
}
