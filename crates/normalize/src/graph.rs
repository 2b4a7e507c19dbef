//! The system while it is being rewritten.

use std::collections::BTreeSet;

use horn::{
    ClauseId, Definitions, PredicateId, Substitution, System, Term, Terms, Var, index_type,
};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

use crate::draft::Draft;

index_type! {
    /// A place of a [`Graph`], present or removed.
    PlaceId
}

index_type! {
    /// A rule of a [`Graph`], present or removed.
    RuleId
}

index_type! {
    /// An entry of `Graph::recipes`.
    RecipeId
}

/// A predicate, or some of its states.
pub struct Place {
    pub name: String,
    pub predicate: PredicateId,
    /// The predicate's parameters that still matter.
    pub variables: Vec<Var>,
    /// What the passes have proved of all the parameters, and rely on.
    pub known: Vec<Term>,
    pub incoming: BTreeSet<RuleId>,
    pub outgoing: BTreeSet<RuleId>,
    is_present: bool,
}

/// A clause in normal form. Source `k` is over the `k`th copies of its place's variables, and
/// every other variable is an input.
#[derive(Clone)]
pub struct Rule {
    pub sources: Vec<PlaceId>,
    pub guard: Term,
    pub target: Option<PlaceId>,
    /// A value for each variable of the target, in order.
    pub update: Vec<(Var, Term)>,
    pub recipe: RecipeId,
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
pub enum Recipe {
    /// The rule's inputs are the clause's variables.
    Clause(ClauseId),
    /// An earlier recipe, some of whose inputs have been solved for.
    Solved(RecipeId, Definitions),
    /// `inner` derives the premise of `outer` at `position`.
    Composed { inner: Part, outer: Part, position: usize },
}

/// One side of a composition.
pub struct Part {
    pub recipe: RecipeId,
    pub source_count: usize,
    /// Each of its inputs, with the input of the composed rule that stands for it.
    pub inputs: Vec<(Var, Var)>,
}

/// How a place gets its definition, given those of the places that outlasted it.
pub enum Undo {
    /// It is this formula.
    Define(PlaceId, Term),
    /// It also has this conjunct.
    Strengthen(PlaceId, Term),
    /// It is the union of other places, each under a condition.
    Join(PlaceId, Vec<(Term, PlaceId)>),
    /// It lies between what these rules derive and what those allow.
    Between { place: PlaceId, variables: Vec<Var>, incoming: Vec<RuleId>, outgoing: Vec<RuleId> },
}

pub struct Graph {
    places: Vec<Place>,
    rules: Vec<Rule>,
    present: BTreeSet<RuleId>,
    pub recipes: Vec<Recipe>,
    pub undo: Vec<Undo>,
    /// For each copy of a parameter, the parameter and the copy's number.
    slots: FxHashMap<Var, (Var, usize)>,
}

impl Graph {
    /// A place for each predicate, with the predicate's number, and a rule for each clause.
    pub fn new(cx: &mut Context, system: &System) -> Result<Graph, Undecided> {
        let mut graph = Graph {
            places: Vec::new(),
            rules: Vec::new(),
            present: BTreeSet::new(),
            recipes: Vec::new(),
            undo: Vec::new(),
            slots: FxHashMap::default(),
        };
        for (position, predicate) in system.predicates.iter().enumerate() {
            let (name, variables) = (predicate.name.clone(), predicate.parameters.clone());
            graph.add_place(name, PredicateId::new(position), variables, Vec::new());
        }
        for (position, clause) in system.clauses.iter().enumerate() {
            cx.go_on()?;
            let terms = &mut cx.terms;
            let place = |at: &horn::Application| PlaceId::new(at.predicate.index());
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
                sources: clause.body.iter().map(place).collect(),
                guard: terms.and(conjuncts),
                target: clause.head.as_ref().map(place),
                update: update.collect(),
                recipe: graph.add_recipe(Recipe::Clause(ClauseId::new(position))),
            };
            graph.add_simplified(terms, rule);
        }
        Ok(graph)
    }

