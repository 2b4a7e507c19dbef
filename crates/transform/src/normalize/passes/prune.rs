//! Removes the predicates that lie on no path from a start to an error, and repeated rules.

use rustc_hash::FxHashSet;

use crate::normalize::graph::{BackTranslation, Graph};
use crate::paths::{Edge, trivial_definitions};

pub fn run(graph: &mut Graph) {
    let rules = graph.rule_ids().into_iter().map(|id| graph.rule(id));
    let edges = rules.map(|rule| Edge { sources: rule.sources.clone(), target: rule.target });
    let definitions = trivial_definitions(graph.predicate_count(), &edges.collect::<Vec<_>>());
    for id in graph.predicate_ids() {
        if let Some(definition) = definitions[id.index()] {
            graph.remove_predicate(id, BackTranslation::Define(id, definition));
        }
    }
    let mut seen = FxHashSet::default();
    for id in graph.rule_ids() {
        let rule = graph.rule(id).clone();
        if !seen.insert((rule.sources, rule.guard, rule.target, rule.update)) {
            graph.remove_rule(id);
        }
    }
}
