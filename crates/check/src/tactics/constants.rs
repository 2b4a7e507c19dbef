//! A clause may give a mask or a shift its value in an equation of its own. With the constant put
//! in, the operation is arithmetic, and Z3 need not look at single bits.

use horn::{Node, Operator, Sort, Term, Terms, Var};

use crate::kernel::Goal;

/// The most conjunctions within a goal whose own constants are put in.
const CASES: usize = 200;

/// Says of each number or formula that is computed from bit-vectors what it is at the constants
/// that the goal, or a case of it, gives its variables.
pub fn add_lemmas(terms: &mut Terms, goal: &mut Goal) {
    let is_word = |terms: &Terms, term| matches!(terms.sort(term), Sort::BitVec(_));
    let mut results = terms.subterms_except([goal.formula()], |term| terms.is_linear(term));
    let converts = |term: &Term| matches!(terms.as_call(*term), Some((Operator::Bits(horn::BitsOp::FromInt, _), &[it])) if terms.as_var(it).is_some());
    if !results.iter().any(converts) {
        return;
    }
    results.retain(|term| {
        let mut has_word = false;
        terms.node(*term).for_each_child(|child| has_word |= is_word(terms, child));
        has_word && !is_word(terms, *term)
    });
    let known = terms.propagate(goal.formula());
    let (_, definitions) = terms.solve_equations(known, |_| true);
    put_in(terms, goal, &results, &definitions);
    let mut cases = terms.subterms_except([goal.formula()], |term| terms.is_linear(term));
    cases.retain(|it| matches!(terms.node(*it), Node::And(_)) && *it != goal.formula());
    for case in cases.into_iter().take(CASES) {
        let (_, definitions) = terms.solve_aliases(case, |_| true);
        let within = terms.subterms_except([case], |term| terms.is_linear(term));
        let own: Vec<Term> = results.iter().copied().filter(|it| within.contains(it)).collect();
        put_in(terms, goal, &own, &definitions);
    }
}

fn put_in(terms: &mut Terms, goal: &mut Goal, results: &[Term], definitions: &[(Var, Term)]) {
    for result in results {
        let own = terms.variables([*result]);
        let constants =
            definitions.iter().filter(|(var, it)| own.contains(var) && terms.is_literal_value(*it));
        let (variables, values): (Vec<_>, Vec<_>) = constants.copied().unzip();
        if !variables.is_empty() {
            goal.rewrite(terms, *result, &variables, &values);
        }
    }
}

#[cfg(test)]
mod tests {
    use horn::BitsOp;
    use smt::{Context, Stop};

    use super::*;
    use crate::kernel::Method;

    /// That `x = 3` and its square as a byte is not 9, or the like for 5, is refuted without a look at any bit.
    #[test]
    fn each_case_gets_its_own_constants() {
        let mut terms = Terms::default();
        let x = terms.var("x", Sort::Int).term();
        let word = terms.call(Operator::Bits(BitsOp::FromInt, 8), &[x]);
        let square = terms.call(Operator::Bits(BitsOp::Mul, 8), &[word, word]);
        let back = terms.call(Operator::Bits(BitsOp::ToInt, 8), &[square]);
        let cases = [3, 5].map(|value| {
            let given = terms.has_value(x, &value.into());
            let same = terms.has_value(back, &(value * value).into());
            let differs = terms.not(same);
            terms.and([given, differs])
        });
        let mut goal = Goal::new(&[], terms.or(cases));
        add_lemmas(&mut terms, &mut goal);
        let cx = &mut Context::new(terms, &Stop::default());
        assert!(matches!(goal.refute(cx, Method::UnknownOperators, &[]), Ok(None)));
    }
}
