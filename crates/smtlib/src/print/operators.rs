//! How the operators of the theories are written.

use horn::{
    ArrayOp, BitsOp, ConstructorId, DatatypeOp, NonlinearOp, Number, Operator, Signature, Sort,
    Term, Terms,
};

use crate::spelling::{SortName, symbol};

pub enum Spelling {
    /// The name of an operator that has a form in infix notation.
    Arithmetic(&'static str),
    /// What stands before the arguments.
    Function(String),
    /// The whole term, arguments included.
    Whole(String),
}

pub fn spell(terms: &Terms, operator: Operator, arguments: &[Term]) -> Spelling {
    let signature = terms.signature();
    Spelling::Function(match operator {
        Operator::Nonlinear(NonlinearOp::Product) => return Spelling::Arithmetic("*"),
        Operator::Nonlinear(NonlinearOp::Div) => return Spelling::Arithmetic("div"),
        Operator::Nonlinear(NonlinearOp::Mod) => return Spelling::Arithmetic("mod"),
        Operator::Nonlinear(NonlinearOp::RemByZero) => "rem".into(),
        Operator::Nonlinear(NonlinearOp::Quotient) => return Spelling::Arithmetic("/"),
        Operator::Nonlinear(NonlinearOp::Floor) => "to_int".into(),
        Operator::Array(ArrayOp::Select, _) => "select".into(),
        Operator::Array(ArrayOp::Store, _) => "store".into(),
        Operator::Array(ArrayOp::Constant, id) => {
            format!("(as const {})", signature.sort_name(Sort::Array(id)))
        }
        Operator::Datatype(op, id) => member(signature, op, id),
        Operator::Bits(op, width) => match terms.as_constant(arguments[0]) {
            Some(value) => return Spelling::Whole(bit_string(signature, &value, width)),
            None => bits(signature, op, width),
        },
        Operator::Function(id) => symbol(&signature.function(id).name).into(),
        Operator::Element(id, number) if signature.declared(id).is_string => {
            format!("\"{}\"", signature.string(number))
        }
        Operator::Element(id, number) => {
            format!("(as @{number} {})", signature.sort_name(Sort::Declared(id)))
        }
    })
}

fn member(signature: &Signature, op: DatatypeOp, id: ConstructorId) -> String {
    let constructor = signature.constructor(id);
    let name = symbol(&constructor.name);
    let is_ambiguous = || {
        !signature.datatype(constructor.datatype).arguments.is_empty()
            || signature
                .constructors()
                .iter()
                .filter(|other| other.name == constructor.name)
                .count()
                > 1
    };
    match op {
        DatatypeOp::Construct if is_ambiguous() => {
            format!("(as {name} {})", signature.sort_name(Sort::Datatype(constructor.datatype)))
        }
        DatatypeOp::Construct => name.into(),
        DatatypeOp::Field(position) => symbol(&constructor.fields[position as usize].name).into(),
        DatatypeOp::Test => format!("(_ is {name})"),
    }
}

/// In hexadecimal where the width allows that, and the number is not small.
fn bit_string(signature: &Signature, value: &Number, width: u32) -> String {
    let is_hexadecimal = width.is_multiple_of(4);
    if !signature.has_older_spelling && (!is_hexadecimal || value.bits() < width as usize / 2) {
        return format!("(_ bv{value} {width})");
    }
    let (base, bits) = if is_hexadecimal { ('x', 4) } else { ('b', 1) };
    let digit = |position: u32| {
        let digit = value.div_euclid(&Number::power_of_two(bits * position));
        let digit = digit.rem_euclid(&Number::power_of_two(bits));
        format!("{:x}", digit.to_i64().unwrap_or_default())
    };
    format!("#{base}{}", (0..width / bits).rev().map(digit).collect::<String>())
}

fn bits(signature: &Signature, op: BitsOp, width: u32) -> String {
    // A script may have taken the older name for a function of its own.
    let may_use = |older| signature.has_older_spelling && signature.unused_name(older) == older;
    match op {
        BitsOp::Not => "bvnot",
        BitsOp::And => "bvand",
        BitsOp::Or => "bvor",
        BitsOp::Xor => "bvxor",
        BitsOp::Neg => "bvneg",
        BitsOp::Add => "bvadd",
        BitsOp::Sub => "bvsub",
        BitsOp::Mul => "bvmul",
        BitsOp::Udiv => "bvudiv",
        BitsOp::Urem => "bvurem",
        BitsOp::Sdiv => "bvsdiv",
        BitsOp::Srem => "bvsrem",
        BitsOp::Smod => "bvsmod",
        BitsOp::Shl => "bvshl",
        BitsOp::Lshr => "bvlshr",
        BitsOp::Ashr => "bvashr",
        BitsOp::Ule => "bvule",
        BitsOp::Sle => "bvsle",
        BitsOp::Concat(_) => "concat",
        BitsOp::ToInt if may_use("bv2int") => "bv2int",
        BitsOp::ToInt => "ubv_to_int",
        BitsOp::Extract { high, low } => return format!("(_ extract {high} {low})"),
        BitsOp::SignExtend(count) => return format!("(_ sign_extend {count})"),
        BitsOp::FromInt if may_use("int2bv") => return format!("(_ int2bv {width})"),
        BitsOp::FromInt => return format!("(_ int_to_bv {width})"),
    }
    .into()
}
