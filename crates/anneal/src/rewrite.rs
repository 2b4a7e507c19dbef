//! The moves that replace whole cubes.

use horn::LocationId;

use crate::Cube;

/// A change to the cubes of one location.
#[derive(Clone, Debug)]
pub struct Rewrite {
    /// Whose cubes.
    pub location: LocationId,
    /// The positions of the cubes that go.
    pub removed: Vec<usize>,
    /// The cubes that are put at the end.
    pub added: Vec<Cube>,
}

impl Rewrite {
    /// `list`, which has an entry for each cube, without the entries of the removed cubes.
    pub(crate) fn remove_from<T>(&self, list: &mut Vec<T>) {
        let mut positions = 0..;
        list.retain(|_| positions.next().is_some_and(|position| !self.removed.contains(&position)));
    }
}