    pub fn place(&self, id: PlaceId) -> &Place {
        &self.places[id.index()]
    }

    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.index()]
    }

    /// One more than the highest place that there has been.
    pub fn place_count(&self) -> usize {
        self.places.len()
    }

    pub fn place_ids(&self) -> Vec<PlaceId> {
        (0..self.places.len()).filter(|at| self.places[*at].is_present).map(PlaceId::new).collect()
    }

    pub fn is_present(&self, id: PlaceId) -> bool {
        self.place(id).is_present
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

    pub fn slot_variables(&self, terms: &mut Terms, place: PlaceId, slot: usize) -> Vec<Var> {
        self.place(place).variables.iter().map(|var| terms.copy(*var, slot)).collect()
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

    pub fn add_place(
        &mut self,
        name: String,
        predicate: PredicateId,
        variables: Vec<Var>,
        known: Vec<Term>,
    ) -> PlaceId {
        self.slots.extend(variables.iter().map(|var| (*var, (*var, 0))));
        let (incoming, outgoing) = (BTreeSet::new(), BTreeSet::new());
        self.places.push(Place {
            name,
            predicate,
            variables,
            known,
            incoming,
            outgoing,
            is_present: true,
        });
        PlaceId::new(self.places.len() - 1)
    }

    /// Removes a place and its rules.
    pub fn remove_place(&mut self, id: PlaceId, undo: Undo) {
        for rule in self.incident(id) {
            self.remove_rule(rule);
        }
        self.places[id.index()].is_present = false;
        self.undo.push(undo);
    }

    /// The rules into or out of a place.
    pub fn incident(&self, id: PlaceId) -> Vec<RuleId> {
        self.place(id).incoming.union(&self.place(id).outgoing).copied().collect()
    }

    /// Records that `invariant` holds at a place, so that the rules need not say it.
    pub fn strengthen(&mut self, id: PlaceId, invariant: Term) {
        self.places[id.index()].known.push(invariant);
        self.undo.push(Undo::Strengthen(id, invariant));
    }

    /// Drops variables of a place that its outgoing rules do not use.
    pub fn retain_variables(&mut self, id: PlaceId, is_kept: impl Fn(Var) -> bool) {
        let before = self.place(id).variables.len();
        self.places[id.index()].variables.retain(|var| is_kept(*var));
        if self.place(id).variables.len() < before {
            for rule in self.place(id).incoming.clone() {
                let mut rule = self.remove_rule(rule);
                rule.update.retain(|(var, _)| is_kept(*var));
                self.add_rule(rule);
            }
        }
    }

    pub fn add_recipe(&mut self, recipe: Recipe) -> RecipeId {
        self.recipes.push(recipe);
        RecipeId::new(self.recipes.len() - 1)
    }

    pub fn add_rule(&mut self, rule: Rule) {
        let id = RuleId::new(self.rules.len());
        for source in &rule.sources {
            self.places[source.index()].outgoing.insert(id);
        }
        if let Some(target) = rule.target {
            self.places[target.index()].incoming.insert(id);
        }
        self.present.insert(id);
        self.rules.push(rule);
    }

    /// Adds `rule` in simplified form, unless it can derive nothing new.
    pub fn add_simplified(&mut self, terms: &mut Terms, rule: Rule) {
        let mut draft = Draft::from(rule);
        draft.simplify(terms, self);
        self.add_draft(draft);
    }

    /// Adds the rule of a simplified draft, unless it can derive nothing new.
    pub fn add_draft(&mut self, Draft { mut rule, definitions }: Draft) {
        let keeps_state = rule.update.iter().all(|(var, value)| var.term() == *value);
        let is_idle =
            keeps_state && rule.target.is_some() && rule.sources.first() == rule.target.as_ref();
        if rule.guard == Term::FALSE || is_idle {
            return;
        }
        if !definitions.is_empty() {
            rule.recipe = self.add_recipe(Recipe::Solved(rule.recipe, definitions));
        }
        self.add_rule(rule);
    }

    /// Takes a rule out of the system. Its entry stays, for the undo log.
    pub fn remove_rule(&mut self, id: RuleId) -> Rule {
        let rule = self.rule(id).clone();
        for place in rule.sources.iter().chain(&rule.target) {
            self.places[place.index()].outgoing.remove(&id);
            self.places[place.index()].incoming.remove(&id);
        }
        self.present.remove(&id);
        rule
    }
}
