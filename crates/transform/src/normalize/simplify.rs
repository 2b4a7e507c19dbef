//! Simplifies one rule: solves its guard's equations for inputs, and substitutes in the update.

mod branches;
mod lone_inputs;
mod quotients;

use branches::join_branches;
use horn::{Classes, Definitions, Substitution, Term, Terms};
use lone_inputs::satisfy_lone_inputs;
use quotients::join_quotients;

use crate::normalize::graph::Graph;
use crate::normalize::provenance::Provenance;
use crate::normalize::rule::Rule;

/// Each round takes linear time, and few rules need more than two.
const ROUNDS: usize = 6;

/// A rule that is being simplified, and is not in the graph yet.
#[derive(Clone)]
pub struct PendingRule {
    pub rule: Rule,
    /// The inputs that have been solved for since its provenance was recorded.
    pub definitions: Definitions,
}

impl From<Rule> for PendingRule {
    fn from(rule: Rule) -> PendingRule {
        PendingRule { rule, definitions: Vec::new() }
    }
}

/// Adds `rule` in simplified form, unless it can derive nothing new.
pub fn add_simplified(terms: &mut Terms, graph: &mut Graph, rule: Rule) {
    PendingRule::from(rule).add_simplified(terms, graph);
}

impl PendingRule {
    pub fn add_simplified(mut self, terms: &mut Terms, graph: &mut Graph) {
        self.simplify(terms, graph);
        self.keep_unchanged(terms);
        self.add_to(graph);
    }

    pub fn simplify(&mut self, terms: &mut Terms, graph: &Graph) {
        self.solve(terms, graph);
        let done = &mut Substitution::default();
        for root in self.rule.update.iter_mut().map(|it| &mut it.1).chain([&mut self.rule.guard]) {
            *root = terms.with_plain_word_sums(*root, done);
        }
    }

    fn solve(&mut self, terms: &mut Terms, graph: &Graph) {
        // Remove the inputs that only rename a variable first, or branches may be joined on those.
        let (guard, aliases) = terms.solve_aliases(self.rule.guard, |var| graph.is_input(var));
        self.rule.guard = guard;
        self.define(terms, aliases);
        for _ in 0..ROUNDS {
            let guard = join_branches(terms, graph, self.rule.guard);
            let guard = join_quotients(terms, graph, guard);
            let (guard, solved) = terms.solve_equations(guard, |var| graph.is_input(var));
            self.rule.guard = guard;
            let is_solving = self.define(terms, solved);

            let mut values: Vec<Term> = self.rule.update.iter().map(|(_, value)| *value).collect();
            self.rule.guard = terms.propagate_into(guard, &mut values);
            self.rule.update.iter_mut().zip(values).for_each(|(entry, value)| entry.1 = value);
            if self.rule.guard == Term::FALSE {
                return;
            } else if self.rule.guard == guard && !is_solving {
                let (guard, solved) = satisfy_lone_inputs(terms, graph, &self.rule);
                self.rule.guard = guard;
                if !self.define(terms, solved) {
                    return;
                }
            }
        }
    }

    /// In a loop, a value that a call has handed back unchanged becomes the variable itself again.
    fn keep_unchanged(&mut self, terms: &mut Terms) {
        let Rule { sources, guard, target, update, .. } = &mut self.rule;
        if sources.len() > 1 && sources.first() == target.as_ref() {
            let mut copies = Classes::default();
            copies.join_equated(terms, *guard);
            for (var, value) in
                update.iter_mut().filter(|it| copies.of(it.0.term()) == copies.of(it.1))
            {
                *value = var.term();
            }
        }
    }

    /// Adds the rule as it is, unless it can derive nothing new.
    pub fn add_to(self, graph: &mut Graph) {
        let PendingRule { mut rule, definitions } = self;
        let keeps_state = rule.update.iter().all(|(var, value)| var.term() == *value);
        let is_idle =
            keeps_state && rule.target.is_some() && rule.sources.first() == rule.target.as_ref();
        if rule.guard == Term::FALSE || is_idle {
            return;
        }
        if !definitions.is_empty() {
            rule.provenance =
                graph.add_provenance(Provenance::Solved(rule.provenance, definitions));
        }
        graph.add_rule(rule);
    }

    /// Substitutes the `solved` inputs in the update and records them. Returns whether any were.
    pub fn define(&mut self, terms: &mut Terms, solved: Definitions) -> bool {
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
}
