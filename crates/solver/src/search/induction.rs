//! Induction on clauses that are a program over lists and trees; see the crate `induction`.

use ::induction::{Climbing, Effort, Induction, applies};
use horn::System;
use rand::prelude::*;
use smt::Undecided;

use super::interface::{Answer, Progress, Search, SearchKind};
use crate::knowledge::Workspace;
use crate::options::{EngineKind, Options};

pub const QUICK: SearchKind = SearchKind {
    name: "induction",
    engine: EngineKind::Induction,
    applies: |terms, system, options| {
        system.clauses.is_some_and(|it| applies(terms, it, &options.tuning.induction))
    },
    start: |ws| start(ws, Effort::Quick),
};

/// Like [`QUICK`], with more runs, more unfolding and more work for each proof.
pub const DEEP: SearchKind =
    SearchKind { name: "deep induction", start: |ws| start(ws, Effort::Deep), ..QUICK };

pub const THEORY: SearchKind =
    SearchKind { name: "theory exploration", start: |ws| start(ws, Effort::Theory), ..QUICK };

pub const INPUTS: SearchKind = SearchKind {
    name: "annealed inputs",
    applies: |terms, system, options| options.anneals && (QUICK.applies)(terms, system, options),
    start: |ws| {
        let Options { is_heated, is_local, .. } = *ws.options;
        Box::new(Climbing::new(clauses(ws), ws.tuning, ws.rng.random(), is_heated, is_local))
    },
    ..QUICK
};

fn clauses<'a>(ws: &Workspace<'a>) -> &'a System {
    ws.system.clauses.expect("it applies only where there are clauses")
}

fn start(ws: &Workspace, effort: Effort) -> Box<dyn Search> {
    let selection = ws.options.anneals.then(|| ws.selection((0, 0), ws.tuning.theory.fold_moves));
    Box::new(Induction::new(clauses(ws), ws.tuning, effort, selection, ws.options.seed))
}

impl Search for Climbing {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let before = ws.cx.usage.work;
        let found = self.step(ws.cx).map(horn::Witness::Derivation);
        self.work += ws.cx.usage.work - before;
        Ok(match found {
            Some(witness) => Progress::Found { answer: Answer::OfClauses(witness), step: "moves" },
            None if self.is_over() => Progress::Exhausted,
            None if self.work > ws.tuning.climbing.work as u64 => Progress::Outgrown,
            None => Progress::Ongoing,
        })
    }
}

impl Search for Induction {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        if self.is_over() {
            return Ok(Progress::Exhausted);
        }
        let Some(witness) = self.step(ws.cx) else { return Ok(Progress::Ongoing) };
        let is_model = matches!(witness, horn::Witness::Model(_));
        let step = if is_model { "conjectures" } else { "simulation" };
        Ok(Progress::Found { answer: Answer::OfClauses(witness), step })
    }

    fn has_more(&self) -> bool {
        !self.is_over()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{pairs, verdict};

    #[test]
    fn it_proves_and_refutes_claims_about_lists() {
        let copying = |claim: &str| {
            let all = "((x Int) (a L) (b L))";
            format!(
                "(declare-datatype L ((nil) (cons (head Int) (tail L))))
                 (declare-fun copy (L L) Bool) (assert (copy nil nil))
                 (assert (forall {all} (=> (copy a b) (copy (cons x a) (cons x b)))))
                 (assert (forall {all} (=> (copy a b) {claim})))"
            )
        };
        for kind in [QUICK, DEEP] {
            assert_eq!(verdict(&kind, &copying("(= a b)")), "safe");
            assert_eq!(verdict(&kind, &copying("(= a nil)")), "unsafe");
            assert_eq!(verdict(&kind, &pairs("(<= y 20)")), "does not apply");
        }
    }
}
