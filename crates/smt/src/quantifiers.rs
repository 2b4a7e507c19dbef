//! Satisfiability of formulas with quantifiers.
//!
//! Z3 instantiates quantifiers, which is quick on large formulas but never ends on one as small as
//! `∀k. x ≠ 2k`. Its decision procedure for arithmetic always ends, though it may take long. The
//! two take turns, with a budget that grows.

use std::ffi::CStr;

use horn::{Term, Terms, Valuation, Var};

use crate::context::{Context, Undecided};
use crate::conversions::has_conversions;

/// Z3's resource units for the first turn of each method; about 10 ms.
const FIRST_BUDGET: u32 = 100_000;

/// Decides linear arithmetic with quantifiers (Bjørner and Janota, *Playing with Quantified
/// Satisfaction*, 2015).
const ELIMINATE: &[&CStr] = &[c"qsat"];
/// Z3 expands a conversion between integers and bit-vectors bit by bit, even if an equation fixes
/// its operand. So these solve the equations first.
const SUBSTITUTE: &[&CStr] = &[c"simplify", c"solve-eqs", c"simplify", c"smt"];

/// Whether `formula` has nothing but Bool and linear arithmetic, where quantifiers are decidable.
pub fn is_arithmetic(terms: &Terms, formula: Term) -> bool {
    terms.is_linear(formula)
        && terms.variables([formula]).iter().all(|var| terms.sort(var.term()).is_scalar())
}

/// Like [`Context::solve`], for formulas that may have quantifiers. Beyond arithmetic only a budget
/// makes sure that it ends.
pub fn solve_quantified(
    cx: &mut Context,
    formula: Term,
    variables: &[Var],
) -> Result<Option<Valuation>, Undecided> {
    if !cx.terms.has_quantifier(formula) && has_conversions(&cx.terms, formula) {
        return cx.solve_by_tactics(SUBSTITUTE, formula, variables);
    } else if !cx.terms.has_quantifier(formula) || !is_arithmetic(&cx.terms, formula) {
        return cx.solve(formula, variables);
    }
    let most = cx.budget.unwrap_or(u32::MAX);
    let mut budget = FIRST_BUDGET;
    loop {
        let before = cx.set_budget(Some(budget));
        let result = cx
            .solve(formula, variables)
            .or_else(|Undecided| cx.solve_by_tactics(ELIMINATE, formula, variables));
        cx.set_budget(before);
        cx.go_on()?;
        match budget.checked_mul(4) {
            Some(larger) if result.is_err() && budget < most => budget = larger,
            _ => return result,
        }
    }
}

#[cfg(test)]
mod tests {
    use horn::{Linear, Number, Sort};

    use super::*;
    use crate::stop::Stop;

    /// `∃k. low ≤ k ≤ high ∧ ±∃m. x = a·k + b·m`, decided without instantiation, against counting.
    #[test]
    fn elimination_agrees_with_enumeration() {
        for [a, b, low, high] in [[2, 6, 0, 1], [3, 5, -1, 1], [4, 2, 0, 3], [1, 3, 2, 1]] {
            for is_positive in [true, false] {
                let cx = &mut Context::new(Terms::default(), &Stop::default());
                let terms = &mut cx.terms;
                let [x, k, m] = ["x", "k", "m"].map(|name| terms.var(name, Sort::Int));
                let times =
                    |var: Var, factor: i64| Linear::leaf(var.term()) * &Number::from(factor);
                let equation = terms.is_zero(times(k, a) + times(m, b) - times(x, 1));
                let inner = terms.exists(vec![m], equation);
                let body = [
                    terms.at_most_zero(times(k, -1) + Number::from(low)),
                    terms.at_most_zero(times(k, 1) + Number::from(-high)),
                    terms.signed(inner, is_positive),
                ];
                let body = terms.and(body);
                let formula = terms.exists(vec![k], body);
                for value in -3..=6_i64 {
                    let holds = (low..=high).any(|k| ((value - a * k) % b == 0) == is_positive);
                    for truth in [true, false] {
                        let fixed = cx.terms.has_value(x.term(), &value.into());
                        let signed = cx.terms.signed(formula, truth);
                        let query = cx.terms.and([fixed, signed]);
                        let model = cx.solve_by_tactics(ELIMINATE, query, &[x]);
                        assert_eq!(model.unwrap().is_some(), holds == truth, "{a}, {b}, {value}");
                    }
                }
            }
        }
    }
}
