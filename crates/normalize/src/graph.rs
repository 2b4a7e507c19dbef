//! The system while it is being rewritten.

use std::collections::BTreeSet;

use horn::{
    ClauseId, Definitions, PredicateId, Substitution, System, Term, Terms, Var, index_type,
};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

use crate::simplify::PendingRule;

index_type! {
    /// A rule of a [`Graph`], present or removed.
    RuleId
}

index_type! {
    /// An entry of `Graph::provenances`.
    ProvenanceId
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

/// A clause in normal form. Source `k` is over the `k`th copies of its predicate's variables, and
/// every other variable is an input.
#[derive(Clone)]
pub struct Rule {
    pub sources: Vec<PredicateId>,
    pub guard: Term,
    pub target: Option<PredicateId>,
    /// A value for each variable of the target, in order.
    pub update: Vec<(Var, Term)>,
    pub provenance: ProvenanceId,
}

impl Rule {
    pub fn roots(&self) -> impl Iterator<Item = Term> + '_ {
        std::iter::once(self.guard).chain(self.update.iter().map(|(_, value)| *value))
    }

    /// Turns terms over the target's variables into terms over the rule's.
    pub fn pullback(&self) -> Substitution {
        self.update.iter().copied().collect()
    }

    pub fn substitute(&mut self, terms: &mut Terms, substitution: &mut Substitution) {
        self.guard = substitution.apply(terms, self.guard);
        for (_, value) in &mut self.update {
            *value = substitution.apply(terms, *value);
        }
    }
}

/// How a use of a rule becomes uses of the input's clauses.
pub enum Provenance {
    /// The rule's inputs are the clause's variables.
    Clause(ClauseId),
    /// An earlier provenance, some of whose inputs have been solved for.
    Solved(ProvenanceId, Definitions),
    /// `inner` derives the premise of `outer` at `position`.
    Composed { inner: Part, outer: Part, position: usize },
}

/// One side of a composition.
pub struct Part {
    pub provenance: ProvenanceId,
    pub source_count: usize,
    /// Each of its inputs, with the input of the composed rule that stands for it.
    pub inputs: Vec<(Var, Var)>,
}

/// How a predicate gets its definition, given those of the predicates that outlasted it.
pub enum BackTranslation {
    /// It is this formula.
    Define(PredicateId, Term),
    /// It also has this conjunct.
    Strengthen(PredicateId, Term),
    /// It is the union of other predicates, each under a condition.
    Join(PredicateId, Vec<(Term, PredicateId)>),
    /// It lies between what these rules derive and what those allow.
    Between {
        predicate: PredicateId,
        variables: Vec<Var>,
        incoming: Vec<RuleId>,
        outgoing: Vec<RuleId>,
    },
}

pub struct Graph {
    predicates: Vec<Predicate>,
    rules: Vec<Rule>,
    present: BTreeSet<RuleId>,
    pub provenances: Vec<Provenance>,
    pub back_translations: Vec<BackTranslation>,
    /// For each copy of a parameter, the parameter and the copy's number.
    slots: FxHashMap<Var, (Var, usize)>,
}

impl Graph {
    /// The predicates of `system`, and a rule for each clause.
    pub fn new(cx: &mut Context, system: &System) -> Result<Graph, Undecided> {
        let mut graph = Graph {
            predicates: Vec::new(),
            rules: Vec::new(),
            present: BTreeSet::new(),
            provenances: Vec::new(),
            back_translations: Vec::new(),
            slots: FxHashMap::default(),
        };
        for (position, predicate) in system.predicates.iter().enumerate() {
            let (name, variables) = (predicate.name.clone(), predicate.parameters.clone());
            graph.add_predicate(name, PredicateId::new(position), variables, Vec::new());
        }
        for (position, clause) in system.clauses.iter().enumerate() {
            cx.go_on()?;
            let terms = &mut cx.terms;

            let mut conjuncts = vec![clause.constraint];
            for (slot, premise) in clause.body.iter().enumerate() {
                let parameters = &system.predicate(premise.predicate).parameters;
                for (parameter, argument) in parameters.iter().zip(&premise.arguments) {
                    let state = graph.slot_variable(terms, *parameter, slot);
                    conjuncts.push(terms.eq(state.term(), *argument));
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
            graph.add_simplified(terms, rule);
        }
        Ok(graph)
    }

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
        self.slots.insert(copy, (parameter, slot));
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
    pub fn slot_of(&self, var: Var) -> Option<(Var, usize)> {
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
        self.slots.extend(variables.iter().map(|var| (*var, (*var, 0))));
        let (incoming, outgoing) = (BTreeSet::new(), BTreeSet::new());
        self.predicates.push(Predicate {
            name,
            original,
            variables,
            known,
            incoming,
            outgoing,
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

    /// Adds `rule` in simplified form, unless it can derive nothing new.
    pub fn add_simplified(&mut self, terms: &mut Terms, rule: Rule) {
        let mut pending = PendingRule::from(rule);
        pending.simplify(terms, self);
        self.add_pending(pending);
    }

    /// Adds a simplified rule, unless it can derive nothing new.
    pub fn add_pending(&mut self, PendingRule { mut rule, definitions }: PendingRule) {
        let keeps_state = rule.update.iter().all(|(var, value)| var.term() == *value);
        let is_idle =
            keeps_state && rule.target.is_some() && rule.sources.first() == rule.target.as_ref();
        if rule.guard == Term::FALSE || is_idle {
            return;
        }
        if !definitions.is_empty() {
            rule.provenance = self.add_provenance(Provenance::Solved(rule.provenance, definitions));
        }
        self.add_rule(rule);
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
