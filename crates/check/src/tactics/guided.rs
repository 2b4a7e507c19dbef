//! Instances of formulas about several cells at once, such as the objects of a heap. There are too
//! many tuples of indices to take them all, so Z3's models say which are missing.

use horn::{Substitution, Term, Terms, Valuation, Value, Var};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use smt::{Context, Decide, Undecided};

use super::indices::ground_indices;
use super::polarity::Quantifiers;
use crate::kernel::Goal;

/// The most models that are asked for, and the most instances of one conjunct that one model adds.
const ROUNDS: usize = 400;
const INSTANCES: usize = 6;

/// A conjunct of a universal formula, which is a disjunct of a negated `exists`.
struct Part {
    exists: Term,
    disjunct: Term,
    bound: Vec<Var>,
    /// The conjuncts of `disjunct`, each with the positions of its bound variables.
    literals: Vec<(Term, Vec<usize>)>,
    /// The literals at values of their variables.
    instances: FxHashMap<(usize, Vec<Term>), Term>,
}

/// Adds lemmas to `goal`, and returns whether they are enough to refute it. It tries only if some
/// universal formula has several variables, and none has another within it.
pub fn add_lemmas(cx: &mut Context, goal: &mut Goal) -> Result<bool, Undecided> {
    let terms = &mut cx.terms;
    let query = goal.query(terms);
    let all = terms.quantified([query]);
    let shapes = || all.iter().filter_map(|it| terms.as_exists(*it));
    if shapes().all(|it| it.0.len() < 2) || shapes().any(|it| terms.has_quantifier(it.1)) {
        return Ok(false);
    }
    let mut quantifiers = Quantifiers::default();
    let mut roots = quantifiers.add(terms, goal, query, true);
    let mut parts: Vec<Part> =
        quantifiers.universals.iter().flat_map(|exists| Part::all(terms, *exists)).collect();
    roots.extend(&quantifiers.universals);
    let mut indices: IndexSet<Term> = quantifiers.witnesses.iter().copied().collect();
    indices.extend(ground_indices(terms, roots.iter().copied()));
    let mut truths = Substitution::default();
    all.iter().for_each(|it| truths.bind(*it, terms.var("exists", horn::Sort::Bool).term()));
    let query = goal.query(terms);
    let ground = truths.apply(terms, query);
    let variables = terms.free_variables([ground, query]);
    cx.with_solver(|cx, solver| {
        solver.assert(cx, ground);
        let mut tried = IndexSet::new();
        // A definition that only passes a formula on to the next predicate needs no other instance.
        let mut missing: Vec<(usize, Vec<Term>)> = Vec::new();
        for (position, part) in parts.iter().enumerate() {
            let namesakes = quantifiers.tuples.iter().filter(|(bound, _)| *bound == part.bound);
            missing.extend(namesakes.map(|(_, witnesses)| (position, witnesses.clone())));
        }
        for _ in 0..ROUNDS {
            for (position, tuple) in missing.drain(..) {
                let Part { exists, disjunct, .. } = parts[position];
                if let Some(instance) = goal.instance(&mut cx.terms, exists, disjunct, &tuple) {
                    let truth = truths.apply(&mut cx.terms, exists);
                    let lemma = cx.terms.implies(instance, truth);
                    solver.assert(cx, lemma);
                }
            }
            let Some(mut model) = solver.solve(cx, &[], &variables)? else { return Ok(true) };
            let terms = &mut cx.terms;
            let mut distinct: IndexMap<(horn::Sort, Value), Term> = IndexMap::new();
            for index in &indices {
                distinct.entry((terms.sort(*index), model.value(terms, *index))).or_insert(*index);
            }
            let values: Vec<Term> = distinct.into_values().collect();
            for (position, part) in parts.iter_mut().enumerate() {
                let truth = truths.apply(terms, part.exists);
                let mut found = Vec::new();
                if !model.holds(terms, truth) {
                    part.extend(terms, &mut model, &values, &mut Vec::new(), &mut found);
                }
                missing.extend(found.into_iter().map(|tuple| (position, tuple)));
            }
            missing.retain(|it| tried.insert(it.clone()));
            if missing.is_empty() {
                // A variable may point to a cell that this clause does not read.
                let known = indices.len();
                indices.extend(variables.iter().map(|var| var.term()));
                if indices.len() == known {
                    break;
                }
            }
        }
        Ok(false)
    })
}

impl Part {
    fn all(terms: &mut Terms, exists: Term) -> Vec<Part> {
        let Some((bound, body)) = terms.as_exists(exists) else { return Vec::new() };
        let bound = bound.to_vec();
        let disjuncts = terms.disjuncts(body);
        let part = |disjunct| {
            let literal = |literal| {
                let own = terms.variables([literal]);
                (literal, (0..bound.len()).filter(|at| own.contains(&bound[*at])).collect())
            };
            let literals = terms.conjuncts(disjunct).into_iter().map(literal).collect();
            Part {
                exists,
                disjunct,
                bound: bound.clone(),
                literals,
                instances: FxHashMap::default(),
            }
        };
        disjuncts.into_iter().map(part).collect()
    }

    /// Adds to `found` some tuples of `values` that begin with `tuple` and satisfy the disjunct.
    fn extend(
        &mut self,
        terms: &mut Terms,
        model: &mut Valuation,
        values: &[Term],
        tuple: &mut Vec<Term>,
        found: &mut Vec<Vec<Term>>,
    ) {
        for (number, (literal, own)) in self.literals.iter().enumerate() {
            if own.last().map_or(0, |last| last + 1) == tuple.len() {
                let key = (number, own.iter().map(|at| tuple[*at]).collect());
                let instance = self.instances.entry(key).or_insert_with(|| {
                    Substitution::of(&self.bound[..tuple.len()], tuple).apply(terms, *literal)
                });
                if !model.holds(terms, *instance) {
                    return;
                }
            }
        }
        let Some(var) = self.bound.get(tuple.len()) else { return found.push(tuple.clone()) };
        let sort = terms.sort(var.term());
        for value in values {
            if found.len() < INSTANCES && terms.sort(*value) == sort {
                tuple.push(*value);
                self.extend(terms, model, values, tuple, found);
                tuple.pop();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use horn::Sort;
    use smt::Stop;

    use super::*;

    /// `∀k l. k ≠ p ∨ h[k] = h[l] ∧ k > 0` gives `p > 0`, though nothing reads `h[p]`.
    #[test]
    fn a_pointer_is_an_index_where_no_cell_is_read() {
        let mut terms = Terms::default();
        let cells = terms.signature_mut().array_sort(Sort::Int, Sort::Int);
        let heap = terms.var("h", cells).term();
        let [k, l, p] = ["k", "l", "p"].map(|name| terms.var(name, Sort::Int));
        let [at_k, at_l] = [k, l].map(|var| terms.select(heap, var.term()));
        let [is_k_low, is_p_low] = [k, p].map(|var| terms.at_most_zero(terms.linear(var.term())));
        let [is_p, agree] = [(k.term(), p.term()), (at_k, at_l)].map(|(a, b)| terms.eq(a, b));
        let is_k_high = terms.not(is_k_low);
        let claim = terms.and([agree, is_k_high]);
        let body = terms.implies(is_p, claim);
        let all = terms.forall(vec![k, l], body);
        let formula = terms.and([all, is_p_low]);
        let cx = &mut Context::new(terms, &Stop::default());
        assert_eq!(add_lemmas(cx, &mut Goal::new(&[], formula)), Ok(true));
    }
}
