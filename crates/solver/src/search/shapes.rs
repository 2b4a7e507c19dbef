//! Invariants over all objects of a heap, such as "no live object points to a freed one".
//!
//! A lemma says that no objects match a pattern. The search starts from the errors. Where a step
//! breaks a lemma, the state before it is generalised to the cheapest pattern that no sampled heap
//! matches, and that becomes a lemma too (as in Conchon, Goel, Krstić, Mebsout and Zaïdi,
//! *Invariants for Finite Instances and Beyond*, 2013). If there is none, the lemma is given up.

mod generalize;
mod pattern;
mod step;

use std::collections::VecDeque;

use generalize::{Generalizer, TASTES};
use horn::{LocationId, Sort, Term, Terms, TransitionId};
use indexmap::IndexSet;
use pattern::{GHOSTS, Heap, Pattern, Schema, Slot};
use rand::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smt::Undecided;
use step::{Breach, Outcome, Step};

use super::interface::{Answer, Progress, Search, SearchKind};
use crate::knowledge::Workspace;
use crate::options::EngineKind;
use crate::simulate::{Policy, Simulator};

pub const SHAPES: SearchKind = SearchKind {
    name: "shapes",
    engine: EngineKind::Pdr,
    applies: |terms, system, _| {
        system.is_linear
            && system.locations.iter().any(|it| !Schema::of(terms, it).fields.is_empty())
    },
    start: |ws| Box::new(Shapes::new(ws)),
};

/// So many tests of a literal are a unit of work.
const TESTS_PER_WORK: u64 = 12;
/// The runs of one slice, and the steps after which a run's heap is measured.
const RUNS: usize = 20;
const STRETCH: usize = 6;

/// That a transition keeps the lemma with this number, or else does not lead to the error.
type Obligation = (TransitionId, Option<usize>);

struct Lemma {
    location: LocationId,
    pattern: Pattern,
    is_given_up: bool,
}

/// The lemmas that follow from one choice of prices.
#[derive(Default)]
struct Attempt {
    number: usize,
    /// For each location, the reached heaps and then those that are taken for reachable.
    samples: Vec<Vec<Heap>>,
    lemmas: Vec<Lemma>,
    steps: FxHashMap<TransitionId, Step>,
    /// The obligations that are met, each with the lemmas that it needs.
    supports: FxHashMap<Obligation, Vec<usize>>,
}

struct Shapes {
    schemas: Vec<Schema>,
    simulator: Simulator,
    reached: Vec<IndexSet<Heap>>,
    runs: usize,
    /// How many attempts have failed.
    failures: usize,
    attempt: Option<Attempt>,
}

impl Search for Shapes {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let tuning = ws.tuning.shapes;
        if self.failures == tuning.attempts {
            return Ok(Progress::Exhausted);
        } else if self.runs < (1 + self.failures) * tuning.runs {
            (0..RUNS).try_for_each(|_| self.sample(ws))?;
            return Ok(Progress::Ongoing);
        }
        let attempt = self.attempt.get_or_insert_with(|| Attempt {
            samples: self.reached.iter().map(|it| it.iter().cloned().collect()).collect(),
            number: self.failures,
            ..Attempt::default()
        });
        let obligation = match attempt.needed(ws) {
            Ok(needed) => {
                let invariant = attempt.invariant(&mut ws.cx.terms, &self.schemas, &needed);
                return Ok(Progress::Found { answer: Answer::Safe(invariant), step: "shapes" });
            }
            Err(obligation) => obligation,
        };
        let most = (1 + self.failures) * tuning.lemmas * self.schemas.len();
        if !attempt.meet(ws, &self.schemas, obligation)? || attempt.lemmas.len() > most {
            log::info!("shapes: an attempt ends with {} lemmas", attempt.lemmas.len());
            self.attempt = None;
            self.failures += 1;
        }
        Ok(Progress::Ongoing)
    }
}

impl Shapes {
    fn new(ws: &mut Workspace) -> Shapes {
        let locations = &ws.system.locations;
        Shapes {
            schemas: locations.iter().map(|it| Schema::of(&ws.cx.terms, it)).collect(),
            simulator: Simulator::new(&ws.cx.terms, ws.system),
            reached: vec![IndexSet::new(); locations.len()],
            runs: 0,
            failures: 0,
            attempt: None,
        }
    }

    /// Adds the heaps of one run. Its inputs are small, so that a wild pointer often hits an object.
    fn sample(&mut self, ws: &mut Workspace) -> Result<(), Undecided> {
        let tuning = ws.tuning.shapes;
        let scale = ws.rng.random_range(1..=tuning.objects as i64);
        let mut policy = Policy::new(scale, ws.tuning, ws.rng);
        policy.accelerates = false;
        let mut origin = None;
        'run: for _ in 0..tuning.run_length.div_ceil(STRETCH) {
            let run = self.simulator.run(ws, origin.take(), STRETCH, &policy)?;
            for state in &run.states {
                let at = state.location.index();
                let Some(heap) = Heap::of(state, &self.schemas[at], tuning.objects) else {
                    break 'run;
                };
                if self.reached[at].len()
                    < (1 + self.runs) * tuning.samples / tuning.runs + tuning.objects
                {
                    self.reached[at].insert(heap);
                }
            }
            let Some(last) = run.states.get(STRETCH - 1) else { break };
            origin = Some(last.clone());
        }
        self.runs += 1;
        Ok(())
    }
}

