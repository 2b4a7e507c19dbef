//! Guesses that relate the counters of a loop over arrays to their values on entry to the loop.

use horn::{ArrayOp, Linear, LocationId, Number, Substitution, Term, Terms, Transition, Var};

use super::{Evidence, Guesser};
use crate::knowledge::{IndexedSystem, Loops, Workspace, branches};

/// Guesses that a counter stays on one side of its first value, keeps its stride and keeps pace
/// with others, and that a cell written before the loop keeps its value and bounds the counters.
pub struct Counters<'a>(pub &'a Loops);

impl Guesser for Counters<'_> {
    fn name(&self) -> &'static str {
        "counters"
    }

    fn guess(&self, ws: &mut Workspace, _: &mut Evidence, location: LocationId) -> Vec<Term> {
        let mut guesses = Vec::new();
        for &id in ws.system.incoming(Some(location)) {
            let counters = self.0.counters(location);
            let mut entry =
                Entry::new(&ws.cx.terms, ws.system, location, counters, ws.system.transition(id));
            let advances = entry.advances(&mut ws.cx.terms, ws.system);
            let terms = &mut ws.cx.terms;
            let mut forms = Vec::new();
            for (position, first) in advances.iter().enumerate() {
                forms.push(first.distance.clone());
                guesses.push(terms.divisible(first.distance.clone(), &first.step.abs()));
                for second in &advances[..position] {
                    let [a, b] = [first, second].map(|advance| advance.distance.clone());
                    forms.push(a * &second.step - b * &first.step);
                }
            }
            for Sentinel { index, holds } in entry.sentinels(terms) {
                guesses.push(holds);
                forms
                    .extend(counters.iter().map(|counter| terms.difference(counter.term(), index)));
            }
            let sides = forms.into_iter().flat_map(|form| [form.clone(), -form]);
            guesses.extend(sides.map(|form| terms.at_most_zero(form)));
        }
        guesses.sort_unstable();
        guesses.dedup();
        guesses
    }
}

/// How a counter moves.
struct Advance {
    /// The counter minus its value on entry.
    distance: Linear,
    /// What one iteration adds to the counter.
    step: Number,
}

/// A cell that is written on the way into a loop.
struct Sentinel {
    index: Term,
    /// The formula that says that the cell still has the written value.
    holds: Term,
}

/// A transition into a location.
struct Entry<'a> {
    location: LocationId,
    counters: &'a [Var],
    updates: Vec<(Var, Term)>,
    /// The variables that the transition copies into a target variable other than a counter.
    kept: Vec<Term>,
    /// Maps each of `kept` to the target variable that receives it.
    renaming: Substitution,
}

impl<'a> Entry<'a> {
    fn new(
        terms: &Terms,
        system: &IndexedSystem,
        location: LocationId,
        counters: &'a [Var],
        transition: &Transition,
    ) -> Self {
        let variables = system.variables(location).iter().copied();
        let updates: Vec<(Var, Term)> = variables.zip(transition.update.iter().copied()).collect();
        let mut kept = Vec::new();
        let mut renaming = Substitution::default();
        for (var, value) in &updates {
            if terms.as_var(*value).is_some() && !counters.contains(var) {
                kept.push(*value);
                renaming.bind(*value, var.term());
            }
        }
        Entry { location, counters, updates, kept, renaming }
    }

    /// `term` in the variables of the location, if it can be said in them.
    fn restated(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        let is_known = terms.variables([term]).iter().all(|var| self.kept.contains(&var.term()));
        is_known.then(|| self.renaming.apply(terms, term))
    }

    fn advances(&mut self, terms: &mut Terms, system: &IndexedSystem) -> Vec<Advance> {
        let mut advances = Vec::new();
        for (position, (var, first)) in self.updates.clone().into_iter().enumerate() {
            let first = self.restated(terms, first);
            let Some(first) = first.filter(|_| self.counters.contains(&var)) else { continue };
            let rounds = system.outgoing(self.location).iter().map(|id| system.transition(*id));
            let step = rounds
                .filter(|round| round.target == Some(self.location))
                .flat_map(|round| branches(terms, round.update[position]))
                .map(|form| form - Linear::leaf(var.term()))
                .find(|step| step.is_constant() && !step.constant.is_zero());
            advances.push(Advance {
                distance: terms.difference(var.term(), first),
                step: step.map_or(Number::ONE, |step| step.constant),
            });
        }
        advances
    }

    fn sentinels(&mut self, terms: &mut Terms) -> Vec<Sentinel> {
        let updates = self.updates.clone();
        let sentinel = |(array, written): (Var, Term)| {
            let Some((ArrayOp::Store, &[_, index, value])) = terms.as_array_call(written) else {
                return None;
            };
            let (index, value) = (self.restated(terms, index)?, self.restated(terms, value)?);
            let cell = terms.select(array.term(), index);
            Some(Sentinel { index, holds: terms.eq(cell, value) })
        };
        updates.into_iter().filter_map(sentinel).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{guessed, in_system, looping};

    #[test]
    fn it_guesses_the_stride_and_both_sides_of_the_first_value() {
        let script = looping("(and (= x 2) (= y 0))", "true", "(+ x 3) y", "true");
        let guesses = in_system(&script, |ws| {
            guessed(ws, &Counters(&Loops::new(&ws.cx.terms, ws.system)), &[])
        });
        assert_eq!(guesses, ["x mod 3 = 2", "x ≤ 2", "x ≥ 2"]);
    }
}
