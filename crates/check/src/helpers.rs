//! The functions that a model defines, and counterexamples to formulas that call them.

use horn::{Helper, Operator, Substitution, Term, Terms, Valuation, Var};
use rustc_hash::FxHashSet;
use smt::{Context, Undecided};

/// How often the calls of a query are unfolded at most, and how many calls in all.
const ROUNDS: usize = 12;
const CALLS: usize = 4_000;

pub fn called<'a>(terms: &Terms, helpers: &'a [Helper], term: Term) -> Option<&'a Helper> {
    let (Operator::Function(id), _) = terms.as_call(term)? else { return None };
    helpers.iter().find(|helper| helper.function == id)
}

pub fn calls(
    terms: &Terms,
    helpers: &[Helper],
    roots: impl IntoIterator<Item = Term>,
) -> Vec<Term> {
    let mut found = terms.subterms_except(roots, |term| terms.is_linear(term));
    found.retain(|term| called(terms, helpers, *term).is_some());
    found
}

/// Values of `variables` that satisfy `formula`, where the helpers are as defined.
pub fn counterexample(
    cx: &mut Context,
    helpers: &[Helper],
    formula: Term,
    variables: &[Var],
) -> Result<Option<Valuation>, Undecided> {
    let mut conjuncts = vec![formula];
    let mut unfolded = FxHashSet::default();
    for round in 0..ROUNDS {
        let terms = &mut cx.terms;
        let mut open = if helpers.is_empty() {
            Vec::new()
        } else {
            calls(terms, helpers, conjuncts.iter().copied())
        };
        open.retain(|call| unfolded.insert(*call));
        for call in &open {
            let value = unfold(terms, helpers, *call);
            conjuncts.push(terms.eq(*call, value));
        }
        // What is called on a bound variable has been unfolded for one value of it only.
        let is_whole = (open.is_empty() || !terms.has_quantifier(formula))
            && (helpers.is_empty()
                || calls(terms, helpers, conjuncts.iter().copied())
                    .iter()
                    .all(|call| unfolded.contains(call)));
        let query = terms.and(conjuncts.iter().copied());
        let Some(model) = smt::solve_quantified(cx, query, variables)? else { return Ok(None) };
        if is_whole && (round == 0 || !cx.terms.has_quantifier(formula))
            || is_confirmed(cx, helpers, formula, variables, &model)?
        {
            return Ok(Some(model));
        } else if unfolded.len() > CALLS {
            break;
        }
    }
    Err(Undecided)
}

/// The body of the helper that `call` applies, at its arguments.
pub fn unfold(terms: &mut Terms, helpers: &[Helper], call: Term) -> Term {
    let (Some(helper), Some((_, arguments))) = (called(terms, helpers, call), terms.as_call(call))
    else {
        return call;
    };
    let mut instance = Substitution::of(&helper.parameters, arguments);
    let body = terms.with_fresh_binders(helper.body);
    instance.apply(terms, body)
}

/// Whether `formula` can hold at the values of `model`, with each call computed.
fn is_confirmed(
    cx: &mut Context,
    helpers: &[Helper],
    formula: Term,
    variables: &[Var],
    model: &Valuation,
) -> Result<bool, Undecided> {
    let terms = &mut cx.terms;
    let values = model.of_variables(terms, variables);
    let values = terms.constants(variables, &values);
    let mut instance = Substitution::of(variables, &values).apply(terms, formula);
    for _ in 0..ROUNDS * ROUNDS {
        let open = calls(terms, helpers, [instance]);
        if open.is_empty() {
            return Ok(smt::solve_quantified(cx, instance, &[])?.is_some());
        } else if open.len() > CALLS {
            break;
        }
        let mut values = Substitution::default();
        open.into_iter().for_each(|call| values.bind(call, unfold(terms, helpers, call)));
        instance = values.apply(terms, instance);
    }
    Ok(false)
}
