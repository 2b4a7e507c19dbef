//! Simulated annealing over the subsets of some items, such as the atoms that partition the states,
//! the factors of a template's monomials, or the literals of a cube.

use rand::prelude::*;
use rustc_hash::FxHashMap;

/// The limits of one search.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    /// How many items there are.
    pub items: usize,
    /// The most that are chosen.
    pub most: usize,
    /// How many moves it makes.
    pub moves: usize,
    /// Whether a move may raise the cost.
    pub is_heated: bool,
    /// Whether a move starts from the current subset. Otherwise it is an independent draw.
    pub is_local: bool,
    /// Its temperatures.
    pub tuning: tuning::Selection,
}

impl Selection {
    /// Anneals from `start`, and returns the cheapest subset it has seen, sorted, with its cost.
    /// `cost` is called at most once for each subset.
    pub fn anneal(
        &self,
        mut start: Vec<usize>,
        mut cost: impl FnMut(&[usize]) -> f32,
        rng: &mut SmallRng,
    ) -> (Vec<usize>, f32) {
        let mut known: FxHashMap<Vec<usize>, f32> = FxHashMap::default();
        let mut priced = |choice: Vec<usize>| {
            let price = *known.entry(choice.clone()).or_insert_with(|| cost(&choice));
            (choice, price)
        };
        start.sort_unstable();
        let mut current = priced(start);
        let mut best = current.clone();
        for number in 0..if self.items > 0 { self.moves } else { 0 } {
            let temperature = self.tuning.hot
                * (self.tuning.cold / self.tuning.hot).powf(number as f32 / self.moves as f32);
            let chance = -(1.0 - rng.random::<f32>()).ln();
            let allowance = if self.is_heated { temperature * chance } else { 0.0 };
            let next = priced(self.neighbour(&current.0, rng));
            if next.1 - current.1 <= allowance {
                current = next;
            }
            if current.1 < best.1 {
                best = current.clone();
            }
        }
        best
    }

    /// Drops an item, adds one, or does both.
    fn neighbour(&self, choice: &[usize], rng: &mut SmallRng) -> Vec<usize> {
        if !self.is_local {
            let count = rng.random_range(0..=self.most.min(self.items));
            let mut drawn = (0..self.items).sample(rng, count);
            drawn.sort_unstable();
            return drawn;
        }
        let mut next = choice.to_vec();
        let kind = rng.random_range(0..4);
        if !next.is_empty() && (kind < 2 || next.len() >= self.most) {
            next.remove(rng.random_range(0..next.len()));
        }
        let item = rng.random_range(0..self.items);
        if kind > 0
            && let Err(position) = next.binary_search(&item)
        {
            next.insert(position, item);
        }
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each item costs a little, and only 3 and 5 together are of use.
    fn cost(choice: &[usize]) -> f32 {
        let is_enough = choice.contains(&3) && choice.contains(&5);
        0.01 * choice.len() as f32 + if is_enough { 0.0 } else { 1.0 }
    }

    #[test]
    fn only_with_heat_does_it_find_items_that_help_together() {
        for (is_heated, expected) in [(true, &[3, 5][..]), (false, &[])] {
            let selection = Selection {
                items: 8,
                most: 4,
                moves: 600,
                is_heated,
                is_local: true,
                tuning: Default::default(),
            };
            let (choice, price) =
                selection.anneal(Vec::new(), cost, &mut SmallRng::seed_from_u64(0));
            assert_eq!((&choice[..], price), (expected, cost(expected)));
        }
    }
}
