//! The built-in sorts, literals and operators. Each theory is a module, and the rest of the reader
//! reaches it only through this one.

mod call;
mod core;
mod foreign;
mod ints;

pub use call::{Call, require_sort};
pub use foreign::FOREIGN_SORTS;
use foreign::foreign_function;
use grammar::tree::Span;
use horn::{Sort, Term, Terms};

use crate::error::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Core(core::Operator),
    Ints(ints::Operator),
}

impl Operator {
    pub const IMPLIES: Operator = Operator::Core(core::Operator::Implies);

    pub fn named(name: &str) -> Option<Operator> {
        let core = core::Operator::named(name).map(Operator::Core);
        core.or_else(|| ints::Operator::named(name).map(Operator::Ints))
    }

    pub fn apply(self, terms: &mut Terms, call: &Call) -> Result<Term, Error> {
        match self {
            Operator::Core(operator) => operator.apply(terms, call),
            Operator::Ints(operator) => operator.apply(terms, call),
        }
    }
}

/// The built-in sort with this name.
pub fn sort(name: &str) -> Option<Sort> {
    core::sort(name).or_else(|| ints::sort(name))
}

/// The value of the numeral at `span`.
pub fn numeral(terms: &mut Terms, source: &str, span: Span) -> Term {
    ints::literal(terms, span.text(source)).expect("a numeral is digits")
}

/// The value of a symbol that is neither declared nor an operator.
pub fn literal(terms: &mut Terms, source: &str, call: &Call) -> Result<Term, Error> {
    let text = call.span.text(source);
    if let Some(value) = core::literal(call.name).or_else(|| ints::literal(terms, text)) {
        return call.expect_count(0, true).map(|()| value);
    }
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    if text.strip_prefix('-').is_some_and(|magnitude| magnitude.split('.').all(is_digits)) {
        return Err(Error::unsupported(call.span, "a real number"));
    }
    Err(match foreign_function(call.name).filter(|_| !call.arguments.is_empty()) {
        Some(construct) => Error::unsupported(call.span, &construct),
        None => Error::undeclared(call.span, "symbol", call.name),
    })
}

/// The value of `((_ name indices…) arguments…)`.
pub fn apply_indexed(terms: &mut Terms, indices: &[&str], call: &Call) -> Result<Term, Error> {
    match call.name {
        "divisible" => ints::divisible(terms, indices, call),
        name => Err(Error::unsupported(call.span, &format!("the indexed symbol `{name}`"))),
    }
}

/// Whether a script may not declare `name`. Models are printed with these symbols.
pub fn is_reserved(name: &str) -> bool {
    core::literal(name).is_some()
        || Operator::named(name).is_some()
            && !matches!(name, "abs" | "rem" | "if" | "iff" | "implies")
}
