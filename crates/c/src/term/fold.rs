//! The simplifications that are made as a term is built.

use super::{Op, Shape, Term, Terms};

fn truth(holds: bool) -> Term {
    if holds { Term::TRUE } else { Term::FALSE }
}

impl Terms {
    pub(super) fn fold(&mut self, op: Op, arguments: &[Term]) -> Option<Term> {
        match (op, arguments) {
            (Op::Add | Op::Subtract | Op::Multiply | Op::Div | Op::Mod, &[a, b]) => {
                self.arithmetic(op, a, b)
            }
            (Op::Less | Op::AtMost | Op::Equal, &[a, b]) => self.comparison(op, a, b),
            (Op::Not, &[a @ (Term::TRUE | Term::FALSE)]) => Some(truth(a == Term::FALSE)),
            (Op::Not, &[a]) => self.operands(Op::Not, a).map(|[inner]| inner),
            (Op::And | Op::Or, &[a, b]) => {
                let neutral = truth(op == Op::And);
                let absorbing = truth(op == Op::Or);
                match () {
                    _ if a == neutral || a == b => Some(b),
                    _ if b == neutral => Some(a),
                    _ => (a == absorbing || b == absorbing || self.are_opposite(a, b))
                        .then_some(absorbing),
                }
            }
            (Op::Ite, &[Term::TRUE, then, _]) => Some(then),
            (Op::Ite, &[Term::FALSE, _, otherwise]) => Some(otherwise),
            (Op::Ite, &[_, then, otherwise]) if then == otherwise => Some(then),
            (Op::Ite, &[condition, Term::TRUE, b]) => Some(self.apply(Op::Or, [condition, b])),
            (Op::Ite, &[condition, a, Term::FALSE]) => Some(self.apply(Op::And, [condition, a])),
            (Op::Ite, &[condition, a, b]) => match self.operands(Op::Not, condition) {
                Some([opposite]) => Some(self.apply(Op::Ite, [opposite, b, a])),
                None => self.choice_of_offsets(condition, [a, b]),
            },
            (Op::Select, &[array, index]) => self.select(array, index),
            _ => None,
        }
    }

    pub fn are_opposite(&self, a: Term, b: Term) -> bool {
        self.operands(Op::Not, a) == Some([b]) || self.operands(Op::Not, b) == Some([a])
    }

    /// `term` as a base and a constant that is added to it.
    fn split_offset(&self, term: Term) -> Option<(Term, i128)> {
        let sum = self.operands(Op::Add, term).and_then(|[a, b]| Some((a, self.value(b)?)));
        sum.or_else(|| {
            self.operands(Op::Subtract, term)
                .and_then(|[a, b]| Some((a, self.value(b)?.checked_neg()?)))
        })
    }

    fn choice_of_offsets(&mut self, condition: Term, branches: [Term; 2]) -> Option<Term> {
        let [(base, a), (other, b)] = branches.map(|it| self.split_offset(it).unwrap_or((it, 0)));
        (self.sums_choices && base == other).then(|| {
            let [a, b] = [a, b].map(|it| self.number(it));
            let offset = self.apply(Op::Ite, [condition, a, b]);
            self.apply(Op::Add, [base, offset])
        })
    }

    fn arithmetic(&mut self, op: Op, a: Term, b: Term) -> Option<Term> {
        match (op, self.value(a), self.value(b)) {
            (_, Some(x), Some(y)) => {
                let value = match op {
                    Op::Add => x.checked_add(y),
                    Op::Subtract => x.checked_sub(y),
                    Op::Multiply => x.checked_mul(y),
                    Op::Div => x.checked_div_euclid(y),
                    _ => x.checked_rem_euclid(y),
                };
                Some(self.number(value?))
            }
            (Op::Add | Op::Subtract, _, Some(0)) | (Op::Multiply | Op::Div, _, Some(1)) => Some(a),
            (Op::Multiply, Some(1), _) => Some(b),
            (Op::Multiply, Some(0), _) | (Op::Mod, _, Some(1)) => Some(self.number(0)),
            (Op::Add, Some(_), None) | (Op::Multiply, None, Some(_)) => {
                Some(self.apply(op, [b, a]))
            }
            (Op::Add | Op::Subtract, None, Some(y)) => {
                let (base, x) = self.split_offset(a)?;
                let sum = if op == Op::Add { x.checked_add(y)? } else { x.checked_sub(y)? };
                Some(self.with_number(
                    if sum < 0 { Op::Subtract } else { Op::Add },
                    base,
                    sum.checked_abs()?,
                ))
            }
            _ => None,
        }
    }

    fn comparison(&mut self, op: Op, a: Term, b: Term) -> Option<Term> {
        let holds =
            |x, y| if op == Op::Equal { x == y } else { x < y || op == Op::AtMost && x == y };
        if a == b {
            return Some(truth(op != Op::Less));
        }
        if let Some((x, y)) = self.value(a).zip(self.value(b)) {
            return Some(truth(holds(x, y)));
        }
        for [known, other] in [[a, b], [b, a]] {
            if let Shape::Truth(is_true) = *self.shape(known) {
                return Some(if is_true { other } else { self.apply(Op::Not, [other]) });
            }
        }
        // A truth value that C made a number, and compares again.
        let [condition, then, otherwise] = self.operands(Op::Ite, a)?;
        let y = self.value(b)?;
        let then = holds(self.value(then)?, y);
        let otherwise = holds(self.value(otherwise)?, y);
        Some(match then {
            _ if then == otherwise => truth(then),
            true => condition,
            false => self.apply(Op::Not, [condition]),
        })
    }

    fn select(&mut self, whole: Term, index: Term) -> Option<Term> {
        let mut array = whole;
        while let Some([older, at, value]) = self.operands(Op::Store, array) {
            if at == index {
                return Some(value);
            }
            if self.value(at).zip(self.value(index)).is_none() {
                break;
            }
            array = older;
        }
        match self.shape(array).clone() {
            Shape::Apply(Op::Constant(_), element) => Some(element[0]),
            Shape::Apply(Op::Lambda, parts) => Some(self.substitute(parts[1], parts[0], index)),
            Shape::Apply(Op::Store, parts) if self.expands_reads => {
                let is_there = self.apply(Op::Equal, [index, parts[1]]);
                let older = self.apply(Op::Select, [parts[0], index]);
                Some(self.apply(Op::Ite, [is_there, parts[2], older]))
            }
            Shape::Apply(Op::Ite, parts) if self.expands_reads => {
                let [then, otherwise] =
                    [parts[1], parts[2]].map(|it| self.apply(Op::Select, [it, index]));
                Some(self.apply(Op::Ite, [parts[0], then, otherwise]))
            }
            _ => (array != whole).then(|| self.apply(Op::Select, [array, index])),
        }
    }
}
