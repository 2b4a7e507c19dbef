//! What a search borrows for one time slice.

use anneal::Selection;
use horn::{State, Term, Transition, Valuation};
use rand::prelude::*;
use smt::Context;
use tuning::Tuning;

use super::lemmas::Knowledge;
use super::system::IndexedSystem;
use crate::options::Options;
use crate::report::{Monitor, Recording};

/// Borrows all that a search works with. A function that needs only a part or two takes just those.
pub struct Workspace<'a> {
    /// The thread's terms, Z3 context and count of work.
    pub cx: &'a mut Context,
    pub rng: &'a mut SmallRng,
    pub system: &'a IndexedSystem<'a>,
    pub known: &'a mut Knowledge,
    pub options: &'a Options,
    pub tuning: &'a Tuning,
    pub monitor: &'a Monitor,
    /// Whether this is the system that is recorded, if the user has asked for a plot.
    pub is_recorded: bool,
}

impl Workspace<'_> {
    /// The same with another `tuning`, if there is one.
    pub fn with_tuning<'b>(&'b mut self, tuning: Option<&'b Tuning>) -> Workspace<'b> {
        let tuning = tuning.unwrap_or(self.tuning);
        Workspace { cx: self.cx, rng: self.rng, known: self.known, tuning, ..*self }
    }

    /// Whether the lemmas allow `state`.
    pub fn allows(&self, state: &State) -> bool {
        let mut valuation = Valuation::of(self.system.variables(state.location), &state.values);
        self.known
            .lemmas(state.location)
            .iter()
            .all(|lemma| valuation.holds(&self.cx.terms, *lemma))
    }

    /// The guard of `transition`, and the lemmas of its sources.
    pub fn body(&mut self, transition: &Transition) -> Term {
        let terms = &mut self.cx.terms;
        let mut conjuncts = vec![transition.guard];
        for source in &transition.sources {
            let known = terms.and(self.known.lemmas(source.location).iter().copied());
            conjuncts.push(self.system.at_source(terms, source, known));
        }
        terms.and(conjuncts)
    }

    /// The formula for a step by `transition` that the lemmas allow and that breaks `candidate`.
    pub fn violation(&mut self, transition: &Transition, candidate: &[Term]) -> Term {
        let parts = [
            self.system.violation(&mut self.cx.terms, transition, candidate),
            self.body(transition),
        ];
        self.cx.terms.and(parts)
    }

    /// Anneals over subsets of `0..items` of size at most `most`. Returns the best and its cost.
    pub fn select(
        &mut self,
        (items, most): (usize, usize),
        moves: usize,
        start: Vec<usize>,
        cost: impl FnMut(&[usize]) -> f32,
    ) -> (Vec<usize>, f32) {
        self.monitor.lock().moves += moves as u64;
        self.selection((items, most), moves).anneal(start, cost, self.rng)
    }

    /// The limits of such a search, with the options' ablations.
    pub fn selection(&self, (items, most): (usize, usize), moves: usize) -> Selection {
        let Options { is_heated, is_local, .. } = *self.options;
        Selection { items, most, moves, is_heated, is_local, tuning: self.tuning.selection }
    }

    /// Calls `record` only if this system is being recorded for a plot.
    pub fn record(&self, record: impl FnOnce(&mut Recording)) {
        if self.is_recorded
            && let Some(recording) = &mut *self.monitor.recording()
        {
            record(recording);
        }
    }
}
