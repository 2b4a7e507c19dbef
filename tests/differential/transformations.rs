//! Transformations compose in any order: a witness of the result, taken back, is valid for the input.

use std::collections::BTreeSet;
use std::sync::Mutex;

use check::Rejection;
use horn::{System, Witness};
use rand::prelude::*;
use smt::{Context, Stop};
use solver::{Answer, Monitor, OneView, Options};
use transform::Measure::*;
use transform::{
    ArrayCells, Calls, Cells, Chain, Columns, Cone, Flatten, Integers, Measures, OpenValues, Pass,
    Passes, Products, Relevant, SideFacts, SingleBits, Sums, Transformation, normalize,
};

use super::contracts;
use super::registers::{Registers, THEORIES};

const WORK: u64 = 400_000;

/// Which witnesses of the result may be wrong for the input. The final check catches those.
#[derive(Clone, Copy, PartialEq)]
enum Doubt {
    None,
    /// It allows more than the input does, and takes derivations back without a replay.
    Derivations,
    Both,
}

/// Every transformation, with the theory that it is for; "" is any.
const TRANSFORMATIONS: [(&dyn Transformation, &str, Doubt); 21] = [
    (&Relevant, "", Doubt::None),
    (&Cone, "", Doubt::None),
    (&Products, "", Doubt::None),
    (&Passes(&[Pass::Prune, Pass::Slice, Pass::Constants]), "", Doubt::None),
    (&Passes(Pass::STANDARD), "", Doubt::None),
    (&Passes(Pass::BY_COUNTERS), "", Doubt::None),
    (&OpenValues, "", Doubt::None),
    (&Flatten, "records and sums", Doubt::None),
    (&Columns, "records and sums", Doubt::Both),
    (&SideFacts, "arrays", Doubt::None),
    (&Passes(Pass::FOR_HEAPS), "", Doubt::None),
    (&Measures(&[Size]), "lists", Doubt::None),
    (&Measures(&[Height, Sum, Head, Minimum, Maximum]), "lists", Doubt::None),
    (&ArrayCells::Once(Cells::None), "arrays", Doubt::None),
    (&ArrayCells::Once(Cells::Shared), "arrays", Doubt::None),
    (&ArrayCells::Once(Cells::Aligned), "arrays", Doubt::None),
    (&ArrayCells::Once(Cells::Separate), "arrays", Doubt::None),
    (&ArrayCells::AtEveryRead(Cells::Pair), "arrays", Doubt::None),
    (&SingleBits, "bit-vectors", Doubt::None),
    (&Integers { wraps: true }, "bit-vectors", Doubt::Derivations),
    (&Integers { wraps: false }, "bit-vectors", Doubt::Both),
];

/// The first witness of `system` that the searches find, unchecked.
fn solve(cx: &mut Context, system: &System) -> Option<Witness> {
    let normalized = normalize(cx, system, &[]).ok()?;
    let found = Mutex::new(None);
    let accept = |cx: &mut Context, answer, _| {
        *found.lock().unwrap() = match answer {
            Answer::Safe(it) => normalized.model(cx, system, &it, 0).ok().map(Witness::Model),
            Answer::Unsafe(steps) => {
                Some(Witness::Derivation(normalized.derivation(&mut cx.terms, system, &steps)))
            }
            Answer::OfClauses(_) => panic!("the search was given no clauses"),
        };
        true
    };
    let options = Options { threads: 1, work_limit: WORK, ..Options::default() };
    let view = OneView { system: &normalized.system, accept: &accept };
    solver::solve(cx, &view, &options, &Monitor::default());
    // The end of the searches has stopped the context.
    *cx = Context::new(std::mem::take(&mut cx.terms), &Stop::default());
    found.into_inner().unwrap()
}

/// Whether `witness` is a model, and what the checker says of it.
fn check(cx: &mut Context, input: &System, witness: &Witness) -> (bool, Result<(), Rejection>) {
    match witness {
        Witness::Model(model) => (true, check::check_model(cx, input, model)),
        Witness::Derivation(steps) => (false, check::check_derivation(cx, input, steps)),
    }
}

