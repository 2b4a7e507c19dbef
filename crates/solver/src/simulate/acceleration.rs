//! Loop acceleration: skips a repeating cycle, up to the next change of phase.
//!
//! The cycle is run once on values that are affine in the number of the round. While every
//! comparison keeps its outcome, those of other transitions and of the errors included, each round
//! adds the same vector. A cycle may contain accelerated ones, whose rounds are further dimensions.

use std::hash::BuildHasher;

use horn::{LocationId, Number, State, TransitionId};
use rand::prelude::*;
use rustc_hash::FxBuildHasher;

use super::compiled::{CompiledTransition, Op};
use super::policy::Policy;
use super::run::Run;
use super::trace::Segment;
use crate::shared::Workspace;

/// The longest cycle, in segments, and how many lengths are tried at one point.
const LONGEST_CYCLE: usize = 96;
const LENGTHS_TRIED: usize = 4;
/// Skipping fewer segments than this is not worth it.
const FEWEST_SKIPPED: i64 = 8;
/// The deepest nesting of accelerated cycles.
const DEEPEST: usize = 4;

/// The compiled transitions, and for each location those that have it as their only source.
#[derive(Clone, Copy)]
pub struct Program<'a> {
    pub transitions: &'a [CompiledTransition],
    pub steps: &'a [Vec<TransitionId>],
}

/// Watches a run for cycles.
#[derive(Default)]
pub struct Accelerator {
    /// A hash for each segment; equal hashes suggest equal behaviour.
    signatures: Vec<u64>,
    failures: usize,
    pause: usize,
    /// How many cycles had no end.
    pub endless: usize,
}

impl Accelerator {
    /// Takes note of the latest segment, and appends an accelerated cycle if that segment ends a cycle.
    pub fn follow(
        &mut self,
        program: Program,
        ws: &mut Workspace,
        run: &mut Run,
        signature: u64,
        policy: &Policy,
    ) {
        self.signatures.push(signature);
        if self.pause > 0 {
            self.pause -= 1;
            return;
        }
        let all = &self.signatures;
        let end = self.signatures.len();
        let repeats = |length: &usize| {
            all[end - 1 - length] == signature
                && all[end - length..] == all[end - 2 * length..end - length]
        };
        let lengths: Vec<usize> =
            (1..=LONGEST_CYCLE.min(end / 2)).filter(repeats).take(LENGTHS_TRIED).collect();
        for length in &lengths {
            let before = &run.states[end - 1 - length];
            let after = &run.states[end - 1];
            let body = &run.segments[end - length..];
            let earlier = (end - 1).checked_sub(2 * length).map(|at| &run.states[at]);
            if earlier.is_some_and(|earlier| is_exploding(earlier, before, after)) {
                continue;
            }
            let Some(Repetition { delta, rounds }) = rounds(program, ws, before, after, body)
            else {
                continue;
            };
            let count = match rounds {
                None => {
                    self.endless += 1;
                    ws.rng.random_range(1..=10 * policy.scale).into()
                }
                Some(rounds)
                    if &rounds * Number::from(*length as i64)
                        <= Number::from(FEWEST_SKIPPED + *length as i64) =>
                {
                    continue;
                }
                // The last round is stepped through, so that the phase's last states are seen.
                Some(rounds) if policy.is_eager => rounds - Number::ONE,
                Some(rounds) => rounds.div_ceil(&ws.rng.random_range(2..=4).into()),
            };
            let values = after
                .values
                .iter()
                .zip(&delta)
                .map(|(value, step)| value + step * &count)
                .collect();
            self.signatures.push(FxBuildHasher.hash_one((&count, &delta, signature)));
            run.states.push(State { location: after.location, values });
            run.segments.push(Segment::Cycle { count, delta, body: body.into() });
            self.failures = 0;
            return;
        }
        // A cycle without a closed form would otherwise be examined at every step.
        self.failures += usize::from(!lengths.is_empty());
        self.pause = if lengths.is_empty() { 0 } else { self.failures / 8 };
    }
}

/// Whether a number that has outgrown a machine word grows unevenly. Examining a cycle on such
/// numbers costs many steps, and comes to nothing.
fn is_exploding(first: &State, second: &State, third: &State) -> bool {
    let mut triples = first.values.iter().zip(&second.values).zip(&third.values);
    triples.any(|((a, b), c)| c.to_i64().is_none() && c - b != b - a)
}

struct Repetition {
    /// What each round adds.
    delta: Vec<Number>,
    /// For how many rounds it does; `None` for all.
    rounds: Option<Number>,
}

/// How `body`, which led from `before` to `after`, goes on.
fn rounds(
    program: Program,
    ws: &mut Workspace,
    before: &State,
    after: &State,
    body: &[Segment],
) -> Option<Repetition> {
    if before.location != after.location {
        return None;
    }
    let delta: Vec<Number> = after.values.iter().zip(&before.values).map(|(a, b)| a - b).collect();
    let start = after.values.iter().map(|value| Affine::constant(value.clone())).collect();
    let mut horizon = Horizon { program, ws, inner_counts: Vec::new(), rounds: None };
    horizon.cycle(after.location, start, &delta, body)?;
    Some(Repetition { delta, rounds: horizon.rounds })
}

/// `base + Σ slopes[k] · round[k]`, where round 0 is that of the cycle under study.
#[derive(Clone, Default, PartialEq)]
struct Affine {
    base: Number,
    slopes: [Number; DEEPEST],
}

impl Affine {
    fn constant(base: Number) -> Affine {
        Affine { base, slopes: Default::default() }
    }

