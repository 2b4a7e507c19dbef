//! The way of formulas from a store of terms that is given up into its successor.

use horn::{LoopSystem, Substitution, Term, Terms};

pub struct Migration {
    old: Terms,
    images: Substitution,
}

impl Migration {
    /// Both stores must begin with the terms of `system`.
    pub fn new(old: Terms, system: &LoopSystem) -> Migration {
        Migration { old, images: system.same_variables() }
    }

    /// The copy in `new` of a formula over a location's variables.
    pub fn copy(&mut self, new: &mut Terms, formula: Term) -> Term {
        new.import(&self.old, formula, &mut self.images)
    }
}