#[test]
fn witnesses_come_back_through_any_chain() {
    // The transformations through which a valid model, or derivation, has come back.
    let mut shown = BTreeSet::new();
    for seed in super::systems().flat_map(|number| [2 * number, 2 * number + 1]) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let theory = &THEORIES[seed as usize % THEORIES.len()];
        let program = Registers::random(theory, rng);
        let mut rows: Vec<usize> = (0..TRANSFORMATIONS.len()).collect();
        rows.retain(|row| ["", theory.name].contains(&TRANSFORMATIONS[*row].1));
        rows.shuffle(rng);
        rows.truncate(rng.random_range(1..=3));
        let steps: Vec<_> = rows.iter().map(|row| TRANSFORMATIONS[*row].0).collect();
        let has = |doubt| rows.iter().any(|row| TRANSFORMATIONS[*row].2 == doubt);

        let problem = smtlib::read_problem(&program.to_string()).unwrap().0.unwrap();
        let (cx, input) = (&mut Context::new(problem.terms, &Stop::default()), &problem.system);
        let chain = Chain::new(cx, input, &steps).unwrap();
        let Some(witness) = solve(cx, chain.result(input)) else { continue };
        cx.set_budget(Some(WORK as u32));
        let Ok(Some(witness)) = chain.take_back(cx, input, witness) else { continue };
        let (is_model, checked) = check(cx, input, &witness);
        match checked {
            Ok(()) => {
                assert_eq!(is_model, program.is_satisfiable(), "seed {seed}, {steps:?}\n{program}");
                shown.extend(rows.iter().map(|row| (*row, is_model)));
            }
            Err(Rejection::Undecided(_)) => {}
            Err(_) if has(Doubt::Both) || has(Doubt::Derivations) && !is_model => {}
            Err(rejection) => panic!("seed {seed}, {steps:?}: {rejection}\n{program}"),
        }
    }
    for (row, (step, ..)) in TRANSFORMATIONS.iter().enumerate() {
        assert!(shown.contains(&(row, true)), "no model came back through {step:?}");
        assert!(shown.contains(&(row, false)), "no derivation came back through {step:?}");
    }
}

/// Each is for a program with procedures, and is tried on every contract.
const FOR_CONTRACTS: [&[&dyn Transformation]; 6] = [
    &[&Calls],
    &[&Passes(&[Pass::Constants, Pass::Slice]), &Calls, &Passes(&[Pass::Summaries])],
    &[&Calls, &Cone, &Passes(&[Pass::Constants, Pass::Summaries])],
    &[&Calls, &Passes(&[Pass::Summaries]), &Products, &ArrayCells::Once(Cells::Shared)],
    &[&Calls, &Passes(&[Pass::Summaries]), &Sums],
    &[&Relevant, &Cone, &Calls],
];

#[test]
fn witnesses_of_contracts_come_back() {
    let mut shown = BTreeSet::new();
    for seed in super::systems().take(12) {
        let script = contracts::random(&mut SmallRng::seed_from_u64(seed));
        let mut verdicts = BTreeSet::new();
        for (row, steps) in FOR_CONTRACTS.iter().enumerate() {
            let problem = smtlib::read_problem(&script).unwrap().0.unwrap();
            let (cx, input) = (&mut Context::new(problem.terms, &Stop::default()), &problem.system);
            let chain = Chain::new(cx, input, steps).unwrap();
            let Some(witness) = solve(cx, chain.result(input)) else { continue };
            let Ok(Some(witness)) = chain.take_back(cx, input, witness) else { continue };
            let (is_model, checked) = check(cx, input, &witness);
            assert!(checked.is_ok(), "seed {seed}, {steps:?}: {checked:?}\n{script}");
            verdicts.insert(is_model);
            shown.insert((row, is_model));
        }
        assert!(verdicts.len() < 2, "seed {seed}\n{script}");
    }
    assert_eq!(shown.len(), 2 * FOR_CONTRACTS.len(), "{shown:?}");
}
