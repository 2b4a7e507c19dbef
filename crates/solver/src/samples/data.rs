//! The samples of one search, with the means to add to them.

use super::dataset::Dataset;
use super::reached::Reached;
use crate::shared::Workspace;
use crate::simulate::Simulator;

pub struct Data {
    pub dataset: Dataset,
    pub reached: Reached,
    pub simulator: Simulator,
}

impl Data {
    pub fn new(ws: &Workspace) -> Data {
        Data {
            dataset: Dataset::default(),
            reached: Reached::new(ws.system.locations.len()),
            simulator: Simulator::new(ws),
        }
    }
}
