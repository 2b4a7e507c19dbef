//! The top of a term as a person would write it: `or` and `>=` rather than negations, and
//! comparisons without negative coefficients.

use super::operators::{self, Spelling};
use horn::{Linear, Node, Number, Sort, Term, Terms, Var};

/// A part of a printed term.
#[derive(Clone)]
pub enum Shape {
    /// A subterm, or its negation, that is still to be laid out.
    Term(Term, bool),
    /// A linear form that is still to be laid out.
    Form(Linear, Sort),
    Variable(Var),
    /// A number of this sort.
    Number(Number, Sort),
    /// A constant that is written as it is.
    Text(String),
    /// Of Core or arithmetic, and so with a form in infix notation.
    Call(&'static str, Vec<Shape>),
    /// Any other function, by its text.
    Apply(String, Vec<Shape>),
}

/// `term` where a Real is expected if `is_real`. The standard lets no Int stand there.
pub fn operand(terms: &Terms, term: Term, is_real: bool) -> Shape {
    match terms.as_constant(term) {
        _ if !is_real || terms.sort(term) == Sort::Real => Shape::Term(term, true),
        Some(value) => Shape::Number(value, Sort::Real),
        None => Shape::Apply("to_real".into(), vec![Shape::Term(term, true)]),
    }
}

/// Lays out `term`, or its negation unless `positive`.
pub fn layout(terms: &Terms, term: Term, positive: bool) -> Shape {
    let part = |term: &Term| Shape::Term(*term, true);
    let shape = match terms.node(term) {
        Node::Bool(truth) => return Shape::Text((*truth == positive).to_string()),
        Node::Not(inner) => return Shape::Term(*inner, !positive),
        Node::And(conjuncts) => {
            let parts = conjuncts.iter().map(|conjunct| Shape::Term(*conjunct, positive));
            return Shape::Call(if positive { "and" } else { "or" }, parts.collect());
        }
        Node::Le(left, bound) if terms.sort(*left) == Sort::Real => {
            return compare(terms, if positive { "<=" } else { ">" }, "", *left, bound, None);
        }
        Node::Lt(left, bound) => {
            return compare(terms, if positive { "<" } else { ">=" }, "", *left, bound, None);
        }
        Node::Le(left, bound) if positive => {
            return compare(terms, "<=", "<", *left, bound, Some(-1));
        }
        Node::Le(left, bound) => {
            return compare(terms, ">=", ">", *left, &(bound + Number::ONE), Some(1));
        }
        Node::Eq(left, value) => compare(terms, "=", "", *left, value, None),
        Node::Sum(form) => Shape::Form(form.clone(), terms.sort(term)),
        Node::Ite(a, b, c) => Shape::Call("ite", {
            let is_real = terms.sort(term) == Sort::Real;
            vec![part(a), operand(terms, *b, is_real), operand(terms, *c, is_real)]
        }),
        Node::Div(a, divisor) => {
            Shape::Call("div", vec![part(a), Shape::Number(divisor.clone(), Sort::Int)])
        }
        Node::Mod(a, modulus) => {
            Shape::Call("mod", vec![part(a), Shape::Number(modulus.clone(), Sort::Int)])
        }
        Node::Call(operator, arguments) => {
            let parts = arguments
                .iter()
                .enumerate()
                .map(|(at, a)| operand(terms, *a, terms.expects_real(term, at)));
            let parts: Vec<Shape> = parts.collect();
            match operators::spell(terms, *operator, arguments) {
                Spelling::Arithmetic(name) => Shape::Call(name, parts),
                Spelling::Function(name) if !parts.is_empty() => Shape::Apply(name, parts),
                Spelling::Function(text) | Spelling::Whole(text) => Shape::Text(text),
            }
        }
        Node::Iff(a, b) | Node::Equal(a, b) => Shape::Call("=", vec![part(a), part(b)]),
        Node::Var(_) | Node::Apply(..) | Node::Exists(..) => Shape::Variable(
            terms
                .as_var(term)
                .expect("quantifiers have been named, and predicates are not printed"),
        ),
    };
    if positive { shape } else { Shape::Call("not", vec![shape]) }
}

/// `form relation constant`; `x < y` rather than `x ≤ y − 1`, where `gap` is that −1.
fn compare(
    terms: &Terms,
    relation: &'static str,
    strict: &'static str,
    term: Term,
    constant: &Number,
    gap: Option<i64>,
) -> Shape {
    let Difference { added: left, subtracted: mut right } = by_sign(&terms.linear(term));
    let is_strict = !right.is_constant() && gap.is_some_and(|gap| *constant == gap.into());
    if !is_strict {
        right.constant = constant.clone();
    }
    Shape::Call(
        if is_strict { strict } else { relation },
        [left, right].map(|side| Shape::Form(side, terms.sort(term))).into(),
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
pub fn layout_form(terms: &Terms, form: &Linear, sort: Sort) -> Shape {
    if form.is_constant() {
        return Shape::Number(form.constant.clone(), sort);
    }
    let summands = |side: &Linear| -> Vec<Shape> {
        let monomials = side.monomials().iter().map(|(leaf, factor)| match factor.is_unit() {
            true => operand(terms, *leaf, sort == Sort::Real),
            false => Shape::Call(
                "*",
                vec![
                    Shape::Number(factor.clone(), sort),
                    operand(terms, *leaf, sort == Sort::Real),
                ],
            ),
        });
        let constant =
            (!side.constant.is_zero()).then(|| Shape::Number(side.constant.clone(), sort));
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
