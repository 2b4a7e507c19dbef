//! SMT-LIB's theory FixedSizeBitVectors, with the operators of its logic QF_BV and Z3's spellings.

use grammar::tree::Span;
use horn::{BitsOp, Number, Sort, Term, Terms};

use super::call::Call;
use crate::error::Error;
use crate::limits::MAX_WIDTH;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Unary(BitsOp),
    Binary(BitsOp),
    /// It associates to the left.
    Chained(BitsOp),
    /// The complement of a chained one.
    Negated(BitsOp),
    Order {
        op: BitsOp,
        is_swapped: bool,
        is_strict: bool,
    },
    /// Whether the exact result does not fit.
    Overflow {
        op: BitsOp,
        is_signed: bool,
    },
    /// One bit, which says whether the operands are equal.
    Compare,
    /// One bit, which says whether all bits are set, or whether any is.
    Reduce {
        is_all: bool,
    },
    Concat,
    ToSignedInt,
}

fn width(count: Option<u64>, span: Span) -> Result<u32, Error> {
    let fits = count
        .and_then(|count| count.try_into().ok())
        .filter(|width| (1..=MAX_WIDTH).contains(width));
    fits.ok_or_else(|| Error::invalid(span, format!("a bit-vector has from 1 to {MAX_WIDTH} bits")))
}

/// `(_ BitVec indices…)`
pub fn sort(indices: &[&str], span: Span) -> Result<Sort, Error> {
    width(indices[0].parse().ok().filter(|_| indices.len() == 1), span).map(Sort::BitVec)
}

/// `#b…` or `#x…`
pub fn literal(terms: &mut Terms, text: &str, span: Span) -> Result<Term, Error> {
    let bits = if text.starts_with("#x") { 4 } else { 1 };
    let width = width(Some(bits * (text.len() as u64 - 2)), span)?;
    Ok(terms.bits(&Number::from_digits(&text[2..], 1 << bits).expect("it is digits"), width))
}

/// The width of the argument at `position`.
fn width_at(terms: &Terms, call: &Call, position: usize) -> Result<u32, Error> {
    let Sort::BitVec(width) = terms.sort(call.arguments[position]) else {
        return Err(call.mismatch(terms, position, "a bit-vector"));
    };
    Ok(width)
}

fn concat(terms: &mut Terms, high: Term, low: Term, span: Span) -> Result<Term, Error> {
    width(Some((terms.width(high) + terms.width(low)).into()), span)?;
    Ok(terms.bits_call(BitsOp::Concat(terms.width(low)), &[high, low]))
}

impl Operator {
    pub fn named(name: &str) -> Option<Operator> {
        use BitsOp::*;
        use Operator::{Binary, Chained, Negated, Unary};
        let order = |op, is_swapped, is_strict| Operator::Order { op, is_swapped, is_strict };
        let overflow = |op, is_signed| Operator::Overflow { op, is_signed };
        Some(match name {
            "bvnot" => Unary(Not),
            "bvneg" => Unary(Neg),
            "bv2nat" | "bv2int" | "ubv_to_int" => Unary(ToInt),
            "sbv_to_int" => Operator::ToSignedInt,
            "bvand" => Chained(And),
            "bvor" => Chained(Or),
            "bvxor" => Chained(Xor),
            "bvadd" => Chained(Add),
            "bvsub" => Chained(Sub),
            "bvmul" => Chained(Mul),
            "bvnand" => Negated(And),
            "bvnor" => Negated(Or),
            "bvxnor" => Negated(Xor),
            "bvudiv" | "bvudiv_i" => Binary(Udiv),
            "bvurem" | "bvurem_i" => Binary(Urem),
            "bvsdiv" | "bvsdiv_i" => Binary(Sdiv),
            "bvsrem" | "bvsrem_i" => Binary(Srem),
            "bvsmod" | "bvsmod_i" => Binary(Smod),
            "bvshl" => Binary(Shl),
            "bvlshr" => Binary(Lshr),
            "bvashr" => Binary(Ashr),
            "bvule" => order(Ule, false, false),
            "bvuge" => order(Ule, true, false),
            "bvult" => order(Ule, true, true),
            "bvugt" => order(Ule, false, true),
            "bvsle" => order(Sle, false, false),
            "bvsge" => order(Sle, true, false),
            "bvslt" => order(Sle, true, true),
            "bvsgt" => order(Sle, false, true),
            "bvnego" => overflow(Neg, true),
            "bvuaddo" => overflow(Add, false),
            "bvsaddo" => overflow(Add, true),
            "bvusubo" => overflow(Sub, false),
            "bvssubo" => overflow(Sub, true),
            "bvumulo" => overflow(Mul, false),
            "bvsmulo" => overflow(Mul, true),
            "bvsdivo" => overflow(Sdiv, true),
            "bvcomp" => Operator::Compare,
            "bvredand" => Operator::Reduce { is_all: true },
            "bvredor" => Operator::Reduce { is_all: false },
            "concat" => Operator::Concat,
            _ => return None,
        })
    }

    /// Returns the width of the first argument.
    fn check(self, terms: &Terms, call: &Call) -> Result<u32, Error> {
        use Operator::*;
        match self {
            Unary(_) | Reduce { .. } | ToSignedInt | Overflow { op: BitsOp::Neg, .. } => {
                call.expect_count(1, true)?
            }
            Binary(_) | Negated(_) | Order { .. } | Overflow { .. } | Compare => {
                call.expect_count(2, true)?
            }
            Chained(BitsOp::Sub) => call.expect_count(2, false)?,
            Chained(_) | Concat => call.expect_count(1, false)?,
        }
        let width = width_at(terms, call, 0)?;
        match self {
            Concat => {
                (1..call.arguments.len()).try_for_each(|at| width_at(terms, call, at).map(drop))?
            }
            _ => call.expect_sorts(terms, |_| Sort::BitVec(width))?,
        }
        Ok(width)
    }

