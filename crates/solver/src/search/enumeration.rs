//! Explicit-state model checking: enumerates the reachable states of a linear system. It succeeds
//! when they are few, however irregular a set they form.
//!
//! Transitions are evaluated on the inputs known so far. Once that gives nothing new, Z3 is asked
//! for inputs that lead out of the set, and if there are none the set is the invariant.

use horn::{Invariant, Number, Sort, Term, Terms, TransitionId, Value, Var};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smt::Undecided;

use super::interface::{Answer, Progress, Search, SearchKind};
use crate::knowledge::{IndexedSystem, Workspace};
use crate::options::EngineKind;
use crate::simulate::{CompiledTransition, Segment, Writer};

pub const ENUMERATION: SearchKind = SearchKind {
    name: "enumeration",
    engine: EngineKind::Pdr,
    applies: |_, system, _| system.is_linear && system.is_scalar,
    start: |ws| Box::new(Enumeration::new(&ws.cx.terms, ws.system)),
};

/// A transition with values for its inputs.
struct Action {
    transition: TransitionId,
    inputs: Vec<Value>,
    /// How many states of its source it has been applied to.
    done: usize,
}

/// How a state was first reached: by which action, from which state of its source.
#[derive(Clone, Copy)]
struct Origin {
    action: usize,
    state: usize,
}

struct Enumeration {
    compiled: Vec<CompiledTransition>,
    actions: Vec<Action>,
    /// The action whose turn it is.
    turn: usize,
    /// For each location, the states found so far.
    states: Vec<IndexMap<Vec<Value>, Origin, FxBuildHasher>>,
    values: usize,
    inputs: usize,
    /// The states as formulas, and how many transitions are known to keep within them.
    candidate: Option<(Invariant, usize)>,
}

impl Enumeration {
    pub fn new(terms: &Terms, system: &IndexedSystem) -> Enumeration {
        let compile = |transition| CompiledTransition::compile(terms, transition);
        let determined =
            system.transition_ids().filter(|id| system.transition(*id).inputs.is_empty());
        Enumeration {
            compiled: system.transitions.iter().map(compile).collect(),
            actions: determined
                .map(|transition| Action { transition, inputs: Vec::new(), done: 0 })
                .collect(),
            turn: 0,
            states: vec![IndexMap::default(); system.locations.len()],
            values: 0,
            inputs: 0,
            candidate: None,
        }
    }

    /// The position of the action's source; a start has none.
    fn source(&self, system: &IndexedSystem, action: usize) -> Option<usize> {
        let sources = &system.transition(self.actions[action].transition).sources;
        sources.first().map(|source| source.location.index())
    }

    /// The number of states that the action has yet to be applied to.
    fn backlog(&self, system: &IndexedSystem, action: usize) -> usize {
        self.source(system, action).map_or(1, |at| self.states[at].len())
            - self.actions[action].done
    }

    /// Takes the action from its next state. `None` unless that ends the search.
    fn take(&mut self, ws: &mut Workspace, action: usize) -> Option<Progress> {
        let source = self.source(ws.system, action);
        let Action { transition, inputs, done } = &mut self.actions[action];
        let origin = Origin { action, state: *done };
        *done += 1;
        let state = source.and_then(|at| self.states[at].get_index(origin.state));
        let state = state.map_or(&[][..], |(values, _)| values);
        let compiled = &mut self.compiled[transition.index()];
        let is_enabled = compiled.evaluate(ws.cx.terms.signature(), state, inputs);
        ws.cx.spend(1 + compiled.take_work());
        if !is_enabled {
            return None;
        }
        let Some(target) = ws.system.transition(*transition).target else {
            return Some(self.refutation(&mut ws.cx.terms, ws.system, origin));
        };
        let next = compiled.outputs();
        let is_huge = next.iter().any(|value| value.number().bits() > ws.system.bound_bits);
        let states = &mut self.states[target.index()];
        if !states.contains_key(&next) {
            self.values += next.len();
            states.insert(next, origin);
        }
        let is_full = self.values > ws.tuning.finite.values;
        is_huge.then_some(Progress::Exhausted).or(is_full.then_some(Progress::Outgrown))
    }

    fn refutation(&self, terms: &mut Terms, system: &IndexedSystem, last: Origin) -> Progress {
        let earlier =
            |origin: &Origin| Some(self.states[self.source(system, origin.action)?][origin.state]);
        let segment = |origin: Origin| {
            let Action { transition, inputs, .. } = &self.actions[origin.action];
            Segment::Single { transition: *transition, inputs: inputs.clone() }
        };
        let mut segments: Vec<_> =
            std::iter::successors(Some(last), earlier).map(segment).collect();
        segments.reverse();
        let mut writer = Writer::new(terms, system);
        writer.write(Vec::new(), &segments);
        Progress::Found { answer: Answer::Unsafe(writer.finish()), step: "states" }
    }

