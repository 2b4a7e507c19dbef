//! What the searches have proved of one system, and what else they have found.

use horn::{LocationId, Term};

use rustc_hash::FxHashMap;

use super::facts::{SharedFact, SharedFacts};
use crate::report::Author;

/// Formulas for each location.
pub type Conjuncts = Vec<Vec<Term>>;

pub struct Knowledge {
    /// Formulas that hold of all reachable states, and are inductive together.
    lemmas: Conjuncts,
    /// The lemmas again, and all else that the searches tell each other.
    pub facts: SharedFacts,
    /// Who has found each lemma first.
    authors: FxHashMap<(LocationId, Term), Author>,
    /// No error is reached by this many transitions in a row, or fewer.
    pub safe_depth: usize,
    /// The search that is at work, and the guesser of each guess if the user wants to know.
    pub search: &'static str,
    pub guessers: FxHashMap<Term, &'static str>,
}

impl Knowledge {
    pub fn new(locations: usize, tuning: tuning::Sharing) -> Knowledge {
        Knowledge {
            lemmas: vec![Vec::new(); locations],
            facts: SharedFacts::new(tuning),
            authors: FxHashMap::default(),
            safe_depth: 0,
            search: "",
            guessers: FxHashMap::default(),
        }
    }

    /// The lemmas of `location`, oldest first.
    pub fn lemmas(&self, location: LocationId) -> &[Term] {
        &self.lemmas[location.index()]
    }

    pub fn lemma_count(&self) -> usize {
        self.lemmas.iter().map(Vec::len).sum()
    }

    /// Records a formula that is inductive together with the other lemmas.
    pub fn learn(&mut self, location: LocationId, lemma: Term) {
        self.learn_from(location, lemma, self.author(location, lemma));
    }

    /// The same for one that `author` has found.
    pub fn learn_from(&mut self, location: LocationId, lemma: Term, author: Author) {
        if lemma != Term::TRUE && !self.authors.contains_key(&(location, lemma)) {
            self.authors.insert((location, lemma), author);
            self.facts.add(SharedFact::Lemma(location, lemma, author));
            self.lemmas[location.index()].push(lemma);
        }
    }

    /// Who has found `formula`: the search that is at work, unless it is a lemma already.
    pub fn author(&self, location: LocationId, formula: Term) -> Author {
        let own = || Author { search: self.search, guesser: self.guessers.get(&formula).copied() };
        self.authors.get(&(location, formula)).copied().unwrap_or_else(own)
    }

    /// Records a list of lemmas for each location.
    pub fn learn_all(&mut self, lemmas: Conjuncts) {
        for (list, position) in lemmas.into_iter().zip(0..) {
            list.into_iter().for_each(|lemma| self.learn(LocationId::new(position), lemma));
        }
    }

    /// Records a fact that another thread has found.
    pub fn adopt(&mut self, fact: SharedFact) {
        match fact {
            SharedFact::Lemma(location, lemma, author) => self.learn_from(location, lemma, author),
            other => _ = self.facts.add(other),
        }
    }
}
