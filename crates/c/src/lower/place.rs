//! Places and their addresses.

use std::collections::BTreeSet;

use super::types::Type;
use crate::expr::{Expr, Operator};

/// The nodes of a tree are numbered in preorder, so a part is at a distance that its type fixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectId(pub usize);

#[derive(Clone)]
pub struct Address {
    /// One more than the number of the object's node, or 0 for the null pointer.
    pub node: Expr,
    /// An index for the node and each above it. Those that are left out are 0.
    pub coordinates: Vec<Expr>,
    /// The nodes that it may be.
    pub targets: BTreeSet<ObjectId>,
}

#[derive(Clone)]
pub struct Place {
    pub ty: Type,
    pub address: Address,
}

impl Address {
    pub fn null() -> Address {
        Address { node: Expr::constant(0), coordinates: Vec::new(), targets: BTreeSet::new() }
    }

    pub fn of(object: ObjectId) -> Address {
        let node = Expr::constant(object.0 as i128 + 1);
        Address { node, coordinates: Vec::new(), targets: [object].into() }
    }

    pub fn coordinate(&self, position: usize) -> Expr {
        self.coordinates.get(position).cloned().unwrap_or(Expr::constant(0))
    }

    pub fn is(&self, target: ObjectId) -> Expr {
        if self.targets.len() == 1 {
            Expr::constant(1)
        } else {
            self.node.equals(target.0 as i128 + 1)
        }
    }

    pub fn moved(&self, operator: Operator, by: &Expr) -> Address {
        let first = self.coordinate(0).apply(operator, by);
        let coordinates = std::iter::once(first).chain(self.coordinates.iter().skip(1).cloned());
        Address { coordinates: coordinates.collect(), ..self.clone() }
    }

    /// The part whose node is `distance` further on.
    pub fn part(&self, distance: usize, index: i128) -> Address {
        Address {
            node: self.node.apply(Operator::Add, &Expr::constant(distance as i128)),
            coordinates: [&[Expr::constant(index)], &self.coordinates[..]].concat(),
            targets: self.targets.iter().map(|target| ObjectId(target.0 + distance)).collect(),
        }
    }
}

impl Place {
    /// The object of a place that is a whole variable.
    pub fn root(&self) -> ObjectId {
        *self.address.targets.first().expect("a declared place has its object")
    }
}
