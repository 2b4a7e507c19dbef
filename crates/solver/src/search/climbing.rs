//! Annealed runs: changes the inputs and the choices of one step at a time, and keeps the changes
//! that bring the run nearer to the error.

use anneal::Thermostat;
use rand::prelude::*;
use smt::Undecided;

use super::interface::{Progress, Search, SearchKind, refuted};
use crate::knowledge::{IndexedSystem, Workspace};
use crate::options::EngineKind;
use crate::samples::Dataset;
use crate::simulate::{Policy, Simulator, Steered};

pub const RUNS: SearchKind = SearchKind {
    name: "annealed runs",
    engine: EngineKind::Refute,
    applies: |_, system, options| options.anneals && system.is_linear,
    start: |ws| {
        let simulator = Simulator::new(&ws.cx.terms, ws.system);
        Box::new(Climbing { simulator, hops: hops(ws.system), chain: None, chains: 0 })
    },
};

/// The moves of one slice.
const MOVES: usize = 8;

struct Climbing {
    simulator: Simulator,
    hops: Vec<u32>,
    chain: Option<Chain>,
    chains: usize,
}

struct Chain {
    policy: Policy,
    seeds: Vec<u64>,
    current: Steered,
    /// The least distance so far, and the moves since.
    best: (f32, usize),
    thermostat: Thermostat,
}

/// For each transition, how many more a way to the error needs after it.
fn hops(system: &IndexedSystem) -> Vec<u32> {
    let mut hops = vec![u32::MAX; system.transitions.len()];
    let mut pending = std::collections::VecDeque::from([(None, 0)]);
    let mut is_seen = vec![false; system.locations.len()];
    while let Some((target, count)) = pending.pop_front() {
        for id in system.incoming(target) {
            hops[id.index()] = count;
            let sources = system.transition(*id).sources.iter().map(|it| it.location);
            let new = sources.filter(|it| !std::mem::replace(&mut is_seen[it.index()], true));
            pending.extend(new.map(|it| (Some(it), count + 1)));
        }
    }
    hops
}

impl Search for Climbing {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let tuning = ws.tuning.climbing;
        let chain = self.chain.get_or_insert_with(|| {
            self.chains += 1;
            let scale = ws.tuning.draws.wide_scales.in_turn(ws.rng.random_range(0..64));
            Chain {
                policy: Policy::new(scale, ws.tuning, ws.rng),
                seeds: (0..tuning.lengths.in_turn(self.chains - 1))
                    .map(|_| ws.rng.random())
                    .collect(),
                current: Steered::default(),
                best: (f32::MAX, 0),
                thermostat: Thermostat::default(),
            }
        });
        for _ in 0..MOVES {
            let (seeds, kept) = chain.neighbour(ws);
            let mut next = chain.current.prefix(kept);
            self.simulator.steer(ws, &mut next, &seeds, &chain.policy, &self.hops);
            ws.cx.spend(1 + kept as u64);
            if next.run.has_failed() {
                let mut dataset = Dataset::default();
                let kept = next.run.telling_states(2, ws.rng);
                dataset.add_run(next.run, &kept);
                return Ok(refuted(&mut ws.cx.terms, ws.system, &dataset, "moves"));
            }
            let distance = next.distance();
            let heat = if ws.options.is_heated { tuning.temperature } else { 0.0 };
            chain.best = if distance < chain.best.0 {
                (distance, 0)
            } else {
                (chain.best.0, chain.best.1 + 1)
            };
            if chain.thermostat.accepts(distance - chain.current.distance(), heat, ws.rng) {
                (chain.seeds, chain.current) = (seeds, next);
            }
        }
        ws.monitor.lock().moves += MOVES as u64;
        if chain.best.1 > tuning.patience / 4 {
            self.chain = None;
        }
        Ok(Progress::Ongoing)
    }
}

impl Chain {
    /// Other seeds, and how many of the first are the same. One is replaced, added or dropped.
    fn neighbour(&self, ws: &mut Workspace) -> (Vec<u64>, usize) {
        let (mut seeds, rng) = (self.seeds.clone(), &mut *ws.rng);
        if !ws.options.is_local {
            rng.fill(&mut seeds[..]);
            return (seeds, 0);
        }
        let at = rng.random_range(0..seeds.len().min(self.current.nearest() + 1));
        match rng.random_range(0..4) {
            0 => seeds[at..].rotate_right(1),
            1 => {
                seeds[at..].rotate_left(1);
                return (seeds, at);
            }
            _ => {}
        }
        seeds[at] = rng.random();
        (seeds, at)
    }
}
