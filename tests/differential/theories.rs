//! The same comparison for the other theories, through the whole solver with its lowerings and views.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use dlia2_chc::Engine::{Anneal, Paper, Pdr, Refute};
use dlia2_chc::{Cancel, Engine, Options, Problem, Verdict};
use rand::prelude::*;

use super::registers::{Registers, THEORIES};

/// There is one program for every so many systems over the integers.
const RARITY: u64 = 5;
/// The default schedule is waited for. One engine alone may never answer, and need not.
const PATIENCE: Duration = Duration::from_secs(60);
const BRIEF_PATIENCE: Duration = Duration::from_millis(100);

/// Whether the solver finds `script` safe.
fn verdict(script: &str, engine: Option<Engine>, seed: u64) -> Option<bool> {
    let mut options = Options::default();
    options.engines.extend(engine);
    options.timeout = Some(if engine.is_some() { BRIEF_PATIENCE } else { PATIENCE });
    options.threads = NonZeroUsize::new(1);
    options.seed = seed;
    let problem = Problem::parse(script).unwrap_or_else(|error| panic!("{error}\n{script}"));
    let answer = problem.solve(&options, &Cancel::new());
    assert_eq!(answer.statistics.faults, [""; 0], "{options:?}\n{script}");
    match answer.verdict {
        Verdict::Sat { .. } => Some(true),
        Verdict::Unsat { .. } => Some(false),
        Verdict::Unknown(_) => None,
    }
}

#[test]
fn engines_agree_with_enumeration_in_every_theory() {
    let systems = super::systems();
    // For each theory: how often the schedule said unsafe, said safe, and said nothing.
    let mut counts = BTreeMap::<&str, [u64; 3]>::new();
    for number in systems.start / RARITY..systems.end / RARITY {
        let rng = &mut SmallRng::seed_from_u64(number);
        let theory = &THEORIES[number as usize % THEORIES.len()];
        let program = Registers::random(theory, rng);
        let (script, is_safe) = (program.to_string(), program.is_satisfiable());
        for engine in [None, [Anneal, Pdr, Refute, Paper].choose(rng).copied()] {
            let verdict = verdict(&script, engine, number);
            assert!(
                verdict.is_none_or(|said| said == is_safe),
                "program {number}, {engine:?}: {verdict:?}\n{script}"
            );
            if engine.is_none() {
                counts.entry(theory.name).or_default()[verdict.map_or(2, usize::from)] += 1;
                if verdict.is_none() {
                    println!("program {number} is left open:\n{script}");
                }
            }
        }
    }
    println!("[unsafe, safe, no answer]: {counts:?}");
    for (theory, [unsafe_, safe, open]) in counts {
        assert!(unsafe_ > 0 && safe > 0, "{theory}: not put to the test");
        assert!(open * super::SYSTEMS_PER_MISS <= unsafe_ + safe + open, "{theory}: too few");
    }
}
