//! Makes a program linear whose only further premises are facts about its heap.
//!
//! Some encodings keep, beside the heap, a predicate that holds of all that was ever written to it,
//! and assume that at each read. The heap itself says more, so a proof can do without.

use horn::{Application, ClauseId, Derivation, Model, Predicate, Sort, Step, System, Term, Terms};
use smt::{Context, Undecided};

use crate::transformation::{Transformation, Transformed};

/// Takes each predicate for `true` that has no array, and is used beside one that has.
#[derive(Debug)]
pub struct SideFacts;

struct Without {
    system: System,
    is_dropped: Vec<bool>,
}

fn has_array(terms: &Terms, predicate: &Predicate) -> bool {
    let sorts = predicate.parameters.iter().map(|var| terms.sort(var.term()));
    let mut parts = sorts.flat_map(|it| terms.signature().all_parts(it).into_iter().chain([it]));
    parts.any(|sort| matches!(sort, Sort::Array(_)))
}

impl Transformation for SideFacts {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let is_main: Vec<bool> =
            source.predicates.iter().map(|it| has_array(&cx.terms, it)).collect();
        let mut is_dropped = vec![false; is_main.len()];
        for clause in &source.clauses {
            let premises = clause.body.iter().map(|at| at.predicate.index());
            if premises.clone().any(|at| is_main[at]) {
                premises.for_each(|at| is_dropped[at] |= !is_main[at]);
            }
        }
        let is_kept = |at: &Application| !is_dropped[at.predicate.index()];
        let mut system = source.clone();
        for clause in &mut system.clauses {
            clause.body.retain(is_kept);
            // The clause keeps its number, for the way back.
            if !clause.head.iter().all(is_kept) {
                clause.constraint = Term::FALSE;
            }
        }
        Ok(Box::new(Without { system, is_dropped }))
    }
}

impl Transformed for Without {
    fn system(&self) -> &System {
        &self.system
    }

    fn model(&self, _: &mut Context, _: &System, mut model: Model) -> Result<Model, Undecided> {
        let definitions = model.definitions.iter_mut().zip(&self.is_dropped);
        definitions.filter(|it| *it.1).for_each(|(definition, _)| *definition = Term::TRUE);
        Ok(model)
    }

    /// Only a derivation that needs none of the dropped premises comes back.
    fn derivation(
        &self,
        _: &mut Context,
        source: &System,
        given: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        let is_whole = |step: &Step<ClauseId>| match step {
            Step::Apply { rule, premises, .. } => premises.len() == source.clause(*rule).body.len(),
            Step::Repeat(_) | Step::End => true,
        };
        Ok(given.steps.iter().all(is_whole).then_some(given))
    }
}
