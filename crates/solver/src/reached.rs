//! The reachable states that simulation has seen.

use horn::{Int, LocationId};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::simulate::Run;

/// A location keeps this many states.
const STATES: usize = 1500;

/// In which runs a state was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seen {
    InRun(u32),
    InSeveral,
}

impl Seen {
    pub fn and(self, other: Seen) -> Seen {
        if self == other { self } else { Seen::InSeveral }
    }
}

pub struct Reached {
    states: Vec<IndexMap<Vec<Int>, Seen, FxBuildHasher>>,
    pub runs: u32,
}

impl Reached {
    pub fn new(locations: usize) -> Reached {
        Reached { states: vec![IndexMap::default(); locations], runs: 0 }
    }

    /// Takes in a run from a start. Returns whether it had anything new.
    pub fn add(&mut self, run: &Run) -> bool {
        self.runs += 1;
        let mut is_new = false;
        for state in &run.states {
            let states = &mut self.states[state.location.index()];
            if let Some(seen) = states.get_mut(&state.values) {
                *seen = seen.and(Seen::InRun(self.runs));
            } else if states.len() < STATES {
                states.insert(state.values.clone(), Seen::InRun(self.runs));
                is_new = true;
            }
        }
        is_new
    }

    pub fn at(&self, location: LocationId) -> impl ExactSizeIterator<Item = (&Vec<Int>, &Seen)> {
        self.states[location.index()].iter()
    }
}
