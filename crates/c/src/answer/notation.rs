//! Terms as C expressions.

use rustc_hash::FxHashMap;

use crate::term::{Op, Shape, Term, Terms};

/// Written out, a shared term may be exponentially long.
const MAX_LENGTH: usize = 1 << 20;

/// How C binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    Choice,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Unary,
}

#[derive(Clone)]
pub struct Spelling {
    /// With `[]` for each index.
    pub text: String,
    pub is_natural: bool,
}

pub struct Notation<'a> {
    pub terms: &'a Terms,
    /// A term with any other free symbol has no text.
    pub spellings: FxHashMap<Term, Spelling>,
    /// Whether ACSL's `\forall` and `\exists` may be used.
    pub has_quantifiers: bool,
}

struct Summand {
    factor: i128,
    term: Term,
}

#[derive(Default)]
struct Sum {
    summands: Vec<Summand>,
    constant: i128,
}

pub fn literal(value: i128) -> String {
    match value {
        _ if value == i64::MIN.into() => format!("({} - 1)", value + 1),
        _ if value > i64::MAX.into() => format!("{value}ULL"),
        _ => value.to_string(),
    }
}

impl Notation<'_> {
    /// With parentheses if it binds more loosely than `context`.
    pub fn text(&mut self, term: Term, context: Level) -> Option<String> {
        self.signed(term, true, context)
    }

    /// The text of `term` or of its negation.
    fn signed(&mut self, term: Term, holds: bool, context: Level) -> Option<String> {
        let terms = self.terms;
        let (level, text) = match (terms.shape(term), terms.arguments(term)) {
            (Shape::Foreign, _) => return None,
            (Shape::Truth(truth), _) => (Level::Unary, u8::from(*truth == holds).to_string()),
            (Shape::Apply(Op::Not, _), &[inner]) => return self.signed(inner, !holds, context),
            (Shape::Apply(op @ (Op::And | Op::Or), _), &[a, b]) => {
                let (level, sign) =
                    if (*op == Op::And) == holds { (Level::And, "&&") } else { (Level::Or, "||") };
                (
                    level,
                    format!(
                        "{} {sign} {}",
                        self.signed(a, holds, level)?,
                        self.signed(b, holds, level)?
                    ),
                )
            }
            (Shape::Apply(op @ (Op::Less | Op::AtMost | Op::Equal), _), &[a, b]) => {
                (Level::Comparison, self.comparison(*op, holds, a, b)?)
            }
            (Shape::Apply(Op::Ite, _), &[condition, a, b]) => {
                let condition = self.text(condition, Level::Or)?;
                let a = self.signed(a, holds, Level::Or)?;
                (
                    Level::Choice,
                    format!("{condition} ? {a} : {}", self.signed(b, holds, Level::Choice)?),
                )
            }
            (Shape::Apply(op @ (Op::Forall | Op::Exists), _), &[symbol, body]) => {
                (Level::Unary, self.quantified((*op == Op::Forall) == holds, symbol, body, holds)?)
            }
            _ if !holds => (Level::Unary, format!("!{}", self.text(term, Level::Unary)?)),
            (Shape::Number(value), _) => (Level::Unary, literal(*value)),
            (Shape::Symbol { .. } | Shape::Apply(Op::Select, _), _) => {
                (Level::Unary, self.cell(term).filter(|text| !text.contains("[]"))?)
            }
            (Shape::Apply(op @ (Op::Div | Op::Mod), _), &[a, b]) => {
                (Level::Product, self.division(*op, a, b)?)
            }
            (Shape::Apply(Op::Multiply, _), &[a, b]) if terms.value(a).is_none() => (
                Level::Product,
                format!("{} * {}", self.text(a, Level::Product)?, self.text(b, Level::Unary)?),
            ),
            (Shape::Apply(Op::Add | Op::Subtract | Op::Multiply, _), _) => {
                let mut sum = Sum::default();
                self.add(&mut sum, term, 1)?;
                (Level::Sum, self.sum(&sum)?)
            }
            (Shape::Apply(..), _) => return None,
        };
        (text.len() <= MAX_LENGTH).then(|| if level < context { format!("({text})") } else { text })
    }

    fn quantified(
        &mut self,
        is_universal: bool,
        symbol: Term,
        body: Term,
        holds: bool,
    ) -> Option<String> {
        let is_free = |name: &String| {
            self.spellings.values().all(|it| it.text.split(['[', '.']).next() != Some(name))
        };
        let mut names =
            std::iter::once("k".to_owned()).chain((1..).map(|number| format!("k{number}")));
        let name = names.find(is_free).filter(|_| self.has_quantifiers)?;
        self.spellings.insert(symbol, Spelling { text: name.clone(), is_natural: false });
        let body = self.signed(body, holds, Level::Choice);
        self.spellings.remove(&symbol);
        Some(format!(
            "(\\{} int {name}; {})",
            if is_universal { "forall" } else { "exists" },
            body?
        ))
    }

    fn cell(&mut self, term: Term) -> Option<String> {
        let Some([array, index]) = self.terms.operands(Op::Select, term) else {
            return Some(self.spellings.get(&term)?.text.clone());
        };
        Some(self.cell(array)?.replacen(
            "[]",
            &format!("[{}]", self.text(index, Level::Choice)?),
            1,
        ))
    }

    fn is_natural(&self, term: Term) -> bool {
        match self.terms.shape(term) {
            Shape::Number(value) => *value >= 0,
            Shape::Apply(Op::Mod, _) => true,
            Shape::Apply(Op::Add | Op::Multiply | Op::Div, parts) => {
                parts.iter().all(|&it| self.is_natural(it))
            }
            _ => self.spellings.get(&term).is_some_and(|it| it.is_natural),
        }
    }

    /// C rounds towards zero, and SMT-LIB so that the remainder is not negative.
    fn division(&mut self, op: Op, dividend: Term, divisor: Term) -> Option<String> {
        let a = self.text(dividend, Level::Product)?;
        let b = self.text(divisor, Level::Unary)?;
        let size =
            if self.is_natural(divisor) { b.clone() } else { format!("({b} < 0 ? 0 - {b} : {b})") };
        let remainder = format!("({a} % {b} + {size}) % {b}");
        Some(match (op, self.is_natural(dividend)) {
            (Op::Mod, true) => format!("{a} % {b}"),
            (Op::Mod, false) => remainder,
            (_, true) => format!("{a} / {b}"),
            (_, false) => format!("({a} - {remainder}) / {b}"),
        })
    }

    fn add(&self, sum: &mut Sum, term: Term, factor: i128) -> Option<()> {
        match (self.terms.shape(term), self.terms.arguments(term)) {
            (Shape::Number(value), _) => {
                sum.constant = sum.constant.checked_add(value.checked_mul(factor)?)?
            }
            (Shape::Apply(op @ (Op::Add | Op::Subtract), _), &[a, b]) => {
                self.add(sum, a, factor)?;
                self.add(sum, b, if *op == Op::Add { factor } else { factor.checked_neg()? })?;
            }
            (Shape::Apply(Op::Multiply, _), &[a, b]) if self.terms.value(a).is_some() => {
                self.add(sum, b, factor.checked_mul(self.terms.value(a)?)?)?;
            }
            _ => match sum.summands.iter_mut().find(|it| it.term == term) {
                Some(known) => known.factor = known.factor.checked_add(factor)?,
                None => sum.summands.push(Summand { factor, term }),
            },
        }
        Some(())
    }

    fn sum(&mut self, sum: &Sum) -> Option<String> {
        let mut text = String::new();
        let mut append = |is_negative: bool, part: String| {
            text += match (text.is_empty(), is_negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &part;
        };
        let mut summands: Vec<&Summand> = sum.summands.iter().filter(|it| it.factor != 0).collect();
        summands.sort_by_key(|it| it.factor < 0);
        for &&Summand { factor, term } in &summands {
            let part = match factor.unsigned_abs() {
                1 => self.text(term, Level::Product)?,
                size => format!("{size} * {}", self.text(term, Level::Unary)?),
            };
            append(factor < 0, part);
        }
        if sum.constant != 0 || summands.is_empty() {
            append(sum.constant < 0, literal(sum.constant.checked_abs()?));
        }
        Some(text)
    }

    /// Each summand goes to the side on which it is added.
    fn comparison(&mut self, op: Op, holds: bool, a: Term, b: Term) -> Option<String> {
        let (sign, direction) = match (op, holds) {
            (Op::Less, true) => ("<", 1),
            (Op::Less, false) => ("<=", -1),
            (Op::AtMost, true) => ("<=", 1),
            (Op::AtMost, false) => ("<", -1),
            (_, true) => ("==", 1),
            (_, false) => ("!=", 1),
        };
        if let (Op::Equal, Some([x, y]), Some(0)) =
            (op, self.terms.operands(Op::Mod, a), self.terms.value(b))
        {
            return Some(format!(
                "{} % {} {sign} 0",
                self.text(x, Level::Product)?,
                self.text(y, Level::Unary)?
            ));
        }
        let mut left = Sum::default();
        self.add(&mut left, a, direction)?;
        self.add(&mut left, b, -direction)?;
        let mut right = Sum::default();
        for Summand { factor, term } in left.summands.extract_if(.., |it| it.factor <= 0) {
            right
                .summands
                .extend((factor != 0).then_some(Summand { factor: factor.checked_neg()?, term }));
        }
        if right.summands.is_empty() || !left.summands.is_empty() && left.constant < 0 {
            right.constant = std::mem::take(&mut left.constant).checked_neg()?;
        }
        if op == Op::Equal && left.summands.is_empty() {
            std::mem::swap(&mut left, &mut right);
        }
        Some(format!("{} {sign} {}", self.sum(&left)?, self.sum(&right)?))
    }
}
