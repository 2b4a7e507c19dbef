//! Which predicates can be inlined once for all views: those whose definitions come back by
//! substitution alone, whatever quantifiers and helpers a view's invariant has.

use horn::{Classes, PredicateId, Terms};

use crate::normalize::graph::Graph;
use crate::normalize::rule::Rule;

pub fn is_plain(terms: &mut Terms, graph: &Graph, id: PredicateId) -> bool {
    let predicate = graph.predicate(id);
    predicate.incoming.iter().all(|rule| is_summary(terms, graph.rule(*rule)))
        || predicate.outgoing.iter().all(|rule| is_last(terms, graph, graph.rule(*rule), id))
}

/// Whether `rule` has no source, and each of its inputs is one of its results. A formula over those
/// then says exactly what it derives: the strongest postcondition.
fn is_summary(terms: &Terms, rule: &Rule) -> bool {
    let is_result = |input: horn::Var| rule.update.iter().any(|(_, value)| *value == input.term());
    rule.sources.is_empty() && terms.variables(rule.roots()).into_iter().all(is_result)
}

/// Whether `rule` is a query whose variables are all copies of those of its one use of the
/// predicate. A formula over those then says exactly what is safe: the weakest precondition.
fn is_last(terms: &mut Terms, graph: &Graph, rule: &Rule, id: PredicateId) -> bool {
    let mut slots = (0..rule.sources.len()).filter(|slot| rule.sources[*slot] == id);
    let (None, Some(own), None) = (rule.target, slots.next(), slots.next()) else { return false };
    let mut copies = Classes::default();
    copies.join_equated(terms, rule.guard);
    let known = graph.slot_variables(terms, id, own);
    let known: Vec<_> = known.into_iter().map(|var| copies.of(var.term())).collect();
    let mut all = terms.variables([rule.guard]);
    for (slot, source) in rule.sources.iter().enumerate() {
        all.extend(graph.slot_variables(terms, *source, slot));
    }
    all.into_iter().all(|var| known.contains(&copies.of(var.term())))
}

/// Whether the state alone decides each step from the predicate, so that its weakest precondition
/// binds no variable.
pub fn is_deterministic(terms: &mut Terms, graph: &Graph, id: PredicateId) -> bool {
    let mut rules = graph.predicate(id).outgoing.iter().map(|rule| graph.rule(*rule));
    rules.all(|rule| rule.sources.len() == 1 && graph.inputs(terms, rule).is_empty())
}
