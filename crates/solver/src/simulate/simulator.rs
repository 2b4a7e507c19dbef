//! Makes random runs.

use horn::{LocationId, Number, State, Substitution, Terms, TransitionId, Value};
use rand::prelude::*;
use smt::Undecided;

use super::acceleration::{Accelerator, Program};
use super::compiled::{Attempt, CompiledTransition};
use super::policy::{Policy, Preference};
use super::run::Run;
use super::trace::Segment;
use crate::knowledge::{IndexedSystem, Workspace};

/// How often Z3 was asked for the inputs of a transition, and how often there were any.
#[derive(Clone, Copy, Default)]
struct Requests {
    asked: u32,
    answered: u32,
}

/// The transition that a run takes next.
struct Choice {
    id: TransitionId,
    /// A hash of the comparisons that were made.
    signature: u64,
}

/// The transitions in compiled form.
pub struct Simulator {
    pub(super) transitions: Vec<CompiledTransition>,
    starts: Vec<TransitionId>,
    /// For each location, the transitions that have it as their only source.
    steps: Vec<Vec<TransitionId>>,
    requests: Vec<Requests>,
    /// The work that Z3 has spent on finding inputs.
    asking_work: u64,
    /// The constants that the system compares with.
    pub constants: Vec<Number>,
}

impl Simulator {
    pub fn new(terms: &Terms, system: &IndexedSystem) -> Simulator {
        let transitions: Vec<CompiledTransition> =
            system.transitions.iter().map(|t| CompiledTransition::compile(terms, t)).collect();
        let source_count = |id: &TransitionId| system.transition(*id).sources.len();
        let steps = |id: LocationId| {
            system.outgoing(id).iter().copied().filter(|id| source_count(id) == 1).collect()
        };
        let mut constants: Vec<Number> =
            transitions.iter().flat_map(CompiledTransition::constants).cloned().collect();
        constants.sort_unstable();
        constants.dedup();
        Simulator {
            starts: system.starts().collect(),
            steps: system.location_ids().map(steps).collect(),
            asking_work: 0,
            requests: vec![Requests::default(); transitions.len()],
            transitions,
            constants,
        }
    }

    /// A random run of at most `length` segments from `origin`, or from a start.
    pub fn run(
        &mut self,
        ws: &mut Workspace,
        origin: Option<State>,
        length: usize,
        policy: &Policy,
    ) -> Result<Run, Undecided> {
        let run = self.exact_run(ws, origin.clone(), length, policy, ws.tuning.runs.spare_bits)?;
        let is_fraction = |value: &Value| {
            value.number().denominator().bits() > ws.tuning.runs.rounded_bits as usize
        };
        let nears_limit = run.last().is_some_and(|state| state.values.iter().any(is_fraction));
        if policy.is_steady && nears_limit && !run.has_failed() && self.scout(ws, &run, policy)? {
            return self.exact_run(
                ws,
                origin,
                length + ws.tuning.runs.scouted_steps,
                policy,
                ws.tuning.runs.fraction_bits,
            );
        }
        Ok(run)
    }

    /// Whether `run` fails if it goes on with its fractions rounded, which is far cheaper than
    /// with all their digits.
    fn scout(&mut self, ws: &mut Workspace, run: &Run, policy: &Policy) -> Result<bool, Undecided> {
        let unit = Number::power_of_two(ws.tuning.runs.rounded_bits);
        let round = |value: Value| match value.number().is_integer() {
            true => value,
            false => (value.number() * &unit).floor().over(&unit).into(),
        };
        let mut state = run.last().cloned();
        let last_work = self.asking_work + ws.tuning.runs.asking_work;
        for _ in 0..ws.tuning.runs.scouted_steps {
            let Some(Choice { id, .. }) = self.choose(ws, state.as_ref(), policy)? else { break };
            let Some(location) = ws.system.transition(id).target else { return Ok(true) };
            let values = self.transitions[id.index()].outputs().into_iter().map(round).collect();
            let next = State { location, values };
            if state.as_ref() == Some(&next)
                || ws.system.is_huge(&next.values, ws.tuning.runs.spare_bits, &ws.tuning.runs)
                || self.asking_work > last_work
            {
                break;
            }
            state = Some(next);
        }
        Ok(false)
    }

