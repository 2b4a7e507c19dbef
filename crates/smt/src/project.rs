//! Model-based projection.
//!
//! A model-based projection is one case of quantifier elimination: it holds in the given model and
//! implies the quantified formula, and in linear arithmetic a formula has only finitely many such
//! cases (Komuravelli, Gurfinkel and Chaki, *SMT-Based Model Checking for Recursive Programs*,
//! 2014). The other theories go first, and leave literals of arithmetic. Where one of them has no
//! better way, a variable gets its value in the model.

mod arithmetic;
mod arrays;
mod bits;
mod cube;
mod datatypes;
mod nested;

use cube::Cube;
use horn::{Sort, Term, Terms, Valuation, Var};
use rustc_hash::FxHashSet;

/// Literals over the kept variables that hold in `model` and imply that `formula` can be satisfied
/// by some values of the others. `formula` must hold in `model`.
pub fn project(
    terms: &mut Terms,
    formula: Term,
    model: &mut Valuation,
    is_kept: impl Fn(Var) -> bool,
) -> Vec<Term> {
    let literals = terms.implicant(&[formula], model);
    project_literals(terms, &literals, model, is_kept)
}

/// Like [`project`], but a part of `formula` that has only kept variables stays whole. So the result
/// may have disjunctions, and stand for very many cubes.
pub fn project_coarsely(
    terms: &mut Terms,
    formula: Term,
    model: &mut Valuation,
    is_kept: impl Fn(Var) -> bool,
) -> Vec<Term> {
    let open = terms.dependents([formula], |var| !is_kept(var));
    let is_open = |terms: &Terms, part: Term| open.contains(&terms.unsigned(part).0);
    let (mut whole, mut rest, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut pending = terms.conjuncts(formula);
    while let Some(part) = pending.pop() {
        if !seen.insert(part) {
            continue;
        }
        let (others, closed): (Vec<Term>, Vec<Term>) =
            terms.disjuncts(part).into_iter().partition(|it| is_open(terms, *it));
        let closed = terms.or(closed);
        if model.holds(terms, closed) {
            whole.push(closed);
        } else if let Some(option) =
            others.iter().find(|it| **it != part && model.holds(terms, **it))
        {
            pending.extend(terms.conjuncts(*option));
        } else {
            rest.push(part);
        }
    }
    let literals = terms.implicant(&rest, model);
    whole.extend(project_literals(terms, &literals, model, is_kept));
    whole
}

/// Like [`project`], for the literals of an implicant.
pub fn project_literals(
    terms: &mut Terms,
    literals: &[Term],
    model: &mut Valuation,
    is_kept: impl Fn(Var) -> bool,
) -> Vec<Term> {
    let mut literals = literals.to_vec();
    let first_new = terms.count();
    let is_kept = |var: Var| var.term().index() < first_new && is_kept(var);
    if !literals.iter().all(|literal| terms.is_linear(*literal)) {
        literals = without_theories(Cube::new(terms, model, &literals, &is_kept));
    }
    let affected = terms.dependents(literals.iter().copied(), |var| !is_kept(var));
    let (touched, mut result): (Vec<Term>, Vec<Term>) =
        literals.iter().partition(|literal| affected.contains(literal));
    result.extend(arithmetic::eliminate(terms, &touched, model, |term| affected.contains(&term)));
    let conjunction = terms.and(result);
    let merged = terms.propagate(conjunction);
    terms.conjuncts(merged)
}

/// Literals in which the variables that are to go stand only in arithmetic.
fn without_theories(mut cube: Cube) -> Vec<Term> {
    loop {
        cube.solve_equations();
        let open = cube
            .open_variables()
            .into_iter()
            .filter(|var| !cube.terms.sort(var.term()).is_scalar());
        // What a variable is replaced with has smaller sorts, or smaller values.
        let largest = open
            .max_by_key(|var| cube.terms.signature().all_parts(cube.terms.sort(var.term())).len());
        let Some(var) = largest else {
            if nested::eliminate_some(&mut cube) {
                continue;
            }
            return cube.literals;
        };
        let is_gone = cube.has_fuel()
            && match cube.terms.sort(var.term()) {
                Sort::Array(_) => arrays::eliminate(&mut cube, var),
                Sort::Datatype(_) => datatypes::eliminate(&mut cube, var),
                Sort::BitVec(_) => bits::eliminate(&mut cube, var),
                Sort::Declared(_) | Sort::Bool | Sort::Int | Sort::Real => {
                    cube.drop_disequations(var)
                }
            };
        if !is_gone {
            cube.fix(var);
        }
    }
}
