//! A clause may give a mask or a shift its value in an equation of its own. With the constant put
//! in, the operation is arithmetic, and Z3 need not look at single bits.

use horn::{Operator, Sort, Term, Terms};

use crate::kernel::Goal;

/// Says of each number or formula that is computed from bit-vectors what it is at the constants
/// that the goal gives its variables.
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
    for result in results {
        let own = terms.variables([result]);
        let constants =
            definitions.iter().filter(|(var, it)| own.contains(var) && terms.is_literal_value(*it));
        let (variables, values): (Vec<_>, Vec<_>) = constants.copied().unzip();
        if !variables.is_empty() {
            goal.rewrite(terms, result, &variables, &values);
        }
    }
}
