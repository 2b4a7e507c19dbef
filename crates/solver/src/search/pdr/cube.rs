//! Conjunctions of literals, in which an equation is two bounds.

use horn::{Int, Node, Term, Terms};

/// Literals, in order and without repeats.
pub type Cube = Vec<Term>;

/// A literal without its constant: what it bounds, and whether from above.
pub type Direction = (Term, bool);

pub fn of(terms: &mut Terms, literals: impl IntoIterator<Item = Term>) -> Cube {
    let mut cube: Cube =
        literals.into_iter().flat_map(|literal| terms.as_bounds(literal)).collect();
    cube.retain(|literal| *literal != Term::TRUE);
    cube.sort_unstable();
    cube.dedup();
    cube
}

/// The direction of `literal` and, if it is a bound, the `c` of `term ≤ c` or of `−term ≤ c`.
pub fn split(terms: &Terms, literal: Term) -> (Direction, Option<Int>) {
    let (atom, is_positive) = terms.unsigned(literal);
    match terms.node(atom) {
        Node::Le(term, bound) if is_positive => ((*term, true), Some(bound.clone())),
        Node::Le(term, bound) => ((*term, false), Some(-bound - Int::ONE)),
        _ => ((atom, is_positive), None),
    }
}

/// A bit for each direction. A cube can only contain those that have all of its bits.
pub fn signature(terms: &Terms, cube: &[Term]) -> u64 {
    let bit = |literal: &Term| {
        let ((term, is_upper), _) = split(terms, *literal);
        1 << ((2 * term.index() + usize::from(is_upper)) % 61)
    };
    cube.iter().map(bit).fold(0, |all, bit| all | bit)
}

/// Whether each literal of `outer` follows from one of `inner`.
pub fn contains(terms: &Terms, outer: &[Term], inner: &[Term]) -> bool {
    outer.iter().all(|wide| {
        let (direction, bound) = split(terms, *wide);
        inner
            .iter()
            .map(|narrow| split(terms, *narrow))
            .any(|own| own.0 == direction && own.1 <= bound)
    })
}
