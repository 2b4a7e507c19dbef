//! The built-in sorts, literals and operators. Each theory is a module, and the rest of the reader
//! reaches it only through this one.

mod arithmetic;
mod arrays;
mod bits;
mod call;
mod core;
mod foreign;
pub mod strings;

pub use call::{Call, require_sort};
pub use foreign::FOREIGN_SORTS;
use foreign::foreign_function;
use grammar::tree::Span;
use horn::{Sort, Term, Terms};

use crate::error::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Core(core::Operator),
    Arithmetic(arithmetic::Operator),
    Arrays(arrays::Operator),
    Bits(bits::Operator),
}

impl Operator {
    pub const IMPLIES: Operator = Operator::Core(core::Operator::Implies);

    pub fn named(name: &str) -> Option<Operator> {
        (core::Operator::named(name).map(Operator::Core))
            .or_else(|| arithmetic::Operator::named(name).map(Operator::Arithmetic))
            .or_else(|| arrays::Operator::named(name).map(Operator::Arrays))
            .or_else(|| bits::Operator::named(name).map(Operator::Bits))
    }

    /// Whether it is of Bool or Int, which every script has. The other names are free for a script
    /// that does not use their theory.
    pub fn is_basic(self) -> bool {
        match self {
            Operator::Core(_) => true,
            Operator::Arithmetic(operator) => operator.is_of_integers(),
            Operator::Arrays(_) | Operator::Bits(_) => false,
        }
    }

    pub fn apply(self, terms: &mut Terms, call: &Call) -> Result<Term, Error> {
        match self {
            Operator::Core(operator) => operator.apply(terms, call),
            Operator::Arithmetic(operator) => operator.apply(terms, call),
            Operator::Arrays(operator) => operator.apply(terms, call),
            Operator::Bits(operator) => operator.apply(terms, call),
        }
    }
}

/// The built-in sort with this name.
pub fn sort(name: &str) -> Option<Sort> {
    core::sort(name).or_else(|| arithmetic::sort(name))
}

/// The built-in sort `(_ name indices…)`.
pub fn indexed_sort(source: &str, name: Span, indices: &[Span]) -> Result<Option<Sort>, Error> {
    let indices: Vec<&str> = indices.iter().map(|span| span.text(source)).collect();
    (name.symbol(source) == "BitVec").then(|| bits::sort(&indices, name)).transpose()
}

/// The value of the numeral or decimal at `span`.
pub fn number(terms: &mut Terms, source: &str, span: Span) -> Term {
    arithmetic::literal(terms, span.text(source)).expect("it is digits")
}

/// The value of `#b…` or `#x…` at `span`.
pub fn bit_string(terms: &mut Terms, source: &str, span: Span) -> Result<Term, Error> {
    bits::literal(terms, span.text(source), span)
}

/// The value of a symbol that is neither declared nor an operator.
pub fn literal(terms: &mut Terms, source: &str, call: &Call) -> Result<Term, Error> {
    let text = call.span.text(source);
    if let Some(value) = core::literal(call.name).or_else(|| arithmetic::literal(terms, text)) {
        return call.expect_count(0, true).map(|()| value);
    }
    Err(match foreign_function(call.name).filter(|_| !call.arguments.is_empty()) {
        Some(construct) => Error::unsupported(call.span, &construct),
        None => Error::undeclared(call.span, "symbol", call.name),
    })
}

/// The value of `((_ name indices…) arguments…)`.
pub fn apply_indexed(terms: &mut Terms, indices: &[&str], call: &Call) -> Result<Term, Error> {
    if call.name == "divisible" {
        return arithmetic::divisible(terms, indices, call);
    }
    let unknown = || Error::unsupported(call.span, &format!("the indexed symbol `{}`", call.name));
    bits::apply_indexed(terms, indices, call)?.ok_or_else(unknown)
}

/// Whether a script may not declare `name`. Models are printed with these symbols.
pub fn is_reserved(name: &str) -> bool {
    core::literal(name).is_some()
        || Operator::named(name).is_some_and(Operator::is_basic)
            && !matches!(name, "abs" | "rem" | "if" | "iff" | "implies")
}