    /// Asks whether one more transition keeps within the states.
    fn verify(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let system = ws.system;
        let (invariant, kept) = self.candidate.get_or_insert_with(|| {
            ws.cx.spend(4 * self.values as u64);
            let formula = |location: horn::LocationId| {
                let mut states: Vec<&[Value]> =
                    self.states[location.index()].keys().map(Vec::as_slice).collect();
                states.sort_unstable();
                describe(&mut ws.cx.terms, system.variables(location), &states)
            };
            (system.location_ids().map(formula).collect(), 0)
        });
        let Some(id) = system.transition_ids().nth(*kept) else {
            return Ok(Progress::Found { answer: Answer::Safe(invariant.clone()), step: "states" });
        };
        let transition = system.transition(id);
        if ws.cx.terms.subterms(invariant.iter().copied()).len() > ws.tuning.finite.terms {
            return Ok(Progress::Outgrown);
        }
        // Ask Z3 even if there are no inputs: here the query has a budget, but in the checker none.
        let violation = system.violation(&mut ws.cx.terms, transition, invariant);
        let Some(model) = ws.cx.solve(violation, &transition.inputs)? else {
            *kept += 1;
            return Ok(Progress::Ongoing);
        };
        let inputs = model.of_variables(&ws.cx.terms, &transition.inputs);
        self.actions.push(Action { transition: id, inputs, done: 0 });
        self.candidate = None;
        self.inputs += 1;
        Ok(if self.inputs > ws.tuning.finite.inputs {
            Progress::Outgrown
        } else {
            Progress::Ongoing
        })
    }
}

impl Search for Enumeration {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let mut turns = (self.turn..self.actions.len()).chain(0..self.turn);
        let Some(action) = turns.find(|action| self.backlog(ws.system, *action) > 0) else {
            return self.verify(ws);
        };
        self.turn = action + 1;
        let steps = ws.tuning.finite.slice.min(self.backlog(ws.system, action));
        Ok((0..steps).find_map(|_| self.take(ws, action)).unwrap_or(Progress::Ongoing))
    }
}

/// The formula of exactly `states`, which are sorted, and whose last values are those of
/// `variables`. It is a decision diagram: the values of a variable that leave the same choices for
/// the later ones make one case.
fn describe(terms: &mut Terms, variables: &[Var], states: &[&[Value]]) -> Term {
    let Some(first) = states.first() else { return Term::FALSE };
    let Some((variable, later)) = variables.split_first() else { return Term::TRUE };
    let at = first.len() - variables.len();
    let mut cases = IndexMap::<Term, Vec<&Value>, FxBuildHasher>::default();
    for group in states.chunk_by(|one, other| one[at] == other[at]) {
        cases.entry(describe(terms, later, group)).or_default().push(&group[0][at]);
    }
    let case = |(rest, values): (Term, Vec<&Value>)| {
        let choice = one_of(terms, variable.term(), &values);
        terms.and([choice, rest])
    };
    let cases: Vec<Term> = cases.into_iter().map(case).collect();
    terms.or(cases)
}

/// The formula that `term` has one of the sorted `values`. Consecutive integers form an interval.
fn one_of(terms: &mut Terms, term: Term, values: &[&Value]) -> Term {
    let sort = terms.sort(term);
    let is_next = |one: &&Value, other: &&Value| {
        sort == Sort::Int && other.number() - one.number() == Number::ONE
    };
    let interval = |row: &[&Value]| {
        let [least, most] = [row[0], row[row.len() - 1]].map(|value| terms.constant(value, sort));
        if least == most {
            return terms.eq(term, least);
        }
        let bounds = [terms.le(least, term), terms.le(term, most)];
        terms.and(bounds)
    };
    let intervals: Vec<Term> = values.chunk_by(is_next).map(interval).collect();
    terms.or(intervals)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{looping, pairs, verdict};

    #[test]
    fn it_decides_only_where_the_states_are_few() {
        assert_eq!(verdict(&ENUMERATION, &pairs("(<= y 20)")), "safe");
        assert_eq!(verdict(&ENUMERATION, &pairs("(<= y 19)")), "unsafe");
        assert_eq!(
            verdict(&ENUMERATION, &looping("(= x y 0)", "true", "(+ x 1) y", "(>= x 0)")),
            "exhausted"
        );
    }
}
