//! Makes a program linear whose only further premises are facts about its heap.
//!
//! Some encodings keep, beside the heap, a predicate that holds of all that was ever written to it,
//! and assume that at each read. The heap itself says more, so a proof can do without. A premise
//! with an array is a *main* one: it is a state of the run.

mod supply;

use horn::{Application, Clause, ClauseId, Derivation, Model, Sort, Step, System, Term, Terms};
use smt::{Context, Undecided};

use crate::transformation::{Transformation, Transformed};

/// Takes each predicate for `true` that has no array, and is used beside one that has. Also leaves
/// out a premise that recalls an earlier state of the run: one whose arrays its clause does not look
/// at, or are those of a later premise.
#[derive(Debug)]
pub struct SideFacts;

struct Without {
    system: System,
    /// For each predicate, whether it is taken for `true`.
    is_dropped: Vec<bool>,
    /// For each clause and premise, whether it is kept.
    kept: Vec<Vec<bool>>,
}

fn has_array(terms: &Terms, term: Term) -> bool {
    let sort = terms.sort(term);
    terms
        .signature()
        .all_parts(sort)
        .into_iter()
        .chain([sort])
        .any(|it| matches!(it, Sort::Array(_)))
}

fn arrays(terms: &Terms, premise: &Application) -> Vec<Term> {
    premise.arguments.iter().copied().filter(|it| has_array(terms, *it)).collect()
}

/// Whether `clause` has an array of the premise at `position` anywhere else.
fn uses_arrays(terms: &Terms, clause: &Clause, position: usize) -> bool {
    let others = clause.body.iter().enumerate().filter(|it| it.0 != position).map(|it| it.1);
    let others = others.chain(&clause.head).flat_map(|at| at.arguments.iter().copied());
    let used = terms.variables(others.chain([clause.constraint]));
    let own = arrays(terms, &clause.body[position]);
    own.into_iter().any(|it| terms.as_var(it).is_none_or(|var| used.contains(&var)))
}

/// For each predicate, the height of its lowest derivation if there were no constraints.
fn heights(system: &System) -> Vec<usize> {
    let mut heights = vec![usize::MAX; system.predicates.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for clause in &system.clauses {
            let below = clause.body.iter().map(|at| heights[at.predicate.index()]).max();
            let height = below.unwrap_or(0).saturating_add(1);
            if let Some(head) = &clause.head
                && height < heights[head.predicate.index()]
            {
                heights[head.predicate.index()] = height;
                has_changed = true;
            }
        }
    }
    heights
}

/// Takes the premises that recall an earlier state out of those that are `kept`. One stays.
fn drop_earlier(terms: &Terms, clause: &Clause, heights: &[usize], kept: &mut [bool]) {
    let own = |position: usize| arrays(terms, &clause.body[position]);
    let main: Vec<usize> = (0..kept.len()).filter(|at| kept[*at] && !own(*at).is_empty()).collect();
    let key = |at: &&usize| {
        (uses_arrays(terms, clause, **at), heights[clause.body[**at].predicate.index()])
    };
    let Some(&latest) = main.iter().max_by_key(key) else { return };
    for position in main.into_iter().filter(|it| *it != latest) {
        kept[position] = uses_arrays(terms, clause, position) && own(position) != own(latest);
    }
}

impl Transformation for SideFacts {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let terms = &cx.terms;
        let parameters = source.predicates.iter().map(|it| &it.parameters);
        let is_main: Vec<bool> =
            parameters.map(|all| all.iter().any(|var| has_array(terms, var.term()))).collect();
        let mut is_dropped = vec![false; is_main.len()];
        for clause in &source.clauses {
            let premises = clause.body.iter().map(|at| at.predicate.index());
            if premises.clone().any(|at| is_main[at]) {
                premises.for_each(|at| is_dropped[at] |= !is_main[at]);
            }
        }
        let is_kept = |at: &Application| !is_dropped[at.predicate.index()];
        let mut system = source.clone();
        let heights = heights(source);
        let mut kept = Vec::new();
        for clause in &mut system.clauses {
            let mut own: Vec<bool> = clause.body.iter().map(is_kept).collect();
            drop_earlier(terms, clause, &heights, &mut own);
            let mut flags = own.iter();
            clause.body.retain(|_| flags.next() == Some(&true));
            kept.push(own);
            // The clause keeps its number, for the way back.
            if !clause.head.iter().all(is_kept) {
                clause.constraint = Term::FALSE;
            }
        }
        Ok(Box::new(Without { system, is_dropped, kept }))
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

    fn derivation(
        &self,
        cx: &mut Context,
        source: &System,
        given: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        let is_whole = |step: &Step<ClauseId>| match step {
            Step::Apply { rule, premises, .. } => premises.len() == source.clause(*rule).body.len(),
            Step::Repeat(_) | Step::End => true,
        };
        match given.steps.iter().all(is_whole) {
            true => Ok(Some(given)),
            false => supply::with_side_facts(cx, source, &self.is_dropped, &self.kept, given),
        }
    }
}
