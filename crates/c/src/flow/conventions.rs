//! The functions by which programs speak to verifiers: SV-COMP's, CBMC's, SeaHorn's, SMACK's and KLEE's.

use crate::interval::Interval;
use crate::settings::DataModel;

/// An input function is named by one of these, and perhaps its type.
const INPUT_PREFIXES: &[&str] =
    &["__VERIFIER_nondet_", "nondet_", "unknown_", "sea_nd_", "nd_", "nondet", "unknown"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Convention {
    /// The call is the error, whatever body the function has.
    Error,
    Assert,
    Assume,
    Input,
    /// It only tells another verifier what to show.
    Remark,
}

impl Convention {
    pub fn of(name: &str) -> Option<Convention> {
        Some(match name {
            "reach_error" | "__VERIFIER_error" => Convention::Error,
            "assert"
            | "sassert"
            | "__VERIFIER_assert"
            | "__CPROVER_assert"
            | "__CPROVER_precondition"
            | "__CPROVER_postcondition"
            | "klee_assert" => Convention::Assert,
            "assume"
            | "__VERIFIER_assume"
            | "__CPROVER_assume"
            | "__SEA_assume"
            | "assume_abort_if_not"
            | "klee_assume" => Convention::Assume,
            "__CPROVER_input" | "__CPROVER_output" | "__CPROVER_printf" | "__CPROVER_cover" => {
                Convention::Remark
            }
            "nd" | "klee_int" | "rand" | "random" | "getchar" => Convention::Input,
            _ if INPUT_PREFIXES.iter().any(|it| name.starts_with(it)) => Convention::Input,
            _ => return None,
        })
    }
}

/// The values that the name of an input function promises.
pub fn input_range(name: &str, model: DataModel) -> Option<Interval> {
    let signed = |word: &str| match word {
        "char" | "schar" | "s8" | "i8" | "int8_t" => Some(8),
        "short" | "s16" | "i16" | "int16_t" => Some(16),
        "int" | "s32" | "i32" | "int32_t" => Some(32),
        "long" => Some(model.pointer_bits()),
        "longlong" | "long_long" | "loff_t" | "s64" | "i64" | "int64_t" => Some(64),
        _ => None,
    };
    let suffix = INPUT_PREFIXES.iter().find_map(|it| name.strip_prefix(it)).unwrap_or(name);
    let bits = match suffix {
        "rand" | "random" => 31,
        "getchar" => return Some(Interval::new(-1, 255)),
        "bool" | "_Bool" => 1,
        "u8" => 8,
        "u16" => 16,
        "u32" | "unsigned" => 32,
        "u64" | "sector_t" => 64,
        "size_t" | "pthread_t" => model.pointer_bits(),
        _ => match signed(suffix) {
            Some(bits) => return Some(Interval::of_type(bits, true)),
            None => signed(suffix.strip_prefix("unsigned_").or(suffix.strip_prefix('u'))?)?,
        },
    };
    Some(Interval::of_type(bits, false))
}
