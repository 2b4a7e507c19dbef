//! A value as the arithmetic and the bit operations take it.

use crate::interval::Interval;
use crate::term::Term;

#[derive(Clone, Copy)]
pub struct Operand {
    pub term: Term,
    pub range: Interval,
    pub word: Option<WordId>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct WordId(pub usize);
