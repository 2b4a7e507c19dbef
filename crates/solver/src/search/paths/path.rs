//! A derivation of the error that is built from its end, with terms in the place of values.

use horn::{LocationId, Substitution, Term, Terms, TransitionId, Valuation};

use crate::knowledge::{IndexedSystem, Workspace};
use crate::samples::{Dataset, Implication};

/// A state that is yet to be derived.
#[derive(Clone)]
pub struct Goal {
    pub location: LocationId,
    pub values: Vec<Term>,
}

#[derive(Clone)]
pub struct Path {
    /// The last one is derived next.
    pub goals: Vec<Goal>,
    /// What the steps require.
    pub condition: Term,
    /// Each transition that is taken, with a term for each of its variables.
    steps: Vec<(TransitionId, Vec<Term>)>,
}

/// A use of a transition, over new variables.
pub struct Instance {
    values: Vec<Term>,
    pub guard: Term,
    pub update: Vec<Term>,
}

impl Instance {
    pub fn new(terms: &mut Terms, system: &IndexedSystem, id: TransitionId) -> Instance {
        let transition = system.transition(id);
        let variables = transition.variables();
        let values: Vec<Term> = variables.iter().map(|var| terms.fresh(*var).term()).collect();
        let mut renaming = Substitution::of(&variables, &values);
        let update = renaming.apply_all(terms, &transition.update);
        Instance { values, guard: renaming.apply(terms, transition.guard), update }
    }
}

impl Path {
    pub const EMPTY: Path = Path { goals: Vec::new(), condition: Term::TRUE, steps: Vec::new() };

    /// The path on which transition `id` derives the last goal, or the error if the path is empty.
    pub fn extended(&self, terms: &mut Terms, system: &IndexedSystem, id: TransitionId) -> Path {
        let mut path = self.clone();
        let Instance { values, guard, update } = Instance::new(terms, system, id);
        let derived = path.goals.pop().map_or(Vec::new(), |goal| goal.values);
        let arrives = terms.all_equal(&derived, &update);
        let mut rest = values.iter().copied();
        let premises = system.transition(id).sources.iter().map(|source| Goal {
            location: source.location,
            values: rest.by_ref().take(source.variables.len()).collect(),
        });
        let first = path.goals.len();
        path.goals.extend(premises);
        // A summary has more variables than the state that it starts from, and is derived first.
        path.goals[first..].sort_by_key(|goal| goal.values.len());
        path.steps.push((id, values));

        let condition = terms.and([path.condition, guard, arrives]);
        let (condition, definitions) = terms.solve_equations(condition, |_| true);
        path.condition = terms.propagate(condition);
        let mut solved: Substitution = definitions.into_iter().collect();
        let goals = path.goals.iter_mut().map(|goal| &mut goal.values);
        for values in goals.chain(path.steps.iter_mut().map(|(_, values)| values)) {
            *values = solved.apply_all(terms, values);
        }
        path
    }

    /// The condition, and what the lemmas say of the goals.
    pub fn query(&self, ws: &mut Workspace) -> Term {
        let mut conjuncts = vec![self.condition];
        for Goal { location, values } in &self.goals {
            let mut instance = Substitution::of(ws.system.variables(*location), values);
            conjuncts.extend(instance.apply_all(&mut ws.cx.terms, ws.known.lemmas(*location)));
        }
        ws.cx.terms.and(conjuncts)
    }

    /// The steps of a path without goals, given a `model` of its condition.
    pub fn dataset(&self, terms: &Terms, system: &IndexedSystem, model: &mut Valuation) -> Dataset {
        let mut dataset = Dataset::default();
        for (id, values) in self.steps.iter().rev() {
            let transition = system.transition(*id);
            let mut own = Valuation::of(&transition.variables(), &model.values(terms, values));
            dataset.add(Implication::of_step(terms, *id, transition, &mut own));
        }
        dataset
    }
}
