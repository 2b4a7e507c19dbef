//! Conjunctions of literals, in which an equation is two bounds.

use horn::{Limit, Node, Sort, Source, State, Substitution, Term, Terms, Valuation};
use rustc_hash::FxHashMap;
use smt::Context;

use crate::knowledge::IndexedSystem;

/// Literals, in order and without repeats.
pub type Cube = Vec<Term>;

/// A literal without its constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Direction {
    /// What it bounds, or the atom if it is no bound.
    pub term: Term,
    /// Whether it bounds from above, or is positive.
    pub is_upper: bool,
}

/// A literal taken apart.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Split {
    pub direction: Direction,
    /// The `c` of `term ≤ c` or of `−term ≤ c`, if it is a bound.
    pub bound: Option<Limit>,
    pub literal: Term,
}

pub fn of(terms: &mut Terms, literals: impl IntoIterator<Item = Term>) -> Cube {
    let mut cube: Cube =
        literals.into_iter().flat_map(|literal| terms.as_bounds(literal)).collect();
    cube.retain(|literal| *literal != Term::TRUE);
    cube.sort_unstable();
    cube.dedup();
    cube
}

/// Projects `formulas` onto the variables of `source`, to a cube that `model` satisfies.
pub fn at_source(
    cx: &mut Context,
    system: &IndexedSystem,
    source: &Source,
    formulas: &[Term],
    model: &mut Valuation,
) -> Cube {
    let terms = &mut cx.terms;
    let literals = terms.implicant(formulas, model);
    let projection =
        smt::project_literals(terms, &literals, model, |var| source.variables.contains(&var));
    let own = Substitution::renaming(&source.variables, system.variables(source.location))
        .apply_all(terms, &projection);
    cx.spend(200 + 40 * literals.len() as u64);
    of(&mut cx.terms, own)
}

/// Like [`at_source`], but what speaks of the source alone stays whole, as one literal.
pub fn coarsely_at_source(
    cx: &mut Context,
    system: &IndexedSystem,
    source: &Source,
    formulas: &[Term],
    model: &mut Valuation,
) -> Cube {
    let terms = &mut cx.terms;
    let formula = terms.and(formulas.iter().copied());
    let projection =
        smt::project_coarsely(terms, formula, model, |var| source.variables.contains(&var));
    let own = Substitution::renaming(&source.variables, system.variables(source.location))
        .apply_all(terms, &projection);
    cx.spend(200 + 40 * own.len() as u64);
    of(&mut cx.terms, own)
}

/// How many cubes the conjunction of `formulas` has if it is multiplied out, up to `usize::MAX`.
pub fn count(terms: &Terms, formulas: &[Term]) -> usize {
    // The counts of each formula and of its negation.
    let mut counts: FxHashMap<Term, [usize; 2]> = FxHashMap::default();
    for term in terms.subterms(formulas.iter().copied()) {
        let own = if let Node::Not(inner) = terms.node(term) {
            let [holds, fails] = counts[inner];
            [fails, holds]
        } else if let Node::And(parts) = terms.node(term) {
            parts.iter().map(|it| counts[it]).fold([1usize, 0], |[all, any], [holds, fails]| {
                [all.saturating_mul(holds), any.saturating_add(fails)]
            })
        } else {
            // The atoms within it, such as the condition of an `ite`, split it further.
            let mut cases = 1usize;
            terms.node(term).for_each_child(|child| {
                let [holds, fails] = counts[&child];
                let is_condition = terms.sort(child) == Sort::Bool;
                let own = if is_condition { holds.saturating_add(fails) } else { holds };
                cases = cases.saturating_mul(own);
            });
            [cases; 2]
        };
        counts.insert(term, own);
    }
    formulas.iter().fold(1, |all: usize, it| all.saturating_mul(counts[it][0]))
}

