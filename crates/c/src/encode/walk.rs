//! Runs one region symbolically, and notes each way out of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use horn::{ArrayOp, Term};
use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use super::analysis::Analysis;
use super::known::{Known, pair};
use super::paths::{Paths, State};
use super::{Atom, Bits, Choice, Ending, Exit, Region, Subject};
use crate::analysis::Live;
use crate::flow::{Action, Context, Expr, Failure, Label, Origin, ProcedureId, Role, Variable};

/// How deep calls are followed.
const CALLS: usize = 200;
/// An array of constants counts as a constant until it has been written so often.
const WRITES: usize = 1024;
/// The most states of a machine.
const STATES: usize = 5_000;

/// The loop at this label has too many rounds to unroll. Without one, calls or states are too many.
pub struct Overrun(pub Option<Label>);

/// The states that wait at each label: by the position after which they go on, the label, and the
/// machine's state.
type Pending = BTreeMap<(usize, Label, usize), Vec<State>>;

pub struct Walk<'w, 'a> {
    analysis: &'w Analysis<'a>,
    algebra: &'w mut Algebra,
    procedure: ProcedureId,
    paths: Paths,
    region: Region,
    /// The values that the procedure was called with.
    initial: Vec<(Variable, Term)>,
    arrivals: BTreeMap<Subject, Vec<State>>,
    failures: Vec<State>,
    /// How many values so far are not constant.
    symbolic: usize,
    /// For each loop that is being unrolled: `symbolic` at its last round, and how many rounds count.
    rounds: FxHashMap<Label, (usize, usize)>,
    /// The calls that are being followed.
    calls: Vec<Context>,
}

pub fn walk(
    analysis: &Analysis,
    algebra: &mut Algebra,
    start: Label,
    case: usize,
) -> Result<Region, Overrun> {
    let (region, initial, arrivals, failures, symbolic, rounds, calls) = Default::default();
    let (procedure, paths) = (analysis.procedure_of(start), Paths::new());
    let mut walk = Walk {
        analysis,
        algebra,
        procedure,
        paths,
        region,
        initial,
        arrivals,
        failures,
        symbolic,
        rounds,
        calls,
    };
    let state = walk.begin(start, case);
    let returns = walk.run(start, state)?;
    let arrivals = std::mem::take(&mut walk.arrivals).into_iter();
    let failures = std::mem::take(&mut walk.failures);
    for (subject, states) in arrivals
        .chain([(Subject::Returns(procedure), returns), (Subject::Fails(procedure), failures)])
    {
        if let Some(state) = walk.merge(states, &analysis.live(subject)) {
            walk.leave(subject, None, &state);
        }
    }
    let operations =
        walk.algebra.converted.drain(..).map(|(value, symbol)| (symbol, value)).collect();
    Ok(Region { operations, ..walk.region })
}

impl Walk<'_, '_> {
    /// Symbols for the arguments of a premise.
    fn arguments(&mut self, subject: Subject) -> Vec<(Variable, Term)> {
        let mut values = BTreeMap::new();
        for &(variable, known) in self.analysis.known.get(&subject).into_iter().flatten() {
            let (declaration, name) =
                (&self.analysis.program.variables[variable.0], self.analysis.name(variable));
            let twin = known.twin.filter(|_| known.literal.is_none()).map(|it| values[&it]);
            values.insert(
                variable,
                twin.unwrap_or_else(|| known.value(self.algebra, variable, declaration, &name)),
            );
        }
        values.into_iter().collect()
    }

    fn begin(&mut self, start: Label, case: usize) -> State {
        let (entry, mut state) =
            (self.analysis.program.procedures[self.procedure.0].entry, State::default());
        self.algebra.bounds = Default::default();
        self.initial = self.arguments(Subject::Reaches(entry, 0));
        let current = if start == entry {
            self.initial.clone()
        } else {
            self.arguments(Subject::Reaches(start, case))
        };
        current.iter().for_each(|(variable, value)| state.values.set(variable.0, Some(*value)));
        self.region.start = (start != entry).then(|| Atom {
            subject: Subject::Reaches(start, case),
            initial: self.initial.clone(),
            current,
        });
        self.complete(start, &mut state);
        State { bounds: std::mem::take(&mut self.algebra.bounds), ..state }
    }

