//! From a step that breaks a lemma to the cheapest pattern that its state matches and no sample does.

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::pattern::{GHOSTS, Heap, Literal, Pattern, Relation, Slot};
use super::step::Breach;

/// Some of the literals on offer, by their positions.
type Choice = u128;

/// What a literal costs, and what it costs more for an offset.
const LITERAL: u32 = 10;
const OFFSET: u32 = 6;
/// The most spellings of one literal with other slots of the same value.
const VARIANTS: usize = 64;

/// Which patterns an attempt prefers.
#[derive(Clone, Copy)]
pub struct Taste {
    /// What a literal costs more for each scalar, so that a lemma about all objects is preferred to
    /// one about those in use; and for an order between addresses.
    scalar: u32,
    order: u32,
    /// How many objects more than the fewest possible a cheaper pattern may have.
    spare_objects: usize,
}

/// The attempts take these in turn.
pub const TASTES: [Taste; 4] = [
    Taste { scalar: 4, order: 3, spare_objects: 0 },
    Taste { scalar: 14, order: 0, spare_objects: 1 },
    Taste { scalar: 10, order: 16, spare_objects: 1 },
    Taste { scalar: 1, order: 1, spare_objects: 0 },
];

pub struct Generalizer<'a> {
    /// The heaps that a lemma must allow. One that has just refuted a pattern moves to the front.
    pub samples: &'a mut [Heap],
    pub most_literals: u32,
    pub taste: Taste,
    /// Unless it is 0, it changes each price a little.
    pub salt: u64,
    /// The literals that have been tested.
    pub work: u64,
}

impl Generalizer<'_> {
    pub fn pattern(&mut self, breach: &Breach) -> Option<Pattern> {
        let literals = consequences(breach);
        let count = breach.before.objects.len();
        let mut groups: Vec<Vec<usize>> = vec![Vec::new()];
        let mut best: Option<(u32, Pattern)> = None;
        let mut spare = self.taste.spare_objects;
        for size in 0..=GHOSTS {
            for group in &groups {
                let limit = best.as_ref().map_or(2 * LITERAL * self.most_literals, |it| it.0);
                best = self.cheapest(&literals, group, limit).or(best);
            }
            // What is said of the scalars alone may hold of the samples by chance.
            if best.is_some() && size > 0 {
                let Some(fewer) = spare.checked_sub(1) else { break };
                spare = fewer;
            }
            let longer = |group: &Vec<usize>| {
                let next = group.last().map_or(0, |last| last + 1)..count;
                next.map(|object| [&group[..], &[object]].concat()).collect::<Vec<_>>()
            };
            groups = groups.iter().flat_map(longer).collect();
        }
        best.map(|(_, pattern)| pattern)
    }

    fn price(&self, literal: &Literal) -> u32 {
        let scalars = literal.monomials.iter().filter(|it| matches!(it.0, Slot::Scalar(_))).count();
        let is_order = literal.relation == Relation::AtMost;
        let slots = literal.monomials.len() as u32;
        let has_offset = slots > 1 && literal.constant != 0 && !(is_order && literal.constant == 1);
        let noise =
            if self.salt == 0 { 0 } else { FxBuildHasher.hash_one((self.salt, literal)) >> 20 & 7 };
        LITERAL
            + self.taste.scalar * scalars as u32
            + self.taste.order * u32::from(is_order && slots > 1 && scalars == 0)
            + OFFSET * (u32::from(has_offset) + slots.saturating_sub(2))
            + noise as u32
    }

    /// The cheapest pattern about the objects of `group`, if it costs less than `limit`. Each sample
    /// that matches a choice names some literals of which the next choice must have one.
    fn cheapest(&mut self, all: &[Literal], group: &[usize], limit: u32) -> Option<(u32, Pattern)> {
        let renumbered = |literal: &Literal| {
            let slot = |slot: Slot| match slot {
                Slot::Scalar(_) => Some(slot),
                Slot::Part { object, part } => {
                    Some(Slot::Part { object: group.iter().position(|it| *it == object)?, part })
                }
            };
            let monomials = literal.monomials.iter().map(|(it, k)| Some((slot(*it)?, *k)));
            let literal = Literal { monomials: monomials.collect::<Option<_>>()?, ..*literal };
            Some((self.price(&literal), literal))
        };
        let mut offers: Vec<(u32, Literal)> = all.iter().filter_map(renumbered).collect();
        offers.sort_unstable();
        offers.truncate(Choice::BITS as usize);
        let (prices, literals): (Vec<u32>, Vec<Literal>) = offers.into_iter().unzip();
        let pattern =
            |choice: Choice| Pattern::new(members(choice).map(|at| literals[at].clone()).collect());
        if self.refutation(&Pattern::new(literals.clone()), &literals).is_some() {
            return None;
        }
        let mut demands = Vec::new();
        loop {
            let mut best = (limit, None);
            hit(&demands, &prices, (0, 0), 0, &mut best, &mut self.work);
            let (price, pattern) = (best.0, pattern(best.1?));
            match self.refutation(&pattern, &literals) {
                Some(broken) => demands.push(broken),
                None => return Some((price, pattern)),
            }
        }
    }

    /// Which of `literals` fail of some objects of a sample that match `pattern`: as few as it finds.
    fn refutation(&mut self, pattern: &Pattern, literals: &[Literal]) -> Option<Choice> {
        let arity = literals.iter().map(Literal::arity).max().unwrap_or(0);
        for position in 0..self.samples.len() {
            let heap = &self.samples[position];
            let mut fewest: Option<Choice> = None;
            // A sample that has no object says nothing about any.
            if heap.objects.is_empty() && pattern.arity() > 0 {
                continue;
            }
            let mut tried = 0;
            pattern.find(heap, &mut self.work, &mut |objects| {
                let fails = |it: &Literal| {
                    it.arity() > 0 && heap.objects.is_empty() || !it.holds(heap, objects)
                };
                let broken = literals
                    .iter()
                    .rev()
                    .fold(0, |all: Choice, it| all << 1 | Choice::from(fails(it)));
                fewest = fewest.into_iter().chain([broken]).min_by_key(|it| it.count_ones());
                tried += 1;
                tried > 4 * arity
            });
            if fewest.is_some() {
                self.samples.swap(position, position / 4);
                return fewest;
            }
        }
        None
    }
}

