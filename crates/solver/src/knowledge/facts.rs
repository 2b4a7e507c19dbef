//! What the searches tell each other. Each reads the list from where it last stopped.

use horn::{LocationId, State, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::report::Author;

/// Something found out about one location.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum SharedFact {
    /// A formula that is inductive together with the other lemmas.
    Lemma(LocationId, Term, Author),
    /// A state that the system can reach.
    Reached(State),
    /// A state from which the system can reach the error.
    Bad(State),
    /// A cube that property-directed reachability (PDR) has shown unreachable in few steps.
    Blocked(LocationId, Term),
    /// An atom of an annealed candidate that the simulated states bear out.
    Plausible(LocationId, Term),
}

impl SharedFact {
    /// The same fact, with its formula replaced by `image`.
    pub fn map(&self, mut image: impl FnMut(Term) -> Term) -> SharedFact {
        match self {
            SharedFact::Lemma(location, lemma, author) => {
                SharedFact::Lemma(*location, image(*lemma), *author)
            }
            SharedFact::Blocked(location, cube) => SharedFact::Blocked(*location, image(*cube)),
            SharedFact::Plausible(location, atom) => SharedFact::Plausible(*location, image(*atom)),
            SharedFact::Reached(_) | SharedFact::Bad(_) => self.clone(),
        }
    }
}

/// Shared facts without repeats, in the order of their arrival.
#[derive(Clone, Default)]
pub struct SharedFacts {
    tuning: tuning::Sharing,
    list: Vec<SharedFact>,
    known: FxHashSet<SharedFact>,
    counts: FxHashMap<LocationId, Counts>,
}

/// How many facts of each limited kind a location has.
#[derive(Clone, Default)]
struct Counts {
    reached: usize,
    bad: usize,
    blocked: usize,
    plausible: usize,
}

impl SharedFacts {
    pub fn new(tuning: tuning::Sharing) -> SharedFacts {
        SharedFacts { tuning, ..SharedFacts::default() }
    }

    /// Adds `fact` unless it is known or its kind is at the limit. Returns whether it was added.
    pub fn add(&mut self, fact: SharedFact) -> bool {
        if self.known.contains(&fact) || !self.take_room(&fact) {
            return false;
        }
        self.known.insert(fact.clone());
        self.list.push(fact);
        true
    }

    fn take_room(&mut self, fact: &SharedFact) -> bool {
        let (count, limit) = match fact {
            SharedFact::Lemma(..) => return true,
            SharedFact::Reached(state) => (
                &mut self.counts.entry(state.location).or_default().reached,
                self.tuning.reached_states,
            ),
            SharedFact::Bad(state) => {
                (&mut self.counts.entry(state.location).or_default().bad, self.tuning.hints)
            }
            SharedFact::Blocked(location, _) => {
                (&mut self.counts.entry(*location).or_default().blocked, self.tuning.hints)
            }
            SharedFact::Plausible(location, _) => {
                (&mut self.counts.entry(*location).or_default().plausible, self.tuning.hints)
            }
        };
        let has_room = *count < limit;
        *count += usize::from(has_room);
        has_room
    }

    /// The position of the next fact.
    pub fn end(&self) -> usize {
        self.list.len()
    }

    /// Returns the facts from position `cursor` on, and moves `cursor` past them.
    pub fn read(&self, cursor: &mut usize) -> &[SharedFact] {
        &self.list[std::mem::replace(cursor, self.list.len())..]
    }
}
