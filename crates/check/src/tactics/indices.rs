//! Universal formulas at the indices that a query reads its arrays at (as in Bradley, Manna and
//! Sipma, *What's Decidable About Arrays?*, 2006).

use horn::{ArrayOp, Linear, Number, Sort, Term, Terms, Var};
use indexmap::IndexSet;

use super::polarity::Quantifiers;
use crate::kernel::Goal;

/// The most instances of one formula, and of all: each instance may hold further formulas.
const INSTANCES: usize = 400;
const ALL_INSTANCES: usize = 10 * INSTANCES;

/// Adds a witness for each existential formula of `goal`, and instances of each universal one.
pub fn add_lemmas(terms: &mut Terms, goal: &mut Goal) {
    let mut quantifiers = Quantifiers::default();
    let query = goal.query(terms);
    let formulas = quantifiers.add(terms, goal, query, true);
    let witnesses = quantifiers.witnesses.clone();
    let mut indices: IndexSet<Term> = IndexSet::new();
    for next in 0..INSTANCES {
        let Some(&exists) = quantifiers.universals.get(next) else { return };
        let Some((variables, body)) = terms.as_exists(exists) else { return };
        let variables = variables.to_vec();
        let roots = formulas.iter().chain(quantifiers.universals.iter().take(INSTANCES));
        indices.extend(ground_indices(terms, roots.copied()));
        let mut tuples: Vec<Vec<Term>> = vec![Vec::new()];
        for var in &variables {
            let values = candidates(terms, *var, body, &indices, &witnesses);
            let longer = tuples
                .iter()
                .flat_map(|tuple| values.iter().map(|value| [&tuple[..], &[*value]].concat()));
            tuples = longer.take(INSTANCES).collect();
        }
        for tuple in tuples {
            if let Some(instance) = goal.instance(terms, exists, body, &tuple) {
                quantifiers.add(terms, goal, instance, false);
            }
        }
        if goal.count() > ALL_INSTANCES {
            return;
        }
    }
}

/// The indices in `roots` that have no bound variable.
pub fn ground_indices(terms: &Terms, roots: impl Iterator<Item = Term> + Clone) -> Vec<Term> {
    let binders = terms.quantified(roots.clone()).into_iter().filter_map(|it| terms.as_exists(it));
    let bound: IndexSet<Var> = binders.flat_map(|(variables, _)| variables).copied().collect();
    let open = terms.dependents(roots.clone(), |var| bound.contains(&var));
    index_terms(terms, roots).filter(|index| !open.contains(index)).collect()
}

fn index_terms(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> impl Iterator<Item = Term> {
    let calls = terms.subterms(roots).into_iter().filter_map(|term| terms.as_array_call(term));
    calls.filter(|(op, _)| *op != ArrayOp::Constant).map(|(_, operands)| operands[1])
}

/// The values of `var` at which an index of `body` is one of `indices`.
fn candidates(
    terms: &mut Terms,
    var: Var,
    body: Term,
    indices: &IndexSet<Term>,
    witnesses: &[Term],
) -> IndexSet<Term> {
    let sort = terms.sort(var.term());
    let fitting: Vec<Term> = indices
        .iter()
        .copied()
        .filter(|index| terms.sort(*index) == sort && !terms.has_quantifier(*index))
        .collect();
    let mut values: IndexSet<Term> = fitting.iter().copied().collect();
    for pattern in index_terms(terms, [body]).collect::<Vec<_>>() {
        let form: Linear = terms.linear(pattern);
        let factor = form.coefficient(var.term());
        for index in fitting.iter().filter(|_| sort == Sort::Int && !factor.is_zero()) {
            let value =
                (terms.linear(*index) - form.without(var.term())) * &Number::ONE.over(&factor);
            if terms.is_integral(&value) {
                values.insert(terms.sum(value));
            }
        }
    }
    values.extend(witnesses.iter().filter(|witness| terms.sort(**witness) == sort));
    values.insert(terms.default_term(sort));
    values
}
