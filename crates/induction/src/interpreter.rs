//! Runs a program on random inputs, and records each derived fact with its derivation.

mod distance;

use horn::{ClauseId, Derivation, PredicateId, Step, StepId, Terms, Value, Var};
use rand::prelude::*;
use rustc_hash::FxHashMap;
use smt::Context;

use crate::evaluator::{Environment, Evaluator, Scope};
use crate::generator::Generator;
use crate::plan::Action;
use crate::program::{Program, Rule};

/// The units of work that evaluating one term costs.
pub const STEP_WORK: u64 = 1;

/// For each predicate, arguments of which it holds.
pub type Facts = Vec<Vec<Vec<Value>>>;

/// A use of a rule.
#[derive(Clone)]
pub struct Inference<'a> {
    rule: &'a Rule,
    environment: Environment,
    /// For each premise, its place among the inferences.
    premises: Vec<usize>,
    output: Option<Value>,
}

pub struct Interpreter<'a> {
    program: &'a Program,
    inferences: Vec<Inference<'a>>,
    /// For each call so far, the place of its inference if it has succeeded.
    calls: FxHashMap<(PredicateId, Vec<Value>), Option<usize>>,
    evaluator: Evaluator,
    generator: Generator,
    depth: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program) -> Interpreter<'a> {
        Interpreter {
            program,
            inferences: Vec::new(),
            calls: FxHashMap::default(),
            evaluator: Evaluator::default(),
            generator: Generator::new(program.tuning.induction),
            depth: 0,
        }
    }

    /// Calls `run` up to `count` times, or until it returns something.
    fn repeat<T>(
        &mut self,
        cx: &mut Context,
        count: usize,
        mut run: impl FnMut(&mut Self, &Terms) -> Option<T>,
    ) -> Option<T> {
        let first = self.evaluator.steps;
        let last = first
            + self.program.tuning.induction.run_steps
            + self.program.tuning.induction.usual_steps * count as u64;
        let mut found = None;
        for round in 1..=count {
            if round % self.program.tuning.induction.forgetting == 0
                && self.program.is_ambiguous.contains(&true)
            {
                self.calls.retain(|_, result| result.is_none());
            }
            self.evaluator.last_step =
                self.evaluator.steps + self.program.tuning.induction.run_steps;
            found = run(self, &cx.terms);
            if found.is_some() || self.evaluator.steps > last || cx.go_on().is_err() {
                break;
            }
        }
        cx.usage.work += STEP_WORK * (self.evaluator.steps - first);
        found
    }

    fn draw(
        &self,
        terms: &Terms,
        var: Var,
        environment: &Environment,
        rng: &mut SmallRng,
    ) -> Value {
        let sort = terms.sort(var.term());
        let alike = environment.iter().filter(|(other, _)| terms.sort(other.term()) == sort);
        let earlier: Vec<&Value> = alike.map(|(_, value)| value).collect();
        self.generator.draw(terms.signature(), sort, &earlier, rng)
    }

    fn random_inputs(&self, terms: &Terms, id: PredicateId, rng: &mut SmallRng) -> Environment {
        let mut environment = Vec::new();
        for var in self.program.inputs(id) {
            environment.push((var, self.draw(terms, var, &environment, rng)));
        }
        environment
    }

    fn call(
        &mut self,
        terms: &Terms,
        id: PredicateId,
        inputs: Vec<Value>,
        rng: &mut SmallRng,
    ) -> Option<usize> {
        let key = (id, inputs);
        if let Some(known) = self.calls.get(&key) {
            return *known;
        } else if self.depth == self.program.tuning.induction.call_depth {
            return None;
        }
        let given: Environment =
            self.program.inputs(id).into_iter().zip(key.1.iter().cloned()).collect();
        self.calls.insert(key.clone(), None);
        self.depth += 1;
        let rules = &self.program.rules[id.index()];
        let first = match self.program.is_ambiguous[id.index()] {
            true => rng.random_range(0..rules.len().max(1)),
            false => 0,
        };
        let mut order = rules[first..].iter().chain(&rules[..first]);
        let inference = order.find_map(|rule| self.apply(terms, rule, &given, rng));
        self.depth -= 1;
        let Some(inference) = inference else {
            // With other guesses, or more steps, it may yet succeed.
            if self.program.choices(id) > 0 || self.evaluator.steps > self.evaluator.last_step {
                self.calls.remove(&key);
            }
            return None;
        };
        if let (Some(var), Some(value)) = (self.program.output(id), &inference.output) {
            self.generator.keep(terms.sort(var.term()), value, rng);
        }
        self.inferences.push(inference);
        self.calls.insert(key, Some(self.inferences.len() - 1));
        Some(self.inferences.len() - 1)
    }

    fn apply(
        &mut self,
        terms: &Terms,
        rule: &'a Rule,
        given: &Environment,
        rng: &mut SmallRng,
    ) -> Option<Inference<'a>> {
        let mut environment = std::borrow::Cow::Borrowed(given);
        let mut premises = Vec::new();
        for action in &rule.plan.actions {
            let scope = Scope { terms, helpers: &[], environment: &environment };
            match action {
                Action::Require(formula) => self.evaluator.holds(scope, *formula)?.then_some(())?,
                Action::Choose(var) => {
                    let value = self.draw(terms, *var, &environment, rng);
                    self.evaluator.steps += value.size() as u64;
                    environment.to_mut().push((*var, value));
                }
                Action::Call { premise, predicate, inputs, output } => {
                    let inputs = self
                        .evaluator
                        .values(scope, inputs)
                        .filter(|values| values.iter().all(|value| self.program.admits(value)))?;
                    self.evaluator.steps +=
                        1 + inputs.iter().map(Value::size).sum::<usize>() as u64 / 4;
                    let place = self.call(terms, *predicate, inputs, rng)?;
                    environment.to_mut().extend(output.zip(self.inferences[place].output.clone()));
                    premises.resize(premises.len().max(premise + 1), 0);
                    premises[*premise] = place;
                }
            }
        }
        let scope = Scope { terms, helpers: &[], environment: &environment };
        let output = match rule.output {
            Some(output) => Some(
                self.evaluator.value(scope, output).filter(|value| self.program.admits(value))?,
            ),
            None => None,
        };
        Some(Inference { rule, environment: environment.into_owned(), premises, output })
    }

    /// Counts the random inputs, out of `count`, on which a predicate has an output. Returns `None`
    /// if some input has two different outputs.
    pub fn results(
        &mut self,
        cx: &mut Context,
        id: PredicateId,
        count: usize,
        rng: &mut SmallRng,
    ) -> Option<usize> {
        let mut successes = 0;
        let ambiguity = self.repeat(cx, count, |this, terms| {
            let given = this.random_inputs(terms, id, rng);
            let rules = this.program.rules[id.index()].iter();
            let outputs: Vec<Value> =
                rules.filter_map(|rule| this.apply(terms, rule, &given, rng)?.output).collect();
            successes += usize::from(!outputs.is_empty());
            outputs.iter().any(|output| *output != outputs[0]).then_some(())
        });
        ambiguity.is_none().then_some(successes)
    }

    /// Tests the queries up to `count` times, and returns an inference of `false` if it finds one.
    pub fn test(
        &mut self,
        cx: &mut Context,
        count: usize,
        rng: &mut SmallRng,
    ) -> Option<Inference<'a>> {
        self.generator.is_signed = true;
        self.repeat(cx, count, |this, terms| {
            this.program.queries.iter().find_map(|rule| this.apply(terms, rule, &Vec::new(), rng))
        })
    }

    /// The facts so far, and those of `count` more runs of each predicate.
    pub fn sample(&mut self, cx: &mut Context, count: usize, rng: &mut SmallRng) -> Facts {
        let program = self.program;
        for id in program.predicates().filter(|id| !program.parameters(*id).is_empty()) {
            self.repeat(cx, count, |this, terms| {
                let inputs = this.random_inputs(terms, id, rng).into_iter().map(|(_, value)| value);
                this.call(terms, id, inputs.collect(), rng).and(None::<()>)
            });
        }
        let mut facts = vec![Vec::new(); program.modes.len()];
        for inference in &self.inferences {
            let Some(head) = &program.system.clause(inference.rule.clause).head else { continue };
            let mode = program.modes[head.predicate.index()];
            let inputs = inference
                .environment
                .iter()
                .take(head.arguments.len() - usize::from(mode.is_some()));
            let mut arguments: Vec<Value> = inputs.map(|(_, value)| value.clone()).collect();
            if let Some((position, output)) = mode.zip(inference.output.clone()) {
                arguments.insert(position, output);
            }
            facts[head.predicate.index()].push(arguments);
        }
        facts
    }

    /// The derivation that ends in `last`, with only the inferences that it depends on.
    pub fn derivation(&mut self, terms: &mut Terms, last: &Inference) -> Derivation<ClauseId> {
        let mut needed = std::collections::BTreeSet::new();
        let mut pending = last.premises.clone();
        while let Some(place) = pending.pop() {
            if needed.insert(place) {
                pending.extend(&self.inferences[place].premises);
            }
        }
        let places: Vec<usize> = needed.into_iter().collect();
        let mut derivation = Derivation::default();
        for inference in places.iter().map(|place| &self.inferences[*place]).chain([last]) {
            let Inference { rule, environment, premises, .. } = inference;
            let mut valuation: horn::Valuation = environment.iter().cloned().collect();
            let values = valuation.values(terms, &rule.plan.results);
            let step = |place: &usize| StepId::new(places.partition_point(|other| other < place));
            derivation.push(Step::Apply {
                rule: rule.clause,
                values: terms
                    .constants(&self.program.system.clause(rule.clause).variables, &values),
                premises: premises.iter().map(step).collect(),
            });
        }
        derivation
    }
}