/// The literals over `atoms` that hold of `state`.
pub fn of_state(
    terms: &mut Terms,
    system: &IndexedSystem,
    state: &State,
    atoms: impl Iterator<Item = Term>,
) -> Cube {
    let mut valuation = Valuation::of(system.variables(state.location), &state.values);
    let literal = |atom| {
        let holds = valuation.holds(terms, atom);
        terms.signed(atom, holds)
    };
    let mut cube: Cube = atoms.map(literal).collect();
    cube.sort_unstable();
    cube.dedup();
    cube
}

pub fn split(terms: &Terms, literal: Term) -> Split {
    let (atom, is_upper) = terms.unsigned(literal);
    let (term, bound) =
        terms.bound(atom, is_upper).map_or((atom, None), |bound| (bound.term, Some(bound.limit)));
    Split { direction: Direction { term, is_upper }, bound, literal }
}

/// A bit for each direction. A cube can only contain those that have all of its bits.
pub fn signature(terms: &Terms, cube: &[Term]) -> u64 {
    let bit = |literal: &Term| {
        let Direction { term, is_upper } = split(terms, *literal).direction;
        1 << ((2 * term.index() + usize::from(is_upper)) % 61)
    };
    cube.iter().map(bit).fold(0, |all, bit| all | bit)
}

/// Whether each literal of `outer` follows from one of `inner`.
pub fn contains(terms: &Terms, outer: &[Term], inner: &[Term]) -> bool {
    outer.iter().all(|wide| {
        let Split { direction, bound, .. } = split(terms, *wide);
        inner
            .iter()
            .map(|narrow| split(terms, *narrow))
            .any(|own| own.direction == direction && own.bound <= bound)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::Formulas;

    #[test]
    fn subsumption_of_cubes() {
        for (outer, inner, expected) in [
            ("true", "(<= x 3)", true),
            ("(<= x 3)", "true", false),
            ("(<= x 3)", "(<= x 3)", true),
            ("(<= x 4)", "(<= x 3)", true),
            ("(<= x 2)", "(<= x 3)", false),
            ("(>= x 2)", "(>= x 3)", true),
            ("(>= x 4)", "(>= x 3)", false),
            ("(>= x 0)", "(<= x 0)", false),
            ("(<= 2 x 4)", "(= x 3)", true),
            ("(= x 3)", "(<= 2 x 4)", false),
            ("(<= (- x y) 1)", "(<= (* 2 x) (+ (* 2 y) 3))", true),
            ("(<= (+ x y) 1)", "(<= x 1)", false),
            ("p", "(and p (not q))", true),
            ("(not p)", "(and p (not q))", false),
            ("(and p (<= x 1))", "(and q (<= x 1))", false),
            ("(= (mod x 2) 1)", "(and (= (mod x 2) 1) (<= x 0))", true),
            ("(= (mod x 3) 1)", "(= (mod x 3) 0)", false),
        ] {
            let Formulas { mut terms, list } = Formulas::read(&[outer, inner]);
            let [wide, narrow] = [list[0], list[1]].map(|formula| {
                let literals = terms.conjuncts(formula);
                of(&mut terms, literals)
            });
            assert_eq!(contains(&terms, &wide, &narrow), expected, "{outer} around {inner}");
            let is_filtered = signature(&terms, &wide) & !signature(&terms, &narrow) != 0;
            assert!(!(expected && is_filtered), "the signature of {outer} hides {inner}");
        }
    }

    #[test]
    fn cubes_add_up_in_a_disjunction_and_multiply_in_a_conjunction() {
        for (formula, expected) in [
            ("(and p (<= x 1))", 1),
            ("(or p q (<= x 1))", 3),
            ("(and (or p (<= x 1)) (or q (<= y 1) (<= x 0)))", 6),
            ("(<= (ite p x y) 1)", 2),
        ] {
            let Formulas { terms, list } = Formulas::read(&[formula]);
            assert_eq!(count(&terms, &list), expected, "{formula}");
        }
    }
}
