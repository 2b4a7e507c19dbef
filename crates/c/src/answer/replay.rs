//! From a derivation to the run that it stands for.
//!
//! A step is a stretch of the run between two cut points. Before it comes its first premise, and
//! after it the call that is its last. A `repeat` stays a loop, however many rounds it has.

use horn::{
    ArrayOp, BitsOp, ClauseId, Derivation, Node, Number, Repeat, Sort, Step, StepId, Substitution,
    Term, Terms, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unreadable;
use crate::encode::{Choice, Provenance};
use crate::error::Error;
use crate::flow::{Context, Failure, Kind, Origin};
use crate::interval::Interval;
use crate::translation::{Encoding, Translation};

/// A run with more inputs outside `repeat`s is not listed.
const MAX_EVENTS: usize = 1 << 22;
/// Of a deep recursion, only so many calls are listed.
const CALLS: usize = 50;
/// In a clause with more variables, each uninitialised one is listed.
const FEW: usize = 64;

const MALFORMED: Unreadable = Unreadable("the derivation does not fit the clauses");
const TOO_LONG: Unreadable = Unreadable("the run has too many inputs to list");

/// A run that fails. It is displayed as a line for the failure and one for each input.
pub struct Counterexample<'a> {
    pub(super) translation: &'a Translation,
    pub(super) terms: Terms,
    pub(super) end: End<'a>,
    pub(super) events: Result<Vec<Event<'a>>, Unreadable>,
    /// Why it may be no run of the program.
    pub doubt: Option<Error>,
}

#[derive(Clone)]
pub(super) struct End<'a> {
    pub failure: &'a Failure,
    pub values: Vec<Term>,
    /// The calls of procedures that it is in, from the outermost.
    pub calls: Vec<Context>,
}

/// Its terms are over the indices of the loops around it.
#[derive(Clone)]
pub(super) enum Event<'a> {
    Choice {
        choice: &'a Choice,
        guard: Term,
        value: Term,
        /// Those of the choice's receiver.
        indices: Vec<Term>,
    },
    Loop(Rounds<'a>),
    /// Within the body of a `repeat` that is being read, the rounds before this one.
    Earlier(usize),
}

#[derive(Clone)]
pub(super) struct Rounds<'a> {
    pub index: Term,
    pub count: Term,
    /// A recursion makes its outermost call first, which is the derivation's last round.
    pub descends: bool,
    pub body: Vec<Event<'a>>,
}

/// A fact of the derivation. It has no parts that lead to no event.
struct Fact<'a> {
    parts: Vec<Part<'a>>,
    end: Option<End<'a>>,
}

#[derive(Clone)]
enum Part<'a> {
    Fact(usize),
    Event(Event<'a>),
}

struct Reader<'a> {
    encoding: &'a Encoding<'a>,
    terms: Terms,
    /// One for each step.
    facts: Vec<Fact<'a>>,
    /// The `repeat`s that have not ended, with their positions.
    open: Vec<(usize, Repeat)>,
    /// For a hidden array whose contents are known, a variable and the element at that index.
    contents: FxHashMap<Term, (Var, Term)>,
    /// Why the events are not complete.
    gap: Option<Unreadable>,
    doubt: Option<(&'a str, Context)>,
}

