//! Samples of one signature, and the loops over them, compiled once for each vector width.

use horn::LocationId;
use multiversion::multiversion;
use rand::prelude::*;

use super::lanes::{Block, FAR, Lane};
use super::side::Side;
use crate::unit::Change;
use crate::{Candidate, Normalizer, Rewrite, Weighted};

/// A [`Group`] of any lane type. A trial may stop once its cost is above `ceiling`.
pub trait Columns: Send {
    fn cost(&mut self) -> f32;
    fn cost_of(&mut self, candidate: &Candidate, work: &mut u64) -> f32;
    fn try_move(&mut self, change: &Change, ceiling: f32, work: &mut u64) -> f32;
    fn make_move(&mut self, change: &Change, work: &mut u64) -> f32;
    fn try_rewrite(&mut self, rewrite: &Rewrite, ceiling: f32, work: &mut u64) -> f32;
    fn rewrite(&mut self, rewrite: &Rewrite, work: &mut u64);
    fn violated(&self, rng: &mut SmallRng, work: &mut u64) -> Option<usize>;
    fn support(&self, location: LocationId, cube: usize, found: &mut Vec<usize>, work: &mut u64);
}

pub struct Group<L, const N: usize> {
    /// The premises, then the conclusion.
    sides: Vec<Side<L, N>>,
    /// 0 in the lanes that only fill up the last block.
    weights: Vec<Block<f32, N>>,
    /// Each lane's position in the list of all samples.
    members: Vec<usize>,
    normalizer: Normalizer,
}

