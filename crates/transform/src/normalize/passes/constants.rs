//! Removes the variables that are constant at a predicate, or equal to another one there.
//!
//! This is optimistic value numbering (Alpern, Wegman and Zadeck, *Detecting Equality of Variables
//! in Programs*, 1988): a predicate starts with the equalities that the first rule to reach it
//! gives, and each further rule can only take some away.

use std::collections::BTreeSet;

use horn::{Definitions, PredicateId, Substitution, Term, Terms};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

use super::definitions::{bind_at_slot, eliminate};
use crate::normalize::graph::{BackTranslation, Graph};
use crate::normalize::rule::Rule;

/// For each variable of a predicate: a constant, or the first variable with the same value.
type Numbering = Vec<Term>;

pub fn run(cx: &mut Context, graph: &mut Graph) -> Result<(), Undecided> {
    let mut numberings: FxHashMap<PredicateId, Numbering> = FxHashMap::default();
    let mut pending: BTreeSet<_> = graph.rule_ids().into_iter().collect();
    while let Some(id) = pending.pop_first() {
        cx.go_on()?;
        let rule = graph.rule(id);
        let Some(target) = rule.target else { continue };
        let Some(values) = arrival(&mut cx.terms, graph, rule, &numberings) else { continue };
        let merged = merge(&cx.terms, graph, target, numberings.get(&target), &values);
        if numberings.insert(target, merged.clone()) != Some(merged) {
            pending.extend(&graph.predicate(target).outgoing);
        }
    }
    for id in graph.predicate_ids() {
        let terms = &mut cx.terms;
        let Some(numbering) = numberings.get(&id) else {
            graph.remove_predicate(id, BackTranslation::Define(id, Term::FALSE));
            continue;
        };
        let definitions = definitions(graph, id, numbering);
        if !definitions.is_empty() {
            let equations: Vec<Term> =
                definitions.iter().map(|(var, value)| terms.eq(var.term(), *value)).collect();
            graph.strengthen(id, terms.and(equations));
            eliminate(terms, graph, id, &definitions);
        }
    }
    Ok(())
}

fn definitions(graph: &Graph, predicate: PredicateId, numbering: &Numbering) -> Definitions {
    let pairs = graph.predicate(predicate).variables.iter().copied().zip(numbering.iter().copied());
    pairs.filter(|(var, value)| var.term() != *value).collect()
}

/// The values that `rule` gives its target; `None` if, as far as is known, it cannot fire.
fn arrival(
    terms: &mut Terms,
    graph: &Graph,
    rule: &Rule,
    numberings: &FxHashMap<PredicateId, Numbering>,
) -> Option<Vec<Term>> {
    let mut known = Substitution::default();
    for (slot, source) in rule.sources.iter().enumerate() {
        let definitions = definitions(graph, *source, numberings.get(source)?);
        bind_at_slot(terms, &mut known, &graph.predicate(*source).variables, &definitions, slot);
    }
    let guard = known.apply(terms, rule.guard);
    let values: Vec<Term> = rule.update.iter().map(|(_, it)| known.apply(terms, *it)).collect();
    if rule.sources.len() < 2 {
        return (guard != Term::FALSE).then_some(values);
    }
    // Equations tie a call to its caller, so what the callee leaves unchanged stays so here.
    let (guard, aliases) = terms.solve_aliases(guard, |_| true);
    let mut aliases: Substitution = aliases.into_iter().collect();
    (guard != Term::FALSE).then(|| aliases.apply_all(terms, &values))
}

fn merge(
    terms: &Terms,
    graph: &Graph,
    predicate: PredicateId,
    before: Option<&Numbering>,
    values: &[Term],
) -> Numbering {
    let mut classes = FxHashMap::default();
    let variables = graph.predicate(predicate).variables.iter().zip(values).enumerate();
    let number = |(position, (var, value)): (usize, (&horn::Var, &Term))| {
        let old = before.map_or(*value, |numbering| numbering[position]);
        let is_constant = old == *value && terms.is_literal_value(old);
        if is_constant { old } else { *classes.entry((old, *value)).or_insert(var.term()) }
    };
    variables.map(number).collect()
}
