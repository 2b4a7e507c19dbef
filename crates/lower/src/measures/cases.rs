//! The parts that definitions of measures are made of.

use horn::{DatatypeId, Linear, Number, Term, Terms};

/// What `case` makes of the fields of `tree`, whichever its constructor is.
pub fn by_constructor(
    terms: &mut Terms,
    id: DatatypeId,
    tree: Term,
    mut case: impl FnMut(&mut Terms, &[Term]) -> Term,
) -> Term {
    let mut value = None;
    for constructor in terms.signature().datatype(id).constructors.clone().into_iter().rev() {
        let fields = terms.fields(constructor, tree);
        let own = case(terms, &fields);
        let applies = terms.test(constructor, tree);
        value = Some(value.map_or(own, |other| terms.ite(applies, own, other)));
    }
    value.expect("a datatype has a constructor")
}

pub fn maximum(terms: &mut Terms, a: Term, b: Term) -> Term {
    let is_less = terms.le(a, b);
    terms.ite(is_less, b, a)
}

/// `number`, or 0 if it is below. One unfolding shows that a sum of these is not negative.
pub fn natural(terms: &mut Terms, number: Term) -> Term {
    let zero = terms.int(0);
    maximum(terms, number, zero)
}

/// The sum of `numbers`, and of 1 if there is `one_more`.
pub fn total(terms: &mut Terms, numbers: &[Term], one_more: bool) -> Term {
    let sum: Linear = numbers.iter().map(|number| terms.linear(*number)).sum();
    terms.sum(sum + Number::from(one_more))
}
