//! Every engine that answers must agree with enumeration, whatever the passes, options and seed.
//!
//! `SYSTEMS=FIRST..LAST` chooses the systems; `make differential` runs 100,000. With `SCHEDULE_ONLY`
//! set, those over the integers go to no single engine.

mod contracts;
mod registers;
mod theories;
mod transformations;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;

use rand::prelude::*;
use smt::{Context, Stop};
use solver::EngineKind::{Anneal, Paper, Pdr, Refute};
use solver::{Answer, EngineKind, Finder, Monitor, OneView, Options};
use transform::{Pass, normalize};

use crate::counters::Counters;
use crate::finite::FiniteSystem;

/// Each system goes to each of these. No engine means the default schedule.
const ENGINES: [&[EngineKind]; 5] = [&[], &[Anneal], &[Pdr], &[Refute], &[Paper]];
/// The work for the schedule, for one engine, and for one that may never answer.
const FULL_WORK: u64 = 10_000_000;
const WORK: u64 = 3_000_000;
const BRIEF_WORK: u64 = 40_000;
/// The schedule may leave one system in this many open: a few have no small invariant.
const SYSTEMS_PER_MISS: u64 = 500;

/// A linear or non-linear finite system or a program over counters, and whether it is safe.
fn system(number: u64) -> (String, bool) {
    if number % 3 == 2 {
        let counters = Counters::random(number);
        return (counters.to_string(), counters.is_satisfiable());
    }
    let finite = FiniteSystem::random(number, number.is_multiple_of(3));
    (finite.to_string(), finite.is_satisfiable())
}

fn options(rng: &mut SmallRng, engines: &[EngineKind], is_safe: bool) -> Options {
    let may_never_answer = engines == [Paper] || engines == [Refute] && is_safe;
    let part = rng.random_range(0..12);
    Options {
        engines: engines.to_vec(),
        threads: if may_never_answer { 1 } else { *[1, 1, 2, 8].choose(rng).unwrap() },
        tuning: {
            let mut tuning = tuning::Tuning::default();
            if rng.random_ratio(1, 30) {
                tuning.portfolio.work_alone = 0;
            }
            tuning
        },
        work_limit: match engines {
            [] => FULL_WORK,
            _ if may_never_answer => BRIEF_WORK,
            _ => WORK,
        },
        seed: rng.random(),
        forced_restart: if rng.random_ratio(1, 8) { rng.random_range(0..20_000) } else { u64::MAX },
        simulates: part != 0,
        splits_phases: part != 1,
        anneals: part != 2,
        cooperates: part != 3,
        ..Options::default()
    }
}

/// Whether the search finds `script` safe. Panics if its witness is wrong.
fn verdict(script: &str, passes: &[Pass], options: &Options) -> Option<bool> {
    let problem = smtlib::read_problem(script).unwrap().0.unwrap();
    let cx = &mut Context::new(problem.terms, &Stop::default());
    let system = &problem.system;
    let normalized = normalize(cx, system, passes).unwrap();
    let monitor = Monitor::default();
    let outcomes = Mutex::new(Vec::new());
    let accept = |cx: &mut Context, answer, finder: Finder| {
        assert_eq!(finder.search == "passes", normalized.system.locations.is_empty());
        let checked = match &answer {
            Answer::Safe(invariant) => {
                (normalized.model(cx, system, invariant, 10).map_err(Into::into))
                    .and_then(|model| check::check_model(cx, system, &model))
            }
            Answer::Unsafe(steps) => {
                let derivation = normalized.derivation(&mut cx.terms, system, steps);
                check::check_derivation(cx, system, &derivation)
            }
            Answer::OfClauses(_) => panic!("the search was given no clauses"),
        };
        let only_refutes = options.engines == [Refute] && finder.search != "passes";
        assert!(!only_refutes || matches!(answer, Answer::Unsafe(_)));
        if cx.go_on().is_ok() {
            outcomes.lock().unwrap().push(checked.map(|()| matches!(answer, Answer::Safe(_))));
        }
        true
    };
    solver::solve(cx, &OneView { system: &normalized.system, accept: &accept }, options, &monitor);
    let outcomes = outcomes.into_inner().unwrap();
    let faults = monitor.lock().faults.clone();
    assert!(
        faults.is_empty()
            && outcomes.iter().all(|outcome| outcome.is_ok() && *outcome == outcomes[0]),
        "{outcomes:?} {faults:?}\n{passes:?} {options:?}\n{script}"
    );
    outcomes.into_iter().flatten().next()
}

fn systems() -> Range<u64> {
    let range = std::env::var("SYSTEMS").unwrap_or("0..300".into());
    let (first, last) = range.split_once("..").expect("SYSTEMS is FIRST..LAST");
    first.parse().unwrap()..last.parse().unwrap()
}

#[test]
fn engines_agree_with_enumeration() {
    let is_schedule_only = std::env::var_os("SCHEDULE_ONLY").is_some();
    // For each choice of engines: how often it said unsafe, said safe, and said nothing.
    let mut counts = BTreeMap::<String, [u64; 3]>::new();
    for number in systems() {
        let (script, is_safe) = system(number);
        let rng = &mut SmallRng::seed_from_u64(!number);
        // With all passes, little is left of many of these systems.
        let share = *[0.0, 0.5, 1.0].choose(rng).unwrap();
        let passes: Vec<Pass> =
            Pass::STANDARD.iter().copied().filter(|_| rng.random_bool(share)).collect();
        for engines in &ENGINES[..if is_schedule_only { 1 } else { ENGINES.len() }] {
            let options = options(rng, engines, is_safe);
            let verdict = verdict(&script, &passes, &options);
            assert!(
                verdict.is_none_or(|said| said == is_safe),
                "system {number}: {verdict:?}\n{passes:?} {options:?}\n{script}"
            );
            if engines.is_empty() && verdict.is_none() {
                println!("system {number} is left open:\n{passes:?} {options:?}\n{script}");
            }
            counts.entry(format!("{engines:?}")).or_default()[verdict.map_or(2, usize::from)] += 1;
        }
    }
    println!("[unsafe, safe, no answer]: {counts:?}");
    let [unsafe_, safe, open] = counts["[]"];
    assert!(open * SYSTEMS_PER_MISS <= unsafe_ + safe + open, "the schedule answered too few");
    for (engines, [unsafe_, safe, _]) in counts {
        assert!(
            unsafe_ > 0 && (safe > 0 || engines == "[Refute]"),
            "{engines} was not put to the test"
        );
    }
}

#[test]
fn errors_that_only_rare_paths_reach_are_found() {
    let options = Options { threads: 1, work_limit: FULL_WORK, ..Options::default() };
    for number in [479, 2279] {
        assert_eq!(verdict(&system(number).0, &[], &options), Some(false), "system {number}");
    }
}