fn members(choice: Choice) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(choice), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|rest| *rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// Extends `chosen`, with its price, to a choice that meets all `demands` (a *hitting set*), has
/// none of the `barred` literals, and is cheaper than `best`.
fn hit(
    demands: &[Choice],
    prices: &[u32],
    (price, chosen): (u32, Choice),
    mut barred: Choice,
    best: &mut (u32, Option<Choice>),
    work: &mut u64,
) {
    *work += demands.len() as u64 / 4;
    let open = demands.iter().filter(|it| *it & chosen == 0).map(|it| it & !barred);
    let Some(narrowest) = open.min_by_key(|it| it.count_ones()) else {
        *best = (price, Some(chosen));
        return;
    };
    for literal in members(narrowest) {
        if price + prices[literal] < best.0 {
            hit(
                demands,
                prices,
                (price + prices[literal], chosen | 1 << literal),
                barred,
                best,
                work,
            );
        }
        barred |= 1 << literal;
    }
}

/// The literals of `breach`, weaker forms of them, and that its objects are distinct: each also
/// with any slot in the place of an equal one.
fn consequences(Breach { before, literals, .. }: &Breach) -> Vec<Literal> {
    let mut plain: Vec<Literal> = literals.clone();
    let mut classes: Vec<IndexSet<Slot>> = Vec::new();
    for Literal { monomials, constant, relation } in literals {
        match (&monomials[..], constant, relation) {
            ([(a, 1), (b, -1)], 0, Relation::Equal) => {
                let joined = classes.extract_if(.., |it| it.contains(a) || it.contains(b));
                let class = joined.flatten().chain([*a, *b]).collect();
                classes.push(class);
            }
            // An implicant says on which side of a value a term is, where a difference would do.
            (_, _, Relation::AtMost) => {
                plain.extend(Literal::new(monomials.clone(), constant - 1, Relation::Differs))
            }
            (_, _, Relation::Equal | Relation::Differs) => {}
        }
    }
    let address = |object| Slot::Part { object, part: 0 };
    for object in 0..before.objects.len() {
        let differs = |other| {
            Literal::new(vec![(address(object), 1), (address(other), -1)], 0, Relation::Differs)
        };
        plain.extend((0..object).filter_map(differs));
    }
    let mut all = IndexSet::new();
    for Literal { monomials, constant, relation } in plain {
        let mut spellings = vec![Vec::new()];
        for (slot, k) in monomials {
            let class = classes.iter().find(|it| it.contains(&slot));
            let equals = class.map_or_else(|| vec![slot], |it| it.iter().copied().collect());
            let longer = spellings
                .iter()
                .flat_map(|it| equals.iter().map(move |slot| [&it[..], &[(*slot, k)]].concat()));
            spellings = longer.take(VARIANTS).collect();
        }
        all.extend(spellings.into_iter().filter_map(|it| Literal::new(it, constant, relation)));
    }
    all.into_iter().collect()
}
