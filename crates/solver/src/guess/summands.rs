//! Guesses that a sum grows no faster than its greatest summand allows.
//!
//! After `s += i` under `i ≤ 999` that is `s ≤ 999·i`, which rules out an overflow. The short runs
//! that other guessers look at never come near such a bound.

use horn::{Bound, Linear, LocationId, Number, Sort, Term, Terms, Transition};
use rustc_hash::FxHashMap;

use super::{Evidence, Guesser};
use crate::knowledge::{Workspace, branches};
use crate::samples::state_index::values;

/// A constant of more bits than this is taken for the end of a machine type, or for a wrap-around.
const BITS: usize = 30;

pub struct Summands;

impl Guesser for Summands {
    fn name(&self) -> &'static str {
        "summands"
    }

    fn guess(
        &self,
        ws: &mut Workspace,
        evidence: &mut Evidence,
        location: LocationId,
    ) -> Vec<Term> {
        let mut guesses = Vec::new();
        for &id in ws.system.outgoing(location) {
            let round = ws.system.transition(id);
            if round.target != Some(location) || round.sources.len() != 1 {
                continue;
            }
            let limits = Limits::new(&ws.cx.terms, round.guard, ws.known.lemmas(location));
            for Pace { sum, counter, rate } in paces(&ws.cx.terms, round, &limits) {
                let mut guess = |rate: &Number| {
                    let form = sum.clone() - counter.clone() * rate;
                    let states = evidence.states.states(location);
                    let top =
                        values(ws.cx, ws.system, location, &form, states).into_iter().max()?;
                    let guess = ws.cx.terms.at_most_zero(form + -top);
                    (!ws.known.lemmas(location).contains(&guess)).then_some(guess)
                };
                // A power of two comes first, since the check is far easier with it on bit-vectors.
                let coarse = rate.is_positive().then(|| Number::power_of_two(rate.bits() as u32));
                guesses.extend(coarse.and_then(|it| guess(&it)).or_else(|| guess(&rate)));
            }
        }
        guesses.sort_unstable();
        guesses.dedup();
        guesses
    }
}

/// In a round that adds 1 to `counter`, `sum` gains at most `rate`.
struct Pace {
    sum: Linear,
    counter: Linear,
    rate: Number,
}

fn paces(terms: &Terms, round: &Transition, limits: &Limits) -> Vec<Pace> {
    let (mut counters, mut sums) = (Vec::new(), Vec::new());
    for (var, next) in round.sources[0].variables.iter().zip(&round.update) {
        if terms.sort(var.term()) != Sort::Int {
            continue;
        }
        let own = Linear::leaf(var.term());
        let steps = branches(terms, *next).into_iter().map(|form| form - own.clone());
        let steps: Vec<Linear> = steps.filter(|step| step.constant.bits() <= BITS).collect();
        match &steps[..] {
            [step] if step.is_constant() && step.constant.is_unit() => {
                counters.push(own * &step.constant)
            }
            _ if steps.iter().all(Linear::is_constant) => {}
            _ => sums.extend([Number::ONE, -Number::ONE].iter().filter_map(|sign| {
                let tops = steps.iter().map(|step| limits.greatest(&(step.clone() * sign)));
                let rate = tops.collect::<Option<Vec<Number>>>()?.into_iter().max()?;
                Some((own.clone() * sign, rate))
            })),
        }
    }
    let mut paces = Vec::new();
    for (sum, rate) in sums {
        let pace = |counter| Pace { sum: sum.clone(), counter, rate: rate.clone() };
        paces.extend(counters.iter().cloned().map(pace));
    }
    paces
}

/// The greatest values of terms (`true`), and of their negatives (`false`).
struct Limits(FxHashMap<(Term, bool), Number>);

impl Limits {
    fn new(terms: &Terms, guard: Term, lemmas: &[Term]) -> Limits {
        let mut limits = FxHashMap::default();
        for literal in terms.conjuncts(guard).iter().chain(lemmas) {
            let (atom, is_positive) = terms.unsigned(*literal);
            if let Some(Bound { term, is_upper, limit }) = terms.bound(atom, is_positive)
                && limit.value.bits() <= BITS
            {
                let known = limits.entry((term, is_upper)).or_insert_with(|| limit.value.clone());
                *known = limit.value.min(known.clone());
            }
        }
        Limits(limits)
    }

    fn greatest(&self, form: &Linear) -> Option<Number> {
        form.monomials().iter().try_fold(form.constant.clone(), |sum, (leaf, factor)| {
            Some(sum + self.0.get(&(*leaf, factor.is_positive()))? * &factor.abs())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{guessed, in_system, looping};

    #[test]
    fn a_sum_is_bounded_by_its_counter_times_the_greatest_summand() {
        let script = looping("(and (= x 0) (= y 5))", "(<= 0 x 999)", "(+ x 1) (+ y x)", "true");
        let guesses = in_system(&script, |ws| guessed(ws, &Summands, &[[0, 5], [1, 5], [2, 6]]));
        assert_eq!(guesses, ["1024·x ≥ y - 5", "y ≥ 5"]);
    }
}
