//! Bit-vectors that only pass between conversions, as in `bv2nat(int2bv(x) & 255)`, become
//! arithmetic on Ints. That is how a compiler writes masks, shifts and casts of unbounded integers,
//! and Z3 would give each conversion an axiom for every bit.

use crate::{BitsOp, Linear, Node, Number, Operator, Term, Terms};

/// Operators nested deeper than this stay as they are, which bounds the recursion.
const DEPTH: usize = 8;

/// The value without sign of the bit-vector `word`, if it is made of converted Ints by operators
/// that linear arithmetic has.
pub fn value(terms: &mut Terms, word: Term) -> Option<Term> {
    is_converted(terms, word, DEPTH).then(|| unsigned(terms, word, DEPTH))?
}

/// That two such bit-vectors are equal, as an equation of Ints. One of them may be a literal.
pub fn equation(terms: &mut Terms, left: Term, right: Term) -> Option<Term> {
    [left, right].iter().any(|side| is_converted(terms, *side, DEPTH)).then_some(())?;
    let (left, right) = (unsigned(terms, left, DEPTH)?, unsigned(terms, right, DEPTH)?);
    Some(terms.eq(left, right))
}

/// Whether `word` is made of at least one converted Int that is no constant, and of no variable.
fn is_converted(terms: &Terms, word: Term, depth: usize) -> bool {
    let operands = match terms.node(word) {
        _ if depth == 0 => return false,
        Node::Call(Operator::Bits(BitsOp::FromInt, _), _) => return !terms.is_literal_value(word),
        Node::Call(Operator::Bits(..), operands) => operands.to_vec(),
        Node::Ite(_, a, b) => vec![*a, *b],
        _ => return false,
    };
    let mut varying = operands.into_iter().filter(|it| !terms.is_literal_value(*it)).peekable();
    varying.peek().is_some() && varying.all(|operand| is_converted(terms, operand, depth - 1))
}

fn unsigned(terms: &mut Terms, word: Term, depth: usize) -> Option<Term> {
    let form = congruent(terms, word, depth)?;
    let number = terms.sum(form);
    Some(terms.modulo(number, &Number::power_of_two(terms.width(word))))
}

fn signed(terms: &mut Terms, word: Term, depth: usize) -> Option<Linear> {
    let half = Number::power_of_two(terms.width(word) - 1);
    let raised = congruent(terms, word, depth)? + half.clone();
    let raised = terms.sum(raised);
    let reduced = terms.modulo(raised, &(&half + &half));
    Some(terms.linear(reduced) + -half)
}

/// A number that has the bits of `word` as its lowest.
fn congruent(terms: &mut Terms, word: Term, depth: usize) -> Option<Linear> {
    use BitsOp::*;
    let depth = depth.checked_sub(1)?;
    if let Node::Ite(condition, a, b) = *terms.node(word) {
        let [a, b] =
            [congruent(terms, a, depth)?, congruent(terms, b, depth)?].map(|it| terms.sum(it));
        let choice = terms.ite(condition, a, b);
        return Some(terms.linear(choice));
    }
    let (Operator::Bits(op, width), operands) = terms.as_call(word)? else { return None };
    let (a, b) = (operands[0], operands[operands.len() - 1]);
    let literal = |term: Term| terms.as_value(term).map(|value| value.number().clone());
    let shift = literal(b).map(|it| it.to_i64().map_or(width, |it| it.min(width.into()) as u32));
    let shift = shift.map(Number::power_of_two);
    let with_literal = literal(b).map(|it| (a, it)).or(literal(a).map(|it| (b, it)));
    let quotient = |terms: &mut Terms, dividend: Linear, divisor: &Number| {
        let dividend = terms.sum(dividend);
        let quotient = terms.div(dividend, divisor);
        terms.linear(quotient)
    };
    let unsigned =
        |terms: &mut Terms, word| unsigned(terms, word, depth).map(|it| terms.linear(it));
    Some(match op {
        FromInt => terms.linear(a),
        Neg => -congruent(terms, a, depth)?,
        Not => -congruent(terms, a, depth)? + -Number::ONE,
        Add => congruent(terms, a, depth)? + congruent(terms, b, depth)?,
        Sub => congruent(terms, a, depth)? - congruent(terms, b, depth)?,
        Shl => congruent(terms, a, depth)? * &shift?,
        Lshr | Ashr => {
            let divisor = shift?;
            let whole = if op == Lshr { unsigned(terms, a)? } else { signed(terms, a, depth)? };
            quotient(terms, whole, &divisor)
        }
        Extract { low, .. } => {
            let whole = congruent(terms, a, depth)?;
            quotient(terms, whole, &Number::power_of_two(low))
        }
        Concat(low) => {
            congruent(terms, a, depth)? * &Number::power_of_two(low) + unsigned(terms, b)?
        }
        SignExtend(_) => signed(terms, a, depth)?,
        And | Or | Xor => {
            let (other, mask) = with_literal?;
            let other = congruent(terms, other, depth)?;
            let common = masked(terms, other.clone(), &mask);
            let uses: i64 = if op == Or { 1 } else { 2 };
            if op == And { common } else { other + mask - common * &uses.into() }
        }
        Mul | Udiv | Urem | Sdiv | Srem | Smod | Ule | Sle | ToInt => return None,
    })
}

/// The bits of `number` that are set in `mask`: a sum with one field for each run of ones.
fn masked(terms: &mut Terms, number: Linear, mask: &Number) -> Linear {
    let number = terms.sum(number);
    let is_set = |bit: &u32| !(mask & &Number::power_of_two(*bit)).is_zero();
    let mut sum = Linear::default();
    for low in
        (0..mask.bits() as u32).filter(|bit| is_set(bit) && (*bit == 0 || !is_set(&(bit - 1))))
    {
        let shifted = terms.div(number, &Number::power_of_two(low));
        let field =
            terms.modulo(shifted, &Number::power_of_two((low..).take_while(is_set).count() as u32));
        sum = sum + terms.linear(field) * &Number::power_of_two(low);
    }
    sum
}
