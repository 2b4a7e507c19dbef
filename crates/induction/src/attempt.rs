//! One bounded attempt: tests, then a proof with each theme of conjectures.

use horn::{Clause, ClauseId, Derivation, Model, Sort, System, Terms};
use rand::prelude::*;
use smt::Context;

use crate::conjectures::{Explorer, Theme};
use crate::functions::Functions;
use crate::interpreter::Interpreter;
use crate::modes;
use crate::proof::Prover;

/// A system with more predicates or clauses, or with a larger clause, is no small program.
const PREDICATES: usize = 100;
const CLAUSES: usize = 1_000;
const CLAUSE_TERMS: usize = 300;
const ARITY: usize = 10;

/// How hard an attempt tries.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// The runs of each goal.
    tests: usize,
    /// The runs of each predicate.
    samples: usize,
    /// How often a call on unknown arguments is unfolded.
    depth: usize,
    /// The work that a proof with one theme may take.
    work: u64,
}

impl Effort {
    /// For the start: some milliseconds on most systems.
    pub const QUICK: Effort = Effort { tests: 60, samples: 50, depth: 1, work: 600_000 };
    /// For a system that has resisted.
    pub const THOROUGH: Effort = Effort { tests: 4_000, samples: 200, depth: 2, work: 2_000_000 };
}

/// A witness that is yet to be checked.
pub enum Outcome {
    /// The conjectures that were proved.
    Model(Model),
    /// A run that failed.
    Derivation(Derivation<ClauseId>),
}

/// Whether `system` is small, and computes with recursive datatypes, integers and truth values alone.
pub fn applies(terms: &Terms, system: &System) -> bool {
    let signature = terms.signature();
    let is_recursive =
        |sort: &Sort| matches!(sort, Sort::Datatype(id) if signature.datatype(*id).is_recursive);
    let is_small = |clause: &Clause| terms.subterms(clause.roots()).len() <= CLAUSE_TERMS;
    if !signature.datatypes().iter().any(|datatype| datatype.is_recursive) {
        return false;
    }
    let parameters = system.predicates.iter().flat_map(|predicate| &predicate.parameters);
    let variables = system.clauses.iter().flat_map(|clause| &clause.variables).chain(parameters);
    let sorts: indexmap::IndexSet<Sort> = variables.map(|var| terms.sort(var.term())).collect();
    let sorts: Vec<Sort> = sorts.into_iter().flat_map(|sort| signature.all_parts(sort)).collect();
    sorts.iter().any(is_recursive)
        && sorts.iter().all(|sort| matches!(sort, Sort::Bool | Sort::Int | Sort::Datatype(_)))
        && system.functions.is_empty()
        && system.predicates.len() <= PREDICATES
        && system.predicates.iter().all(|predicate| predicate.parameters.len() <= ARITY)
        && system.clauses.len() <= CLAUSES
        && system.clauses.iter().all(is_small)
}

/// Gives each witness that it finds to `accept`, until that returns true. [`applies`] must hold.
pub fn attempt(
    cx: &mut Context,
    system: &System,
    effort: Effort,
    seed: u64,
    accept: &mut dyn FnMut(&mut Context, Outcome) -> bool,
) {
    let rng = &mut SmallRng::seed_from_u64(seed ^ effort.depth as u64);
    let program = modes::infer(cx, system, rng);
    let mut interpreter = Interpreter::new(&program);
    if let Some(failure) = interpreter.test(cx, effort.tests, rng) {
        let derivation = interpreter.derivation(&mut cx.terms, &failure);
        accept(cx, Outcome::Derivation(derivation));
        return;
    }
    if !program.is_mostly_deterministic() {
        return;
    }
    let facts = interpreter.sample(cx, effort.samples, rng);
    let functions = Functions::of(&mut cx.terms, &program, &facts);
    let mut explorer = Explorer::new(&mut cx.terms, &program, functions, facts, rng);
    let mut prover = Prover::new(&mut cx.terms, system, effort.depth);
    let mut earlier = Vec::new();
    for theme in Theme::ALL {
        let Some(conjectures) = explorer.conjectures(cx, theme) else { continue };
        log::info!("induction: {} conjectures on {theme:?}", conjectures.len());
        earlier.extend(conjectures.iter().cloned());
        if let Some(model) = prover.prove(cx, explorer.helpers(), &conjectures, effort.work)
            && accept(cx, Outcome::Model(model))
        {
            return;
        }
    }
    if effort.depth > 1
        && let Some(model) = prover.prove(cx, explorer.helpers(), &earlier, effort.work)
    {
        accept(cx, Outcome::Model(model));
    }
}