/// What one sweep over a group does.
#[derive(Clone, Copy)]
enum Sweep<'a> {
    Cost,
    CostOf(&'a Candidate),
    TryMove(&'a Change),
    Move(&'a Change),
    TryRewrite(&'a Rewrite),
    Rewrite(&'a Rewrite),
}

impl<L: Lane, const N: usize> Group<L, N> {
    pub fn new(samples: &[Weighted], members: Vec<usize>, normalizer: Normalizer) -> Self {
        let example = samples[members[0]].0;
        let side = |position: usize| {
            let points =
                members.iter().filter_map(|member| samples[*member].0.points().nth(position));
            Side::new(&points.collect::<Vec<_>>(), position == example.premises.len())
        };
        let weights = |chunk: &[usize]| {
            Block(std::array::from_fn(|lane| chunk.get(lane).map_or(0.0, |m| samples[*m].1)))
        };
        let sides = (0..example.points().count()).map(side).collect();
        Group { sides, weights: members.chunks(N).map(weights).collect(), members, normalizer }
    }

    /// Sums the cost of the blocks, with `distances` for the sides at the locations that change.
    #[inline(always)]
    fn sum(
        &mut self,
        changes: impl Fn(LocationId) -> bool,
        ceiling: f32,
        work: &mut u64,
        distances: impl Fn(&mut Side<L, N>, usize) -> Block<f32, N>,
    ) -> f32 {
        let mut costs = Block::splat(0.0);
        let mut correction = 0.0;
        for (block, weights) in self.weights.iter().enumerate() {
            let mut least = Block::splat(FAR);
            for (position, side) in self.sides.iter_mut().enumerate() {
                let mut own = match changes(side.location) {
                    true => distances(side, block),
                    false => side.distances[block],
                };
                if position > 0 {
                    own.fold(&least, false);
                }
                least = own;
            }
            *work += self.sides.len() as u64;
            correction += least.add_costs(weights, self.normalizer, &mut costs);
            // Adding the lanes up takes as long as a block, so it is done at doubling intervals.
            if (block + 1).is_power_of_two() && { costs }.total() + correction > ceiling {
                return f32::INFINITY;
            }
        }
        { costs }.total() + correction
    }

    /// For each sample of a block, the least distance among `sides`.
    fn least(sides: &[Side<L, N>], block: usize) -> Block<f32, N> {
        let mut least = Block::splat(FAR);
        sides.iter().for_each(|side| least.fold(&side.distances[block], false));
        least
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn run<L: Lane, const N: usize>(
    group: &mut Group<L, N>,
    sweep: Sweep<'_>,
    ceiling: f32,
    work: &mut u64,
) -> f32 {
    match sweep {
        Sweep::Cost => group.sum(|_| false, ceiling, work, |side, block| side.distances[block]),
        Sweep::CostOf(candidate) => group.sum(
            |_| true,
            ceiling,
            work,
            #[inline(always)]
            |side, block| side.replaced(block, candidate.cubes(side.location)),
        ),
        Sweep::TryMove(change) => group.sum(
            |location| location == change.unit.location,
            ceiling,
            work,
            #[inline(always)]
            |side, block| side.moved::<false>(block, change),
        ),
        Sweep::Move(change) => group.sum(
            |location| location == change.unit.location,
            ceiling,
            work,
            #[inline(always)]
            |side, block| side.moved::<true>(block, change),
        ),
        Sweep::TryRewrite(rewrite) => {
            let removed = &rewrite.removed;
            let added = &rewrite.added;
            group.sum(
                |location| location == rewrite.location,
                ceiling,
                work,
                #[inline(always)]
                |side, block| side.rewritten(block, removed, added),
            )
        }
        Sweep::Rewrite(rewrite) => {
            for side in &mut group.sides {
                if side.location == rewrite.location {
                    side.rewrite(rewrite);
                    *work += side.distances.len() as u64;
                }
            }
            0.0
        }
    }
}

/// Rewriting a block costs about as much as this many unit moves of it.
fn rewrite_weight(rewrite: &Rewrite) -> u64 {
    1 + rewrite.added.iter().map(Vec::len).sum::<usize>() as u64
}

impl<L: Lane, const N: usize> Columns for Group<L, N> {
    fn cost(&mut self) -> f32 {
        run(self, Sweep::Cost, f32::INFINITY, &mut 0)
    }

    fn cost_of(&mut self, candidate: &Candidate, work: &mut u64) -> f32 {
        let atoms = self.sides.iter().flat_map(|side| candidate.cubes(side.location)).flatten();
        *work += (self.weights.len() * (1 + atoms.count())) as u64;
        run(self, Sweep::CostOf(candidate), f32::INFINITY, &mut 0)
    }

    fn try_move(&mut self, change: &Change, ceiling: f32, work: &mut u64) -> f32 {
        run(self, Sweep::TryMove(change), ceiling, work)
    }

    fn make_move(&mut self, change: &Change, work: &mut u64) -> f32 {
        run(self, Sweep::Move(change), f32::INFINITY, work)
    }

    fn try_rewrite(&mut self, rewrite: &Rewrite, ceiling: f32, work: &mut u64) -> f32 {
        let mut blocks = 0;
        let cost = run(self, Sweep::TryRewrite(rewrite), ceiling, &mut blocks);
        *work += blocks * rewrite_weight(rewrite);
        cost
    }

    fn rewrite(&mut self, rewrite: &Rewrite, work: &mut u64) {
        let mut blocks = 0;
        run(self, Sweep::Rewrite(rewrite), f32::INFINITY, &mut blocks);
        *work += 3 * blocks * rewrite_weight(rewrite);
    }

    fn violated(&self, rng: &mut SmallRng, work: &mut u64) -> Option<usize> {
        let blocks = self.weights.len();
        let first = rng.random_range(0..self.weights.len());
        (0..blocks).map(|offset| (first + offset) % blocks).find_map(|block| {
            *work += 2;
            let least = Self::least(&self.sides, block);
            let members = self.members[block * N..].iter().zip(least.0);
            members.filter(|(_, distance)| *distance > 0.0).map(|(member, _)| *member).choose(rng)
        })
    }

    fn support(&self, location: LocationId, cube: usize, found: &mut Vec<usize>, work: &mut u64) {
        let Some((last, premises)) = self.sides.split_last() else { return };
        if !last.is_conclusion || last.location != location {
            return;
        }
        for (block, members) in self.members.chunks(N).enumerate() {
            *work += 4;
            let mut without = Self::least(premises, block);
            without.fold(&last.rewritten(block, &[cube], &[]), false);
            let is_carried =
                |lane: &usize| last.distances[block].0[*lane] == 0.0 && without.0[*lane] > 0.0;
            found.extend((0..members.len()).filter(is_carried).map(|lane| members[lane]));
        }
    }
}
