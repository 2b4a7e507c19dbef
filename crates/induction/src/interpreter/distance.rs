//! Runs a query on given inputs, and measures how far they are from meeting it.

use horn::{Linear, PredicateId, Sort, Term, Terms, Value, Var};
use indexmap::IndexSet;
use rand::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smt::Context;

use super::{Inference, Interpreter, STEP_WORK};
use crate::evaluator::{Environment, Scope};
use crate::plan::Action;
use crate::program::Rule;

/// How far from success a run is for each action that it has not come to.
const STUCK: f32 = 64.0;

/// For each output of a call, the place of its inference, and then of those that gave its inputs.
type Origins = Vec<(Var, Vec<usize>)>;

/// The places of the inferences that the values of `roots` come from.
fn behind(terms: &Terms, origins: &Origins, roots: &[Term]) -> Vec<usize> {
    let own = terms.variables(roots.iter().copied());
    let places = origins.iter().filter(|it| own.contains(&it.0)).flat_map(|it| it.1.clone());
    places.collect::<IndexSet<usize>>().into_iter().collect()
}

impl<'a> Interpreter<'a> {
    /// Runs `rule`, which has no inputs, on the `chosen` values, and draws those that are missing.
    /// If it fails, the result is how far it is from success.
    pub fn attempt(
        &mut self,
        cx: &mut Context,
        rule: &'a Rule,
        chosen: &mut Environment,
        rng: &mut SmallRng,
    ) -> Result<Inference<'a>, f32> {
        let (terms, first) = (&cx.terms, self.evaluator.steps);
        self.evaluator.last_step = first + self.program.tuning.induction.run_steps;
        let mut environment = Environment::new();
        let mut premises = vec![0; self.program.system.clause(rule.clause).body.len()];
        let mut origins = Origins::new();
        let mut distance = 0.0;
        for (position, action) in rule.plan.actions.iter().enumerate() {
            let scope = Scope { terms, helpers: &[], environment: &environment };
            match action {
                Action::Require(formula) if self.evaluator.holds(scope, *formula) == Some(true) => {
                }
                Action::Require(formula) => {
                    let blame = self.blame(terms, behind(terms, &origins, &[*formula]));
                    let gap = terms
                        .comparison(*formula)
                        .map_or(0.0, |it| self.gap(scope, &it.into_form()));
                    distance += 1.0 + gap.ln_1p() + blame as f32;
                }
                Action::Choose(var) => {
                    if chosen.iter().all(|it| it.0 != *var) {
                        chosen.push((*var, self.draw(terms, *var, &environment, rng)));
                    }
                    environment.extend(chosen.iter().find(|it| it.0 == *var).cloned());
                }
                Action::Call { premise, predicate, inputs, output } => {
                    let values = self.evaluator.values(scope, inputs);
                    match (values.and_then(|it| self.call(terms, *predicate, it, rng)), output) {
                        (Some(place), _) => {
                            premises[*premise] = place;
                            let places = [vec![place], behind(terms, &origins, inputs)].concat();
                            origins.extend(output.map(|var| (var, places)));
                            environment.extend(output.zip(self.inferences[place].output.clone()));
                        }
                        (None, None) => distance += 1.0,
                        (None, Some(_)) => {
                            distance += STUCK * (rule.plan.actions.len() - position) as f32;
                            break;
                        }
                    }
                }
            }
        }
        cx.usage.work += STEP_WORK * (self.evaluator.steps - first);
        if distance > 0.0 {
            Err(distance)
        } else {
            Ok(Inference { rule, environment, premises, output: None })
        }
    }

    fn gap(&mut self, scope: Scope, form: &Linear) -> f32 {
        let product =
            |(leaf, k): &(Term, _)| Some(self.evaluator.value(scope, *leaf)?.number() * k);
        let sum =
            form.monomials().iter().filter_map(product).fold(form.constant.clone(), |a, b| a + b);
        sum.abs().to_f64() as f32
    }

    /// How often the output of the first inference at `places`, which is the wrong one, arises on
    /// the way to them. For a `false` that comes of a conjunction, that counts the false conjuncts.
    fn blame(&mut self, terms: &Terms, places: Vec<usize>) -> usize {
        let first = places.first().map(|place| &self.inferences[*place]);
        let Some(Inference { rule, output: Some(wrong), .. }) = first else { return 0 };
        let is_finite = |sort: &Sort| terms.signature().cardinality(*sort).is_some();
        let Some(sort) = rule.output.map(|it| terms.sort(it)).filter(is_finite) else { return 0 };
        let mut has_part = FxHashMap::default();
        let mut count = |own: Sort, value: &Value| {
            let is_inside = || own == sort || terms.signature().all_parts(own).contains(&sort);
            if *has_part.entry(own).or_insert_with(is_inside) {
                occurrences(value, wrong)
            } else {
                0
            }
        };
        let (mut seen, mut pending, mut total) = (FxHashSet::default(), places, 0);
        while let Some(place) = pending.pop() {
            let Inference { rule, environment, premises, output } = &self.inferences[place];
            pending.extend(premises.iter().filter(|it| seen.insert(**it)));
            let Some((term, value)) = rule.output.zip(output.as_ref()) else { continue };
            let made = count(terms.sort(term), value);
            if made > 0 && terms.sort(term) == Sort::Bool {
                let scope = Scope { terms, helpers: &[], environment };
                let (core, _) = terms.unsigned(term);
                let mut parts = terms.conjuncts(core);
                parts.retain(|it| terms.as_var(terms.unsigned(*it).0).is_none());
                let fails = |it: &&Term| self.evaluator.holds(scope, **it) == Some(false);
                total += parts.iter().filter(fails).count();
            } else if made > 0 {
                let given = environment.iter().map(|(var, it)| count(terms.sort(var.term()), it));
                total += made.saturating_sub(given.sum());
            }
        }
        self.evaluator.steps += 2 * seen.len() as u64;
        total
    }

    /// Takes `inference`, whose head has no argument, for known.
    pub fn assume(&mut self, id: PredicateId, inference: Inference<'a>) {
        self.inferences.push(inference);
        self.calls.insert((id, Vec::new()), Some(self.inferences.len() - 1));
    }
}

/// How often `part` is `value` or inside it.
fn occurrences(value: &Value, part: &Value) -> usize {
    let fields = if let Value::Data(data) = value { &data.fields[..] } else { &[] };
    usize::from(value == part) + fields.iter().map(|it| occurrences(it, part)).sum::<usize>()
}
