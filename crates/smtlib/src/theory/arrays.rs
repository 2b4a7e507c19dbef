//! SMT-LIB's theory ArraysEx, and Z3's constant arrays.

use horn::{ArrayOp, Sort, Term, Terms};

use super::call::Call;
use crate::error::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operator(ArrayOp);

impl Operator {
    pub fn named(name: &str) -> Option<Operator> {
        Some(Operator(match name {
            "select" => ArrayOp::Select,
            "store" => ArrayOp::Store,
            "const" => ArrayOp::Constant,
            _ => return None,
        }))
    }

    pub fn apply(self, terms: &mut Terms, call: &Call) -> Result<Term, Error> {
        let (count, sort) = match self.0 {
            ArrayOp::Select => (2, call.arguments.first().map(|array| terms.sort(*array))),
            ArrayOp::Store => (3, call.arguments.first().map(|array| terms.sort(*array))),
            ArrayOp::Constant => (1, call.result),
        };
        call.expect_count(count, true)?;
        let Some(Sort::Array(id)) = sort else {
            return Err(match self.0 {
                ArrayOp::Constant => {
                    Error::invalid(call.span, "`const` needs its sort: `(as const (Array …))`")
                }
                ArrayOp::Select | ArrayOp::Store => call.mismatch(terms, 0, "an array"),
            });
        };
        let array = terms.signature().array(id);
        let sorts = [Sort::Array(id), array.index, array.element];
        call.expect_sorts(
            terms,
            |position| if count == 1 { array.element } else { sorts[position] },
        )?;
        Ok(terms.call(horn::Operator::Array(self.0, id), call.arguments))
    }
}