    /// A variable that seems to be read before it is set, such as a cell of a block that is not yet
    /// allocated, is 0.
    fn complete(&mut self, label: Label, state: &mut State) {
        for variable in self.analysis.liveness.at[label.0].iter().flat_map(Live::keys) {
            if state.values.get(variable).is_none() {
                let zero = Expr::FALSE.filled(self.analysis.program.variables[variable].dimensions);
                state.values.set(variable, Some(self.algebra.value(&zero, &state.values, false)));
            }
        }
    }

    fn merge(&mut self, states: Vec<State>, live: &Live) -> Option<State> {
        let mut state =
            self.paths.merge(states, self.algebra, live, &self.analysis.program.variables)?;
        self.algebra.bounds = std::mem::take(&mut state.bounds);
        Some(state)
    }

    /// The state in hand has its bounds in the algebra. This is a copy that has them with it.
    fn saved(&self, state: &State) -> State {
        State { bounds: self.algebra.bounds.clone(), ..state.clone() }
    }

    fn leave(&mut self, subject: Subject, call: Option<(Atom, Context)>, state: &State) {
        let value =
            |variable: usize| (Variable(variable), state.values.get(variable).expect("it is live"));
        let current: Vec<(Variable, Term)> =
            self.analysis.live(subject).keys().into_iter().map(value).collect();
        let mut known = current
            .iter()
            .map(|(it, value)| {
                (*it, Known::of(self.algebra, *value, &self.analysis.program.variables[it.0]))
            })
            .collect();
        pair(&mut known, current.iter().map(|it| it.1));
        let head = Atom { subject, initial: self.initial.clone(), current };
        self.region.exits.push(Exit { head, call, guard: self.paths.condition(state.path), known });
    }

    /// Goes on only where `condition` holds. Returns whether it can.
    fn restrict(&mut self, state: &mut State, condition: Term) -> bool {
        state.path = self.paths.extend(state.path, condition, &mut self.algebra.terms);
        self.symbolic += usize::from(condition != Term::TRUE);
        self.paths.condition(state.path) != Term::FALSE && self.algebra.learn(condition, true)
    }

    fn grant(&mut self, state: &mut State) -> bool {
        std::mem::take(&mut self.algebra.granted).into_iter().all(|it| self.restrict(state, it))
    }

    /// Splits off the state in which `condition` is `side`. Also returns whether another is left.
    fn split(&mut self, state: &mut State, condition: &Expr, side: bool) -> (Option<State>, bool) {
        let holds = self.algebra.truth(condition, &state.values);
        if !self.grant(state) {
            return (None, false);
        } else if holds == Term::TRUE || holds == Term::FALSE {
            let is_taken = holds == side.into();
            return (is_taken.then(|| self.saved(state)), !is_taken);
        }
        let (taken, before, mut other) =
            (self.algebra.terms.signed(holds, side), self.algebra.bounds.clone(), state.clone());
        let other =
            (taken != Term::FALSE && self.restrict(&mut other, taken)).then(|| self.saved(&other));
        self.algebra.bounds = before;
        let left = if other.is_some() { self.algebra.terms.not(taken) } else { Term::TRUE };
        (other, left != Term::FALSE && self.restrict(state, left))
    }

    /// The number of the machine's state.
    fn case(&mut self, label: Label, state: &State) -> usize {
        if self.analysis.machine.is_empty() {
            return 0;
        }
        let live = &self.analysis.liveness.at[label.0];
        let value = |variable: &Variable| {
            live.as_ref()?.get(variable.0)?;
            Some((
                *variable,
                self.algebra.terms.as_constant(state.values.get(variable.0)?)?.to_i128()?,
            ))
        };
        let values = self.analysis.machine.iter().filter_map(value).collect();
        self.algebra.states.insert_full(values).0
    }

