//! The top of a term as a person would write it: `or` and `>=` rather than negations, and
//! comparisons without negative coefficients.

use horn::{Linear, Node, Number, Term, Terms, Var};

/// A part of a printed term.
#[derive(Clone)]
pub enum Shape {
    /// A subterm, or its negation, that is still to be laid out.
    Term(Term, bool),
    /// A linear form that is still to be laid out.
    Form(Linear),
    Variable(Var),
    Number(Number),
    Truth(bool),
    Call(&'static str, Vec<Shape>),
}

/// Lays out `term`, or its negation unless `positive`.
pub fn layout(terms: &Terms, term: Term, positive: bool) -> Shape {
    let part = |term: &Term| Shape::Term(*term, true);
    let shape = match terms.node(term) {
        Node::Bool(truth) => return Shape::Truth(*truth == positive),
        Node::Not(inner) => return Shape::Term(*inner, !positive),
        Node::And(conjuncts) => {
            let parts = conjuncts.iter().map(|conjunct| Shape::Term(*conjunct, positive));
            return Shape::Call(if positive { "and" } else { "or" }, parts.collect());
        }
        Node::Le(left, bound) if positive => {
            return compare("<=", "<", terms.linear(*left), bound, -1);
        }
        Node::Le(left, bound) => {
            return compare(">=", ">", terms.linear(*left), &(bound + Number::ONE), 1);
        }
        Node::Eq(left, value) => compare("=", "=", terms.linear(*left), value, 0),
        Node::Sum(form) => Shape::Form(form.clone()),
        Node::Ite(a, b, c) => Shape::Call("ite", vec![part(a), part(b), part(c)]),
        Node::Div(a, divisor) => Shape::Call("div", vec![part(a), Shape::Number(divisor.clone())]),
        Node::Mod(a, modulus) => Shape::Call("mod", vec![part(a), Shape::Number(modulus.clone())]),
        Node::Iff(a, b) => Shape::Call("=", vec![part(a), part(b)]),
        Node::Var(_) | Node::Apply(..) | Node::Exists(..) => Shape::Variable(
            terms.as_var(term).expect("only constraints are printed, and they have neither"),
        ),
    };
    if positive { shape } else { Shape::Call("not", vec![shape]) }
}

/// `form relation constant`; `x < y` rather than `x ≤ y − 1`, where `gap` is that −1.
fn compare(
    relation: &'static str,
    strict: &'static str,
    form: Linear,
    constant: &Number,
    gap: i64,
) -> Shape {
    let Difference { added: left, subtracted: mut right } = by_sign(&form);
    let is_strict = !right.is_constant() && *constant == Number::from(gap);
    if !is_strict {
        right.constant = constant.clone();
    }
    Shape::Call(
        if is_strict { strict } else { relation },
        vec![Shape::Form(left), Shape::Form(right)],
    )
}

/// A linear form as the difference of two without negative numbers.
struct Difference {
    added: Linear,
    subtracted: Linear,
}

fn by_sign(form: &Linear) -> Difference {
    let natural_part = |form: Linear| form.map(|factor| factor.clone().max(Number::ZERO));
    Difference { added: natural_part(form.clone()), subtracted: natural_part(-form.clone()) }
}

/// Lays out a linear form as what is added, minus what is subtracted.
pub fn layout_form(form: &Linear) -> Shape {
    if form.is_constant() {
        return Shape::Number(form.constant.clone());
    }
    let summands = |side: &Linear| -> Vec<Shape> {
        let monomials = side.monomials().iter().map(|(leaf, factor)| match factor.is_unit() {
            true => Shape::Term(*leaf, true),
            false => {
                Shape::Call("*", vec![Shape::Number(factor.clone()), Shape::Term(*leaf, true)])
            }
        });
        let constant = (!side.constant.is_zero()).then(|| Shape::Number(side.constant.clone()));
        monomials.chain(constant).collect()
    };
    let sum = |mut list: Vec<Shape>| {
        if list.len() == 1 { list.remove(0) } else { Shape::Call("+", list) }
    };
    let Difference { added, subtracted } = by_sign(form);
    let added = summands(&added);
    let mut subtracted = summands(&subtracted);
    if subtracted.is_empty() {
        sum(added)
    } else if added.is_empty() {
        Shape::Call("-", vec![sum(subtracted)])
    } else {
        subtracted.insert(0, sum(added));
        Shape::Call("-", subtracted)
    }
}
