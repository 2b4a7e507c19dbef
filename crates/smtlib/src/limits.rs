//! What the reader refuses, so that no input can exhaust the machine before solving starts.

pub use grammar::MAX_NESTING;

/// Bytes of input, after decompression.
pub const MAX_BYTES: usize = 512 << 20;

/// Distinct subterms, and steps of expanding `define-fun`s within one command.
pub const MAX_TERMS: usize = 20_000_000;

/// Premises and clauses made while one assertion is multiplied out.
pub const MAX_EXPANSION: usize = 5_000_000;

/// Binary digits of a product of constants. Written numerals may be longer.
pub const MAX_PRODUCT_BITS: usize = 1 << 20;

/// Bits of a bit-vector.
pub const MAX_WIDTH: u32 = 1 << 16;

/// Symbols in a sort, once the definitions in it are written out.
pub const MAX_SORT_SIZE: usize = 2_000;

/// Datatypes, and constructors in the smallest value of one.
pub const MAX_DATATYPES: usize = 20_000;
