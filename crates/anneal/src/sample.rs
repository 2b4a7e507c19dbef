//! Samples are Horn implications between points. They generalise the examples, counterexamples and
//! implications of Garg, Löding, Madhusudan and Neider, *ICE: A Robust Framework for Learning
//! Invariants* (2014).

use horn::{LocationId, Number};

/// A state, as the values of its location's features.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    /// Where it is.
    pub location: LocationId,
    /// The values.
    pub features: Vec<Number>,
}

/// If an invariant contains all the premises, it contains the conclusion. A positive sample has no
/// premise, and a negative one no conclusion.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sample {
    /// One for an implication pair, and several for a non-linear clause.
    pub premises: Vec<Point>,
    /// `None` is `false`.
    pub conclusion: Option<Point>,
}

impl Sample {
    /// The premises, then the conclusion.
    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.premises.iter().chain(&self.conclusion)
    }
}

/// A sample and its share of the cost.
pub type Weighted<'a> = (&'a Sample, f32);

/// The paper's weights: the positives, the implications and the negatives have a third each.
pub fn by_class<'a>(samples: impl Iterator<Item = &'a Sample> + Clone) -> Vec<Weighted<'a>> {
    let class = |sample: &Sample| match (&sample.premises[..], &sample.conclusion) {
        (_, None) => 0,
        ([], _) => 1,
        _ => 2,
    };
    let mut sizes = [0.0; 3];
    samples.clone().for_each(|sample| sizes[class(sample)] += 1.0);
    samples.map(|sample| (sample, 1.0 / (3.0 * sizes[class(sample)]))).collect()
}
