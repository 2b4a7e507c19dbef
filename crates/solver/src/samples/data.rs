//! The samples of one search, with the means to add to them.

use super::dataset::Dataset;
use super::features::Features;
use crate::shared::Workspace;
use crate::simulate::Simulator;

/// What the loop keeps, and its learner works with.
pub struct Data {
    pub dataset: Dataset,
    pub features: Features,
    pub simulator: Simulator,
}

impl Data {
    pub fn new(ws: &mut Workspace) -> Data {
        Data {
            dataset: Dataset::default(),
            features: Features::new(ws),
            simulator: Simulator::new(ws),
        }
    }
}
