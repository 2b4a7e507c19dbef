//! The use of a function, and the checks that every theory makes of it.

use grammar::tree::Span;
use horn::{Sort, Term, Terms};

use crate::error::Error;
use crate::spelling::SortName;

/// An operator's use: its name and span, and its arguments with their spans.
pub struct Call<'a> {
    pub name: &'a str,
    pub span: Span,
    pub arguments: &'a [Term],
    /// The sort that `as` gives it.
    pub result: Option<Sort>,
    pub span_of: &'a dyn Fn(usize) -> Span,
}

impl Call<'_> {
    /// Checks that there are `least` arguments, or more unless the count `is_exact`.
    pub fn expect_count(&self, least: usize, is_exact: bool) -> Result<(), Error> {
        let name = self.name;
        let found = self.arguments.len();
        if found == least || found > least && !is_exact {
            return Ok(());
        }
        let bound = if is_exact { "" } else { "at least " };
        let plural = if least == 1 { "" } else { "s" };
        let message =
            format!("`{name}` takes {bound}{least} argument{plural}, but has {found} here");
        Err(Error::invalid(self.span, message))
    }

    /// Checks each argument against the sort expected at its position.
    pub fn expect_sorts(&self, terms: &Terms, sort: impl Fn(usize) -> Sort) -> Result<(), Error> {
        for (position, argument) in self.arguments.iter().enumerate() {
            let expected = sort(position);
            let found = terms.sort(*argument);
            if !expected.admits(found) {
                return Err(self.mismatch(terms, position, &terms.signature().sort_name(expected)));
            }
        }
        Ok(())
    }

    /// The error for an argument that is not what was `expected`.
    pub fn mismatch(&self, terms: &Terms, position: usize, expected: &str) -> Error {
        let found = terms.signature().sort_name(terms.sort(self.arguments[position]));
        let message = format!("`{}` expects {expected} here, but this is {found}", self.name);
        Error::invalid((self.span_of)(position), message)
    }
}

/// `relate` between each term of `list` and the next: what SMT-LIB calls `:chainable`.
pub fn chain(terms: &mut Terms, list: &[Term], relate: fn(&mut Terms, Term, Term) -> Term) -> Term {
    if let [left, right] = *list {
        return relate(terms, left, right);
    }
    let links: Vec<Term> = list.windows(2).map(|pair| relate(terms, pair[0], pair[1])).collect();
    terms.and(links)
}

/// Checks the sort of the term of the expression at `span`.
pub fn require_sort(terms: &Terms, term: Term, expected: Sort, span: Span) -> Result<(), Error> {
    match terms.sort(term) {
        found if expected.admits(found) => Ok(()),
        found => {
            let [expected, found] = [expected, found].map(|sort| terms.signature().sort_name(sort));
            Err(Error::invalid(span, format!("expected {expected} here, but this is {found}")))
        }
    }
}
