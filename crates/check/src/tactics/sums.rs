//! Lemmas for a model about sums over the cells of arrays. It claims a formula for all windows from
//! some size on, `∃ least. ∀ n ≥ least. …`. So a head is shown for the windows that are large enough for
//! every premise, and that hold every index of the clause.

use horn::{ArrayOp, FunctionId, Helper, Operator, Term, Terms, Var};
use indexmap::IndexSet;
use smt::Context;

use super::polarity::Quantifiers;
use crate::kernel::{Goal, Method, Theorem};

/// The most cells of one array that are told apart.
const CELLS: usize = 12;

/// What a clause does with the arrays that have sums.
struct Accesses {
    /// Each array that is summed, read or written.
    arrays: IndexSet<Term>,
    /// Each array that is read, with the index.
    reads: Vec<[Term; 2]>,
    indices: IndexSet<Term>,
}

impl Accesses {
    fn of(terms: &Terms, sum: FunctionId, formula: Term) -> Accesses {
        let mut found =
            Accesses { arrays: IndexSet::new(), reads: Vec::new(), indices: IndexSet::new() };
        for term in terms.subterms([formula]) {
            match terms.as_call(term) {
                Some((Operator::Function(id), &[array, _])) if id == sum => {
                    _ = found.arrays.insert(array)
                }
                Some((Operator::Array(op, _), &[array, index, ..])) if terms.is_summable(array) => {
                    found.indices.insert(index);
                    found.reads.extend((op == ArrayOp::Select).then_some([array, index]));
                    found.arrays.extend((op == ArrayOp::Store).then_some(term));
                }
                Some((Operator::Array(ArrayOp::Constant, _), _)) if terms.is_summable(term) => {
                    found.arrays.insert(term);
                }
                Some(_) | None => {}
            }
        }
        found
    }
}

/// The one helper of `goal`, if that is the sum.
pub fn helper<'a>(terms: &mut Terms, goal: &Goal<'a>) -> Option<&'a Helper> {
    let [helper] = goal.helpers() else { return None };
    terms.is_window_sum(helper).then_some(helper)
}

/// Whether `goal` has been proved.
pub fn prove(cx: &mut Context, goal: &mut Goal, helper: &Helper) -> bool {
    let accesses = Accesses::of(&cx.terms, helper.function, goal.formula());
    let windows = add_instances(&mut cx.terms, goal, &accesses.indices);
    let count = goal.count();
    let theorem =
        theorem(&mut cx.terms, helper.function, [helper.parameters[0], helper.parameters[1]]);
    let zero = cx.terms.int(0);
    // Most clauses only hand the arrays on. Of the others, most need no two cells at once.
    let attempts = [None, Some(false), Some(true)];
    attempts.into_iter().any(|is_thorough| {
        goal.truncate(count);
        if let Some(is_thorough) = is_thorough {
            let writes = writes(&mut cx.terms, &accesses, zero, is_thorough);
            let uses =
                windows.iter().flat_map(|n| writes.iter().map(|it| [&[*n], &it[..]].concat()));
            goal.by_induction(cx, &theorem, &uses.collect::<Vec<_>>());
        }
        matches!(goal.refute(cx, Method::Ground, &[]), Ok(None))
    })
}

/// Adds witnesses and instances for the quantifiers of `goal`. Returns the radii of its windows.
fn add_instances(terms: &mut Terms, goal: &mut Goal, indices: &IndexSet<Term>) -> Vec<Term> {
    let mut quantifiers = Quantifiers::default();
    quantifiers.add(terms, goal, goal.formula(), true);
    let mut bounds = std::mem::take(&mut quantifiers.witnesses);
    bounds.extend(indices.iter().map(|index| terms.radius_for(*index)));
    let zero = terms.int(0);
    let least = bounds.into_iter().fold(zero, |a, b| terms.maximum(a, b));
    let body = |terms: &Terms, exists: Term| terms.as_exists(exists).map_or(Term::FALSE, |it| it.1);
    let (heads, premises): (Vec<Term>, Vec<Term>) =
        quantifiers.universals.iter().partition(|it| terms.has_quantifier(body(terms, **it)));
    for exists in heads {
        if let Some(instance) = goal.instance(terms, exists, body(terms, exists), &[least]) {
            quantifiers.add(terms, goal, instance, false);
        }
    }
    let windows = [quantifiers.witnesses, vec![least]].concat();
    for exists in premises {
        for window in &windows {
            goal.instance(terms, exists, body(terms, exists), &[*window]);
        }
    }
    windows
}

/// Of a radius, an array, an index and an element: the sum of zeros is 0, no sum is negative, and a
/// write changes a sum by just its cell.
fn theorem(terms: &mut Terms, sum: FunctionId, [array, radius]: [Var; 2]) -> Theorem {
    // Copies are the same on each call, so a certificate proves the theorem only once.
    let [index, element] = [1, 2].map(|number| terms.copy(radius, number));
    let variables = vec![radius, array, index, element];
    let [radius, array, index, element] = [radius, array, index, element].map(Var::term);
    let zero = terms.int(0);
    let arrays = [terms.default_term(terms.sort(array)), array, terms.store(array, index, element)];
    let [nothing, before, after] =
        arrays.map(|it| terms.call(Operator::Function(sum), &[it, radius]));
    let needed = terms.radius_for(index);
    let (is_inside, growth) =
        (terms.le(needed, radius), terms.growth_of_sum(array, index, element));
    let growth = terms.ite(is_inside, growth, zero);
    let expected = terms.total(&[before, growth], false);
    let parts = [
        terms.eq(nothing, zero),
        terms.le(zero, before),
        terms.le(zero, after),
        terms.eq(after, expected),
    ];
    Theorem { variables, claim: terms.and(parts) }
}

/// The writes that the theorem is used for: those of the clause, and writes of `zero` that take the
/// cells which are read out of a sum, singly or one after another.
fn writes(
    terms: &mut Terms,
    accesses: &Accesses,
    zero: Term,
    is_thorough: bool,
) -> IndexSet<[Term; 3]> {
    let mut writes: IndexSet<[Term; 3]> =
        accesses.reads.iter().map(|[array, index]| [*array, *index, zero]).collect();
    for array in &accesses.arrays {
        writes.insert(match terms.as_array_call(*array) {
            Some((ArrayOp::Store, &[inner, index, element])) => [inner, index, element],
            Some(_) | None => [*array, zero, zero],
        });
        let mut rest = *array;
        for index in accesses.indices.iter().take(if is_thorough { CELLS } else { 0 }) {
            writes.insert([rest, *index, zero]);
            rest = terms.store(rest, *index, zero);
        }
    }
    writes
}