impl<'a> Reader<'a> {
    fn link(&self, fact: usize) -> Option<Part<'a>> {
        (!self.facts[fact].parts.is_empty()).then_some(Part::Fact(fact))
    }

    /// The number that `value` stands for, if it is a bit-vector.
    fn integer(&mut self, value: Term, is_signed: bool) -> Term {
        let (Sort::BitVec(width), terms) = (self.terms.sort(value), &mut self.terms) else {
            return value;
        };
        let half = if is_signed { Number::power_of_two(width - 1) } else { Number::ZERO };
        let operands = [value, terms.bits(&half, width)];
        let raised = terms.bits_call(BitsOp::Xor, &operands);
        let number = terms.bits_call(BitsOp::ToInt, &[raised]);
        terms.sum(terms.linear(number) + -half)
    }

    /// The values of a region's symbols.
    fn images(&mut self, provenance: &Provenance, values: &[Term]) -> Substitution {
        let (encoded, mut images) = (&self.encoding.encoded, Substitution::default());
        for choice in &encoded.regions[provenance.region].choices {
            let unused = match encoded.terms.sort(choice.symbol) {
                Sort::Int => self.terms.int(Number::from_i128(choice.range.low.max(0))),
                sort => self.terms.default_term(sort),
            };
            images.bind(choice.symbol, unused);
        }
        for (&(symbol, is_signed), &value) in provenance.symbols.iter().zip(values) {
            images.bind(symbol, self.integer(value, is_signed));
        }
        for &(symbol, value) in &encoded.regions[provenance.region].operations {
            let value = self.terms.import(&encoded.terms, value, &mut images);
            images.bind(symbol, value);
        }
        images
    }

    /// Whether the clause's constraint holds for some other values of an uninitialised variable too, so
    /// that it is not worth listing.
    fn is_idle(&mut self, choice: &Choice, provenance: &Provenance, values: &[Term]) -> bool {
        let Some(position) = provenance.symbols.iter().position(|it| it.0 == choice.symbol) else {
            return false;
        };
        let (sort, Interval { low, high }) = (self.terms.sort(values[position]), choice.range);
        let is_cheap = provenance.is_failure
            && provenance.symbols.len() <= FEW
            && !matches!(sort, Sort::Array(_));
        is_cheap
            && [low, high, 0, 1, high / 3].into_iter().all(|other| {
                let mut values = values.to_vec();
                values[position] = self.terms.constant(&Number::from_i128(other).into(), sort);
                let mut images = self.images(provenance, &values);
                self.evaluate(provenance.constraint, &mut images) == Term::TRUE
            })
    }

    /// The value of a term of the regions.
    fn evaluate(&mut self, term: Term, images: &mut Substitution) -> Term {
        let (value, contents) =
            (self.terms.import(&self.encoding.encoded.terms, term, images), &self.contents);
        if contents.is_empty() {
            return value;
        }
        Substitution::default().apply_with(&mut self.terms, value, |terms, term| {
            match terms.as_array_call(term) {
                Some((ArrayOp::Select, &[array, index])) if contents.contains_key(&array) => {
                    Substitution::of(&[contents[&array].0], &[index])
                        .apply(terms, contents[&array].1)
                }
                _ => term,
            }
        })
    }

    fn step(&mut self, clause: ClauseId, values: &[Term], premises: &[StepId]) -> Fact<'a> {
        let encoded = &self.encoding.encoded;
        let provenance = &encoded.clauses.provenances[clause.index()];
        let (region, mut images) =
            (&encoded.regions[provenance.region], self.images(provenance, values));
        for conjunct in encoded.terms.conjuncts(provenance.constraint) {
            let (atom, holds) = encoded.terms.unsigned(conjunct);
            images.bind(atom, holds.into());
        }
        let start = premises.first().filter(|_| provenance.has_start);
        let call = premises.last().zip(provenance.call);

        let used: FxHashSet<Term> =
            encoded.terms.subterms(provenance.symbols.iter().map(|it| it.0)).into_iter().collect();
        let mut parts = Vec::from_iter(start.and_then(|fact| self.link(fact.index())));
        for choice in &region.choices {
            let is_used = used.contains(&choice.symbol);
            let is_counted = matches!(choice.origin, Origin::Input(_) | Origin::Allocation);
            let guard = if is_used || is_counted {
                self.evaluate(choice.guard, &mut images)
            } else {
                Term::FALSE
            };
            if let (Origin::Blur(what), true) = (&choice.origin, guard != Term::FALSE) {
                self.doubt.get_or_insert((what, choice.at));
            } else if guard != Term::FALSE
                && !(choice.origin == Origin::Uninitialised
                    && self.is_idle(choice, provenance, values))
            {
                let indices = choice
                    .receiver
                    .iter()
                    .flat_map(|it| &it.1)
                    .map(|it| self.evaluate(*it, &mut images))
                    .collect();
                parts.push(Part::Event(Event::Choice {
                    choice,
                    guard,
                    value: self.evaluate(choice.symbol, &mut images),
                    indices,
                }));
            }
        }
        parts.extend(call.and_then(|(fact, _)| self.link(fact.index())));
        if let Some((fact, at)) = call {
            let end = self.facts[fact.index()].end.clone();
            return Fact {
                parts,
                end: end.map(|it| End {
                    calls: [&[at], &it.calls[..it.calls.len().min(CALLS)]].concat(),
                    ..it
                }),
            };
        }
        let mut possible = Vec::new();
        for ending in region.endings.iter().filter(|_| provenance.is_failure) {
            if self.evaluate(ending.guard, &mut images) != Term::FALSE {
                let values =
                    ending.values.iter().map(|it| self.evaluate(*it, &mut images)).collect();
                possible.push(End {
                    failure: &ending.failure,
                    values,
                    calls: ending.calls.clone(),
                });
            }
        }
        // Where hidden values leave it open which it is, it may be the one that shows nothing.
        possible.sort_by_key(|it| it.failure.kind != Kind::Unsupported);
        Fact { parts, end: possible.into_iter().next() }
    }

    fn repeat(&mut self, repeat: &Repeat) -> Fact<'a> {
        // It may assume a value of each cell of a hidden array.
        for conjunct in self.terms.conjuncts(repeat.assuming) {
            let Some((&[cell], differs)) = self.terms.as_exists(self.terms.unsigned(conjunct).0)
            else {
                continue;
            };
            let Node::Eq(sum, value) = self.terms.node(self.terms.unsigned(differs).0) else {
                continue;
            };
            let form = self.terms.linear(*sum) + -value;
            for array in repeat.hidden.iter().map(|it| it.term()) {
                let is_read = |it: &&(Term, Number)| {
                    it.1.is_unit()
                        && self.terms.as_array_call(it.0)
                            == Some((ArrayOp::Select, &[array, cell.term()]))
                };
                if let Some((read, sign)) = form.monomials().iter().find(is_read) {
                    self.contents
                        .insert(array, (cell, self.terms.sum(form.without(*read) * &-sign)));
                }
            }
        }
        self.open.push((self.facts.len(), repeat.clone()));
        Fact {
            parts: vec![Part::Event(Event::Earlier(self.facts.len()))],
            end: self.facts[repeat.from.index()].end.clone(),
        }
    }

    fn end(&mut self) -> Option<Fact<'a>> {
        let (fact, Repeat { index, count, from, hidden, .. }) = self.open.pop()?;
        for array in hidden {
            if let Some((_, element)) = self.contents.get_mut(&array.term()) {
                *element = Substitution::of(&[index], &[count]).apply(&mut self.terms, *element);
            }
        }
        let (index, from) = (index.term(), from.index());
        let last = self.facts.len() - 1;
        let round = self.events(last);
        let is_earlier = |event: &Event| matches!(event, Event::Earlier(repeat) if *repeat == fact);
        let rounds = |body: &[Event<'a>], descends| {
            let body = body.to_vec();
            (!body.is_empty()).then_some(Part::Event(Event::Loop(Rounds {
                index,
                count,
                descends,
                body,
            })))
        };
        let parts = match round.split(is_earlier).collect::<Vec<_>>()[..] {
            [before, after] => [rounds(before, true), self.link(from), rounds(after, false)],
            // A round that uses the one before it twice, or not at all.
            _ => {
                if !round.iter().all(is_earlier) || self.link(from).is_some() {
                    self.gap = Some(TOO_LONG);
                }
                [None, None, None]
            }
        };
        Some(Fact {
            parts: parts.into_iter().flatten().collect(),
            end: self.facts[last].end.clone(),
        })
    }

    fn events(&mut self, fact: usize) -> Vec<Event<'a>> {
        let mut events = Vec::new();
        let root = Part::Fact(fact);
        let mut pending = vec![&root];
        while let Some(part) = pending.pop() {
            match part {
                Part::Fact(fact) => pending.extend(self.facts[*fact].parts.iter().rev()),
                Part::Event(event) => events.push(event.clone()),
            }
            if events.len() > MAX_EVENTS {
                self.gap = Some(TOO_LONG);
                break;
            }
        }
        events
    }
}

