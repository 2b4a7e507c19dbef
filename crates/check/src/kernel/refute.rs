//! The ways of asking Z3. Each gives it the formula or a weaker one.

use horn::{Linearization, Sort, Substitution, Term, Terms, Valuation, Var};
use smt::{Context, Undecided};

use super::sizes;

/// How Z3 is asked about a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Method {
    /// Each quantified formula is an unknown truth value, of which only the lemmas tell.
    Ground,
    /// The same, after each of these formulas has been ruled out by itself.
    Cases(Vec<Term>),
    /// The same as `Ground`, and each operator of bit-vectors is an unknown function.
    UnknownOperators,
    /// The same as `Ground`, and each product is an unknown number.
    UnknownProducts,
    /// Z3 gets the quantifiers.
    Quantified,
}

/// `None` only if `formula` has no model, whatever the declared sorts and the open values are.
pub fn solve(
    cx: &mut Context,
    formula: Term,
    method: &Method,
    variables: &[Var],
) -> Result<Option<Valuation>, Undecided> {
    let terms = &mut cx.terms;
    let formula = sizes::with_any_elements(terms, formula);
    let query = match method {
        Method::Ground | Method::Cases(_) => without_quantifiers(terms, formula),
        Method::UnknownOperators => {
            let ground = without_quantifiers(terms, formula);
            smt::with_unknown_operators(terms, ground, "bits!").ok_or(Undecided)?
        }
        Method::UnknownProducts => {
            let ground = without_quantifiers(terms, formula);
            Linearization::default().apply(terms, ground)
        }
        Method::Quantified => formula,
    };
    let model = match method {
        Method::Cases(cases) => cx.solve_by_cases(query, cases, variables)?,
        Method::Ground
        | Method::UnknownOperators
        | Method::UnknownProducts
        | Method::Quantified => smt::solve_quantified(cx, query, variables)?,
    };
    if model.is_none() {
        sizes::require_any_size(cx, query)?;
    }
    Ok(model)
}

/// `formula` with a new Bool variable for each quantified formula.
pub fn without_quantifiers(terms: &mut Terms, formula: Term) -> Term {
    if !terms.has_quantifier(formula) {
        return formula;
    }
    let mut unknowns = Substitution::default();
    for exists in terms.quantified([formula]) {
        unknowns.bind(exists, terms.var("exists", Sort::Bool).term());
    }
    unknowns.apply(terms, formula)
}
