//! What the searches tell each other. Each reads the list from where it last stopped.

use horn::{LocationId, State, Term};
use rustc_hash::FxHashSet;

/// The most reached states at one location, and the most hints of each other kind there.
const REACHED: usize = 1024;
const HINTS: usize = 64;

/// Something found out about one location.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum SharedFact {
    /// A formula that is inductive together with the other lemmas.
    Lemma(LocationId, Term),
    /// A state that the system can reach.
    Reached(State),
    /// A state from which it can reach the error.
    Bad(State),
    /// A cube that it cannot reach in few steps.
    Blocked(LocationId, Term),
}

/// Shared facts without repeats, in the order of their arrival.
#[derive(Clone, Default)]
pub struct SharedFacts {
    list: Vec<SharedFact>,
    known: FxHashSet<SharedFact>,
    /// For each location, how many it has of each kind that is limited.
    counts: Vec<[usize; 3]>,
}

impl SharedFacts {
    /// Returns whether it was new, and there was room for it.
    pub fn add(&mut self, fact: SharedFact) -> bool {
        let limited = match &fact {
            SharedFact::Lemma(..) => None,
            SharedFact::Reached(state) => Some((state.location, 0, REACHED)),
            SharedFact::Bad(state) => Some((state.location, 1, HINTS)),
            SharedFact::Blocked(location, _) => Some((*location, 2, HINTS)),
        };
        if self.known.contains(&fact) {
            return false;
        }
        if let Some((location, kind, limit)) = limited {
            self.counts.resize(self.counts.len().max(location.index() + 1), [0; 3]);
            let count = &mut self.counts[location.index()][kind];
            if *count == limit {
                return false;
            }
            *count += 1;
        }
        self.known.insert(fact.clone());
        self.list.push(fact);
        true
    }

    /// The position of the next fact.
    pub fn end(&self) -> usize {
        self.list.len()
    }

    /// The shared facts from position `cursor` on, which moves past them.
    pub fn read(&self, cursor: &mut usize) -> &[SharedFact] {
        &self.list[std::mem::replace(cursor, self.list.len())..]
    }
}
