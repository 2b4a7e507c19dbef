//! The term of an expression.

use horn::{Linear, NonlinearOp, Sort, Term};

use super::algebra::{Algebra, number};
use crate::analysis::Table;
use crate::flow::{Expr, Operator};
use crate::interval::Interval;

impl Algebra {
    /// That `expr` is not 0.
    pub fn truth(&mut self, expr: &Expr, values: &Table<Term>) -> Term {
        if let Some(value) = self.constant(expr, values) {
            return (value != 0).into();
        }
        let value = self.term(expr, values, false);
        let is_zero = self.is_zero(self.terms.operand(value));
        self.terms.not(is_zero)
    }

    fn operand(&mut self, expr: &Expr, values: &Table<Term>) -> Linear {
        let value = self.term(expr, values, false);
        self.form(value)
    }

    /// It `keeps_steps` if it is an offset, whose stride is to show.
    pub fn value(&mut self, expr: &Expr, values: &Table<Term>, keeps_steps: bool) -> Term {
        match self.constant(expr, values) {
            Some(value) => self.int(value),
            None => self.term(expr, values, keeps_steps),
        }
    }

    /// Most of a run without inputs is this, which makes no terms.
    fn constant(&mut self, expr: &Expr, values: &Table<Term>) -> Option<i128> {
        self.work += 1;
        expr.constant(&|it| self.terms.as_constant(values.get(it.0)?)?.to_i128())
    }

    fn term(&mut self, expr: &Expr, values: &Table<Term>, keeps_steps: bool) -> Term {
        self.work += 1;
        let (operator, operands) = match expr {
            Expr::Number(value) => return self.int(*value),
            Expr::Variable(variable) => {
                let value =
                    values.get(variable.0).expect("a live variable has a value on every path");
                let is_open =
                    self.terms.sort(value) == Sort::Int && !self.terms.is_literal_value(value);
                return is_open
                    .then(|| self.range(value).value())
                    .flatten()
                    .map_or(value, |it| self.int(it));
            }
            Expr::Apply(operator, operands) => (*operator, &operands[..]),
        };
        let term =
            |this: &mut Self, position: usize| this.term(&operands[position], values, keeps_steps);
        let form = |this: &mut Self, position: usize| this.operand(&operands[position], values);
        let counts = |bits: u32| Interval::new(0, i128::from(bits) - 1);
        let result = match operator {
            Operator::Add => {
                let sum = form(self, 0) + form(self, 1);
                self.terms.sum(sum)
            }
            Operator::Multiply => {
                let (a, b) = (term(self, 0), term(self, 1));
                self.product(a, b)
            }
            Operator::Floor(divisor) => {
                let dividend = form(self, 0);
                self.floor(dividend, divisor)
            }
            Operator::Quotient | Operator::Remainder => {
                let (a, b) = (term(self, 0), term(self, 1));
                self.divide(
                    if operator == Operator::Quotient {
                        NonlinearOp::Div
                    } else {
                        NonlinearOp::Mod
                    },
                    a,
                    b,
                )
            }
            Operator::ShiftLeft(bits) => {
                let (a, count) = (form(self, 0), term(self, 1));
                self.shift(count, counts(bits), &|this, count| {
                    this.terms.sum(a.clone() * &number(1 << count))
                })
            }
            Operator::ShiftRight(bits) => {
                let (a, count) = (form(self, 0), term(self, 1));
                self.shift(count, counts(bits), &|this, count| this.floor(a.clone(), 1 << count))
            }
            Operator::Bitwise(op, bits) => {
                let operands = [term(self, 0), term(self, 1)];
                self.bitwise(op, bits, operands)
            }
            Operator::Less | Operator::Equal | Operator::Congruent(_) => {
                let difference = form(self, 0) - form(self, 1);
                match operator {
                    Operator::Congruent(bits) => self.divisible(difference, 1 << bits),
                    _ if operator == Operator::Less => self.at_most_zero(difference + number(1)),
                    _ => self.is_zero(difference),
                }
            }
            Operator::Choice => {
                let condition = self.truth(&operands[0], values);
                self.branch(condition, keeps_steps, |this, holds| {
                    term(this, if holds { 1 } else { 2 })
                })
            }
            Operator::Wrap(range) => {
                let value = form(self, 0);
                self.wrap(value, range)
            }
            Operator::Within(range) => {
                let value = form(self, 0);
                let own = self.range_of(&value);
                let ends = [
                    (own.low < range.low, -value.clone() + number(range.low)),
                    (own.high > range.high, value.clone() + number(-range.high)),
                ];
                self.granted.extend(
                    ends.into_iter().filter(|it| it.0).map(|it| self.terms.at_most_zero(it.1)),
                );
                self.terms.sum(value)
            }
            Operator::Select => {
                let (array, index) = (term(self, 0), term(self, 1));
                self.select(array, index)
            }
            Operator::Store => {
                let (array, index, element) = (term(self, 0), term(self, 1), term(self, 2));
                self.store(array, index, element)
            }
            Operator::Fill => {
                let element = term(self, 0);
                self.fill(element)
            }
        };
        self.terms.as_number(result)
    }
}
