//! The use of a function, and the checks that every theory makes of it.

use grammar::tree::Span;
use horn::{Sort, Term, Terms};

use crate::error::Error;

/// An operator's use: its name and span, and its arguments with their spans.
pub struct Call<'a> {
    pub name: &'a str,
    pub span: Span,
    pub arguments: &'a [Term],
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
            if expected != found {
                let message =
                    format!("`{}` expects {expected} here, but this is {found}", self.name);
                return Err(Error::invalid((self.span_of)(position), message));
            }
        }
        Ok(())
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
        found if found == expected => Ok(()),
        found => {
            Err(Error::invalid(span, format!("expected {expected} here, but this is {found}")))
        }
    }
}
