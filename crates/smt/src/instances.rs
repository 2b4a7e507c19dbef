//! Universal formulas at the indices that a query reads its arrays at (as in Bradley, Manna and
//! Sipma, *What's Decidable About Arrays?*, 2006). What follows has no quantifier, so that its
//! refutation depends on no heuristic of Z3.

use horn::{ArrayOp, Linear, Node, Number, Sort, Substitution, Term, Terms, Var};
use indexmap::IndexSet;

/// The most instances of one formula, and of all: each instance may hold further formulas.
const INSTANCES: usize = 400;
const ALL_INSTANCES: usize = 10 * INSTANCES;

/// A formula without quantifiers that has a model if `formula` has one.
pub fn instantiate(terms: &mut Terms, formula: Term) -> Term {
    let mut universals = Vec::new();
    let first_new = terms.count();
    let ground = skolemize(terms, formula, true, &mut universals);
    let mut conjuncts = vec![ground];
    let mut indices: IndexSet<Term> = IndexSet::new();
    let skolems: Vec<Term> = terms
        .variables([ground])
        .into_iter()
        .map(Var::term)
        .filter(|var| var.index() >= first_new)
        .collect();
    let mut next = 0;
    while let Some(Universal { proxy, variables, body }) = universals.get(next).cloned()
        && conjuncts.len() <= ALL_INSTANCES
    {
        let bound: Vec<Var> =
            universals.iter().flat_map(|universal| universal.variables.clone()).collect();
        let roots = [ground].into_iter().chain(universals.iter().map(|universal| universal.body));
        let open = terms.dependents(roots.clone(), |var| bound.contains(&var));
        indices.extend(index_terms(terms, roots).filter(|index| !open.contains(index)));
        let mut tuples: Vec<Vec<Term>> = vec![Vec::new()];
        for var in &variables {
            let values = candidates(terms, *var, body, &indices, &skolems);
            let longer = tuples
                .iter()
                .flat_map(|tuple| values.iter().map(|value| [&tuple[..], &[*value]].concat()));
            tuples = longer.take(INSTANCES).collect();
        }
        for tuple in tuples {
            let instance = Substitution::of(&variables, &tuple).apply(terms, body);
            let instance = skolemize(terms, instance, true, &mut universals);
            conjuncts.push(terms.implies(proxy, instance));
        }
        next += 1;
        universals.truncate(INSTANCES);
    }
    terms.and(conjuncts)
}

/// `∀ variables. body`, and the Bool that stands for it.
#[derive(Clone)]
pub struct Universal {
    /// It implies each instance.
    pub proxy: Term,
    /// What it binds.
    pub variables: Vec<Var>,
    /// What holds for all their values.
    pub body: Term,
}

/// `formula`, or its negation unless `positive`, with new variables for the existential ones and a
/// proxy for each universal formula.
pub fn skolemize(
    terms: &mut Terms,
    formula: Term,
    positive: bool,
    universals: &mut Vec<Universal>,
) -> Term {
    if !terms.has_quantifier(formula) {
        return terms.signed(formula, positive);
    }
    match terms.node(formula).clone() {
        Node::Not(inner) => skolemize(terms, inner, !positive, universals),
        Node::And(parts) => {
            let parts: Vec<Term> =
                parts.iter().map(|part| skolemize(terms, *part, positive, universals)).collect();
            if positive { terms.and(parts) } else { terms.or(parts) }
        }
        Node::Exists(variables, body) if positive => {
            let skolems: Vec<Var> = variables.iter().map(|var| terms.fresh(*var)).collect();
            let instance = Substitution::renaming(&variables, &skolems).apply(terms, body);
            skolemize(terms, instance, true, universals)
        }
        Node::Exists(variables, body) => {
            let proxy = terms.var("forall", Sort::Bool).term();
            universals.push(Universal {
                proxy,
                variables: variables.into(),
                body: terms.not(body),
            });
            proxy
        }
        // Both truth values of a quantifier matter here; leaving the formula out only adds models.
        _ => Term::TRUE,
    }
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
    skolems: &[Term],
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
    values.extend(skolems.iter().filter(|skolem| terms.sort(**skolem) == sort));
    values.insert(terms.default_term(sort));
    values
}
