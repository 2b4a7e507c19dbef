//! The inductive step of k-induction: a path of k steps from any state, as one incremental query.

use horn::{LocationId, Sort, Substitution, Term, Terms, TransitionId, Valuation, Var};
use rustc_hash::FxHashMap;
use smt::{Context, Decide, Procedure, Undecided};

use crate::knowledge::{IndexedSystem, Workspace};

/// A state at one location, and the condition under which the path is there.
#[derive(Clone)]
struct SymbolicState {
    condition: Term,
    values: Vec<Term>,
}

/// A transition that one step may take.
struct Instance {
    transition: TransitionId,
    is_taken: Term,
    /// The value of each of its variables.
    values: Vec<Term>,
}

/// A step of a path that has been found.
pub struct Step {
    pub transition: TransitionId,
    pub model: Valuation,
}

pub struct Window {
    solver: Box<dyn Decide>,
    variables: Vec<Var>,
    /// For each state of the path, and each location.
    states: Vec<Vec<SymbolicState>>,
    steps: Vec<Vec<Instance>>,
    /// For each location, how many of its lemmas the solver has.
    known: Vec<usize>,
}

impl Window {
    /// For a system in which no transition has several sources.
    pub fn new(
        cx: &mut Context,
        system: &IndexedSystem,
        length: usize,
        procedure: &Procedure,
    ) -> Window {
        let before = cx.terms.count();
        let mut window = Window {
            solver: procedure.solver(cx),
            variables: Vec::new(),
            states: Vec::new(),
            steps: Vec::new(),
            known: vec![0; system.locations.len()],
        };
        let mut copies = FxHashMap::default();
        let anywhere = system.location_ids().map(|location| SymbolicState {
            condition: window.choice(&mut cx.terms, system),
            values: (system.variables(location).iter())
                .map(|var| *copies.entry(*var).or_insert_with(|| window.copy(&mut cx.terms, *var)))
                .collect(),
        });
        let anywhere = anywhere.collect();
        window.states.push(anywhere);
        (1..=length).for_each(|step| window.extend(cx, system, step == length));
        cx.spend(40 * (cx.terms.count() - before) as u64);
        window
    }

    fn fresh(&mut self, terms: &mut Terms, sort: Sort) -> Term {
        self.variables.push(terms.var("", sort));
        self.variables[self.variables.len() - 1].term()
    }

    fn copy(&mut self, terms: &mut Terms, var: Var) -> Term {
        self.fresh(terms, terms.sort(var.term()))
    }

    /// A literal that says that a state is at one of the locations.
    fn choice(&mut self, terms: &mut Terms, system: &IndexedSystem) -> Term {
        if system.locations.len() == 1 { Term::TRUE } else { self.fresh(terms, Sort::Bool) }
    }

    /// Adds a step. A value on which all ways agree needs no variable if it is simple, or if no
    /// further step is built on it.
    fn extend(&mut self, cx: &mut Context, system: &IndexedSystem, is_last: bool) {
        let mut copies = FxHashMap::default();
        let mut states = Vec::new();
        let mut instances = Vec::new();
        for location in system.location_ids() {
            let incoming = system.incoming(Some(location)).iter();
            let (mut ways, updates): (Vec<Instance>, Vec<Vec<Term>>) =
                incoming.filter_map(|id| self.instance(&mut cx.terms, system, *id)).unzip();
            let mut values = Vec::new();
            for (position, var) in system.variables(location).iter().enumerate() {
                let common = updates.first().map(|update| update[position]).filter(|value| {
                    (is_last || cx.terms.depth(*value) <= 1)
                        && updates.iter().all(|update| update[position] == *value)
                });
                values.push(common.unwrap_or_else(|| {
                    *copies.entry(*var).or_insert_with(|| self.copy(&mut cx.terms, *var))
                }));
            }
            let condition = self.choice(&mut cx.terms, system);
            let terms = &mut cx.terms;
            for (way, update) in ways.iter_mut().zip(updates) {
                let equations: Vec<Term> =
                    values.iter().zip(update).map(|(own, value)| terms.eq(*own, value)).collect();
                way.is_taken = terms.and(equations.into_iter().chain([way.is_taken]));
            }
            let arrives = terms.or(ways.iter().map(|way| way.is_taken));
            let definition = terms.implies(condition, arrives);
            self.solver.assert(cx, definition);
            states.push(SymbolicState { condition, values });
            instances.extend(ways);
        }
        self.states.push(states);
        self.steps.push(instances);
    }

    /// The next step by transition `id`, unless that is a start, and the state that it leads to.
    fn instance(
        &mut self,
        terms: &mut Terms,
        system: &IndexedSystem,
        id: TransitionId,
    ) -> Option<(Instance, Vec<Term>)> {
        let transition = system.transition(id);
        let source = transition.sources.first()?.location;
        let SymbolicState { condition, mut values } = self.states.last()?[source.index()].clone();
        values.extend(transition.inputs.iter().map(|var| self.copy(terms, *var)));
        let mut copies = Substitution::of(&transition.variables(), &values);
        let guard = copies.apply(terms, transition.guard);
        let is_taken = terms.and([condition, guard]);
        let update = copies.apply_all(terms, &transition.update);
        Some((Instance { transition: id, is_taken, values }, update))
    }

    /// `formula`, said of the state at `position` if that is at `location`.
    fn at(
        &self,
        terms: &mut Terms,
        system: &IndexedSystem,
        position: usize,
        location: LocationId,
        formula: Term,
    ) -> Term {
        let SymbolicState { condition, values } = &self.states[position][location.index()];
        let said = Substitution::of(system.variables(location), values).apply(terms, formula);
        terms.implies(*condition, said)
    }

    /// Takes `formula` to hold in all states but the last.
    pub fn assume(
        &mut self,
        cx: &mut Context,
        system: &IndexedSystem,
        location: LocationId,
        formula: Term,
    ) {
        for position in 0..self.steps.len() {
            let said = self.at(&mut cx.terms, system, position, location, formula);
            self.solver.assert(cx, said);
        }
    }

    /// A path whose last state breaks `formula` at `location`, from its last step to its first.
    pub fn violation(
        &mut self,
        ws: &mut Workspace,
        mut location: LocationId,
        formula: Term,
    ) -> Result<Option<Vec<Step>>, Undecided> {
        for at in ws.system.location_ids() {
            let lemmas = ws.known.lemmas(at);
            let known = std::mem::replace(&mut self.known[at.index()], lemmas.len());
            let news = ws.cx.terms.and(lemmas[known..].iter().copied());
            self.assume(ws.cx, ws.system, at, news);
        }
        let holds = self.at(&mut ws.cx.terms, ws.system, self.steps.len(), location, formula);
        let fails = ws.cx.terms.not(holds);
        let Some(mut model) = self.solver.solve(ws.cx, &[fails], &self.variables)? else {
            self.solver.assert(ws.cx, holds);
            return Ok(None);
        };
        let terms = &ws.cx.terms;
        let mut path = Vec::new();
        for instances in self.steps.iter().rev() {
            let arrives =
                |way: &&Instance| ws.system.transition(way.transition).target == Some(location);
            // None may hold, if Z3 evaluates what SMT-LIB leaves unspecified differently.
            let way = (instances.iter().filter(arrives))
                .find(|way| model.holds(terms, way.is_taken))
                .ok_or(Undecided)?;
            let transition = ws.system.transition(way.transition);
            let model = Valuation::of(&transition.variables(), &model.values(terms, &way.values));
            path.push(Step { transition: way.transition, model });
            location = transition.sources[0].location;
        }
        Ok(Some(path))
    }
}
