//! The system while it is being rewritten: a hypergraph of predicates and rules. It only stores.

use std::collections::BTreeSet;

use horn::{PredicateId, Term, Terms, Var, index_type};
use rustc_hash::FxHashMap;

use crate::normalize::provenance::{Provenance, ProvenanceId};
use crate::normalize::rule::Rule;

index_type! {
    /// A rule of a [`Graph`], present or removed.
    RuleId
}

/// A predicate of the input, which keeps its number, or one that a pass has split from it.
pub struct Predicate {
    pub name: String,
    /// The predicate of the input that it is, or was split from.
    pub original: PredicateId,
    /// The original's parameters that still matter.
    pub variables: Vec<Var>,
    /// What the passes have proved of all the parameters, and rely on.
    pub known: Vec<Term>,
    pub incoming: BTreeSet<RuleId>,
    pub outgoing: BTreeSet<RuleId>,
    is_present: bool,
}

/// What a variable of a rule stands for, unless it is an input.
#[derive(Clone, Copy)]
pub struct SourceParameter {
    pub parameter: Var,
    /// The position of the source.
    pub slot: usize,
}

/// A predicate that holds the states of another in which `condition` is true.
pub struct Case {
    pub condition: Term,
    pub predicate: PredicateId,
}

/// How a predicate gets its definition, given those of the predicates that outlasted it.
pub enum BackTranslation {
    /// It is this formula.
    Define(PredicateId, Term),
    /// It also has this conjunct.
    Strengthen(PredicateId, Term),
    /// It is the union of other predicates, each under a condition.
    Join(PredicateId, Vec<Case>),
    /// It was inlined, so it must contain all that `incoming` derive, and be safe for `outgoing`.
    Between {
        predicate: PredicateId,
        variables: Vec<Var>,
        incoming: Vec<RuleId>,
        outgoing: Vec<RuleId>,
    },
}

#[derive(Default)]
pub struct Graph {
    predicates: Vec<Predicate>,
    rules: Vec<Rule>,
    present: BTreeSet<RuleId>,
    pub provenances: Vec<Provenance>,
    pub back_translations: Vec<BackTranslation>,
    pub has_split_counter: bool,
    /// Whether an inlined predicate gets its weakest definition even if the strongest is simpler.
    pub prefers_weakest: bool,
    /// What each copy of a parameter stands for.
    slots: FxHashMap<Var, SourceParameter>,
}

impl Graph {
    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }

    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    /// One more than the highest predicate that there has been.
    pub fn predicate_count(&self) -> usize {
        self.predicates.len()
    }

    pub fn predicate_ids(&self) -> Vec<PredicateId> {
        (0..self.predicates.len())
            .filter(|at| self.predicates[*at].is_present)
            .map(PredicateId::new)
            .collect()
    }

    pub fn is_present(&self, id: PredicateId) -> bool {
        self.predicate(id).is_present
    }

    pub fn rule_ids(&self) -> Vec<RuleId> {
        self.present.iter().copied().collect()
    }

    /// The variable for `parameter` in the source at `slot`.
    pub fn slot_variable(&mut self, terms: &mut Terms, parameter: Var, slot: usize) -> Var {
        let copy = terms.copy(parameter, slot);
        self.slots.insert(copy, SourceParameter { parameter, slot });
        copy
    }

    pub fn slot_variables(
        &self,
        terms: &mut Terms,
        predicate: PredicateId,
        slot: usize,
    ) -> Vec<Var> {
        self.predicate(predicate).variables.iter().map(|var| terms.copy(*var, slot)).collect()
    }

    /// The parameter and the source that `var` stands for; `None` for an input.
    pub fn slot_of(&self, var: Var) -> Option<SourceParameter> {
        self.slots.get(&var).copied()
    }

    pub fn is_input(&self, var: Var) -> bool {
        !self.slots.contains_key(&var)
    }

    pub fn inputs(&self, terms: &Terms, rule: &Rule) -> Vec<Var> {
        terms.variables(rule.roots()).into_iter().filter(|var| self.is_input(*var)).collect()
    }

    pub fn add_predicate(
        &mut self,
        name: String,
        original: PredicateId,
        variables: Vec<Var>,
        known: Vec<Term>,
    ) -> PredicateId {
        self.slots.extend(
            variables.iter().map(|var| (*var, SourceParameter { parameter: *var, slot: 0 })),
        );

        self.predicates.push(Predicate {
            name,
            original,
            variables,
            known,
            incoming: BTreeSet::new(),
            outgoing: BTreeSet::new(),
            is_present: true,
        });
        PredicateId::new(self.predicates.len() - 1)
    }

    /// Removes a predicate and its rules.
    pub fn remove_predicate(&mut self, id: PredicateId, translation: BackTranslation) {
        for rule in self.incident(id) {
            self.remove_rule(rule);
        }
        self.predicates[id.index()].is_present = false;
        self.back_translations.push(translation);
    }

    /// The rules into or out of a predicate.
    pub fn incident(&self, id: PredicateId) -> Vec<RuleId> {
        self.predicate(id).incoming.union(&self.predicate(id).outgoing).copied().collect()
    }

    /// Records that `invariant` holds at a predicate, so that the rules need not say it.
    pub fn strengthen(&mut self, id: PredicateId, invariant: Term) {
        self.predicates[id.index()].known.push(invariant);
        self.back_translations.push(BackTranslation::Strengthen(id, invariant));
    }

    /// Drops variables of a predicate that its outgoing rules do not use.
    pub fn retain_variables(&mut self, id: PredicateId, is_kept: impl Fn(Var) -> bool) {
        let before = self.predicate(id).variables.len();
        self.predicates[id.index()].variables.retain(|var| is_kept(*var));
        if self.predicate(id).variables.len() < before {
            for rule in self.predicate(id).incoming.clone() {
                let mut rule = self.remove_rule(rule);
                rule.update.retain(|(var, _)| is_kept(*var));
                self.add_rule(rule);
            }
        }
    }

    pub fn add_provenance(&mut self, provenance: Provenance) -> ProvenanceId {
        self.provenances.push(provenance);
        ProvenanceId::new(self.provenances.len() - 1)
    }

    pub fn add_rule(&mut self, rule: Rule) {
        let id = RuleId::new(self.rules.len());
        for source in &rule.sources {
            self.predicates[source.index()].outgoing.insert(id);
        }
        if let Some(target) = rule.target {
            self.predicates[target.index()].incoming.insert(id);
        }
        self.present.insert(id);
        self.rules.push(rule);
    }

    /// Takes a rule out of the system. Its entry stays, for back-translation.
    pub fn remove_rule(&mut self, id: RuleId) -> Rule {
        let rule = self.rule(id).clone();
        for predicate in rule.sources.iter().chain(&rule.target) {
            self.predicates[predicate.index()].outgoing.remove(&id);
            self.predicates[predicate.index()].incoming.remove(&id);
        }
        self.present.remove(&id);
        rule
    }
}