    /// Makes a run without rounding. It ends once a number outgrows the constants by `spare_bits`.
    fn exact_run(
        &mut self,
        ws: &mut Workspace,
        origin: Option<State>,
        length: usize,
        policy: &Policy,
        spare_bits: usize,
    ) -> Result<Run, Undecided> {
        let mut run = Run { origin, ..Run::default() };
        let mut accelerator = Accelerator::default();
        let last_work = self.asking_work + ws.tuning.runs.asking_work;
        while run.segments.len() < length
            && accelerator.endless < ws.tuning.runs.endless_cycles
            && self.asking_work < last_work
        {
            ws.cx.go_on()?;
            let Some(Choice { id, signature }) = self.choose(ws, run.last(), policy)? else {
                break;
            };
            let compiled = &self.transitions[id.index()];
            run.segments
                .push(Segment::Single { transition: id, inputs: compiled.inputs().to_vec() });
            let Some(location) = ws.system.transition(id).target else { break };
            let state = State { location, values: compiled.outputs() };
            let is_last = ws.system.is_huge(&state.values, spare_bits, &ws.tuning.runs);
            run.states.push(state);
            if is_last {
                break;
            }
            if policy.accelerates {
                let program = Program { transitions: &self.transitions, steps: &self.steps };
                accelerator.follow(program, ws, &mut run, signature, policy);
            }
        }
        Ok(run)
    }

    /// The transitions from `state`, or the starts.
    pub(super) fn options(&self, state: Option<&State>) -> &[TransitionId] {
        state.map_or(&self.starts, |state| &self.steps[state.location.index()])
    }

    /// Picks an enabled transition, an error if possible. Its compiled form keeps the values.
    fn choose(
        &mut self,
        ws: &mut Workspace,
        state: Option<&State>,
        policy: &Policy,
    ) -> Result<Option<Choice>, Undecided> {
        let options = state.map_or(&self.starts, |state| &self.steps[state.location.index()]);
        let values = state.map_or(&[][..], |state| &state.values);
        let mut chosen = None;
        let mut total_weight = 0.0;
        let mut signature = 0;
        let mut missed = Vec::new();
        for id in options {
            let compiled = &mut self.transitions[id.index()];
            let outcome = compiled.attempt(
                ws.cx.terms.signature(),
                values,
                policy,
                &self.constants,
                policy.steady_draws().as_mut().unwrap_or(ws.rng),
            );
            ws.cx.spend(compiled.take_work());
            signature = compiled.sign_state(signature);
            match outcome {
                Attempt::Enabled if ws.system.transition(*id).target.is_none() => {
                    return Ok(Some(Choice { id: *id, signature: 0 }));
                }
                Attempt::Enabled => {
                    let weight = policy.weight(*id);
                    total_weight += weight;
                    let is_taken = match policy.preference.filter(|_| state.is_some()) {
                        Some(Preference::First) => chosen.is_none(),
                        Some(Preference::Last) => true,
                        None => ws.rng.random::<f64>() * total_weight <= weight,
                    };
                    if is_taken {
                        chosen = Some(*id);
                    }
                }
                Attempt::Missed => missed.push(*id),
                Attempt::Disabled => {}
            }
        }
        if let Some(id) = missed.choose(ws.rng).filter(|_| chosen.is_none() || state.is_none()) {
            chosen = self.ask(ws, *id, values, policy)?.then_some(*id).or(chosen);
        }
        Ok(chosen.map(|id| Choice {
            id,
            signature: self.transitions[id.index()].sign_inputs(signature ^ id.index() as u64),
        }))
    }

    /// Has Z3 find inputs where drawing found none, unless that has seldom helped before.
    fn ask(
        &mut self,
        ws: &mut Workspace,
        id: TransitionId,
        values: &[Value],
        policy: &Policy,
    ) -> Result<bool, Undecided> {
        let requests = &mut self.requests[id.index()];
        if !ws.rng.random_ratio(
            1,
            requests.asked.saturating_sub(4 * requests.answered).max(1).saturating_pow(2),
        ) {
            return Ok(false);
        }
        requests.asked += 1;
        let transition = ws.system.transition(id);
        let terms = &mut ws.cx.terms;
        let state = transition.variables().into_iter().zip(values);
        let mut state: Substitution =
            state.map(|(var, x)| (var, terms.constant(x, terms.sort(var.term())))).collect();
        let guard = state.apply(terms, transition.guard);
        let soft_constraints =
            policy.soft_constraints(&mut ws.cx.terms, ws.rng, &transition.inputs, &self.constants);
        let before = ws.cx.usage.work;
        let model = ws.cx.solve_softly(guard, soft_constraints, &transition.inputs)?;
        self.asking_work += ws.cx.usage.work - before;
        requests.answered += u32::from(model.is_some());
        Ok(model.is_some_and(|model| {
            self.transitions[id.index()].evaluate(
                ws.cx.terms.signature(),
                values,
                &model.of_variables(&ws.cx.terms, &transition.inputs),
            )
        }))
    }
}
