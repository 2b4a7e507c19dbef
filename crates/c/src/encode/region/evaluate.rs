//! The terms of expressions in a symbolic state.

use super::Walk;
use crate::encode::operand::Operand;
use crate::encode::path::State;
use crate::expr::{Expr, Node, Operator, SHIFTS, Variable};
use crate::interval::Interval;
use crate::term::{Op, Term};

impl Walk<'_> {
    /// Evaluates something only where `guard` holds, which weakens what it must not overflow.
    fn under(&mut self, guard: Term, work: impl FnOnce(&mut Self) -> Term) -> Term {
        let outer = std::mem::replace(&mut self.defined, Term::TRUE);
        let term = work(self);
        let terms = &mut self.system.terms;
        let is_skipped = terms.apply(Op::Not, [guard]);
        let inner = terms.apply(Op::Or, [is_skipped, self.defined]);
        self.defined = terms.apply(Op::And, [outer, inner]);
        term
    }

    pub(super) fn truth(&mut self, expr: &Expr, state: &State) -> Term {
        let (op, operands) = match expr.node() {
            Node::Not(inner) => {
                let inner = self.truth(inner, state);
                return self.system.terms.apply(Op::Not, [inner]);
            }
            Node::Binary(Operator::And, a, b) => {
                let a = self.truth(a, state);
                (Op::And, [a, self.under(a, |this| this.truth(b, state))])
            }
            Node::Binary(Operator::Or, a, b) => {
                let a = self.truth(a, state);
                let goes_on = self.system.terms.apply(Op::Not, [a]);
                (Op::Or, [a, self.under(goes_on, |this| this.truth(b, state))])
            }
            Node::Binary(Operator::Equal, a, b) if b.value() == Some(0) => {
                return self.is_zero(a, state);
            }
            Node::Binary(Operator::Equal, a, b) => {
                (Op::Equal, [a, b].map(|it| self.integer(it, state)))
            }
            Node::Binary(Operator::Less, a, b) => {
                (Op::Less, [a, b].map(|it| self.integer(it, state)))
            }
            Node::Binary(Operator::AtMost, a, b) => {
                (Op::AtMost, [a, b].map(|it| self.integer(it, state)))
            }
            _ => {
                let is_zero = self.is_zero(expr, state);
                return self.system.terms.apply(Op::Not, [is_zero]);
            }
        };
        self.system.terms.apply(op, operands)
    }

    fn is_zero(&mut self, expr: &Expr, state: &State) -> Term {
        let term = match expr.node() {
            // Whether a remainder is 0 does not depend on the rounding.
            Node::Binary(Operator::Remainder, a, b) if b.value().is_some() => {
                let operands = [a, b].map(|it| self.integer(it, state));
                self.system.terms.apply(Op::Mod, operands)
            }
            _ => self.integer(expr, state),
        };
        self.system.terms.with_number(Op::Equal, term, 0)
    }

    pub(super) fn integer(&mut self, expr: &Expr, state: &State) -> Term {
        self.operand(expr, state).term
    }

    pub(super) fn operand(&mut self, expr: &Expr, state: &State) -> Operand {
        use Operator::{And, AtMost, Equal, Less, Or};
        let range = expr.range;
        let mut word = None;
        let term = match expr.node() {
            Node::Constant(value) => self.system.terms.number(*value),
            Node::Read(variable, indices) => {
                word = state.held(*variable).word;
                self.read(*variable, indices, state)
            }
            Node::Not(_) | Node::Binary(And | Or | Less | AtMost | Equal, ..) => {
                let truth = self.truth(expr, state);
                let [one, zero] = [1, 0].map(|it| self.system.terms.number(it));
                self.system.terms.apply(Op::Ite, [truth, one, zero])
            }
            Node::Binary(operator, a, b) => {
                let operands = [a, b].map(|it| self.operand(it, state));
                return self.arithmetic(*operator, operands, range);
            }
            Node::Choice(condition, a, b) => {
                let holds = self.truth(condition, state);
                let fails = self.system.terms.apply(Op::Not, [holds]);
                let a = self.under(holds, |this| this.integer(a, state));
                let b = self.under(fails, |this| this.integer(b, state));
                self.system.terms.apply(Op::Ite, [holds, a, b])
            }
            Node::Wrap(integer, value) => {
                let value = self.operand(value, state);
                word = value.word.and_then(|word| self.words.wrapped(word, *integer));
                self.system.terms.wrap(value, *integer)
            }
            Node::Checked(integer, value) => {
                let term = self.integer(value, state);
                let fits = self.system.terms.within(term, integer.range(), value.range);
                self.defined = self.system.terms.apply(Op::And, [self.defined, fits]);
                term
            }
        };
        Operand { term, range, word }
    }

    fn arithmetic(&mut self, operator: Operator, [a, b]: [Operand; 2], range: Interval) -> Operand {
        let terms = &mut self.system.terms;
        let count = b.range.value().filter(|&count| SHIFTS.has(count)).map(|count| count as isize);
        let word = match (operator, count) {
            (Operator::ShiftLeft, Some(count)) => self.words.shifted(terms, a, count),
            (Operator::ShiftRight, Some(count)) => self.words.shifted(terms, a, -count),
            _ => None,
        };
        let term = match operator {
            Operator::Add => terms.apply(Op::Add, [a.term, b.term]),
            Operator::Subtract => terms.apply(Op::Subtract, [a.term, b.term]),
            Operator::Multiply => terms.multiply(a, b),
            Operator::Divide => terms.divide(Op::Div, a, b),
            Operator::Remainder => terms.divide(Op::Mod, a, b),
            Operator::ShiftLeft => terms.shift(Op::Multiply, a.term, b),
            Operator::ShiftRight => terms.shift(Op::Div, a.term, b),
            Operator::BitAnd | Operator::BitOr | Operator::BitXor => {
                return self.words.bitwise(terms, operator, [a, b], range);
            }
            Operator::Less | Operator::AtMost | Operator::Equal | Operator::And | Operator::Or => {
                unreachable!("it is a truth value")
            }
        };
        Operand { term, range, word }
    }

    fn read(&mut self, variable: Variable, indices: &[Expr], state: &State) -> Term {
        let indices: Vec<Term> = indices.iter().map(|index| self.integer(index, state)).collect();
        let terms = &mut self.system.terms;
        let mut cell = |array| {
            indices.iter().fold(array, |array, &index| terms.apply(Op::Select, [array, index]))
        };
        let term = cell(state.value(variable));
        // The clauses cannot say that every cell has a value of its type, so each read says it of one.
        // It speaks of the arrays before any store, whose value may be junk on a path not taken.
        let unstored = self.arrays.get(&variable).into_iter().flatten().map(|&array| cell(array));
        for unstored in unstored.collect::<Vec<_>>() {
            if self.system.terms.operands::<2>(Op::Select, term).is_some() {
                let range = self.program.declaration(variable).integer.range();
                let fact = self.system.terms.within(unstored, range, Interval::ALL);
                self.note(term, fact);
            }
        }
        term
    }

    /// `array` with `value` in one cell.
    pub(super) fn stored(&mut self, array: Term, indices: &[Term], value: Term) -> Term {
        let Some((&first, rest)) = indices.split_first() else { return value };
        let row = self.system.terms.apply(Op::Select, [array, first]);
        let row = self.stored(row, rest, value);
        self.system.terms.apply(Op::Store, [array, first, row])
    }
}
