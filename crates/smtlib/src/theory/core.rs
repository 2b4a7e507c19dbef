//! SMT-LIB's theory Core: the connectives, and equality and `ite` at every sort.

use horn::{Sort, Term, Terms};

use super::call::{Call, chain};
use crate::error::Error;
use crate::limits::MAX_TERMS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Not,
    And,
    Or,
    Xor,
    Implies,
    Iff,
    Equal,
    Distinct,
    Ite,
}

pub fn sort(name: &str) -> Option<Sort> {
    (name == "Bool").then_some(Sort::Bool)
}

pub fn literal(name: &str) -> Option<Term> {
    name.parse::<bool>().ok().map(Term::from)
}

impl Operator {
    pub fn named(name: &str) -> Option<Operator> {
        Some(match name {
            "not" => Operator::Not,
            "and" => Operator::And,
            "or" => Operator::Or,
            "xor" => Operator::Xor,
            "=>" | "implies" => Operator::Implies,
            "iff" => Operator::Iff,
            "=" => Operator::Equal,
            "distinct" => Operator::Distinct,
            "ite" | "if" => Operator::Ite,
            _ => return None,
        })
    }

    fn check(self, terms: &Terms, call: &Call) -> Result<(), Error> {
        use Operator::*;
        match self {
            And | Or => {}
            Not => call.expect_count(1, true)?,
            Ite => call.expect_count(3, true)?,
            Xor | Distinct => call.expect_count(1, false)?,
            Implies | Iff | Equal => call.expect_count(2, false)?,
        }
        let widened = |term| match terms.sort(term) {
            Sort::Int if call.arguments.iter().any(|other| terms.sort(*other) == Sort::Real) => {
                Sort::Real
            }
            sort => sort,
        };
        call.expect_sorts(terms, |position| match self {
            Not | And | Or | Xor | Implies | Iff => Sort::Bool,
            Ite if position == 0 => Sort::Bool,
            Ite => widened(call.arguments[1]),
            Equal | Distinct => widened(call.arguments[0]),
        })
    }

    pub fn apply(self, terms: &mut Terms, call: &Call) -> Result<Term, Error> {
        self.check(terms, call)?;
        let arguments = call.arguments;
        Ok(match self {
            Operator::Not => terms.not(arguments[0]),
            Operator::And => terms.and(arguments.iter().copied()),
            Operator::Or => terms.or(arguments.iter().copied()),
            Operator::Xor => arguments.iter().fold(Term::FALSE, |parity, argument| {
                let same = terms.iff(parity, *argument);
                terms.not(same)
            }),
            Operator::Implies => {
                let (premises, conclusion) = arguments.split_at(arguments.len() - 1);
                let premises = terms.and(premises.iter().copied());
                terms.implies(premises, conclusion[0])
            }
            Operator::Iff | Operator::Equal => chain(terms, arguments, Terms::eq),
            Operator::Distinct => distinct(terms, call)?,
            Operator::Ite => terms.ite(arguments[0], arguments[1], arguments[2]),
        })
    }
}

fn distinct(terms: &mut Terms, call: &Call) -> Result<Term, Error> {
    let count = call.arguments.len();
    if count * count > MAX_TERMS / 2 {
        let message =
            format!("comparing {count} terms in pairs passes the limit of {MAX_TERMS} terms");
        return Err(Error::invalid(call.span, message));
    }
    let mut differences = Vec::new();
    for (position, left) in call.arguments.iter().enumerate() {
        for right in &call.arguments[position + 1..] {
            let same = terms.eq(*left, *right);
            differences.push(terms.not(same));
        }
    }
    Ok(terms.and(differences))
}
