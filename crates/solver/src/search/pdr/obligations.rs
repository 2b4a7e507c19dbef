//! Proof obligations: the cubes that are to be blocked or reached, the lowest level first.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;

use horn::{LocationId, State, TransitionId};
use rustc_hash::FxHashMap;

use super::cube::Cube;
use super::frames::Level;

/// A cube of states that lead to the error, or into a *conjecture*: a cube that is optional to
/// block.
pub struct ProofObligation {
    /// A state of the cube; `None` stands for the error itself.
    pub witness: Option<State>,
    pub cube: Cube,
    pub parent: Option<Parent>,
    /// The number of the conjecture that it serves.
    pub conjecture: Option<usize>,
}

/// The obligation that another leads into, and how.
#[derive(Clone)]
pub struct Parent {
    pub obligation: Rc<ProofObligation>,
    pub transition: TransitionId,
}

impl ProofObligation {
    pub const ERROR: ProofObligation =
        ProofObligation { witness: None, cube: Cube::new(), parent: None, conjecture: None };

    /// Makes the root of conjecture 0, for a queue that is made by [`ProofObligations::of`].
    pub fn wish(cube: Cube, witness: Option<State>) -> ProofObligation {
        ProofObligation { witness, cube, parent: None, conjecture: Some(0) }
    }

    pub fn location(&self) -> Option<LocationId> {
        self.witness.as_ref().map(|state| state.location)
    }
}

#[derive(Default)]
pub struct ProofObligations {
    all: Vec<Rc<ProofObligation>>,
    /// Levels and positions. Of one level the newest comes first.
    queue: BTreeSet<(Level, Reverse<usize>)>,
    /// For each conjecture, how many more obligations it may have.
    fuel: Vec<usize>,
    /// How many predecessors each obligation has had by each transition.
    children: FxHashMap<(*const ProofObligation, TransitionId), usize>,
}

impl ProofObligations {
    /// A queue with only the error, to be blocked at `level`.
    pub fn of_error(level: Level) -> ProofObligations {
        ProofObligations::of(Rc::new(ProofObligation::ERROR), level)
    }

    /// A queue with only `obligation`. If that serves a conjecture, its fuel is unlimited.
    pub fn of(obligation: Rc<ProofObligation>, level: Level) -> ProofObligations {
        ProofObligations {
            all: vec![obligation],
            queue: [(level, Reverse(0))].into(),
            fuel: vec![usize::MAX],
            children: FxHashMap::default(),
        }
    }

    pub fn push(&mut self, obligation: ProofObligation, level: Level) {
        if let Some(conjecture) = obligation.conjecture {
            self.fuel[conjecture] -= 1;
        }
        self.queue.insert((level, Reverse(self.all.len())));
        self.all.push(Rc::new(obligation));
    }

    /// Counts one more predecessor of `parent` by `transition`, and returns how many it has had.
    pub fn count_child(&mut self, parent: &Rc<ProofObligation>, transition: TransitionId) -> usize {
        let count = self.children.entry((Rc::as_ptr(parent), transition)).or_default();
        *count += 1;
        *count
    }

    /// Adds a cube that need not be blocked, but would be worth it.
    pub fn conjecture(&mut self, cube: Cube, witness: State, level: Level, tuning: &tuning::Pdr) {
        self.fuel.push(tuning.conjecture_fuel);
        let conjecture = Some(self.fuel.len() - 1);
        self.push(
            ProofObligation { witness: Some(witness), cube, parent: None, conjecture },
            level,
        );
    }

    /// The obligation to work on, which stays in the queue.
    pub fn first(&mut self) -> Option<(Rc<ProofObligation>, Level)> {
        loop {
            let (level, Reverse(position)) = *self.queue.first()?;
            if self.all[position].conjecture.is_none_or(|conjecture| self.fuel[conjecture] > 0) {
                return Some((self.all[position].clone(), level));
            }
            self.queue.pop_first();
        }
    }

    /// Takes the first obligation out, or moves it to `level`.
    pub fn postpone(&mut self, level: Option<Level>) {
        let first = self.queue.pop_first();
        self.queue.extend(level.zip(first.map(|(_, position)| position)));
    }

    /// Takes out an obligation that has been reached.
    pub fn remove(&mut self, obligation: &Rc<ProofObligation>) {
        self.queue.retain(|(_, Reverse(position))| !Rc::ptr_eq(&self.all[*position], obligation));
    }
}
