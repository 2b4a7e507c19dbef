//! Simplifying one rule: its guard's equations become its update.

use horn::{Comparison, Definitions, Int, Node, Substitution, Term, Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Graph, Rule};

/// Each round takes linear time, and few rules need more than two.
const ROUNDS: usize = 6;
/// A longer disjunction is not taken for one branch of an `ite`.
const BRANCH_LITERALS: usize = 6;

/// A rule, and the inputs that have been solved for since its recipe was made.
#[derive(Clone)]
pub struct Draft {
    pub rule: Rule,
    pub definitions: Definitions,
}

impl From<Rule> for Draft {
    fn from(rule: Rule) -> Draft {
        Draft { rule, definitions: Vec::new() }
    }
}

impl Draft {
    pub fn simplify(&mut self, terms: &mut Terms, graph: &Graph) {
        for _ in 0..ROUNDS {
            let guard = join_branches(terms, graph, self.rule.guard);
            let (guard, solved) = terms.solve_equations(guard, |var| graph.is_input(var));
            self.rule.guard = guard;
            let is_solving = self.define(terms, solved);

            let mut values: Vec<Term> = self.rule.update.iter().map(|(_, value)| *value).collect();
            self.rule.guard = terms.propagate_into(guard, &mut values);
            self.rule.update.iter_mut().zip(values).for_each(|(entry, value)| entry.1 = value);
            let is_settled = self.rule.guard == guard && !is_solving;
            if self.rule.guard == Term::FALSE
                || is_settled && !self.satisfy_lone_inputs(terms, graph)
            {
                return;
            }
        }
    }

    /// Replaces inputs that the guard no longer has. Returns whether there were any.
    fn define(&mut self, terms: &mut Terms, solved: Definitions) -> bool {
        if solved.is_empty() {
            return false;
        }
        let mut substitution: Substitution = solved.iter().copied().collect();
        for (_, value) in &mut self.rule.update {
            *value = substitution.apply(terms, *value);
        }
        terms.extend_definitions(&mut self.definitions, solved);
        true
    }

    /// Drops each comparison that has an input to itself, since that input can make it true.
    fn satisfy_lone_inputs(&mut self, terms: &mut Terms, graph: &Graph) -> bool {
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        let mut conjuncts = terms.conjuncts(self.rule.guard);
        let roots = || conjuncts.iter().copied().chain(self.rule.roots().skip(1));
        roots().for_each(|root| *uses.entry(root).or_default() += 1);
        for term in terms.subterms(roots()) {
            terms.node(term).for_each_child(|child| *uses.entry(child).or_default() += 1);
        }
        let mut solved = Vec::new();
        conjuncts.retain(|conjunct| {
            let form = match terms.comparison(*conjunct) {
                Some(Comparison::AtMost(form)) => form,
                Some(Comparison::Differs(form)) => form + Int::ONE,
                _ => return true,
            };
            let atom = terms.unsigned(*conjunct).0;
            let mut is_private = uses[conjunct] == 1 && uses[&atom] == 1;
            terms.node(atom).for_each_child(|side| is_private &= uses[&side] == 1);
            let lone = form.monomials().iter().find_map(|(leaf, factor)| {
                let is_lone = is_private && factor.is_unit() && uses[leaf] == 1;
                terms.as_var(*leaf).filter(|var| is_lone && graph.is_input(*var))
            });
            let Some(var) = lone else { return true };
            solved
                .push((var, terms.sum(form.without(var.term()) * &-form.coefficient(var.term()))));
            false
        });
        self.rule.guard = terms.and(conjuncts);
        self.define(terms, solved)
    }
}

/// Turns `c → v = a` and `¬c → v = b` back into `v = ite(c, a, b)`, which can be solved.
fn join_branches(terms: &mut Terms, graph: &Graph, guard: Term) -> Term {
    let mut conjuncts = terms.conjuncts(guard);
    let mut branches: FxHashMap<(Var, Term), (usize, Term)> = FxHashMap::default();
    let mut joined = FxHashSet::default();
    for position in 0..conjuncts.len() {
        let mut readings = conditional_equations(terms, conjuncts[position]);
        readings.sort_by_key(|(var, ..)| !graph.is_input(*var));
        for (var, condition, equation) in readings {
            let opposite = branches.get(&(var, terms.not(condition)));
            let Some(&(other, alternative)) = opposite.filter(|(other, _)| !joined.contains(other))
            else {
                branches.insert((var, condition), (position, equation));
                continue;
            };
            let (then, otherwise) =
                (terms.solve_for(equation, var), terms.solve_for(alternative, var));
            let choice = terms.ite(condition, then, otherwise);
            (conjuncts[position], conjuncts[other]) = (terms.eq(var.term(), choice), Term::TRUE);
            joined.extend([position, other]);
            break;
        }
    }
    if joined.is_empty() { guard } else { terms.and(conjuncts) }
}

/// The ways to read `formula` as: if a condition holds, an equation defines a variable.
fn conditional_equations(terms: &mut Terms, formula: Term) -> Vec<(Var, Term, Term)> {
    let Node::Not(denied) = *terms.node(formula) else { return Vec::new() };
    let parts = match terms.node(denied) {
        Node::And(parts) if parts.len() <= BRANCH_LITERALS => parts.clone(),
        _ => return Vec::new(),
    };
    let mut readings = Vec::new();
    for part in &parts {
        if matches!(terms.node(terms.unsigned(*part).0), Node::Eq(..) | Node::Iff(..)) {
            let equation = terms.not(*part);
            let condition = terms.and(parts.iter().copied().filter(|other| other != part));
            let variables = terms.solvable_variables(equation).into_iter();
            readings.extend(variables.map(|var| (var, condition, equation)));
        }
    }
    readings
}
