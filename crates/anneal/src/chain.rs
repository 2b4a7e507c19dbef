//! The paper's annealing chains, and the race between them.

use std::sync::atomic::{AtomicU64, Ordering};

use horn::LocationId;
use rand::prelude::*;
use rayon::prelude::*;

use crate::temperature::{Uphill, cooled};
use crate::{Kernel, TemperatureSettings, UnitMove, random_move};

/// The temperature is recomputed this often; a logarithm hardly changes in between.
const COOLING_INTERVAL: u64 = 16;

/// How chains run.
#[derive(Clone, Copy, Debug)]
pub struct ChainSettings {
    /// How they start.
    pub temperature: TemperatureSettings,
    /// What the estimated temperature is multiplied by.
    pub chill: f64,
    /// t_check: the moves between looks at the other chains.
    pub check_interval: u64,
}

/// A walk by unit moves under falling temperature.
pub struct Chain {
    /// Where it is.
    pub kernel: Kernel,
    /// The moves tried so far.
    pub moves: u64,
    rng: SmallRng,
    initial_temperature: f64,
}

impl Chain {
    /// Starts at the kernel's candidate, with a temperature estimated by a random walk from it.
    pub fn new(kernel: Kernel, settings: &ChainSettings, rng: SmallRng) -> Chain {
        let mut chain = Chain { kernel, moves: 0, rng, initial_temperature: 0.0 };
        let start = chain.kernel.candidate().clone();
        let mut uphill = Vec::new();
        for _ in 0..settings.temperature.walk {
            let before = chain.kernel.cost();
            if let Some(unit) = chain.neighbour() {
                chain.kernel.make_move(unit);
            }
            let after = chain.kernel.cost();
            uphill.extend(
                (after > before).then_some(Uphill { before: before.into(), after: after.into() }),
            );
        }
        chain.kernel.set_candidate(start);
        // On a plateau the cost itself is the only scale there is.
        chain.initial_temperature = settings.chill
            * settings.temperature.initial(&uphill).unwrap_or(chain.kernel.cost().into());
        chain
    }

    fn neighbour(&mut self) -> Option<UnitMove> {
        let location = (0..self.kernel.candidate().0.len()).choose(&mut self.rng)?;
        random_move(
            self.kernel.candidate(),
            LocationId::new(location),
            self.kernel.limits(),
            &mut self.rng,
        )
    }

    /// Whether every sample is satisfied.
    pub fn has_arrived(&self) -> bool {
        self.kernel.cost() == 0.0
    }

    /// That of the next move.
    pub fn temperature(&self) -> f32 {
        cooled(self.initial_temperature, self.moves + 1) as f32
    }

    /// Moves until the cost is 0 or the count of moves reaches `last`.
    pub fn run_until(&mut self, last: u64) {
        let mut temperature = self.temperature();
        while self.moves < last && !self.has_arrived() {
            self.moves += 1;
            if self.moves.is_multiple_of(COOLING_INTERVAL) {
                temperature = cooled(self.initial_temperature, self.moves) as f32;
            }
            let Some(unit) = self.neighbour() else { continue };
            // Drawing the threshold first lets the kernel give up on a move early.
            let allowance = -temperature * (1.0 - self.rng.random::<f32>()).ln();
            if self.kernel.try_move(unit, allowance).is_some() {
                self.kernel.make_move(unit);
            }
        }
    }
}

/// Runs the chains until one has cost 0 or all have made `last` moves, and returns the position of
/// the one that arrived in the fewest. They run side by side on `pool`, or else in turns.
pub fn race(
    chains: &mut [Chain],
    last: u64,
    settings: &ChainSettings,
    pool: Option<&rayon::ThreadPool>,
) -> Option<usize> {
    let finish = AtomicU64::new(last);
    // Returns whether the chain has further to go.
    let lap = |chain: &mut Chain| {
        chain.run_until(finish.load(Ordering::Relaxed).min(chain.moves + settings.check_interval));
        if chain.has_arrived() {
            finish.fetch_min(chain.moves, Ordering::Relaxed);
        }
        chain.moves < finish.load(Ordering::Relaxed)
    };
    match pool {
        Some(pool) => pool.install(|| chains.par_iter_mut().for_each(|chain| while lap(chain) {})),
        None => while chains.iter_mut().map(lap).filter(|goes_on| *goes_on).count() > 0 {},
    }
    (0..chains.len()).filter(|at| chains[*at].has_arrived()).min_by_key(|at| chains[*at].moves)
}
