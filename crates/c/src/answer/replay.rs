//! From a derivation to the run that it stands for.
//!
//! A step is a stretch of the run between two cut points. Before it comes its first premise, and
//! after it the call that is its last. A `repeat` stays a loop, however many rounds it has.

use rustc_hash::FxHashMap;

use super::Unreadable;
use crate::encode::{Choice, Clause, Encoding};
use crate::graph::{Failure, Origin};
use crate::term::read::{Bindings, Sexp};
use crate::term::{Op, Shape, Term, Terms};

/// A run with more inputs outside `repeat`s is not listed.
const MAX_EVENTS: usize = 1 << 22;

const MALFORMED: Unreadable = Unreadable("the derivation does not fit the clauses");
const TOO_LONG: Unreadable = Unreadable("the run has too many inputs to list");

/// A run that fails. It is displayed as a line for the failure and one for each input.
pub struct Counterexample<'a> {
    pub(super) encoding: &'a Encoding,
    pub(super) terms: Terms,
    pub(super) failure: &'a Failure,
    pub(super) events: Result<Vec<Event<'a>>, Unreadable>,
}

/// Its terms are over the indices of the loops around it.
#[derive(Clone)]
pub(super) enum Event<'a> {
    Choice {
        choice: &'a Choice,
        guard: Term,
        value: Term,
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
    failure: Option<&'a Failure>,
}

#[derive(Clone)]
enum Part<'a> {
    Fact(usize),
    Event(Event<'a>),
}

struct OpenRepeat<'t> {
    fact: usize,
    from: usize,
    index: Term,
    count: Term,
    /// The hidden arrays whose contents it gives.
    arrays: Vec<&'t str>,
}

struct Reader<'a, 't> {
    encoding: &'a Encoding,
    terms: Terms,
    bindings: Bindings<'t>,
    facts: Vec<Fact<'a>>,
    names: FxHashMap<&'t str, usize>,
    open: Vec<OpenRepeat<'t>>,
    /// Why the events are not complete.
    gap: Option<Unreadable>,
}

impl<'a, 't> Reader<'a, 't> {
    fn premises(&self, entry: &Sexp) -> Option<Vec<usize>> {
        entry.list(":from").iter().map(|name| self.names.get(name.atom()?).copied()).collect()
    }

