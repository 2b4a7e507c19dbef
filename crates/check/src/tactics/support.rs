//! Which of some further assumptions the proof of a question needs.

use horn::{Helper, Sort, Term};
use smt::{Context, Decide};

use crate::kernel::{Question, calls, prove, without_quantifiers};

/// The positions, in order, of some of `spare` with which `question` holds, and of which none can
/// be left out of the proof that was found; `None` if it was not proved with all of them.
pub fn support(
    cx: &mut Context,
    helpers: &[Helper],
    question: &Question,
    spare: &[Term],
) -> Option<Vec<usize>> {
    let mut conjuncts = vec![question.negation(&mut cx.terms)];
    if conjuncts == [Term::FALSE] {
        return Some(Vec::new());
    }
    let full = Question { assumed: [&question.assumed, spare].concat(), ..question.clone() };
    let negation = full.negation(&mut cx.terms);
    if cx.terms.has_quantifier(negation) || !calls(&cx.terms, helpers, negation).is_empty() {
        let proof = prove(cx, helpers, &full, super::for_clause).ok()?;
        conjuncts.extend(proof.lemmas.into_iter().map(|(_, formula)| formula));
    }
    let terms = &mut cx.terms;
    let switches: Vec<Term> =
        spare.iter().map(|_| terms.var("is_used", Sort::Bool).term()).collect();
    conjuncts.extend(switches.iter().zip(spare).map(|(switch, it)| terms.implies(*switch, *it)));
    let query = terms.and(conjuncts);
    let query = without_quantifiers(terms, query);
    let core = cx.with_solver(|cx, solver| {
        solver.assert(cx, query);
        (solver.check(cx, &switches) == Ok(false)).then_some(())?;
        let first = solver.core();
        Some(solver.minimal_core(cx).unwrap_or(first))
    })?;
    Some((0..spare.len()).filter(|position| core.contains(&switches[*position])).collect())
}
