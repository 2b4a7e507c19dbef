//! What the engines of one thread share.

use horn::{LocationId, LoopSystem, TransitionId};
use rand::prelude::*;
use smt::Context;

use crate::lemmas::Conjuncts;
use crate::{Monitor, Options};

/// The problem, the means to work on it, and what is known of it.
pub struct Workspace<'a> {
    pub cx: &'a mut Context,
    pub system: &'a LoopSystem,
    pub options: &'a Options,
    pub monitor: &'a Monitor,
    pub rng: SmallRng,
    /// Formulas that hold of all reachable states, and are inductive together.
    pub lemmas: Conjuncts,
    /// For each location, the transitions that have it as a source.
    outgoing: Vec<Vec<TransitionId>>,
}

impl<'a> Workspace<'a> {
    pub fn new(
        cx: &'a mut Context,
        system: &'a LoopSystem,
        options: &'a Options,
        monitor: &'a Monitor,
    ) -> Self {
        let mut outgoing = vec![Vec::new(); system.locations.len()];
        for id in system.transition_ids() {
            for source in &system.transition(id).sources {
                outgoing[source.location.index()].push(id);
                outgoing[source.location.index()].dedup();
            }
        }
        Workspace {
            cx,
            system,
            options,
            monitor,
            rng: SmallRng::seed_from_u64(options.seed),
            lemmas: vec![Vec::new(); outgoing.len()],
            outgoing,
        }
    }

    pub fn outgoing(&self, location: LocationId) -> &[TransitionId] {
        &self.outgoing[location.index()]
    }

    /// Counts work done outside Z3, in units of about 0.1 µs.
    pub fn spend(&mut self, work: u64) {
        self.cx.usage.work += work;
    }
}
