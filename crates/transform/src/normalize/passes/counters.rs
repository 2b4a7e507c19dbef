//! Recovers the control flow of a system whose program counter, or round, is a number.
//!
//! Each value of the counter becomes a predicate, so a loop that never repeats a value is unrolled.
//! If there are too many values, those that no rule tests for share one predicate.

use horn::{Node, Number, PredicateId, Term, Terms, Var};
use rustc_hash::FxHashMap;
use smt::{Context, Decide, Undecided};

use super::control_flow::{ControlFlow, Point};
use crate::normalize::graph::Graph;

/// A counter is tested for at least this many values, and takes at most so many.
const FEWEST_TESTS: usize = 2;
const VALUES: usize = 64;
/// The most next values of one rule from one value.
const SUCCESSORS: usize = 24;
/// The untested values may share a predicate only if the counter is tested for at least
/// `MANY_TESTS` values, and at most `RULES` rules result.
const MANY_TESTS: usize = 6;
const RULES: usize = 400;
/// The variables of one predicate that are tried.
const CANDIDATES: usize = 4;
const QUERY_BUDGET: u32 = 300_000;

/// A variable that may be a program counter.
struct Counter {
    var: Var,
    /// The constants that it is compared with.
    tested: Vec<Number>,
    /// Whether all other values are taken together.
    is_open: bool,
}

pub fn run(cx: &mut Context, graph: &mut Graph) -> Result<(), Undecided> {
    for id in graph.predicate_ids() {
        for mut counter in candidates(&cx.terms, graph, id) {
            let budget = cx.set_budget(Some(QUERY_BUDGET));
            let mut flow = explore(cx, graph, id, &counter);
            if matches!(flow, Ok(None)) && counter.tested.len() >= MANY_TESTS {
                counter.is_open = true;
                flow = explore(cx, graph, id, &counter);
            }
            cx.set_budget(budget);
            cx.go_on()?;
            if let Ok(Some(flow)) = flow {
                flow.replace(&mut cx.terms, graph, &[(id, counter.var)].into_iter().collect());
                graph.has_split_counter = true;
                break;
            }
        }
    }
    Ok(())
}

/// The variables of a loop that its rules compare with the most constants.
fn candidates(terms: &Terms, graph: &Graph, id: PredicateId) -> Vec<Counter> {
    let predicate = graph.predicate(id);
    let rules = || graph.incident(id).into_iter().map(|rule| graph.rule(rule));
    if predicate.incoming.is_disjoint(&predicate.outgoing)
        || rules().any(|rule| rule.sources.len() > 1)
    {
        return Vec::new();
    }
    let mut tests: FxHashMap<Term, Vec<Number>> = FxHashMap::default();
    for atom in terms.atoms(predicate.outgoing.iter().flat_map(|rule| graph.rule(*rule).roots())) {
        if let Node::Eq(tested, value) = terms.node(atom) {
            tests.entry(*tested).or_default().push(value.clone());
        }
    }
    // A number that never changes is a parameter, and splitting on it would only copy the loop.
    let changes = |var: &Var| {
        rules().any(|rule| {
            rule.sources == [id]
                && rule.update.iter().any(|(own, value)| own == var && *value != var.term())
        })
    };
    let counter = |var: &Var| {
        let tested = tests.remove(&var.term()).filter(|tested| tested.len() >= FEWEST_TESTS)?;
        changes(var).then_some(Counter { var: *var, tested, is_open: false })
    };
    let mut found: Vec<Counter> = predicate.variables.iter().filter_map(counter).collect();
    found.sort_by_key(|counter| std::cmp::Reverse(counter.tested.len()));
    found.truncate(CANDIDATES);
    found
}

/// `None` if the counter has too many values.
fn explore(
    cx: &mut Context,
    graph: &Graph,
    id: PredicateId,
    counter: &Counter,
) -> Result<Option<ControlFlow>, Undecided> {
    let predicate = graph.predicate(id);
    let mut flow = ControlFlow::new(predicate.incoming.difference(&predicate.outgoing).copied());
    while let Some((from, mut piece)) = flow.next(&mut cx.terms, graph) {
        piece.simplify(&mut cx.terms, graph);
        let Some(&(_, next)) = piece
            .rule
            .update
            .iter()
            .find(|(var, _)| *var == counter.var && piece.rule.target == Some(id))
        else {
            flow.add(graph, from, None, piece);
            continue;
        };
        let Some(successors) = counter.successors(cx, piece.rule.guard, next)? else {
            return Ok(None);
        };
        for value in successors {
            let values = value.map(|value| (counter.var, value)).into_iter().collect();
            let condition = match value {
                Some(_) => Term::TRUE,
                None => counter.has(&mut cx.terms, counter.var.term(), None),
            };
            let point = Point { predicate: id, values, condition };
            let mut piece = piece.clone();
            let arrives = counter.has(&mut cx.terms, next, value);
            piece.rule.guard = cx.terms.and([piece.rule.guard, arrives]);
            piece.simplify(&mut cx.terms, graph);
            flow.add(graph, from, Some(point), piece);
        }
        if flow.point_count() > VALUES || counter.is_open && flow.edge_count() > RULES {
            return Ok(None);
        }
    }
    Ok(Some(flow))
}

impl Counter {
    /// The formula that `term` equals `value`, or for `None`, that it equals no tested value.
    fn has(&self, terms: &mut Terms, term: Term, value: Option<Term>) -> Term {
        if let Some(value) = value {
            return terms.eq(term, value);
        }
        let is_equal = |value: &Number| terms.is_zero(terms.linear(term) + -value);
        let tests: Vec<Term> = self.tested.iter().map(is_equal).collect();
        let is_tested = terms.or(tests);
        terms.not(is_tested)
    }

    /// The values that `next` can have under `guard`, unless they are too many.
    fn successors(
        &self,
        cx: &mut Context,
        guard: Term,
        next: Term,
    ) -> Result<Option<Vec<Option<Term>>>, Undecided> {
        let class = |terms: &mut Terms, value: Number| {
            (!self.is_open || self.tested.contains(&value)).then(|| terms.int(value))
        };
        if let Some(value) = cx.terms.as_constant(next) {
            return Ok(Some(
                (guard != Term::FALSE).then(|| class(&mut cx.terms, value)).into_iter().collect(),
            ));
        }
        let variables = cx.terms.variables([next]);
        cx.with_solver(|cx, solver| {
            solver.assert(cx, guard);
            let mut values = Vec::new();
            while let Some(mut model) = solver.solve(cx, &[], &variables)? {
                if values.len() == SUCCESSORS && !self.is_open {
                    return Ok(None);
                }
                let value = model.number(&cx.terms, next);
                let value = class(&mut cx.terms, value);
                values.push(value);
                let is_same = self.has(&mut cx.terms, next, value);
                let differs = cx.terms.not(is_same);
                solver.assert(cx, differs);
            }
            Ok(Some(values))
        })
    }
}
