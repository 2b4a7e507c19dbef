//! Merges conditional equations that together define a variable into one with an `ite`.

use horn::{Node, Substitution, Term, Terms, Var};
use rustc_hash::FxHashMap;

use crate::normalize::graph::Graph;

/// A longer disjunction is not taken for one branch of an `ite`.
const BRANCH_LITERALS: usize = 6;
/// The limit on the disjunction's length where the branch only gives a Bool its value.
const FLAG_LITERALS: usize = 2;
/// A longer conjunction within a branch is left as it is.
const NESTED_CONJUNCTS: usize = 8;

/// A conjunct read as: if `condition` holds, so does `body`.
#[derive(Clone, Copy)]
struct Branch {
    condition: Term,
    body: Term,
}

/// Turns `c → v = a` and `¬c → v = b` back into `v = ite(c, a, b)`, which can be solved. The
/// branches may say more, and may themselves be written as such pairs.
pub fn join_branches(terms: &mut Terms, graph: &Graph, guard: Term) -> Term {
    let mut guard = guard;
    let has_pair = |terms: &Terms, term: Term| {
        matches!(terms.node(term), Node::And(parts) if parts.len() <= NESTED_CONJUNCTS
            && parts.iter().filter(|part| denied(terms, **part).is_some()).count() > 1)
    };
    if terms.subterms([guard]).into_iter().any(|term| term != guard && has_pair(terms, term)) {
        let whole = guard;
        guard = Substitution::default().apply_with(terms, whole, |terms, term| {
            if term != whole && has_pair(terms, term) {
                join_conjuncts(terms, graph, term)
            } else {
                term
            }
        });
    }
    join_conjuncts(terms, graph, guard)
}

fn join_conjuncts(terms: &mut Terms, graph: &Graph, formula: Term) -> Term {
    let mut conjuncts = terms.conjuncts(formula);
    let mut bodies: FxHashMap<Term, Vec<(usize, Term)>> = FxHashMap::default();
    let mut joined = Vec::new();
    for position in 0..conjuncts.len() {
        let (core, holds) = terms.unsigned(conjuncts[position]);
        if let Node::Ite(condition, a, b) = *terms.node(core) {
            let [body, alternative] = [a, b].map(|side| terms.signed(side, holds));
            if shared_variables(terms, body, alternative).iter().any(|var| graph.is_input(*var)) {
                joined.push(join(terms, graph, Branch { condition, body }, alternative));
                conjuncts[position] = Term::TRUE;
            }
        }
        let mut best = None;
        for Branch { condition, body } in readings(terms, conjuncts[position]) {
            let opposite = bodies.get(&terms.not(condition)).cloned().unwrap_or_default();
            for (other, alternative) in opposite {
                let shared = shared_variables(terms, body, alternative);
                let is_better = best.is_none() || shared.iter().any(|var| graph.is_input(*var));
                if conjuncts[other] != Term::TRUE
                    && other != position
                    && !shared.is_empty()
                    && is_better
                {
                    best = Some((other, Branch { condition, body }, alternative));
                }
            }
            bodies.entry(condition).or_default().push((position, body));
        }
        if let Some((other, branch, alternative)) = best {
            joined.push(join(terms, graph, branch, alternative));
            conjuncts[position] = Term::TRUE;
            conjuncts[other] = Term::TRUE;
        }
    }
    if joined.is_empty() { formula } else { terms.and(conjuncts.into_iter().chain(joined)) }
}

/// The variables for which each of two formulas has an equation among its conjuncts.
fn shared_variables(terms: &Terms, first: Term, second: Term) -> Vec<Var> {
    let [mut shared, others] = [first, second].map(|formula| -> Vec<Var> {
        terms
            .conjuncts(formula)
            .into_iter()
            .flat_map(|part| terms.solvable_variables(part))
            .collect()
    });
    shared.retain(|var| others.contains(var));
    shared
}

/// The formula `if condition then body else alternative`, with one `ite` equation for each variable
/// that both sides define.
fn join(
    terms: &mut Terms,
    graph: &Graph,
    Branch { condition, body }: Branch,
    alternative: Term,
) -> Term {
    let mut shared = shared_variables(terms, body, alternative);
    shared.sort_by_key(|var| !graph.is_input(*var));
    let mut sides = [body, alternative].map(|side| terms.conjuncts(side));
    let mut parts = Vec::new();
    for var in shared {
        let position = |side: &Vec<Term>| {
            side.iter().position(|part| terms.solvable_variables(*part).contains(&var))
        };
        if let [Some(first), Some(second)] = sides.each_ref().map(position) {
            let then = terms.solve_for(sides[0].remove(first), var);
            let otherwise = terms.solve_for(sides[1].remove(second), var);
            let choice = terms.ite(condition, then, otherwise);
            parts.push(terms.eq(var.term(), choice));
        }
    }
    for (side, condition) in sides.into_iter().zip([condition, terms.not(condition)]) {
        let rest = terms.and(side);
        parts.push(terms.implies(condition, rest));
    }
    terms.and(parts)
}

/// The negations of the disjuncts of `formula`, if it is a short disjunction.
fn denied(terms: &Terms, formula: Term) -> Option<&[Term]> {
    let Node::Not(inner) = terms.node(formula) else { return None };
    let Node::And(parts) = terms.node(*inner) else { return None };
    (parts.len() <= BRANCH_LITERALS).then_some(parts)
}

/// The ways to read `formula` as a branch.
fn readings(terms: &mut Terms, formula: Term) -> Vec<Branch> {
    let parts = denied(terms, formula).unwrap_or_default().to_vec();
    let mut readings = Vec::new();
    for part in &parts {
        let (core, is_positive) = terms.unsigned(*part);
        let may_define = match terms.node(core) {
            Node::Iff(..) => true,
            Node::Eq(..) | Node::Equal(..) | Node::And(_) => !is_positive,
            Node::Var(_) => parts.len() <= FLAG_LITERALS,
            Node::Bool(_)
            | Node::Sum(_)
            | Node::Ite(..)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Le(..)
            | Node::Lt(..)
            | Node::Call(..)
            | Node::Not(_)
            | Node::Apply(..)
            | Node::Exists(..) => false,
        };
        if may_define {
            let condition = terms.and(parts.iter().copied().filter(|other| other != part));
            readings.push(Branch { condition, body: terms.not(*part) });
        }
    }
    readings
}