    fn go(
        &mut self,
        pending: &mut Pending,
        from: usize,
        label: Label,
        state: State,
    ) -> Result<(), Overrun> {
        let (cuts, limits) = (&self.analysis.cuts, self.analysis.limits);
        let case = self.case(label, &state);
        if limits.splits_states
            && (self.algebra.work > limits.work || self.algebra.states.len() > STATES)
        {
            return Err(Overrun(None));
        } else if self.analysis.liveness.at[label.0].is_none() {
            return Ok(());
        } else if cuts.is_cut[label.0] {
            self.arrivals.entry(Subject::Reaches(label, case)).or_default().push(state);
            return Ok(());
        }
        let is_back = cuts.positions[label.0] < from;
        let (symbolic, rounds) =
            self.rounds.get(&label).copied().filter(|_| is_back).unwrap_or((self.symbolic, 0));
        let is_new = !pending.contains_key(&(cuts.ends[label.0].unwrap_or(0), label, case));
        let rounds =
            rounds + usize::from(is_back && is_new && (symbolic != self.symbolic || !limits.runs));
        if is_back && (rounds > limits.rounds || self.algebra.work > limits.work) {
            return Err(Overrun(Some(label)));
        }
        self.rounds.extend(cuts.ends[label.0].map(|_| (label, (self.symbolic, rounds))));
        let after = cuts.ends[label.0].filter(|_| is_back).unwrap_or(cuts.positions[label.0]);
        pending.entry((after, label, case)).or_default().push(state);
        Ok(())
    }

    /// Follows all paths from `start`. Returns the states in which the procedure returns.
    fn run(&mut self, start: Label, state: State) -> Result<Vec<State>, Overrun> {
        let (analysis, mut returns) = (self.analysis, Vec::new());
        let mut pending = Pending::from([((0, start, 0), vec![state])]);
        while let Some(((_, label, _), states)) = pending.pop_first() {
            let Some(mut state) =
                self.merge(states, &analysis.liveness.at[label.0].clone().unwrap_or_default())
            else {
                continue;
            };
            for (position, action) in
                analysis.code.iter().enumerate().skip(analysis.cuts.positions[label.0] + 1)
            {
                let goes_on = match action {
                    Action::Label(label) => self
                        .go(&mut pending, position, *label, self.saved(&state))
                        .map(|()| false)?,
                    Action::Jump(label, condition) => {
                        let (taken, goes_on) = self.split(&mut state, condition, true);
                        taken
                            .map_or(Ok(()), |it| self.go(&mut pending, position, *label, it))
                            .map(|()| goes_on)?
                    }
                    Action::Call(callee, at) if analysis.cuts.follows_calls => {
                        self.follow(*callee, *at, &mut state)?
                    }
                    Action::Call(callee, at) => {
                        self.call(*callee, *at, &analysis.code[position + 1], &mut state)
                    }
                    Action::Return(_) => (returns.push(self.saved(&state)), false).1,
                    Action::Check(condition, failure) => self.check(condition, failure, &mut state),
                    Action::Assume(condition) => {
                        let holds = self.algebra.truth(condition, &state.values);
                        self.grant(&mut state) && self.restrict(&mut state, holds)
                    }
                    Action::Assign(variable, value) => {
                        let is_offset = analysis.program.variables[variable.0].role == Role::Offset;
                        let value = self.algebra.value(value, &state.values, is_offset);
                        let value = if self.algebra.bits == Bits::Words && !is_offset {
                            self.algebra.shortened(value)
                        } else {
                            value
                        };
                        let terms = &self.algebra.terms;
                        self.symbolic += usize::from(
                            !terms.is_literal_value(value) || terms.depth(value) > WRITES,
                        );
                        state.values.set(variable.0, Some(value));
                        self.note_receiver(*variable, value);
                        self.grant(&mut state)
                    }
                    Action::Choose(variable, range, origin, at) => {
                        let sort =
                            self.algebra.sort(analysis.program.variables[variable.0].dimensions);
                        let symbol =
                            self.algebra.symbol(&analysis.name(*variable), sort, *range, *range);
                        let (guard, origin) = (self.paths.condition(state.path), origin.clone());
                        let goes_on = !(analysis.is_exact && matches!(origin, Origin::Blur(_)));
                        self.region.choices.push(Choice {
                            guard,
                            symbol,
                            range: *range,
                            variable: *variable,
                            origin,
                            at: *at,
                            receiver: None,
                        });
                        state.values.set(variable.0, Some(symbol));
                        self.symbolic += 1;
                        goes_on
                    }
                    Action::Access(..) | Action::Group(_) => {
                        unreachable!("`memory` and `slice` have replaced them")
                    }
                };
                if !goes_on {
                    break;
                }
            }
        }
        Ok(returns)
    }

