//! The values of literals.

use lang_c::ast::{self, Constant, IntegerBase, IntegerSize, StringLiteral};
use lang_c::span::Node;

use super::memory::Value;
use super::specifier::FLOATING_POINT;
use crate::DataModel;
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::Expr;
use crate::integer::Integer;

pub fn constant(constant: &Node<Constant>, model: DataModel) -> Refusable<Value> {
    let at = constant.span.start;
    match &constant.node {
        Constant::Float(_) => unsupported(at, FLOATING_POINT),
        Constant::Integer(literal) if literal.suffix.imaginary => {
            unsupported(at, "a complex number")
        }
        Constant::Integer(literal) => integer(literal, model, at),
        Constant::Character(text) => match bytes(text, '\'', at)?[..] {
            [byte] => {
                Ok(Value::number(Integer::INT, Expr::constant(Integer::CHAR.wrap(byte.into()))))
            }
            _ => unsupported(at, "a character constant of several bytes"),
        },
    }
}

/// It has the first type that its suffix and base allow and that can hold it.
fn integer(literal: &ast::Integer, model: DataModel, at: usize) -> Refusable<Value> {
    let radix = match literal.base {
        IntegerBase::Binary => 2,
        IntegerBase::Octal => 8,
        IntegerBase::Decimal => 10,
        IntegerBase::Hexadecimal => 16,
    };
    let Ok(value) = u64::from_str_radix(&literal.number, radix).map(i128::from) else {
        return invalid(at, "the constant is too large for any type");
    };
    let skipped = match literal.suffix.size {
        IntegerSize::Int => 0,
        IntegerSize::Long => 1,
        IntegerSize::LongLong => 2,
    };
    let is_allowed = |it: &Integer| match it.is_signed {
        true => !literal.suffix.unsigned,
        false => literal.suffix.unsigned || radix != 10,
    };
    let sizes = [Integer::INT, model.long(), Integer::LONG_LONG].into_iter().skip(skipped);
    let mut types = sizes.flat_map(|it| [it, it.unsigned()]).filter(is_allowed);
    match types.find(|it| it.range().has(value)) {
        Some(integer) => Ok(Value::number(integer, Expr::constant(value))),
        None => unsupported(at, "a decimal constant past long long without the suffix U"),
    }
}

/// Without the closing 0.
pub fn string(literal: &Node<StringLiteral>) -> Refusable<Vec<u8>> {
    let pieces = literal.node.iter().map(|piece| bytes(piece, '"', literal.span.start));
    Ok(pieces.collect::<Refusable<Vec<_>>>()?.concat())
}

fn bytes(quoted: &str, quote: char, at: usize) -> Refusable<Vec<u8>> {
    let Some(inner) = quoted.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote)) else {
        return unsupported(at, "a wide character");
    };
    let mut rest = inner.as_bytes();
    let mut bytes = Vec::new();
    while let [first, tail @ ..] = rest {
        rest = tail;
        bytes.push(if *first == b'\\' { escape(&mut rest, at)? } else { *first });
    }
    Ok(bytes)
}

/// Reads what follows a backslash.
fn escape(rest: &mut &[u8], at: usize) -> Refusable<u8> {
    let digits = |rest: &mut &[u8], radix: u8, most: usize| {
        let values = rest.iter().take(most).map_while(|&it| char::from(it).to_digit(radix.into()));
        let values: Vec<u32> = values.collect();
        *rest = &rest[values.len()..];
        values.iter().fold(0u8, |sum, &digit| sum.wrapping_mul(radix).wrapping_add(digit as u8))
    };
    if let [b'0'..=b'7', ..] = rest {
        return Ok(digits(rest, 8, 3));
    }
    Ok(match rest.split_off_first() {
        Some(b'x') => digits(rest, 16, usize::MAX),
        Some(b'a') => 7,
        Some(b'b') => 8,
        Some(b't') => 9,
        Some(b'n') => 10,
        Some(b'v') => 11,
        Some(b'f') => 12,
        Some(b'r') => 13,
        Some(b'e') => 27,
        Some(b'u' | b'U') | None => return unsupported(at, "a wide character"),
        Some(&other) => other,
    })
}
