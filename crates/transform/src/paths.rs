//! Which predicates lie on a path from a fact to an error. The others have trivial definitions.

use horn::{PredicateId, Term};

/// A clause or a rule, with nothing but its predicates.
pub struct Edge {
    pub sources: Vec<PredicateId>,
    /// `None` is the error.
    pub target: Option<PredicateId>,
}

/// For each of `count` predicates: `false` if nothing derives it, else `true` if it leads to no
/// error, else `None`.
pub fn trivial_definitions(count: usize, edges: &[Edge]) -> Vec<Option<Term>> {
    let mut outgoing = vec![Vec::new(); count];
    for (position, edge) in edges.iter().enumerate() {
        edge.sources.iter().for_each(|source| outgoing[source.index()].push(position));
    }
    let mut definitions = vec![Some(Term::FALSE); count];
    let mut missing: Vec<usize> = edges.iter().map(|edge| edge.sources.len()).collect();
    let mut pending: Vec<usize> = (0..edges.len()).filter(|at| missing[*at] == 0).collect();
    // The edges that can be taken, by their targets; the error comes last.
    let mut incoming = vec![Vec::new(); count + 1];
    while let Some(position) = pending.pop() {
        let target = edges[position].target.map_or(count, PredicateId::index);
        incoming[target].push(position);
        if target < count && definitions[target].replace(Term::TRUE) == Some(Term::FALSE) {
            for next in &outgoing[target] {
                missing[*next] -= 1;
                pending.extend((missing[*next] == 0).then_some(*next));
            }
        }
    }
    pending = incoming[count].clone();
    while let Some(position) = pending.pop() {
        for source in &edges[position].sources {
            if definitions[source.index()].take().is_some() {
                pending.extend(&incoming[source.index()]);
            }
        }
    }
    definitions
}
