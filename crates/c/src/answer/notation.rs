//! Terms as C expressions.

use horn::{ArrayOp, BitsOp, Linear, Node, NonlinearOp, Number, Operator, Term, Terms, Var};
use rustc_hash::FxHashMap;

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
    /// A term with any other free variable has no text.
    pub spellings: FxHashMap<Term, Spelling>,
    /// Whether ACSL's `\forall` and `\exists` may be used.
    pub has_quantifiers: bool,
}

pub fn literal(value: &Number) -> String {
    match value.to_i128() {
        Some(least) if least == i64::MIN.into() => format!("({} - 1)", least + 1),
        Some(large) if large > i64::MAX.into() => format!("{large}ULL"),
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
        let (level, text) = match terms.node(term) {
            Node::Bool(truth) => (Level::Unary, u8::from(*truth == holds).to_string()),
            Node::Not(inner) => return self.signed(*inner, !holds, context),
            Node::And(parts) => {
                let (level, sign) = if holds { (Level::And, " && ") } else { (Level::Or, " || ") };
                (
                    level,
                    parts
                        .iter()
                        .map(|it| self.signed(*it, holds, level))
                        .collect::<Option<Vec<_>>>()?
                        .join(sign),
                )
            }
            Node::Le(left, bound) => {
                let form = terms.linear(*left) + -bound;
                (
                    Level::Comparison,
                    if holds {
                        self.inequality(form)?
                    } else {
                        self.inequality(-form + Number::ONE)?
                    },
                )
            }
            Node::Eq(left, value) => {
                (Level::Comparison, self.equation(*left, value, if holds { "==" } else { "!=" })?)
            }
            Node::Iff(a, b) => {
                let (a, b) = (self.text(*a, Level::Unary)?, self.text(*b, Level::Unary)?);
                (Level::Comparison, format!("{a} {} {b}", if holds { "==" } else { "!=" }))
            }
            Node::Ite(condition, a, b) => {
                let (condition, a) =
                    (self.text(*condition, Level::Or)?, self.signed(*a, holds, Level::Or)?);
                (
                    Level::Choice,
                    format!("{condition} ? {a} : {}", self.signed(*b, holds, Level::Choice)?),
                )
            }
            Node::Exists(variables, body) => {
                (Level::Unary, self.quantified(variables, *body, holds)?)
            }
            Node::Sum(form) if form.is_constant() => (Level::Unary, literal(&form.constant)),
            Node::Sum(form) => (Level::Sum, self.sum(form)?),
            Node::Div(a, b) => {
                (Level::Product, self.division(NonlinearOp::Div, *a, literal(b), true)?)
            }
            Node::Mod(a, b) => {
                (Level::Product, self.division(NonlinearOp::Mod, *a, literal(b), true)?)
            }
            Node::Var(_) | Node::Call(Operator::Array(ArrayOp::Select, _), _) => {
                (Level::Unary, self.cell(term).filter(|text| holds && !text.contains("[]"))?)
            }
            Node::Call(operator, parts) => self.call(*operator, parts).filter(|_| holds)?,
            Node::Lt(..) | Node::Equal(..) | Node::Apply(..) => return None,
        };
        (text.len() <= MAX_LENGTH).then(|| if level < context { format!("({text})") } else { text })
    }

    fn call(&mut self, operator: Operator, parts: &[Term]) -> Option<(Level, String)> {
        let mut joined = |sign: &str| {
            Some(
                parts
                    .iter()
                    .map(|it| self.text(*it, Level::Unary))
                    .collect::<Option<Vec<_>>>()?
                    .join(sign),
            )
        };
        Some(match operator {
            Operator::Nonlinear(NonlinearOp::Product) => (Level::Product, joined(" * ")?),
            Operator::Bits(BitsOp::And, _) => (Level::Choice, joined(" & ")?),
            Operator::Bits(BitsOp::Or, _) => (Level::Choice, joined(" | ")?),
            Operator::Bits(BitsOp::Xor, _) => (Level::Choice, joined(" ^ ")?),
            Operator::Bits(BitsOp::ToInt, _) => (Level::Unary, joined("")?),
            Operator::Bits(BitsOp::FromInt, width) => (
                Level::Choice,
                format!(
                    "{} & {}",
                    joined("")?,
                    literal(&(Number::power_of_two(width) - Number::ONE))
                ),
            ),
            Operator::Nonlinear(op @ (NonlinearOp::Div | NonlinearOp::Mod)) => {
                let divisor = self.text(parts[1], Level::Unary)?;
                (Level::Product, self.division(op, parts[0], divisor, self.is_natural(parts[1]))?)
            }
            _ => return None,
        })
    }

    /// That `body` holds for some values of `variables`, or else for none.
    fn quantified(&mut self, variables: &[Var], body: Term, holds: bool) -> Option<String> {
        let [first, rest @ ..] = variables else { return self.signed(body, holds, Level::Choice) };
        let is_free = |name: &String| {
            self.spellings.values().all(|it| it.text.split(['[', '.']).next() != Some(name))
        };
        let mut names =
            std::iter::once("k".to_owned()).chain((1..).map(|number| format!("k{number}")));
        let name = names.find(is_free).filter(|_| self.has_quantifiers)?;
        self.spellings.insert(first.term(), Spelling { text: name.clone(), is_natural: false });
        let body = self.quantified(rest, body, holds);
        self.spellings.remove(&first.term());
        Some(format!("(\\{} int {name}; {})", if holds { "exists" } else { "forall" }, body?))
    }

    fn cell(&mut self, term: Term) -> Option<String> {
        let Some((ArrayOp::Select, &[array, index])) = self.terms.as_array_call(term) else {
            return Some(self.spellings.get(&term)?.text.clone());
        };
        Some(self.cell(array)?.replacen(
            "[]",
            &format!("[{}]", self.text(index, Level::Choice)?),
            1,
        ))
    }

    fn is_natural(&self, term: Term) -> bool {
        match self.terms.node(term) {
            Node::Mod(..) => true,
            Node::Div(dividend, _) => self.is_natural(*dividend),
            Node::Sum(form) => {
                !form.constant.is_negative()
                    && form
                        .monomials()
                        .iter()
                        .all(|(leaf, factor)| factor.is_positive() && self.is_natural(*leaf))
            }
            _ => self.spellings.get(&term).is_some_and(|it| it.is_natural),
        }
    }

    /// C rounds towards zero, and SMT-LIB so that the remainder is not negative.
    fn division(
        &mut self,
        op: NonlinearOp,
        dividend: Term,
        b: String,
        is_positive: bool,
    ) -> Option<String> {
        let a = self.text(dividend, Level::Product)?;
        let size = if is_positive { b.clone() } else { format!("({b} < 0 ? 0 - {b} : {b})") };
        let remainder = format!("({a} % {b} + {size}) % {b}");
        Some(match (op, self.is_natural(dividend)) {
            (NonlinearOp::Mod, true) => format!("{a} % {b}"),
            (NonlinearOp::Mod, false) => remainder,
            (_, true) => format!("{a} / {b}"),
            (_, false) => format!("({a} - {remainder}) / {b}"),
        })
    }

    fn sum(&mut self, form: &Linear) -> Option<String> {
        let mut parts = Vec::new();
        for (leaf, factor) in form.monomials() {
            let text = match factor.is_unit() {
                true => self.text(*leaf, Level::Product)?,
                false => {
                    format!("{} * {}", literal(&factor.abs()), self.text(*leaf, Level::Unary)?)
                }
            };
            parts.push((factor.is_negative(), text));
        }
        parts.sort_by_key(|it| it.0);
        parts.extend(
            (!form.constant.is_zero() || parts.is_empty())
                .then(|| (form.constant.is_negative(), literal(&form.constant.abs()))),
        );
        let text: String = parts
            .iter()
            .map(|(is_negative, text)| format!(" {} {text}", if *is_negative { '-' } else { '+' }))
            .collect();
        Some(if parts[0].0 { format!("-{}", &text[3..]) } else { text[3..].into() })
    }

    /// `form` as the difference of two sums. Each summand goes to the side on which it is added.
    fn sides(&mut self, form: Linear) -> Option<[String; 2]> {
        let side = |form: Linear| {
            Linear::new(
                form.monomials().iter().filter(|it| it.1.is_positive()).cloned().collect(),
                Number::ZERO,
            )
        };
        let (mut left, mut right) = (side(form.clone()), side(-form.clone()));
        match right.is_constant() || !left.is_constant() && form.constant.is_negative() {
            true => right.constant = -form.constant,
            false => left.constant = form.constant,
        }
        Some([self.sum(&left)?, self.sum(&right)?])
    }

    /// `form <= 0`
    fn inequality(&mut self, form: Linear) -> Option<String> {
        let is_strict = form.constant == Number::ONE && form.monomials().len() > 1;
        let [left, right] = self.sides(if is_strict { form + -Number::ONE } else { form })?;
        Some(format!("{left} {} {right}", if is_strict { "<" } else { "<=" }))
    }

    fn equation(&mut self, term: Term, value: &Number, sign: &str) -> Option<String> {
        if let (Node::Mod(dividend, modulus), true) = (self.terms.node(term), value.is_zero()) {
            return Some(format!(
                "{} % {} {sign} 0",
                self.text(*dividend, Level::Product)?,
                literal(modulus)
            ));
        }
        let [left, right] = self.sides(self.terms.linear(term) + -value)?;
        Some(format!("{left} {sign} {right}"))
    }
}
