//! Multiplies the equations of a goal into its products. An identity of polynomials then follows
//! by linear arithmetic, with each product as an unknown.

use horn::{Linear, Node, Number, Term, Terms};
use indexmap::{IndexMap, IndexSet};

use super::patterns::Patterns;
use crate::kernel::Goal;

/// The most products that are rewritten, and the most factors of one.
const PRODUCTS: usize = 200;
const DEGREE: usize = 5;

pub fn add_lemmas(terms: &mut Terms, goal: &mut Goal, patterns: &mut Patterns) {
    let query = goal.query(terms);
    let mut products: IndexSet<Term> = terms
        .subterms_except([query], |term| terms.as_exists(term).is_some())
        .into_iter()
        .collect();
    let is_product = |terms: &Terms, term: Term| (2..=DEGREE).contains(&terms.factors(term).len());
    products.retain(|term| is_product(terms, *term));
    if products.is_empty() {
        return;
    }
    let mut values: IndexMap<Term, IndexSet<Term>> = IndexMap::new();
    for form in equations(terms, query, patterns) {
        for (leaf, value) in solutions(terms, form) {
            values.entry(leaf).or_default().insert(value);
        }
    }
    for next in 0..PRODUCTS {
        let Some(&product) = products.get_index(next) else { break };
        let mut options: Vec<(Term, Term)> = Vec::new();
        for factor in IndexSet::<Term>::from_iter(terms.factors(product)) {
            let (own, is_definition) = values_of(terms, factor, &values, patterns);
            let own = own.into_iter().map(|value| (factor, value));
            // Definitions can be put in one after the other, rather than in every order.
            if is_definition && own.len() > 0 {
                options = own.collect();
                break;
            }
            options.extend(own);
        }
        for (factor, value) in options {
            let image = goal.replace_factor(terms, product, factor, value);
            let form = image.map(|it| terms.linear(it)).unwrap_or_default();
            products.extend(form.leaves().filter(|it| is_product(terms, *it)));
        }
    }
}

/// What `factor` may equal, and whether that is by its own definition.
fn values_of(
    terms: &mut Terms,
    factor: Term,
    known: &IndexMap<Term, IndexSet<Term>>,
    patterns: &mut Patterns,
) -> (Vec<Term>, bool) {
    let shown = patterns.apply(terms, factor);
    if shown != factor {
        return (vec![shown], true);
    } else if let Node::Ite(_, then, otherwise) = *terms.node(factor) {
        let mut branches = vec![then, otherwise];
        branches.retain(|it| terms.as_constant(*it).is_none());
        return (branches, true);
    }
    let operands = terms.as_call(factor).map_or(&[][..], |(_, operands)| operands);
    let is_built = operands.iter().any(|it| terms.as_construction(*it).is_some());
    (known.get(&factor).into_iter().flatten().copied().collect(), is_built)
}

/// The forms that `formula` says to be 0, if need be under conditions that are no arithmetic.
fn equations(terms: &mut Terms, formula: Term, patterns: &mut Patterns) -> Vec<Linear> {
    let mut forms = Vec::new();
    let mut pending: IndexSet<Term> = terms.conjuncts(formula).into_iter().collect();
    let mut next = 0;
    while let Some(&conjunct) = pending.get_index(next) {
        next += 1;
        let mut options = terms.disjuncts(conjunct);
        options.retain(|it| {
            let atom = terms.unsigned(*it).0;
            terms.as_var(atom).is_none() && terms.as_test(atom).is_none()
        });
        if let Node::Eq(sum, constant) = terms.node(conjunct).clone() {
            let sum = patterns.apply(terms, sum);
            forms.push(terms.linear(sum) + -constant);
        } else if let [only] = options[..] {
            pending.extend(terms.conjuncts(only));
        }
    }
    forms
}

/// The leaves that `form = 0` gives in terms of one other, or as a sum with nothing subtracted.
fn solutions(terms: &mut Terms, form: Linear) -> Vec<(Term, Term)> {
    // The cases of a call that was unfolded on an unknown argument are of no use.
    let is_split = |leaf: Term| match terms.node(leaf) {
        Node::Ite(condition, ..) => terms.as_test(terms.unsigned(*condition).0).is_some(),
        _ => false,
    };
    if form.leaves().any(is_split) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (leaf, factor) in form.monomials().iter().filter(|it| it.1.abs() == Number::ONE) {
        let value = form.without(*leaf) * &-factor.clone();
        let is_sum = value.monomials().iter().all(|(other, k)| {
            (k.is_positive() || value.monomials().len() == 1)
                && !terms.factors(*other).contains(leaf)
        });
        found.extend(is_sum.then(|| (*leaf, terms.sum(value))));
    }
    found
}
