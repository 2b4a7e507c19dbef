//! What has been proved of the reachable states.

use horn::{LocationId, Term};

/// Formulas for each location.
pub type Conjuncts = Vec<Vec<Term>>;

/// Formulas that hold of all reachable states, and are inductive together.
#[derive(Clone)]
pub struct Lemmas(Conjuncts);

impl Lemmas {
    pub fn new(locations: usize) -> Lemmas {
        Lemmas(vec![Vec::new(); locations])
    }

    /// Those of one location, the latest last.
    pub fn at(&self, location: LocationId) -> &[Term] {
        &self.0[location.index()]
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    pub fn to_conjuncts(&self) -> Conjuncts {
        self.0.clone()
    }

    pub(super) fn push(&mut self, location: LocationId, lemma: Term) {
        self.0[location.index()].push(lemma);
    }
}