impl Attempt {
    /// The lemmas that rule out the errors and keep each other, or else the first obligation on the
    /// way from the errors that is not met.
    fn needed(&self, ws: &mut Workspace) -> Result<FxHashSet<usize>, Obligation> {
        let mut needed = FxHashSet::default();
        let mut pending = VecDeque::from([None]);
        while let Some(goal) = pending.pop_front() {
            ws.cx.spend(1);
            for id in ws.system.incoming(goal.map(|it: usize| self.lemmas[it].location)) {
                let support = self.supports.get(&(*id, goal)).ok_or((*id, goal))?;
                pending.extend(support.iter().filter(|it| needed.insert(**it)).map(|it| Some(*it)));
            }
        }
        Ok(needed)
    }

    /// Meets `obligation`, or adds a lemma for it, or gives up its lemma. Returns false if it is
    /// that of an error, and cannot be met.
    fn meet(
        &mut self,
        ws: &mut Workspace,
        schemas: &[Schema],
        obligation @ (id, goal): Obligation,
    ) -> Result<bool, Undecided> {
        let transition = ws.system.transition(id);
        let source = transition.sources.first().map(|it| it.location);
        let step = self.steps.entry(id).or_insert_with(|| {
            let [before, after] = [source, transition.target]
                .map(|at| at.map_or_else(Schema::default, |at| schemas[at.index()].clone()));
            Step::new(ws.cx, transition, &before, &after)
        });
        let lemmas = self.lemmas.iter().enumerate();
        let lemmas = lemmas.filter(|(_, it)| Some(it.location) == source && !it.is_given_up);
        let lemmas: Vec<(usize, &Pattern)> = lemmas.map(|(at, it)| (at, &it.pattern)).collect();
        let anything = Pattern::new(Vec::new());
        let pattern = goal.map_or(&anything, |at| &self.lemmas[at].pattern);
        let breach = match step.test(ws.cx, pattern, &lemmas)? {
            Outcome::Kept(support) => {
                self.supports.insert(obligation, support);
                return Ok(true);
            }
            Outcome::Broken(breach) => breach,
        };
        if let Some(location) = source
            && let Some(pattern) = self.generalize(ws, location, &breach)
        {
            log::debug!("shapes: {} at {}: {pattern:?}", self.lemmas.len(), location.index());
            self.lemmas.push(Lemma { location, pattern, is_given_up: false });
        } else if let Some(lemma) = goal {
            log::debug!(
                "shapes: gives up {lemma} by {id:?}: {:?} {:?}",
                breach.before,
                breach.literals
            );
            self.give_up(lemma, breach.after);
        } else {
            log::debug!("shapes: error by {id:?}: {:?} {:?}", breach.before, breach.literals);
            return Ok(false);
        }
        Ok(true)
    }

    fn generalize(
        &mut self,
        ws: &mut Workspace,
        at: LocationId,
        breach: &Breach,
    ) -> Option<Pattern> {
        let samples = &mut self.samples[at.index()];
        let mut generalizer = Generalizer {
            samples,
            most_literals: ws.tuning.shapes.literals,
            taste: TASTES[self.number % TASTES.len()],
            salt: (self.number / TASTES.len()) as u64,
            work: 0,
        };
        let pattern = generalizer.pattern(breach);
        ws.cx.spend(generalizer.work / TESTS_PER_WORK);
        // A repeated lemma has not excluded its state, which then has numbers that are too large.
        pattern.filter(|new| !self.lemmas.iter().any(|it| it.location == at && it.pattern == *new))
    }

    /// Takes `heap` for reachable, so that no later lemma excludes it either.
    fn give_up(&mut self, lemma: usize, heap: Heap) {
        self.lemmas[lemma].is_given_up = true;
        self.supports.retain(|_, support| !support.contains(&lemma));
        self.samples[self.lemmas[lemma].location.index()].push(heap);
    }

    /// For each location, one formula for each number of objects.
    fn invariant(
        &self,
        terms: &mut Terms,
        schemas: &[Schema],
        needed: &FxHashSet<usize>,
    ) -> Vec<Term> {
        let at_location = |(position, schema): (usize, &Schema)| {
            let ghosts = ["k", "l", "m"].map(|name| terms.var(name, Sort::Int));
            let objects: [Vec<Term>; GHOSTS] = ghosts.map(|ghost| {
                let fields = schema.fields.iter().map(|it| terms.select(it.1.term(), ghost.term()));
                std::iter::once(ghost.term()).chain(fields).collect()
            });
            let mut matches: [Vec<Term>; GHOSTS + 1] = Default::default();
            for (number, Lemma { location, pattern, .. }) in self.lemmas.iter().enumerate() {
                if location.index() == position && needed.contains(&number) {
                    matches[pattern.arity()].push(pattern.formula(terms, |slot| match slot {
                        Slot::Scalar(at) => schema.scalars[at].1.term(),
                        Slot::Part { object, part } => objects[object][part],
                    }));
                }
            }
            let closed = matches.into_iter().enumerate().map(|(arity, cases)| {
                let any = terms.or(cases);
                let exists = terms.exists(ghosts[..arity].to_vec(), any);
                terms.not(exists)
            });
            let closed: Vec<Term> = closed.collect();
            terms.and(closed)
        };
        schemas.iter().enumerate().map(at_location).collect()
    }
}