    fn link(&self, fact: usize) -> Option<Part<'a>> {
        (!self.facts[fact].parts.is_empty()).then_some(Part::Fact(fact))
    }

    /// The values of a clause's symbols, and of the conditions that it requires.
    fn values(&mut self, clause: &Clause, entry: &Sexp<'t>) -> Option<FxHashMap<Term, Term>> {
        let given = entry.list(":values").iter().map(|it| Some((it.head()?, it.items().get(1)?)));
        let given: FxHashMap<&str, &Sexp> = given.collect::<Option<_>>()?;
        let mut values = FxHashMap::default();
        for &symbol in &clause.symbols {
            if let Shape::Symbol { name, .. } = self.encoding.system.terms.shape(symbol)
                && let Some(value) = given.get(&name[..])
            {
                values.insert(symbol, self.terms.read(value, &mut self.bindings));
            }
        }
        for conjunct in self.terms.conjuncts(clause.constraint) {
            values.insert(conjunct, Term::TRUE);
            values
                .extend(self.terms.operands(Op::Not, conjunct).map(|[inner]| (inner, Term::FALSE)));
        }
        Some(values)
    }

    fn step(&mut self, entry: &Sexp<'t>) -> Option<Fact<'a>> {
        let system = &self.encoding.system;
        let number: usize = entry.field(":clause")?.atom()?.parse().ok()?;
        let clause = system.clauses.get(number.checked_sub(1)?)?;
        let region = &system.regions[clause.region];
        let premises = self.premises(entry)?;
        let start = clause.start.as_ref().and(premises.first().copied());
        let call = clause.call.as_ref().and(premises.last().copied());
        let mut values = self.values(clause, entry)?;

        let mut parts = Vec::from_iter(start.and_then(|fact| self.link(fact)));
        for choice in &region.choices {
            let guard = self.terms.evaluate(choice.guard, &mut values);
            let is_scalar = self.encoding.variables[choice.variable.0].lengths.is_empty();
            let matters = matches!(choice.origin, Origin::Input { .. })
                || values.contains_key(&choice.symbol);
            if guard != Term::FALSE && is_scalar && matters {
                let value = self.terms.evaluate(choice.symbol, &mut values);
                parts.push(Part::Event(Event::Choice { choice, guard, value }));
            }
        }
        parts.extend(call.and_then(|fact| self.link(fact)));
        let mut endings = region
            .endings
            .iter()
            .filter(|it| self.terms.evaluate(it.guard, &mut values) != Term::FALSE);
        let failure = match call {
            Some(call) => self.facts[call].failure,
            None => endings.next().map(|ending| &ending.failure),
        };
        Some(Fact { parts, failure })
    }

    /// Gives the hidden array `name` its contents, if the `repeat` assumes a value of each cell.
    fn bind_contents(&mut self, name: &'t str, repeat: &Sexp<'t>) -> Option<()> {
        let assumed = repeat.field(":assuming")?;
        let array = self.terms.symbol(String::new(), 1);
        self.bindings.insert(name, array);
        let assumed = self.terms.read(assumed, &mut self.bindings);
        self.bindings.remove(name);
        let definition = self.terms.conjuncts(assumed).into_iter().find_map(|part| {
            let [cell, equation] = self.terms.operands(Op::Forall, part)?;
            let [a, b] = self.terms.operands(Op::Equal, equation)?;
            let is_read = |side| self.terms.operands(Op::Select, side) == Some([array, cell]);
            is_read(a).then_some([cell, b]).or(is_read(b).then_some([cell, a]))
        })?;
        self.bindings.insert(name, self.terms.apply(Op::Lambda, definition));
        Some(())
    }

    fn repeat(&mut self, entry: &Sexp<'t>) -> Option<Fact<'a>> {
        let from = *self.premises(entry)?.first()?;
        let count = self.terms.read(entry.field(":count")?, &mut self.bindings);
        let index = self.terms.symbol(String::new(), 0);
        self.bindings.insert(entry.field(":index")?.atom()?, index);
        let fact = self.facts.len();
        let arrays = entry.list(":hidden").iter().filter_map(Sexp::head);
        let arrays = arrays.filter(|name| self.bind_contents(name, entry).is_some()).collect();
        self.open.push(OpenRepeat { fact, from, index, count, arrays });
        Some(Fact {
            parts: vec![Part::Event(Event::Earlier(fact))],
            failure: self.facts[from].failure,
        })
    }

    fn end(&mut self) -> Option<Fact<'a>> {
        let OpenRepeat { fact, from, index, count, arrays } = self.open.pop()?;
        for name in arrays {
            let contents = self.bindings.get_mut(name)?;
            *contents = self.terms.substitute(*contents, index, count);
        }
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
            failure: self.facts[last].failure,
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

    fn entry(&mut self, entry: &Sexp<'t>) -> Option<()> {
        let fact = match entry.head()? {
            "step" => self.step(entry)?,
            "repeat" => self.repeat(entry)?,
            "end" => self.end()?,
            _ => return None,
        };
        self.names.insert(entry.items().get(1)?.atom()?, self.facts.len());
        self.facts.push(fact);
        Some(())
    }
}

impl Encoding {
    /// Reads a derivation of `false` from the clauses, as `dlia2-chc --print-witness` prints it.
    pub fn counterexample(&self, derivation: &str) -> Result<Counterexample<'_>, Unreadable> {
        let derivation = Sexp::parse(derivation).ok_or(MALFORMED)?;
        let mut reader = Reader {
            encoding: self,
            terms: self.system.terms.clone(),
            bindings: Bindings::default(),
            facts: Vec::new(),
            names: FxHashMap::default(),
            open: Vec::new(),
            gap: None,
        };
        reader.terms.expands_reads = true;
        let mut entries = derivation.items().iter().filter(|item| item.head().is_some());
        entries.try_for_each(|entry| reader.entry(entry)).ok_or(MALFORMED)?;
        let failure = reader.facts.last().and_then(|fact| fact.failure).ok_or(MALFORMED)?;
        let events = reader.events(reader.facts.len() - 1);
        Ok(Counterexample {
            encoding: self,
            terms: reader.terms,
            failure,
            events: reader.gap.map_or(Ok(events), Err),
        })
    }
}