    fn plus_multiple(mut self, factor: &Number, other: &Affine) -> Affine {
        self.base += factor * &other.base;
        self.slopes.iter_mut().zip(&other.slopes).for_each(|(own, slope)| *own += factor * slope);
        self
    }
}

struct Division {
    quotient: Affine,
    remainder: Affine,
}

struct Horizon<'a, 'w> {
    program: Program<'a>,
    ws: &'a mut Workspace<'w>,
    /// The counts of the inner cycles that are open within the cycle.
    inner_counts: Vec<Number>,
    /// For how many rounds everything so far stays the same.
    rounds: Option<Number>,
}

impl Horizon<'_, '_> {
    /// Confirms that each round of `body` from `state` adds `delta`.
    fn cycle(
        &mut self,
        location: LocationId,
        mut state: Vec<Affine>,
        delta: &[Number],
        body: &[Segment],
    ) -> Option<()> {
        for (value, step) in state.iter_mut().zip(delta) {
            *value.slopes.get_mut(self.inner_counts.len())? = step.clone();
        }
        let mut current = location;
        let mut values = state.clone();
        for next in body {
            match next {
                Segment::Single { transition, inputs } => {
                    for other in
                        self.program.steps[current.index()].iter().filter(|id| *id != transition)
                    {
                        self.evaluate(&self.program.transitions[other.index()], &values, None)?;
                    }
                    let compiled = &self.program.transitions[transition.index()];
                    let slots = self
                        .evaluate(compiled, &values, Some(inputs))
                        .filter(|slots| !slots[compiled.guard].base.is_zero())?;
                    values = compiled.update.iter().map(|slot| slots[*slot].clone()).collect();
                    current = self.ws.system.transition(*transition).target?;
                }
                Segment::Cycle { count, delta, body } => {
                    self.inner_counts.push(count.clone());
                    self.cycle(current, values.clone(), delta, body)?;
                    self.inner_counts.pop();
                    values
                        .iter_mut()
                        .zip(delta)
                        .for_each(|(value, step)| value.base += step * count);
                }
            }
        }
        state.iter_mut().zip(delta).for_each(|(value, step)| value.base += step.clone());
        (values == state).then_some(())
    }

    /// The value of each slot; without `inputs`, of those that need none.
    fn evaluate(
        &mut self,
        compiled: &CompiledTransition,
        state: &[Affine],
        inputs: Option<&[Number]>,
    ) -> Option<Vec<Affine>> {
        let mut slots = state.to_vec();
        slots.extend(inputs.unwrap_or_default().iter().cloned().map(Affine::constant));
        slots.resize(compiled.variable_count, Affine::default());
        let ops = &compiled.ops[compiled.variable_count..if inputs.is_some() {
            compiled.ops.len()
        } else {
            compiled.fixed_count
        }];
        self.ws.spend(2 + ops.len() as u64);
        for op in ops {
            let holds = |a: &usize| !slots[*a].base.is_zero();
            let truth = |truth: bool| Affine::constant(truth.into());
            let value = match op {
                Op::Load(_) => unreachable!("variables come first"),
                Op::Sum(monomials, constant) => {
                    monomials.iter().fold(Affine::constant(constant.clone()), |sum, (a, k)| {
                        sum.plus_multiple(k, &slots[*a])
                    })
                }
                Op::Ite(a, b, c) => slots[*if holds(a) { b } else { c }].clone(),
                Op::Div(a, k) => self.divide(&slots[*a], k)?.quotient,
                Op::Mod(a, k) => self.divide(&slots[*a], k)?.remainder,
                Op::Le(a, k) => truth(self.compare(&slots[*a], k)?),
                Op::Eq(a, k) => truth(
                    self.compare(&slots[*a], k)?
                        && !self.compare(&slots[*a], &(k - Number::ONE))?,
                ),
                Op::Not(a) => truth(!holds(a)),
                Op::And(parts) => truth(parts.iter().all(holds)),
                Op::Iff(a, b) => truth(holds(a) == holds(b)),
            };
            slots.push(value);
        }
        Some(slots)
    }

    /// Whether `value ≤ bound` in round 0, with the rounds limited to those that agree. `None` if
    /// it changes within an inner cycle.
    fn compare(&mut self, value: &Affine, bound: &Number) -> Option<bool> {
        let holds = value.base <= *bound;
        let (towards, mut room) = if holds {
            (Number::ONE, bound - &value.base)
        } else {
            (-Number::ONE, &value.base - bound - Number::ONE)
        };
        for (slope, count) in value.slopes[1..].iter().zip(&self.inner_counts) {
            room -= (slope * &towards).max(Number::ZERO) * (count - Number::ONE);
        }
        let speed = &value.slopes[0] * towards;
        if speed.is_positive() {
            let rounds = room.div_euclid(&speed) + Number::ONE;
            self.rounds =
                Some(self.rounds.take().map_or(rounds.clone(), |known| known.min(rounds)));
        }
        (!room.is_negative()).then_some(holds)
    }

    /// The quotient and the remainder, for the rounds in which the remainder does not wrap.
    fn divide(&mut self, value: &Affine, divisor: &Number) -> Option<Division> {
        let half = divisor.div_euclid(&2.into());
        let slopes = value.slopes.each_ref().map(|slope| (slope + &half).div_euclid(divisor));
        let quotient = Affine { base: value.base.div_euclid(divisor), slopes };
        let remainder = value.clone().plus_multiple(&-divisor, &quotient);
        self.compare(&remainder, &-Number::ONE)?;
        self.compare(&remainder, &(divisor - Number::ONE))?;
        Some(Division { quotient, remainder })
    }
}
