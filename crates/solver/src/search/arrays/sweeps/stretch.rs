//! Guesses a loop's closed form from two iterations (rounds), and finds how long it stays right.

use horn::{
    Derivation, Linear, Number, Repeat, Sort, Step, StepId, Substitution, Term, Terms,
    TransitionId, Var,
};
use smt::{Context, Decide, Undecided};

use super::Move;
use super::state::{Cells, Held, Write, evaluate};
use crate::knowledge::IndexedSystem;

pub struct Stretch {
    /// Counts the rounds.
    index: Var,
    cell: Var,
    /// The state before round `index`. An array that the loop writes is a variable of `hidden`.
    state: Vec<Held>,
    hidden: Vec<Var>,
    /// One round, with inputs over the index.
    round: Vec<Move>,
}

/// Extrapolates linearly to `round` from `first` in round 0 and `second` in round 1, if it can.
fn line(terms: &mut Terms, first: Term, second: Term, round: &Linear) -> Option<Term> {
    if first == second {
        return Some(first);
    }
    let step = (terms.sort(first) == Sort::Int).then(|| terms.difference(second, first))?;
    step.is_constant().then(|| terms.sum(terms.linear(first) + round.clone() * &step.constant))
}

/// The element at `cell`, initially `before`, after a write has been repeated for `rounds` rounds.
fn written(
    terms: &mut Terms,
    cell: Var,
    rounds: Var,
    [first, second]: [Write; 2],
    before: Term,
) -> Option<Term> {
    let stride = terms.difference(second.index, first.index).constant;
    let offset = terms.difference(cell.term(), first.index);
    let rounds = Linear::leaf(rounds.term());
    let (is_met, round) = match stride.is_zero() {
        true => (terms.is_zero(offset), rounds.clone() + -Number::ONE),
        false => {
            let distance = terms.sum(offset.clone() * &stride.signum());
            let round = terms.div(distance, &stride.abs());
            (terms.divisible(offset, &stride.abs()), terms.linear(round))
        }
    };
    let value = line(terms, first.value, second.value, &round)?;
    let conditions = [is_met, terms.at_most_zero(-round.clone()), terms.below_zero(round - rounds)];
    let is_written = terms.and(conditions);
    Some(terms.ite(is_written, value, before))
}

impl Stretch {
    /// Guesses the closed form from two consecutive rounds; `last` is the state after them.
    pub fn guess(
        terms: &mut Terms,
        cell: Var,
        first: &[Move],
        second: &[Move],
        last: &[Held],
    ) -> Option<Stretch> {
        first.iter().zip(second).all(|(a, b)| a.transition == b.transition).then_some(())?;
        let index = terms.var("i", Sort::Int);
        let at = Linear::leaf(index.term());
        let mut stretch =
            Stretch { index, cell, state: Vec::new(), hidden: Vec::new(), round: Vec::new() };
        for (a, b) in first.iter().zip(second) {
            let inputs = a.inputs.iter().zip(&b.inputs).map(|(a, b)| line(terms, *a, *b, &at));
            let inputs = inputs.collect::<Option<_>>()?;
            stretch.round.push(Move { transition: a.transition, inputs, before: Vec::new() });
        }
        for ((a, b), c) in first[0].before.iter().zip(&second[0].before).zip(last) {
            let held = match [a, b, c].map(|held| held.cells.as_ref()) {
                [Some(before), Some(between), Some(after)] => {
                    stretch.array(terms, a.term, [before, between, after])?
                }
                _ => {
                    let third = line(terms, a.term, b.term, &(Linear::default() + Number::from(2)));
                    (third == Some(c.term)).then_some(())?;
                    Held { term: line(terms, a.term, b.term, &at)?, cells: None }
                }
            };
            stretch.state.push(held);
        }
        Some(stretch)
    }

    /// The closed form of an array that is `term` at first, from its cells around the two rounds.
    fn array(&mut self, terms: &mut Terms, term: Term, [a, b, c]: [&Cells; 3]) -> Option<Held> {
        let first = b.writes.get(a.writes.len()..)?;
        let second = c.writes.get(b.writes.len()..)?;
        (a.formula == c.formula && first.len() == second.len()).then_some(())?;
        if first.is_empty() {
            return Some(Held { term, cells: Some(a.clone()) });
        }
        // Of two writes to one cell, the one that trails the other is the later.
        let mut writes: Vec<[Write; 2]> = first.iter().zip(second).map(|(a, b)| [*a, *b]).collect();
        writes.sort_by_key(|[first, second]| {
            let direction = terms.difference(first.index, second.index).constant.signum();
            terms.linear(first.index).constant * &direction
        });
        let mut formula = a.read(terms, self.cell, self.cell.term());
        for pair in writes {
            formula = written(terms, self.cell, self.index, pair, formula)?;
        }
        let hidden = terms.var("h", terms.sort(term));
        self.hidden.push(hidden);
        Some(Held { term: hidden.term(), cells: Some(Cells::new(formula)) })
    }

