//! SMT-LIB's theory Ints, as far as it is linear.

use horn::{Linear, Number, Sort, Term, Terms};

use super::call::{Call, chain, require_sort};
use crate::error::Error;
use crate::limits::MAX_PRODUCT_BITS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Div,
    Mod,
    Rem,
    Abs,
    AtMost,
    Below,
    AtLeast,
    Above,
}

pub fn sort(name: &str) -> Option<Sort> {
    (name == "Int").then_some(Sort::Int)
}

/// The value of `text` if it is digits, with or without `-` before them.
pub fn literal(terms: &mut Terms, text: &str) -> Option<Term> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_numeral = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_numeral.then(|| Number::parse(text)).flatten().map(|value| terms.int(value))
}

/// `((_ divisible index) argument)`
pub fn divisible(terms: &mut Terms, indices: &[&str], call: &Call) -> Result<Term, Error> {
    let modulus = Number::parse(indices[0]).filter(Number::is_positive);
    let (Some(modulus), [_], [dividend]) = (modulus, indices, call.arguments) else {
        let message = "`divisible` takes one positive numeral as its index, and one argument";
        return Err(Error::invalid(call.span, message));
    };
    require_sort(terms, *dividend, Sort::Int, (call.span_of)(0))?;
    let remainder = terms.modulo(*dividend, &modulus);
    Ok(terms.has_value(remainder, &Number::ZERO))
}

impl Operator {
    pub fn named(name: &str) -> Option<Operator> {
        Some(match name {
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" => Operator::Multiply,
            "div" => Operator::Div,
            "mod" => Operator::Mod,
            "rem" => Operator::Rem,
            "abs" => Operator::Abs,
            "<=" => Operator::AtMost,
            "<" => Operator::Below,
            ">=" => Operator::AtLeast,
            ">" => Operator::Above,
            _ => return None,
        })
    }

    fn check(self, terms: &Terms, call: &Call) -> Result<(), Error> {
        use Operator::*;
        match self {
            Abs => call.expect_count(1, true)?,
            Mod | Rem => call.expect_count(2, true)?,
            Add | Subtract | Multiply => call.expect_count(1, false)?,
            Div | AtMost | Below | AtLeast | Above => call.expect_count(2, false)?,
        }
        call.expect_sorts(terms, |_| Sort::Int)
    }

    pub fn apply(self, terms: &mut Terms, call: &Call) -> Result<Term, Error> {
        self.check(terms, call)?;
        let arguments = call.arguments;
        let operands = |terms: &Terms, list: &[Term]| -> Linear {
            list.iter().map(|argument| terms.operand(*argument)).sum()
        };
        Ok(match self {
            Operator::Add => terms.sum(operands(terms, arguments)),
            Operator::Subtract if arguments.len() == 1 => terms.sum(-terms.operand(arguments[0])),
            Operator::Subtract => {
                terms.sum(terms.operand(arguments[0]) - operands(terms, &arguments[1..]))
            }
            Operator::Multiply => product(terms, call)?,
            Operator::Div | Operator::Mod | Operator::Rem => self.divide(terms, call)?,
            Operator::Abs => {
                let negated = terms.sum(-terms.operand(arguments[0]));
                let is_natural = terms.le(negated, arguments[0]);
                terms.ite(is_natural, arguments[0], negated)
            }
            Operator::AtMost => chain(terms, arguments, Terms::le),
            Operator::Below => chain(terms, arguments, Terms::lt),
            Operator::AtLeast => chain(terms, arguments, |terms, a, b| terms.le(b, a)),
            Operator::Above => chain(terms, arguments, |terms, a, b| terms.lt(b, a)),
        })
    }

    fn divide(self, terms: &mut Terms, call: &Call) -> Result<Term, Error> {
        let mut result = call.arguments[0];
        for (position, divisor) in call.arguments.iter().enumerate().skip(1) {
            let unsupported = |what| {
                Error::unsupported((call.span_of)(position), &format!("`{}` by {what}", call.name))
            };
            let divisor = terms.as_constant(*divisor).ok_or_else(|| unsupported("a variable"))?;
            result = match self {
                _ if divisor.is_zero() => return Err(unsupported("zero")),
                Operator::Div => terms.div(result, &divisor),
                Operator::Mod => terms.modulo(result, &divisor),
                // As in Z3, whose operator it is, `rem` takes the sign of the divisor.
                _ => {
                    let remainder = terms.modulo(result, &divisor);
                    terms.sum(terms.linear(remainder) * &divisor.signum())
                }
            };
        }
        Ok(result)
    }
}

fn product(terms: &mut Terms, call: &Call) -> Result<Term, Error> {
    let mut factor = Number::ONE;
    let mut variable = None;
    for argument in call.arguments {
        match terms.as_constant(*argument) {
            Some(constant)
                if factor.bits().min(constant.bits()) > 1
                    && factor.bits() + constant.bits() > MAX_PRODUCT_BITS =>
            {
                let message = format!("this product passes the limit of {MAX_PRODUCT_BITS} bits");
                return Err(Error::invalid(call.span, message));
            }
            Some(constant) => factor = factor * constant,
            None if variable.replace(*argument).is_none() => {}
            None => return Err(Error::unsupported(call.span, "a product of variables")),
        }
    }
    let form = variable.map_or(Number::ONE.into(), |variable| terms.operand(variable));
    Ok(terms.sum(form * &factor))
}
