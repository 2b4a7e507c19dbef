//! Anneals the inputs of a query, for a counterexample that is too large or too rare to be drawn.
//! The cost of some inputs is how far their run is from meeting the query.

use anneal::Thermostat;
use horn::{ClauseId, Derivation, System};
use rand::prelude::*;
use smt::Context;
use tuning::Tuning;

use crate::evaluator::Environment;
use crate::generator::Generator;
use crate::interpreter::Interpreter;
use crate::modes;
use crate::program::Program;

/// The chain of one query.
#[derive(Clone, Default)]
struct Chain {
    inputs: Environment,
    /// `None` before the first run.
    cost: Option<f32>,
    /// The least cost so far, and the moves since.
    best: (f32, usize),
    /// The most constructors of the inputs: somewhat more than those of the best.
    room: usize,
    thermostat: Thermostat,
}

/// The search, which can be put aside between steps.
pub struct Climbing {
    program: Program,
    /// One for each query, and each rule of a predicate without arguments; none at the start.
    chains: Vec<Chain>,
    steps: usize,
    /// What its steps have taken.
    pub work: u64,
    rng: SmallRng,
    is_heated: bool,
    is_local: bool,
}

impl Climbing {
    /// [`applies`](crate::applies) must hold of `system`. Unless it `is_local`, each move is a new draw.
    pub fn new(
        system: &System,
        tuning: &Tuning,
        seed: u64,
        is_heated: bool,
        is_local: bool,
    ) -> Climbing {
        let (program, rng) = (Program::new(system, tuning), SmallRng::seed_from_u64(seed));
        Climbing { program, chains: Vec::new(), steps: 0, work: 0, rng, is_heated, is_local }
    }

    /// Makes some moves on one query. A derivation is yet to be checked.
    pub fn step(&mut self, cx: &mut Context) -> Option<Derivation<ClauseId>> {
        let Climbing { program, chains, steps, rng, .. } = self;
        let tuning = program.tuning.climbing;
        if *steps == 0 {
            *program = modes::infer(cx, program, rng);
            let limits = &mut std::rc::Rc::make_mut(&mut program.tuning).induction;
            limits.run_steps *= tuning.growth as u64;
            limits.largest_result *= tuning.growth;
            limits.call_depth *= 4;
        }
        *steps += 1;
        let stations = program.predicates().filter(|id| program.parameters(*id).is_empty());
        let rules =
            stations.flat_map(|id| program.rules[id.index()].iter().map(move |it| (Some(id), it)));
        let mut goals: Vec<_> = rules.chain(program.queries.iter().map(|it| (None, it))).collect();
        goals.retain(|(_, rule)| rule.plan.choices() > 0);
        chains.resize(goals.len(), Chain::default());
        let turn = steps.checked_rem(goals.len())?;
        let ((head, rule), chain) = (goals[turn], &mut chains[turn]);
        let mut interpreter = Interpreter::new(program);
        let generator = Generator::new(program.tuning.induction);
        let (first, mut last_work) = (cx.usage.work, None);
        // The first run also computes what all runs share.
        while last_work.is_none_or(|last| cx.usage.work < last) && cx.go_on().is_ok() {
            let mut inputs = if self.is_local { chain.inputs.clone() } else { Vec::new() };
            if let Some((var, value)) = inputs.choose_mut(rng) {
                *value =
                    generator.vary(cx.terms.signature(), cx.terms.sort(var.term()), value, rng);
            }
            cx.spend(10);
            let cost = match interpreter.attempt(cx, rule, &mut inputs, rng) {
                Err(distance) => distance,
                Ok(mut last) => {
                    if let Some(id) = head {
                        interpreter.assume(id, last);
                        last = interpreter.test(cx, 1, rng)?;
                    }
                    return Some(interpreter.derivation(&mut cx.terms, &last));
                }
            };
            let size: usize = inputs.iter().map(|it| it.1.size()).sum();
            last_work.get_or_insert(cx.usage.work + tuning.slice.max(4 * (cx.usage.work - first)));
            let heat = if self.is_heated { tuning.temperature } else { 0.0 };
            chain.best.1 += 1;
            if chain.cost.is_none() || cost < chain.best.0 {
                (chain.best, chain.room) = ((cost, 0), size + size / 4 + tuning.spare_size);
            }
            if chain.best.1 > tuning.patience {
                log::debug!("annealed inputs: a chain ends at {}", chain.best.0);
                *chain = Chain::default();
            } else if chain
                .cost
                .is_none_or(|known| chain.thermostat.accepts(cost - known, heat, rng))
                && size <= chain.room
            {
                (chain.inputs, chain.cost) = (inputs, Some(cost));
            }
        }
        None
    }

    /// Whether no query has an input to vary.
    pub fn is_over(&self) -> bool {
        self.steps > 0 && self.chains.is_empty()
    }
}