    pub fn apply(self, terms: &mut Terms, call: &Call) -> Result<Term, Error> {
        let width = self.check(terms, call)?;
        let arguments = call.arguments;
        let first = arguments[0];
        let last = arguments[arguments.len() - 1];
        let bit = |terms: &mut Terms, condition| {
            let [one, zero] = [Number::ONE, Number::ZERO].map(|value| terms.bits(&value, 1));
            terms.ite(condition, one, zero)
        };
        Ok(match self {
            Operator::Unary(op) | Operator::Binary(op) => terms.bits_call(op, arguments),
            Operator::Chained(op) => {
                arguments[1..].iter().fold(first, |a, b| terms.bits_call(op, &[a, *b]))
            }
            Operator::Negated(op) => {
                let plain = terms.bits_call(op, arguments);
                terms.bits_call(BitsOp::Not, &[plain])
            }
            Operator::Order { op, is_swapped, is_strict } => {
                let at_most =
                    terms.bits_call(op, &if is_swapped { [last, first] } else { [first, last] });
                terms.signed(at_most, !is_strict)
            }
            // A quotient by zero is no overflow, though one bit cannot hold it.
            Operator::Overflow { op: BitsOp::Sdiv, .. } => {
                let extremes = [Number::power_of_two(width - 1), -Number::ONE];
                let extremes = extremes.map(|value| terms.bits(&value, width));
                terms.all_equal(arguments, &extremes)
            }
            Operator::Overflow { op, is_signed } => {
                let wide: Vec<Term> =
                    arguments.iter().map(|term| terms.extend(*term, width, is_signed)).collect();
                let exact = terms.bits_call(op, &wide);
                let wrapped = terms.bits_call(op, arguments);
                let wrapped = terms.extend(wrapped, width, is_signed);
                let fits = terms.eq(exact, wrapped);
                terms.not(fits)
            }
            Operator::Compare => {
                let is_same = terms.eq(first, last);
                bit(terms, is_same)
            }
            Operator::Reduce { is_all } => {
                let extreme = terms.bits(&-Number::from(is_all), width);
                let is_extreme = terms.eq(first, extreme);
                let condition = terms.signed(is_extreme, is_all);
                bit(terms, condition)
            }
            Operator::Concat => {
                arguments[1..].iter().try_fold(first, |a, b| concat(terms, a, *b, call.span))?
            }
            Operator::ToSignedInt => {
                let half = Number::power_of_two(width - 1);
                let offset = terms.bits(&half, width);
                let shifted = terms.bits_call(BitsOp::Add, &[first, offset]);
                let unsigned = terms.bits_call(BitsOp::ToInt, &[shifted]);
                terms.sum(terms.linear(unsigned) + -half)
            }
        })
    }
}

/// The value of `((_ name indices…) arguments…)`, if the name is of this theory.
pub fn apply_indexed(
    terms: &mut Terms,
    indices: &[&str],
    call: &Call,
) -> Result<Option<Term>, Error> {
    let span = call.span;
    let digits =
        call.name.strip_prefix("bv").filter(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()));
    let literal = digits.and_then(Number::parse);
    let count = match call.name {
        "extract" => 2,
        "int2bv" | "int_to_bv" | "nat2bv" | "bv2int" | "zero_extend" | "sign_extend" | "repeat"
        | "rotate_left" | "rotate_right" => 1,
        _ if literal.is_some() => 1,
        _ => return Ok(None),
    };
    let numbers: Option<Vec<u32>> = indices.iter().map(|text| text.parse().ok()).collect();
    let numbers = numbers.filter(|numbers| numbers.len() == count);
    let numbers = numbers.ok_or_else(|| {
        Error::invalid(span, format!("`{}` takes {count} numerals as its indices", call.name))
    })?;
    let index = numbers[0];
    call.expect_count(usize::from(literal.is_none()), true)?;
    if let Some(value) = literal {
        return Ok(Some(terms.bits(&value, width(Some(index.into()), span)?)));
    } else if matches!(call.name, "int2bv" | "int_to_bv" | "nat2bv") {
        call.expect_sorts(terms, |_| Sort::Int)?;
        let operator = horn::Operator::Bits(BitsOp::FromInt, width(Some(index.into()), span)?);
        return Ok(Some(terms.call(operator, call.arguments)));
    }
    let own = width_at(terms, call, 0)?;
    let operand = call.arguments[0];
    let extract =
        |terms: &mut Terms, high, low| terms.bits_call(BitsOp::Extract { high, low }, &[operand]);
    Ok(Some(match call.name {
        "extract" if numbers[1] <= index && index < own => extract(terms, index, numbers[1]),
        "extract" => {
            return Err(Error::invalid(span, format!("`extract` needs {own} > high ≥ low here")));
        }
        "bv2int" => terms.bits_call(BitsOp::ToInt, &[operand]),
        "zero_extend" | "sign_extend" => {
            width(Some(u64::from(own) + u64::from(index)), span)?;
            terms.extend(operand, index, call.name == "sign_extend")
        }
        "repeat" => {
            width(Some(u64::from(own) * u64::from(index)), span)?;
            (1..index).try_fold(operand, |high, _| concat(terms, high, operand, span))?
        }
        _ if index % own == 0 => operand,
        direction => {
            let low_bits =
                if direction == "rotate_right" { index % own } else { own - index % own };
            let high = extract(terms, low_bits - 1, 0);
            let low = extract(terms, own - 1, low_bits);
            concat(terms, high, low, span)?
        }
    }))
}