impl<'a> Encoding<'a> {
    /// Words a checked `derivation` of `false` from the clauses, whose terms are in `terms`.
    pub fn counterexample(
        &'a self,
        terms: &Terms,
        derivation: &Derivation<ClauseId>,
    ) -> Result<Counterexample<'a>, Unreadable> {
        let (facts, open, contents, gap, doubt) = Default::default();
        let mut reader =
            Reader { encoding: self, terms: terms.clone(), facts, open, contents, gap, doubt };
        for step in &derivation.steps {
            let fact = match step {
                Step::Apply { rule, values, premises } => reader.step(*rule, values, premises),
                Step::Repeat(repeat) => reader.repeat(repeat),
                Step::End => reader.end().ok_or(MALFORMED)?,
            };
            reader.facts.push(fact);
        }
        let end = reader.facts.last().and_then(|fact| fact.end.clone()).ok_or(MALFORMED)?;
        let events = reader.events(reader.facts.len() - 1);
        let unsupported = (end.failure.kind == Kind::Unsupported)
            .then_some((&end.failure.what[..], end.failure.at));
        let doubt =
            unsupported.or(reader.doubt).map(|(what, at)| self.translation.unsupported(what, at));
        Ok(Counterexample {
            translation: self.translation,
            terms: reader.terms,
            end,
            events: reader.gap.map_or(Ok(events), Err),
            doubt,
        })
    }
}
