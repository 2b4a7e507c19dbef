//! Splits a predicate by an argument that only labels the points of a program: every rule into the
//! predicate sets it to a constant, and every rule out of it asks for one. No rule is copied.

use std::collections::BTreeMap;

use horn::{PredicateId, Substitution, Term, Terms, Var};
use smt::{Context, Undecided};

use crate::normalize::graph::{BackTranslation, Case, Graph};
use crate::normalize::rule::Rule;
use crate::normalize::simplify::PendingRule;

/// With fewer values, the searches do as well on one predicate.
const FEWEST_LABELS: usize = 4;

pub fn run(cx: &mut Context, graph: &mut Graph) -> Result<(), Undecided> {
    for id in graph.predicate_ids() {
        cx.go_on()?;
        let mut variables = graph.predicate(id).variables.clone().into_iter().enumerate();
        let label = variables
            .find_map(|(position, var)| Some((var, labels(&mut cx.terms, graph, id, position)?)));
        if let Some((var, values)) = label {
            split(&mut cx.terms, graph, id, var, values);
        }
    }
    Ok(())
}

/// The constant that the guard of `rule` demands of `var`.
fn demanded(terms: &mut Terms, rule: &Rule, var: Var) -> Option<Term> {
    let (_, value) = terms.solve_equations(rule.guard, |it| it == var).1.pop()?;
    terms.is_literal_value(value).then_some(value)
}

/// The values of the variable at `position`, if it is a label.
fn labels(terms: &mut Terms, graph: &Graph, id: PredicateId, position: usize) -> Option<Vec<Term>> {
    let predicate = graph.predicate(id);
    let value = |rule: &_| {
        Some(graph.rule(*rule).update[position].1).filter(|it| terms.is_literal_value(*it))
    };
    let mut values: Vec<Term> = predicate.incoming.iter().map(value).collect::<Option<_>>()?;
    values.sort_unstable();
    values.dedup();
    let asks = |rule: &Rule| {
        rule.sources.len() == 1 && demanded(terms, rule, predicate.variables[position]).is_some()
    };
    let mut outgoing = predicate.outgoing.iter().map(|rule| graph.rule(*rule));
    (values.len() >= FEWEST_LABELS && outgoing.all(asks)).then_some(values)
}

fn split(terms: &mut Terms, graph: &mut Graph, id: PredicateId, var: Var, values: Vec<Term>) {
    let rules: Vec<Rule> = graph.incident(id).iter().map(|it| graph.rule(*it).clone()).collect();
    let mut points = BTreeMap::new();
    for value in values {
        let parent = graph.predicate(id);
        let name = format!("{}.{}", parent.name, points.len());
        let variables = parent.variables.iter().copied().filter(|it| *it != var).collect();
        let point = graph.add_predicate(name, parent.original, variables, parent.known.clone());
        points.insert(value, point);
    }
    let case = |(value, point): (&Term, &PredicateId)| Case {
        condition: terms.eq(var.term(), *value),
        predicate: *point,
    };
    graph.remove_predicate(id, BackTranslation::Join(id, points.iter().map(case).collect()));
    for mut rule in rules {
        if rule.sources == [id] {
            let value = demanded(terms, &rule, var).expect("it is a label");
            let Some(point) = points.get(&value) else { continue };
            rule.substitute(terms, &mut Substitution::of(&[var], &[value]));
            rule.sources = vec![*point];
        }
        if rule.target == Some(id) {
            let position = rule.update.iter().position(|it| it.0 == var);
            rule.target = position.map(|at| points[&rule.update.remove(at).1]);
        }
        PendingRule::from(rule).add_to(graph);
    }
}
