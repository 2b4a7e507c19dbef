//! The graph before any pass.

use horn::{ClauseId, PredicateId, Substitution, System, Term, Var};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smt::{Context, Undecided};

use crate::normalize::graph::Graph;
use crate::normalize::provenance::Provenance;
use crate::normalize::rule::Rule;
use crate::normalize::simplify::PendingRule;

/// The predicates of `system`, and a rule for each clause.
pub fn initial_graph(cx: &mut Context, system: &System) -> Result<Graph, Undecided> {
    let mut graph = Graph::default();
    for (position, predicate) in system.predicates.iter().enumerate() {
        let name = predicate.name.clone();
        let variables = predicate.parameters.clone();
        graph.add_predicate(name, PredicateId::new(position), variables, Vec::new());
    }
    let is_linear = system.clauses.iter().all(|clause| clause.body.len() <= 1);
    for (position, clause) in system.clauses.iter().enumerate() {
        cx.go_on()?;
        let terms = &mut cx.terms;

        let mut conjuncts = vec![clause.constraint];
        // An argument that is a variable becomes the state itself, which saves solving an equation.
        // Where there are calls it is solved, so that arguments which a clause equates are one term.
        let mut states = IndexMap::<Var, Term, FxBuildHasher>::default();
        for (slot, premise) in clause.body.iter().enumerate() {
            let parameters = &system.predicate(premise.predicate).parameters;
            for (parameter, argument) in parameters.iter().zip(&premise.arguments) {
                let state = graph.slot_variable(terms, *parameter, slot);
                match terms.as_var(*argument).filter(|var| is_linear && !states.contains_key(var)) {
                    Some(var) if terms.sort(*argument) == terms.sort(state.term()) => {
                        _ = states.insert(var, state.term())
                    }
                    Some(_) | None => conjuncts.push(terms.eq(state.term(), *argument)),
                }
            }
        }
        let update = clause.head.iter().flat_map(|head| {
            let parameters = &system.predicate(head.predicate).parameters;
            parameters.iter().copied().zip(head.arguments.iter().copied())
        });
        let rule = Rule {
            sources: clause.body.iter().map(|at| at.predicate).collect(),
            guard: terms.and(conjuncts),
            target: clause.head.as_ref().map(|at| at.predicate),
            update: update.collect(),
            provenance: graph.add_provenance(Provenance::Clause(ClauseId::new(position))),
        };
        let mut pending = PendingRule::from(rule);
        if !states.is_empty() {
            let is_unknown = |var| graph.is_input(var) && !states.contains_key(&var);
            let (guard, aliases) = terms.solve_aliases(pending.rule.guard, is_unknown);
            pending.define(terms, aliases);
            pending.rule.guard = Substitution::from_iter(states.clone()).apply(terms, guard);
            pending.define(terms, states.into_iter().collect());
        }
        pending.add_simplified(terms, &mut graph);
    }
    Ok(graph)
}
