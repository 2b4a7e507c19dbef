//! Recovers the control flow of a system whose program counter, or round, is a number.
//!
//! Each value that it can take becomes a predicate. Where the rounds do not repeat, no loop is left.

use horn::{Node, PredicateId, Substitution, Term, Terms, Var};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

use super::control_flow::{ControlFlow, Edge, Point};
use crate::graph::Graph;
use crate::rule::Rule;
use crate::simplify::PendingRule;

/// A counter is tested for at least this many values, and takes at most so many.
const FEWEST_TESTS: usize = 2;
const VALUES: usize = 64;
/// The most next values of one rule from one value.
const SUCCESSORS: usize = 24;
/// The variables of one predicate that are tried.
const CANDIDATES: usize = 4;
const QUERY_BUDGET: u32 = 300_000;

pub fn run(cx: &mut Context, graph: &mut Graph) -> Result<(), Undecided> {
    for id in graph.predicate_ids() {
        for var in candidates(&cx.terms, graph, id) {
            let budget = cx.set_budget(Some(QUERY_BUDGET));
            let flow = explore(cx, graph, id, var);
            cx.set_budget(budget);
            cx.go_on()?;
            if let Ok(Some(flow)) = flow {
                flow.replace(&mut cx.terms, graph, &[(id, var)].into_iter().collect());
                graph.has_split_counter = true;
                break;
            }
        }
    }
    Ok(())
}

/// The variables of a loop that its rules compare with the most constants.
fn candidates(terms: &Terms, graph: &Graph, id: PredicateId) -> Vec<Var> {
    let predicate = graph.predicate(id);
    let rules = || graph.incident(id).into_iter().map(|rule| graph.rule(rule));
    if predicate.incoming.is_disjoint(&predicate.outgoing)
        || rules().any(|rule| rule.sources.len() > 1)
    {
        return Vec::new();
    }
    let mut tests: FxHashMap<Term, usize> = FxHashMap::default();
    for atom in terms.atoms(predicate.outgoing.iter().flat_map(|rule| graph.rule(*rule).roots())) {
        if let Node::Eq(tested, _) = terms.node(atom) {
            *tests.entry(*tested).or_default() += 1;
        }
    }
    let count = |var: &Var| tests.get(&var.term()).copied().unwrap_or(0);
    // A number that never changes is a parameter, and splitting on it would only copy the loop.
    let changes = |var: &Var| {
        rules().any(|rule| {
            rule.sources == [id]
                && rule.update.iter().any(|(own, value)| own == var && *value != var.term())
        })
    };
    let mut found: Vec<Var> = predicate
        .variables
        .iter()
        .copied()
        .filter(|var| count(var) >= FEWEST_TESTS && changes(var))
        .collect();
    found.sort_by_key(|var| std::cmp::Reverse(count(var)));
    found.truncate(CANDIDATES);
    found
}

/// `None` if the counter has too many values.
fn explore(
    cx: &mut Context,
    graph: &Graph,
    id: PredicateId,
    counter: Var,
) -> Result<Option<ControlFlow>, Undecided> {
    let predicate = graph.predicate(id);
    let entries = predicate.incoming.difference(&predicate.outgoing);
    let mut pending: Vec<(Option<usize>, &Rule)> =
        entries.map(|rule| (None, graph.rule(*rule))).collect();
    let mut flow = ControlFlow { points: Vec::new(), edges: Vec::new() };
    while let Some((from, rule)) = pending.pop() {
        let mut piece = PendingRule::from(rule.clone());
        let mut values: Substitution =
            from.iter().flat_map(|from| flow.points[*from].values.clone()).collect();
        piece.rule.substitute(&mut cx.terms, &mut values);
        piece.simplify(&mut cx.terms, graph);
        let Some(&(_, next)) =
            piece.rule.update.iter().find(|(var, _)| *var == counter && rule.target == Some(id))
        else {
            flow.edges.push(Edge { from, to: None, piece });
            continue;
        };
        let Some(successors) = successors(cx, piece.rule.guard, next)? else { return Ok(None) };
        for value in successors {
            let point = Point { predicate: id, values: vec![(counter, value)] };
            let to = flow.points.iter().position(|known| *known == point).unwrap_or_else(|| {
                pending.extend(
                    predicate
                        .outgoing
                        .iter()
                        .map(|rule| (Some(flow.points.len()), graph.rule(*rule))),
                );
                flow.points.push(point);
                flow.points.len() - 1
            });
            let mut piece = piece.clone();
            let arrives = cx.terms.eq(next, value);
            piece.rule.guard = cx.terms.and([piece.rule.guard, arrives]);
            piece.simplify(&mut cx.terms, graph);
            flow.edges.push(Edge { from, to: Some(to), piece });
        }
        if flow.points.len() > VALUES {
            return Ok(None);
        }
    }
    Ok(Some(flow))
}

/// The values that `next` can have under `guard`, unless they are too many.
fn successors(cx: &mut Context, guard: Term, next: Term) -> Result<Option<Vec<Term>>, Undecided> {
    if cx.terms.is_literal_value(next) {
        return Ok(Some(if guard == Term::FALSE { Vec::new() } else { vec![next] }));
    }
    let variables = cx.terms.variables([next]);
    cx.with_solver(|cx, solver| {
        solver.assert(cx, guard);
        let mut values = Vec::new();
        while let Some(mut model) = solver.solve(cx, &[], &variables)? {
            let value = model.number(&cx.terms, next);
            let value = cx.terms.int(value);
            if values.len() == SUCCESSORS {
                return Ok(None);
            }
            values.push(value);
            let is_same = cx.terms.eq(next, value);
            let differs = cx.terms.not(is_same);
            solver.assert(cx, differs);
        }
        Ok(Some(values))
    })
}
