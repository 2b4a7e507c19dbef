//! Bit-vectors, whose values are the numbers that they are without sign.

use super::words;
use crate::{BitsOp, Number, Operator, Sort, Term, Terms, Value};

pub fn sort(op: BitsOp, width: u32) -> Sort {
    use BitsOp::*;
    match op {
        Ule | Sle => Sort::Bool,
        ToInt => Sort::Int,
        Concat(more) | SignExtend(more) => Sort::BitVec(width + more),
        Extract { high, low } => Sort::BitVec(high - low + 1),
        Not | And | Or | Xor | Neg | Add | Sub | Mul | Udiv | Urem | Sdiv | Srem | Smod | Shl
        | Lshr | Ashr | FromInt => Sort::BitVec(width),
    }
}

pub fn evaluate(op: BitsOp, width: u32, arguments: &[&Value]) -> Number {
    let power = Number::power_of_two;
    let a = arguments[0].number();
    let b = arguments[arguments.len() - 1].number();
    let signed = |x: &Number| if x.bits() == width as usize { x - power(width) } else { x.clone() };
    let shift = || power(b.to_i64().map_or(width, |count| count.min(width.into()) as u32));
    let exact = match op {
        BitsOp::Ule => return (a <= b).into(),
        BitsOp::Sle => return (signed(a) <= signed(b)).into(),
        BitsOp::ToInt | BitsOp::FromInt => a.clone(),
        BitsOp::Not => -a - Number::ONE,
        BitsOp::And => a & b,
        BitsOp::Or => a | b,
        BitsOp::Xor => a ^ b,
        BitsOp::Neg => -a,
        BitsOp::Add => a + b,
        BitsOp::Sub => a - b,
        BitsOp::Mul => a * b,
        BitsOp::Sdiv if b.is_zero() && signed(a).is_negative() => Number::ONE,
        BitsOp::Udiv | BitsOp::Sdiv if b.is_zero() => -Number::ONE,
        BitsOp::Urem | BitsOp::Srem | BitsOp::Smod if b.is_zero() => a.clone(),
        BitsOp::Udiv => a.div_euclid(b),
        BitsOp::Urem => a.rem_euclid(b),
        BitsOp::Sdiv => signed(a).abs().div_euclid(&signed(b)) * signed(a).signum(),
        BitsOp::Srem => signed(a).abs().rem_euclid(&signed(b)) * signed(a).signum(),
        BitsOp::Smod => {
            (signed(a) * signed(b).signum()).rem_euclid(&signed(b)) * signed(b).signum()
        }
        BitsOp::Shl => a * shift(),
        BitsOp::Lshr => a.div_euclid(&shift()),
        BitsOp::Ashr => signed(a).div_euclid(&shift()),
        BitsOp::Concat(low_width) => a * power(low_width) + b,
        BitsOp::Extract { low, .. } => a.div_euclid(&power(low)),
        BitsOp::SignExtend(_) => signed(a),
    };
    let Sort::BitVec(result) = sort(op, width) else { return exact };
    exact.rem_euclid(&power(result))
}

pub fn simplify(terms: &mut Terms, op: BitsOp, width: u32, arguments: &[Term]) -> Option<Term> {
    use BitsOp::*;
    if arguments.iter().all(|term| terms.is_literal_value(*term)) {
        let values: Vec<Value> =
            arguments.iter().filter_map(|term| terms.as_value(*term)).collect();
        let value = evaluate(op, width, &values.iter().collect::<Vec<_>>());
        return Some(terms.constant(&value.into(), sort(op, width)));
    }
    let a = arguments[0];
    let b = arguments[arguments.len() - 1];
    let is = |term: Term, value: i64| terms.as_value(term) == Some(value.into());
    Some(match op {
        Add | Sub | Or | Xor | Shl | Lshr | Ashr if is(b, 0) => a,
        Add | Or | Xor if is(a, 0) => b,
        Mul if is(b, 1) => a,
        Mul if is(a, 1) => b,
        ToInt => return words::value(terms, a),
        Ule | Sle if a == b => Term::TRUE,
        SignExtend(0) => a,
        Extract { high, low: 0 } if high + 1 == width => a,
        And | Or | Xor | Add | Mul if b < a => terms.plain_call(Operator::Bits(op, width), &[b, a]),
        Not
        | And
        | Or
        | Xor
        | Neg
        | Add
        | Sub
        | Mul
        | Udiv
        | Urem
        | Sdiv
        | Srem
        | Smod
        | Shl
        | Lshr
        | Ashr
        | Ule
        | Sle
        | Concat(_)
        | Extract { .. }
        | SignExtend(_)
        | FromInt => return None,
    })
}

impl Terms {
    /// The literal of this `width` for `value`, which wraps around.
    pub fn bits(&mut self, value: &Number, width: u32) -> Term {
        let numeral = self.int(value.rem_euclid(&Number::power_of_two(width)));
        self.plain_call(Operator::Bits(BitsOp::FromInt, width), &[numeral])
    }

    /// The width of a bit-vector term.
    pub fn width(&self, term: Term) -> u32 {
        let Sort::BitVec(width) = self.sort(term) else { unreachable!("terms are well-sorted") };
        width
    }

    /// `op` applied to bit-vectors.
    pub fn bits_call(&mut self, op: BitsOp, arguments: &[Term]) -> Term {
        self.call(Operator::Bits(op, self.width(arguments[0])), arguments)
    }

    /// `term` with `count` more bits at its top: copies of its sign if `is_signed`, or else zeros.
    pub fn extend(&mut self, term: Term, count: u32, is_signed: bool) -> Term {
        if is_signed || count == 0 {
            return self.bits_call(BitsOp::SignExtend(count), &[term]);
        }
        let zeros = self.bits(&Number::ZERO, count);
        self.bits_call(BitsOp::Concat(self.width(term)), &[zeros, term])
    }
}
