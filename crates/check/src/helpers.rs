//! The functions that a model defines. A definition is used by unfolding it, which is right only if
//! it has a solution; so its recursion must be structural.

use horn::{DatatypeOp, Facts, Helper, Node, Operator, Substitution, Term, Terms, Valuation, Var};
use rustc_hash::FxHashSet;
use smt::{Context, Undecided};

use crate::rejection::Rejection;

/// How often the calls of a query are unfolded at most, and how many calls in all.
const ROUNDS: usize = 12;
const CALLS: usize = 4_000;
/// The paths through one body that are followed.
const PATHS: usize = 100_000;

fn called<'a>(terms: &Terms, helpers: &'a [Helper], term: Term) -> Option<&'a Helper> {
    let (Operator::Function(id), _) = terms.as_call(term)? else { return None };
    helpers.iter().find(|helper| helper.function == id)
}

fn calls(terms: &Terms, helpers: &[Helper], roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut found = terms.subterms_except(roots, |term| terms.is_linear(term));
    found.retain(|term| called(terms, helpers, *term).is_some());
    found
}

/// The helpers that `first` calls, directly or not.
fn reachable<'a>(terms: &Terms, helpers: &'a [Helper], first: &Helper) -> Vec<&'a Helper> {
    let mut found: Vec<&Helper> = Vec::new();
    let mut pending = vec![first.body];
    while let Some(body) = pending.pop() {
        for helper in calls(terms, helpers, [body])
            .into_iter()
            .filter_map(|call| called(terms, helpers, call))
        {
            if found.iter().all(|known| known.function != helper.function) {
                found.push(helper);
                pending.push(helper.body);
            }
        }
    }
    found
}

/// Requires a position at which each call among helpers that call each other has a smaller argument.
pub fn require_termination(terms: &mut Terms, helpers: &[Helper]) -> Result<(), Rejection> {
    for helper in helpers {
        let leads_back = |other: &&Helper| {
            reachable(terms, helpers, other).iter().any(|next| next.function == helper.function)
        };
        let cycle: Vec<Helper> =
            reachable(terms, helpers, helper).into_iter().filter(leads_back).cloned().collect();
        let mut positions =
            0..cycle.iter().map(|member| member.parameters.len()).min().unwrap_or(1);
        if !positions
            .any(|position| cycle.iter().all(|member| descends(terms, &cycle, member, position)))
        {
            return Err(Rejection::Recursion(
                terms.signature().function(helper.function).name.clone(),
            ));
        }
    }
    Ok(())
}

/// Whether each call of `cycle` in `helper` has a proper part of the parameter at `position` there.
fn descends(terms: &mut Terms, cycle: &[Helper], helper: &Helper, position: usize) -> bool {
    let mut pending = vec![(helper.body, Vec::new())];
    for _ in 0..PATHS {
        let Some((term, conditions)) = pending.pop() else { return true };
        if calls(terms, cycle, [term]).is_empty() {
            continue;
        }
        let under = |condition: Term| [&conditions[..], &[condition]].concat();
        match terms.node(term).clone() {
            Node::Call(_, arguments)
                if called(terms, cycle, term).is_some()
                    && !is_part(
                        terms,
                        arguments[position],
                        helper.parameters[position],
                        &conditions,
                    ) =>
            {
                return false;
            }
            Node::Ite(condition, then, otherwise) => {
                pending.extend([
                    (then, under(condition)),
                    (otherwise, under(terms.not(condition))),
                    (condition, conditions),
                ]);
            }
            Node::And(parts) => {
                let (plain, recursive): (Vec<Term>, Vec<Term>) =
                    parts.iter().partition(|part| calls(terms, cycle, [**part]).is_empty());
                let plain = terms.and(plain);
                pending.extend(recursive.into_iter().map(|part| (part, under(plain))));
            }
            node => node.for_each_child(|child| pending.push((child, conditions.clone()))),
        }
    }
    false
}

/// Whether `term` is selectors of `whole`, each of the constructor that `conditions` make sure of.
fn is_part(terms: &mut Terms, mut term: Term, whole: Var, conditions: &[Term]) -> bool {
    let mut known = Facts::default();
    for condition in conditions.iter().flat_map(|condition| terms.conjuncts(*condition)) {
        known.add(terms, condition);
    }
    while let Some((Operator::Datatype(DatatypeOp::Field(_), id), &[inner])) = terms.as_call(term) {
        let siblings = terms.signature().siblings(id).to_vec();
        let mut decide = |id: horn::ConstructorId| {
            let test = terms.test(id, inner);
            let constant = terms
                .signature()
                .constructor(id)
                .fields
                .is_empty()
                .then(|| terms.construct(id, &[]));
            let is_constant = constant.map(|constant| terms.eq(inner, constant));
            known.decide(terms, test).or_else(|| known.decide(terms, is_constant?))
        };
        let is_sure = decide(id) == Some(true)
            || siblings.into_iter().all(|other| other == id || decide(other) == Some(false));
        if !is_sure || inner == whole.term() {
            return is_sure;
        }
        term = inner;
    }
    false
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

fn unfold(terms: &mut Terms, helpers: &[Helper], call: Term) -> Term {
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
