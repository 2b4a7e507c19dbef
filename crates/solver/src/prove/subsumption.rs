//! Drops the lemmas that others imply. The conjunction is unchanged, so the rest stay inductive.

use horn::Term;
use smt::{Context, Decide};

/// `lemmas`, in their order, without those that the earlier or the later ones imply. Stops asking
/// when the context's work reaches `last_work`.
pub fn without_subsumed(
    cx: &mut Context,
    mut lemmas: Vec<Term>,
    last_work: u64,
    tuning: &tuning::Memory,
) -> Vec<Term> {
    let budget = cx.set_budget(Some(tuning.subsumption_budget));
    // Later lemmas tend to be stronger, so they go first.
    for _ in 0..2 {
        lemmas.reverse();
        cx.with_solver(|cx, solver| {
            lemmas.retain(|lemma| {
                let fails = cx.terms.not(*lemma);
                let is_implied = cx.usage.work < last_work
                    && solver.scoped(|solver| {
                        solver.assert(cx, fails);
                        solver.check(cx, &[]) == Ok(false)
                    });
                if !is_implied && cx.usage.work < last_work {
                    solver.assert(cx, *lemma);
                }
                !is_implied
            })
        });
    }
    cx.set_budget(budget);
    lemmas
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::Formulas;

    #[test]
    fn implied_lemmas_go() {
        let table: [(&str, &[&str], &[usize]); 6] = [
            ("a later bound is tighter", &["(<= x 9)", "(<= x 5)"], &[1]),
            ("an earlier bound is tighter", &["(<= x 5)", "(<= x 9)"], &[0]),
            ("a shorter clause", &["(or p (<= x 0))", "p"], &[1]),
            ("a sum of two", &["(<= x 1)", "(<= y 1)", "(<= (+ x y) 2)"], &[0, 1]),
            ("one of two equivalents stays", &["(= x 0)", "(and (<= x 0) (>= x 0))"], &[1]),
            ("independent lemmas", &["(<= x 1)", "(<= y 1)", "(<= (+ x y) 1)"], &[0, 1, 2]),
        ];
        let tuning = tuning::Memory::default();
        for (name, texts, kept) in table {
            let Formulas { terms, list } = Formulas::read(texts);
            let cx = &mut Context::new(terms, &smt::Stop::default());
            let expected: Vec<Term> = kept.iter().map(|position| list[*position]).collect();
            assert_eq!(without_subsumed(cx, list.clone(), u64::MAX, &tuning), expected, "{name}");
            assert_eq!(
                without_subsumed(cx, list.clone(), 0, &tuning),
                list,
                "{name}, with no work left"
            );
        }
    }
}
