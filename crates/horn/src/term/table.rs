//! The list of nodes, in which each stands once.
//!
//! A node is first sought among the first parents of its newest child. That child was mostly made
//! just before, so it is in the processor's cache, where a hash table of millions of nodes is not.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use crate::{Node, Term};

#[derive(Clone, Default)]
pub struct Table {
    pub nodes: Vec<Node>,
    /// For each node, the first ones that have it as their newest child. `false` marks a free place.
    parents: Vec<[Term; 3]>,
    /// The nodes that have no such place, each with its hash. Variables are never sought.
    others: HashTable<(u32, Term)>,
}

/// The table takes some bits from each end of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Table {
    /// The position of `node`, which is added at the end if it is new.
    pub fn insert(&mut self, node: Node) -> Term {
        let new = Term::new(self.nodes.len());
        let found = if matches!(node, Node::Var(_)) { new } else { self.claim(&node, new) };
        if found == new {
            self.nodes.push(node);
            self.parents.push([Term::FALSE; 3]);
        }
        found
    }

    /// The term of `node`. If there is none, that is `new` from now on.
    fn claim(&mut self, node: &Node, new: Term) -> Term {
        let mut newest = None;
        node.for_each_child(|child| newest = newest.max(Some(child)));
        for place in newest.map_or(&mut [][..], |child| &mut self.parents[child.index()]) {
            if *place == Term::FALSE {
                *place = new;
                return new;
            } else if self.nodes[place.index()] == *node {
                return *place;
            }
        }
        let hash = FxBuildHasher.hash_one(node) as u32;
        let is_same = |(own, term): &(u32, Term)| *own == hash && self.nodes[term.index()] == *node;
        match self.others.entry(spread(hash), is_same, |entry| spread(entry.0)) {
            Entry::Occupied(entry) => entry.get().1,
            Entry::Vacant(entry) => entry.insert((hash, new)).get().1,
        }
    }
}
