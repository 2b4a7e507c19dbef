//! Runs that a list of seeds steers, one for each step, so that a change to one step leaves the
//! choices of the others as they were.

use horn::{State, TransitionId};
use rand::prelude::*;

use super::compiled::Attempt;
use super::policy::Policy;
use super::run::Run;
use super::simulator::Simulator;
use super::trace::Segment;
use crate::knowledge::Workspace;

/// What each transition between a state and the error adds to its distance.
const HOP: f32 = 8.0;

/// A run, and for each of its states the distance to the error.
#[derive(Default)]
pub struct Steered {
    pub run: Run,
    distances: Vec<f32>,
}

impl Steered {
    /// The least distance of any state.
    pub fn distance(&self) -> f32 {
        self.distances.iter().copied().fold(f32::MAX, f32::min)
    }

    /// How many steps it takes to get that near.
    pub fn nearest(&self) -> usize {
        self.distances.iter().position(|it| *it == self.distance()).map_or(0, |at| at + 1)
    }

    /// Its first steps, at most `count`.
    pub fn prefix(&self, count: usize) -> Steered {
        let count = count.min(self.distances.len());
        let (segments, states) =
            (self.run.segments[..count].to_vec(), self.run.states[..count].to_vec());
        Steered {
            run: Run { origin: None, segments, states },
            distances: self.distances[..count].to_vec(),
        }
    }
}

impl Simulator {
    /// Continues `steered` until it has a step for each seed, or ends. `hops` has, for each
    /// transition, how many more a way to the error needs after it.
    pub fn steer(
        &mut self,
        ws: &mut Workspace,
        steered: &mut Steered,
        seeds: &[u64],
        policy: &Policy,
        hops: &[u32],
    ) {
        let Steered { run, distances } = steered;
        for seed in &seeds[run.states.len().min(seeds.len())..] {
            let state = run.states.last();
            let values = state.map_or(&[][..], |it| &it.values);
            let rng = &mut SmallRng::seed_from_u64(*seed);
            let mut options = self.options(state).to_vec();
            options.shuffle(rng);
            options.sort_by_key(|id| ws.system.transition(*id).target.is_some());
            let is_enabled = |id: &TransitionId| {
                let compiled = &mut self.transitions[id.index()];
                let attempt = compiled.attempt(
                    ws.cx.terms.signature(),
                    values,
                    policy,
                    &self.constants,
                    &mut rng.clone(),
                );
                ws.cx.spend(compiled.take_work());
                matches!(attempt, Attempt::Enabled)
            };
            let Some(id) = options.into_iter().find(is_enabled) else { return };
            let compiled = &self.transitions[id.index()];
            run.segments
                .push(Segment::Single { transition: id, inputs: compiled.inputs().to_vec() });
            let Some(location) = ws.system.transition(id).target else { return };
            let state = State { location, values: compiled.outputs() };
            let is_last =
                ws.system.is_huge(&state.values, ws.tuning.runs.spare_bits, &ws.tuning.runs);
            distances.push(self.distance(ws, &state, hops));
            run.states.push(state);
            if is_last {
                return;
            }
        }
    }

    /// How far `state` is from taking one of the transitions that lead on towards the error.
    fn distance(&mut self, ws: &mut Workspace, state: &State, hops: &[u32]) -> f32 {
        let options = self.options(Some(state)).to_vec();
        let fewest = options.iter().map(|id| hops[id.index()]).min().unwrap_or(u32::MAX);
        let distance = |id: TransitionId| {
            let compiled = &mut self.transitions[id.index()];
            let signature = ws.cx.terms.signature();
            let sorts =
                ws.system.transition(id).inputs.iter().map(|it| ws.cx.terms.sort(it.term()));
            let inputs: Vec<_> = sorts.map(|sort| signature.default_value(sort)).collect();
            compiled.evaluate(signature, &state.values, &inputs);
            let own = compiled.distance();
            ws.cx.spend(compiled.take_work());
            HOP * fewest as f32 + own
        };
        options
            .into_iter()
            .filter(|id| hops[id.index()] == fewest)
            .map(distance)
            .fold(f32::MAX, f32::min)
    }
}
