//! What each kind of task provides.

use rand::rngs::Xoshiro256PlusPlus;

use super::system::System;

/// A named generator gives the same numbers on every platform and in every release of `rand`.
pub type Random = Xoshiro256PlusPlus;

/// A kind of task, and what its size counts.
pub struct Family {
    /// Also the name of its folder.
    pub name: &'static str,
    pub(super) counts: &'static str,
    pub(super) usual: &'static [u64],
    pub(super) least: u64,
    /// Keeps a file within some megabytes, and the numbers within 128 bits.
    pub(super) most: u64,
    pub(super) build: fn(u64, &mut Random) -> System,
}