    fn note_receiver(&mut self, variable: Variable, mut value: Term) {
        let (declaration, mut indices) = (&self.analysis.program.variables[variable.0], Vec::new());
        let Some(choice) = self
            .region
            .choices
            .last_mut()
            .filter(|it| it.receiver.is_none() && declaration.is_element)
        else {
            return;
        };
        while let Some((ArrayOp::Store, &[_, index, element])) =
            self.algebra.terms.as_array_call(value)
        {
            indices.push(index);
            value = element;
        }
        choice.receiver = (value == choice.symbol).then_some((variable, indices));
    }

    fn check(&mut self, condition: &Expr, failure: &Arc<Failure>, state: &mut State) -> bool {
        let (failed, goes_on) = self.split(state, condition, false);
        if let Some(failed) = failed {
            let bounds = std::mem::replace(&mut self.algebra.bounds, failed.bounds);
            let values = failure
                .values
                .iter()
                .map(|it| self.algebra.value(it, &state.values, false))
                .collect();
            self.region.endings.push(Ending {
                guard: self.paths.condition(failed.path),
                failure: failure.clone(),
                values,
                calls: self.calls.clone(),
            });
            self.failures.push(State { path: failed.path, ..State::default() });
            (self.algebra.bounds, self.algebra.granted) = (bounds, Vec::new());
        }
        goes_on
    }

    /// Runs the procedure in place.
    fn follow(
        &mut self,
        callee: ProcedureId,
        at: Context,
        state: &mut State,
    ) -> Result<bool, Overrun> {
        let (entry, mut inner) = (self.analysis.program.procedures[callee.0].entry, state.clone());
        if self.calls.len() >= CALLS || self.algebra.work > self.analysis.limits.work {
            return Err(Overrun(None));
        } else if self.analysis.liveness.at[entry.0].is_none() {
            return Ok(false);
        }
        self.complete(entry, &mut inner);
        self.calls.push(at);
        let returns = self.run(entry, self.saved(&inner))?;
        self.calls.pop();
        let outputs = self.analysis.live(Subject::Returns(callee));
        let Some(returned) = self
            .merge(returns, &outputs)
            .filter(|_| self.analysis.liveness.at_return[callee.0].is_some())
        else {
            return Ok(false);
        };
        outputs.keys().into_iter().for_each(|it| state.values.set(it, returned.values.get(it)));
        state.path = returned.path;
        Ok(true)
    }

    /// Leaves the region through the procedure's summary.
    fn call(&mut self, callee: ProcedureId, at: Context, next: &Action, state: &mut State) -> bool {
        let entry = self.analysis.program.procedures[callee.0].entry;
        let (Action::Label(next), Some(_)) = (next, &self.analysis.liveness.at[entry.0]) else {
            return false;
        };
        self.leave(Subject::Reaches(entry, 0), None, state);
        let initial =
            self.region.exits.last().map(|it| it.head.current.clone()).unwrap_or_default();
        let fails =
            Atom { subject: Subject::Fails(callee), initial: initial.clone(), current: Vec::new() };
        self.leave(Subject::Fails(self.procedure), Some((fails, at)), state);
        if self.analysis.known.contains_key(&Subject::Returns(callee))
            && self.analysis.liveness.at[next.0].is_some()
        {
            let current = self.arguments(Subject::Returns(callee));
            current.iter().for_each(|(variable, value)| state.values.set(variable.0, Some(*value)));
            let case = self.case(*next, state);
            self.leave(
                Subject::Reaches(*next, case),
                Some((Atom { subject: Subject::Returns(callee), initial, current }, at)),
                state,
            );
        }
        false
    }
}