    /// The state before the round with this number.
    fn at(&self, terms: &mut Terms, round: Term) -> Vec<Held> {
        let mut instance = Substitution::of(&[self.index], &[round]);
        let held = |Held { term, cells }: &Held| Held {
            term: instance.apply(terms, *term),
            cells: cells
                .clone()
                .map(|cells| Cells { formula: instance.apply(terms, cells.formula), ..cells }),
        };
        self.state.iter().map(held).collect()
    }

    /// The formula that round `index` differs from the guess, or could take an error instead.
    fn departure(&self, cx: &mut Context, system: &IndexedSystem) -> Term {
        let mut state = self.state.clone();
        let mut departures = Vec::new();
        for Move { transition, inputs, .. } in &self.round {
            let transition = system.transition(*transition);
            for &id in system.outgoing(transition.sources[0].location) {
                let error = system.transition(id);
                let inputs: Vec<Term> = error.inputs.iter().map(|var| var.term()).collect();
                let are_scalar = inputs.iter().all(|input| cx.terms.sort(*input).is_scalar());
                if error.target.is_none() && are_scalar {
                    departures.push(evaluate(cx, self.cell, error, &state, &inputs).guard);
                }
            }
            let outcome = evaluate(cx, self.cell, transition, &state, inputs);
            departures.push(cx.terms.not(outcome.guard));
            state = outcome.state;
        }
        let terms = &mut cx.terms;
        let next = terms.sum(Linear::leaf(self.index.term()) + Number::ONE);
        for (real, guessed) in state.iter().zip(&self.at(terms, next)) {
            let [real, guessed] = [real, guessed].map(|held| match &held.cells {
                Some(cells) => cells.read(terms, self.cell, self.cell.term()),
                None => held.term,
            });
            let is_right = terms.eq(real, guessed);
            departures.push(terms.not(is_right));
        }
        terms.or(departures)
    }

    /// The number of rounds before the first that departs from the guess; `None` if none does.
    pub fn count(
        &self,
        cx: &mut Context,
        system: &IndexedSystem,
    ) -> Result<Option<Number>, Undecided> {
        let departure = self.departure(cx, system);
        let index = self.index.term();
        cx.with_solver(|cx, solver| {
            solver.assert(cx, departure);
            let mut low = Number::ZERO;
            let mut high: Option<Number> = None;
            // Z3's first value is often the least, so every other query asks for any that is less.
            for halves in [true, false].into_iter().cycle() {
                let limit = match &high {
                    Some(high) if *high == low => break,
                    Some(high) if halves => {
                        Some((&low + high).div_euclid(&2.into()) + &Number::ONE)
                    }
                    high => high.clone(),
                };
                let first = cx.terms.int(low.clone());
                let end = limit.clone().map(|limit| cx.terms.int(limit));
                let range = [
                    cx.terms.le(first, index),
                    end.map_or(Term::TRUE, |end| cx.terms.lt(index, end)),
                ];
                match (solver.solve(cx, &range, &[self.index])?, limit) {
                    (Some(mut model), _) => high = Some(model.number(&cx.terms, index)),
                    (None, Some(limit)) => low = limit,
                    (None, None) => break,
                }
            }
            Ok(high)
        })
    }

    /// Adds `count` rounds to `derivation`. Returns the state after them.
    pub fn append(
        self,
        terms: &mut Terms,
        count: Number,
        derivation: &mut Derivation<TransitionId>,
    ) -> Vec<Held> {
        let mut contents = Vec::new();
        for Held { term, cells } in &self.state {
            if let Some(cells) =
                cells.as_ref().filter(|_| self.hidden.iter().any(|it| it.term() == *term))
            {
                let cell = terms.fresh(self.cell);
                let sides =
                    [terms.select(*term, cell.term()), cells.read(terms, self.cell, cell.term())];
                let equation = terms.eq(sides[0], sides[1]);
                contents.push(terms.forall(vec![cell], equation));
            }
        }
        let count = terms.int(count);
        let after = self.at(terms, count);
        let mut latest = derivation.push(Step::Repeat(Repeat {
            index: self.index,
            count,
            from: StepId::new(derivation.steps.len() - 1),
            state: self.state.iter().map(|held| held.term).collect(),
            hidden: self.hidden,
            assuming: terms.and(contents),
        }));
        for Move { transition, inputs, .. } in self.round {
            let premises = vec![latest];
            latest = derivation.push(Step::Apply { rule: transition, values: inputs, premises });
        }
        derivation.push(Step::End);
        after
    }
}
