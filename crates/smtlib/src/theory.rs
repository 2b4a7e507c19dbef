//! The built-in operators: their sorts, and the terms that they build.

use grammar::tree::Span;
use horn::{Int, Linear, Sort, Term, Terms};

use crate::Error;
use crate::limits::{MAX_PRODUCT_BITS, MAX_TERMS};

pub const FOREIGN_SORTS: [&str; 12] = [
    "Real",
    "Array",
    "String",
    "RegLan",
    "Seq",
    "Set",
    "List",
    "RoundingMode",
    "Float16",
    "Float32",
    "Float64",
    "Float128",
];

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

/// Whether a script may not declare `name`. Models are printed with these symbols.
pub fn is_reserved(name: &str) -> bool {
    matches!(name, "true" | "false")
        || Operator::named(name).is_some()
            && !matches!(name, "abs" | "rem" | "if" | "iff" | "implies")
}

/// What to call `name`, if it is a function of another theory.
pub fn foreign_function(name: &str) -> Option<String> {
    const NAMES: [&str; 12] = [
        "/",
        "^",
        "**",
        "to_real",
        "to_int",
        "is_int",
        "select",
        "store",
        "concat",
        "fp",
        "int.to.str",
        "int2bv",
    ];
    const PREFIXES: [&str; 6] = ["bv", "str.", "re.", "seq.", "fp.", "set."];
    let is_foreign = NAMES.contains(&name) || PREFIXES.iter().any(|start| name.starts_with(start));
    is_foreign.then(|| format!("the function `{name}`"))
}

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
        let (name, found) = (self.name, self.arguments.len());
        if found == least || found > least && !is_exact {
            return Ok(());
        }
        let (bound, s) =
            (if is_exact { "" } else { "at least " }, if least == 1 { "" } else { "s" });
        let message = format!("`{name}` takes {bound}{least} argument{s}, but has {found} here");
        Err(Error::invalid(self.span, message))
    }

    /// Checks each argument against the sort expected at its position.
    pub fn expect_sorts(&self, terms: &Terms, sort: impl Fn(usize) -> Sort) -> Result<(), Error> {
        for (position, argument) in self.arguments.iter().enumerate() {
            let (expected, found) = (sort(position), terms.sort(*argument));
            if expected != found {
                let message =
                    format!("`{}` expects {expected} here, but this is {found}", self.name);
                return Err(Error::invalid((self.span_of)(position), message));
            }
        }
        Ok(())
    }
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
            And | Or => {}
            Not | Abs => call.expect_count(1, true)?,
            Mod | Rem => call.expect_count(2, true)?,
            Ite => call.expect_count(3, true)?,
            Add | Subtract | Multiply | Xor | Distinct => call.expect_count(1, false)?,
            _ => call.expect_count(2, false)?,
        }
        call.expect_sorts(terms, |position| match self {
            Not | And | Or | Xor | Implies | Iff => Sort::Bool,
            Ite if position == 0 => Sort::Bool,
            Ite => terms.sort(call.arguments[1]),
            Equal | Distinct => terms.sort(call.arguments[0]),
            _ => Sort::Int,
        })
    }

    pub fn apply(self, terms: &mut Terms, call: &Call) -> Result<Term, Error> {
        self.check(terms, call)?;
        let arguments = call.arguments;
        let operands = |terms: &Terms, list: &[Term]| -> Linear {
            list.iter().map(|argument| terms.operand(*argument)).sum()
        };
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

fn chain(terms: &mut Terms, list: &[Term], relate: fn(&mut Terms, Term, Term) -> Term) -> Term {
    if let [left, right] = *list {
        return relate(terms, left, right);
    }
    let links: Vec<Term> = list.windows(2).map(|pair| relate(terms, pair[0], pair[1])).collect();
    terms.and(links)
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

fn product(terms: &mut Terms, call: &Call) -> Result<Term, Error> {
    let (mut factor, mut variable) = (Int::ONE, None);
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
    let form = variable.map_or(Int::ONE.into(), |variable| terms.operand(variable));
    Ok(terms.sum(form * &factor))
}
