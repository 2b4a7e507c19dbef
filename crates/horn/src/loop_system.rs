//! The loop system (P, B, T, Q), on which the engines work.
//!
//! It is one loop whose state is a location and the values of that location's variables. P is the
//! transitions without a source, ¬Q those without a target, T the others, and B their guards.

use crate::{Substitution, Term, Terms, Valuation, Value, Var, index_type};

index_type! {
    /// A location of a [`LoopSystem`].
    LocationId
}

index_type! {
    /// A transition of a [`LoopSystem`].
    TransitionId
}

/// A point of control.
#[derive(Clone, Debug)]
pub struct Location {
    /// For people; not unique.
    pub name: String,
    /// The state here. Two locations may share variables.
    pub variables: Vec<Var>,
}

/// A premise of a transition.
#[derive(Clone, Debug)]
pub struct Source {
    /// Where the premise holds.
    pub location: LocationId,
    /// Its state. The first source uses the location's own variables, the others copies of them.
    pub variables: Vec<Var>,
}

/// A guarded update. With `ite` in it, it stands for many pieces of T.
#[derive(Clone, Debug)]
pub struct Transition {
    /// None for a start, one for a piece of T, several for a non-linear clause.
    pub sources: Vec<Source>,
    /// The variables that are chosen anew each time.
    pub inputs: Vec<Var>,
    /// A formula over the sources' variables and the inputs.
    pub guard: Term,
    /// Where it leads; `None` is the error.
    pub target: Option<LocationId>,
    /// The value of each of the target's variables.
    pub update: Vec<Term>,
}

impl Transition {
    /// The variables of the sources, then the inputs.
    pub fn variables(&self) -> Vec<Var> {
        let states = self.sources.iter().flat_map(|source| &source.variables);
        states.chain(&self.inputs).copied().collect()
    }

    /// The guard, then the update.
    pub fn roots(&self) -> impl Iterator<Item = Term> + Clone + '_ {
        std::iter::once(self.guard).chain(self.update.iter().copied())
    }

    /// The states of the sources under `valuation`.
    pub fn premises(&self, terms: &Terms, valuation: &Valuation) -> Vec<State> {
        let state = |source: &Source| State {
            location: source.location,
            values: valuation.of_variables(terms, &source.variables),
        };
        self.sources.iter().map(state).collect()
    }

    /// The state that it leads to under `valuation`; `None` is the error.
    pub fn conclusion(&self, terms: &Terms, valuation: &mut Valuation) -> Option<State> {
        Some(State { location: self.target?, values: valuation.values(terms, &self.update) })
    }
}

/// A location with a value for each of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// The point of control.
    pub location: LocationId,
    /// In the order of the variables.
    pub values: Vec<Value>,
}

/// A formula for each location, over its variables.
pub type Invariant = Vec<Term>;

/// Locations and the transitions between them.
#[derive(Clone, Debug, Default)]
pub struct LoopSystem {
    /// The points of control.
    pub locations: Vec<Location>,
    /// Those of P, T and ¬Q.
    pub transitions: Vec<Transition>,
}

impl LoopSystem {
    /// The variables of `location`.
    pub fn variables(&self, location: LocationId) -> &[Var] {
        &self.locations[location.index()].variables
    }

    /// The transition with this identifier.
    pub fn transition(&self, id: TransitionId) -> &Transition {
        &self.transitions[id.index()]
    }

    /// The identifiers of all locations.
    pub fn location_ids(&self) -> impl Iterator<Item = LocationId> + use<> {
        (0..self.locations.len()).map(LocationId::new)
    }

    /// The identifiers of all transitions.
    pub fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + use<> {
        (0..self.transitions.len()).map(TransitionId::new)
    }

    /// Whether no transition has more than one source.
    pub fn is_linear(&self) -> bool {
        self.transitions.iter().all(|transition| transition.sources.len() <= 1)
    }

    /// `formula`, which is over the variables of the source's location, said of the source.
    pub fn at_source(&self, terms: &mut Terms, source: &Source, formula: Term) -> Term {
        let own = self.variables(source.location);
        if own == source.variables {
            return formula;
        }
        Substitution::renaming(own, &source.variables).apply(terms, formula)
    }

    /// Maps the variables of the locations to themselves, for [`Terms::import`] between two stores
    /// that both have this system.
    pub fn same_variables(&self) -> Substitution {
        let variables = self.locations.iter().flat_map(|location| &location.variables);
        variables.map(|var| (*var, var.term())).collect()
    }

    /// Turns terms over the target's variables into terms over those of `transition`.
    pub fn pullback(&self, transition: &Transition) -> Substitution {
        let variables = transition.target.map_or(&[][..], |target| self.variables(target));
        Substitution::of(variables, &transition.update)
    }

    /// The formula whose models are the uses of `transition` that break `invariant`.
    pub fn violation(
        &self,
        terms: &mut Terms,
        transition: &Transition,
        invariant: &[Term],
    ) -> Term {
        let mut conjuncts = vec![transition.guard];
        for source in &transition.sources {
            conjuncts.push(self.at_source(terms, source, invariant[source.location.index()]));
        }
        if let Some(target) = transition.target {
            let after = self.pullback(transition).apply(terms, invariant[target.index()]);
            conjuncts.push(terms.not(after));
        }
        terms.and(conjuncts)
    }
}
