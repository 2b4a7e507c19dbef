//! Conditional equations that together define a variable.

use horn::{Node, Term, Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Graph;

/// A longer disjunction is not taken for one branch of an `ite`.
const BRANCH_LITERALS: usize = 6;

/// A conjunct read as: if `condition` holds, `equation` defines `var`.
struct Branch {
    var: Var,
    condition: Term,
    equation: Term,
}

/// Turns `c → v = a` and `¬c → v = b` back into `v = ite(c, a, b)`, which can be solved.
pub fn join_branches(terms: &mut Terms, graph: &Graph, guard: Term) -> Term {
    let mut conjuncts = terms.conjuncts(guard);
    let mut branches: FxHashMap<(Var, Term), (usize, Term)> = FxHashMap::default();
    let mut joined = FxHashSet::default();
    for position in 0..conjuncts.len() {
        let mut readings = conditional_equations(terms, conjuncts[position]);
        readings.sort_by_key(|branch| !graph.is_input(branch.var));
        for Branch { var, condition, equation } in readings {
            let opposite = branches.get(&(var, terms.not(condition)));
            let Some(&(other, alternative)) = opposite.filter(|(other, _)| !joined.contains(other))
            else {
                branches.insert((var, condition), (position, equation));
                continue;
            };
            let then = terms.solve_for(equation, var);
            let otherwise = terms.solve_for(alternative, var);
            let choice = terms.ite(condition, then, otherwise);
            conjuncts[position] = terms.eq(var.term(), choice);
            conjuncts[other] = Term::TRUE;
            joined.extend([position, other]);
            break;
        }
    }
    if joined.is_empty() { guard } else { terms.and(conjuncts) }
}

/// The ways to read `formula` as a branch.
fn conditional_equations(terms: &mut Terms, formula: Term) -> Vec<Branch> {
    let Node::Not(denied) = *terms.node(formula) else { return Vec::new() };
    let parts = match terms.node(denied) {
        Node::And(parts) if parts.len() <= BRANCH_LITERALS => parts.clone(),
        _ => return Vec::new(),
    };
    let mut readings = Vec::new();
    for part in &parts {
        let is_equation = match terms.node(terms.unsigned(*part).0) {
            Node::Eq(..) | Node::Iff(..) | Node::Equal(..) => true,
            Node::Bool(_)
            | Node::Var(_)
            | Node::Sum(_)
            | Node::Ite(..)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Le(..)
            | Node::Lt(..)
            | Node::Call(..)
            | Node::Not(_)
            | Node::And(_)
            | Node::Apply(..)
            | Node::Exists(..) => false,
        };
        if is_equation {
            let equation = terms.not(*part);
            let condition = terms.and(parts.iter().copied().filter(|other| other != part));
            let variables = terms.solvable_variables(equation).into_iter();
            readings.extend(variables.map(|var| Branch { var, condition, equation }));
        }
    }
    readings
}
