//! Z3 takes a declared sort for the integers, but it may be any set that is not empty.
//!
//! A model with a small set stays a model when elements are added, unless a quantifier ranges over
//! them, or two constant arrays must agree at them: `(store (const 0) x 1)` equals `(const 1)` only
//! if `x` is the sole element.

use horn::{ArrayOp, Operator, Sort, Substitution, Term, Terms};
use smt::{Context, Undecided};

/// `formula` with a variable for each named element of a declared sort, since any two may be equal.
pub fn with_any_elements(terms: &mut Terms, formula: Term) -> Term {
    let mut elements = None;
    for term in terms.subterms_except([formula], |term| terms.is_linear(term)) {
        if let Some((Operator::Element(id, _), _)) = terms.as_call(term)
            && !terms.signature().declared(id).is_string
        {
            let unknown = terms.var("element", terms.sort(term)).term();
            elements.get_or_insert_with(Substitution::default).bind(term, unknown);
        }
    }
    elements.map_or(formula, |mut elements| elements.apply(terms, formula))
}

/// Requires that `formula`, which has no model with infinite declared sorts, has none with others.
pub fn require_any_size(cx: &mut Context, formula: Term) -> Result<(), Undecided> {
    let terms = &mut cx.terms;
    if !terms.signature().has_declared_sorts() {
        return Ok(());
    }
    let subterms = terms.subterms([formula]);
    let is_open = |sort: Sort| terms.signature().has_declared_part(sort);
    let constant = |term: &Term| match terms.as_call(*term)? {
        (Operator::Array(ArrayOp::Constant, id), &[element]) => {
            let index = terms.signature().array(id).index;
            is_open(index).then_some((*term, index, element))
        }
        _ => None,
    };
    let constants: Vec<(Term, Sort, Term)> = subterms.iter().filter_map(constant).collect();
    if terms.has_quantifier(formula) {
        let mut bound = subterms.iter().filter_map(|it| terms.as_exists(*it)).flat_map(|it| it.0);
        let is_safe = constants.is_empty() && !bound.any(|var| is_open(terms.sort(var.term())));
        return is_safe.then_some(()).ok_or(Undecided);
    } else if constants.len() < 2 {
        return Ok(());
    }
    // Each becomes an unknown array that has its element at some index, and at all in the formula.
    let accesses = subterms.iter().filter_map(|term| terms.as_array_call(*term));
    let mut indices: Vec<Term> = accesses.filter_map(|(_, it)| it.get(1).copied()).collect();
    indices.extend(constants.iter().map(|(_, sort, _)| terms.var("index", *sort).term()));
    let mut unknowns = Substitution::default();
    let mut conjuncts = vec![formula];
    for (constant, sort, element) in constants {
        let unknown = terms.var("array", terms.sort(constant)).term();
        unknowns.bind(constant, unknown);
        for index in &indices {
            if terms.sort(*index) == sort {
                let cell = terms.select(unknown, *index);
                conjuncts.push(terms.eq(cell, element));
            }
        }
    }
    let conjunction = terms.and(conjuncts);
    let weaker = unknowns.apply(terms, conjunction);
    if cx.is_satisfiable(weaker)? { Err(Undecided) } else { Ok(()) }
}
