//! Each pass, alone and among others, keeps the verdict and takes witnesses back.

use horn::{Derivation, Invariant, LoopSystem, State, Step, StepId, Term, TransitionId};
use rand::prelude::*;
use smt::{Context, Stop};
use smtlib::print::loop_system;
use transform::{Pass, normalize};

use crate::finite::FiniteSystem;

/// The least invariant of a finite loop system, state by state, or the way to its error.
fn enumerate(cx: &mut Context, system: &LoopSystem) -> Result<Invariant, Derivation<TransitionId>> {
    let mut reached = vec![Term::FALSE; system.locations.len()];
    let mut derivation = Derivation::default();
    let mut states: Vec<State> = Vec::new();
    loop {
        let Some((rule, mut model)) = system.transition_ids().find_map(|id| {
            let violation = system.violation(&mut cx.terms, system.transition(id), &reached);
            Some((id, cx.solve(violation, &system.transition(id).variables()).unwrap()?))
        }) else {
            return Ok(reached);
        };
        let transition = system.transition(rule);
        let terms = &mut cx.terms;
        let step_of =
            |state: &State| StepId::new(states.iter().position(|known| known == state).unwrap());
        let premises = transition.premises(terms, &model).iter().map(step_of).collect();
        let values = transition
            .inputs
            .iter()
            .map(|var| terms.constant(&model.value(terms, var.term()), terms.sort(var.term())));
        derivation.push(Step::Apply { rule, values: values.collect(), premises });
        let Some(state) = transition.conclusion(terms, &mut model) else { return Err(derivation) };
        let equations: Vec<Term> = system
            .variables(state.location)
            .iter()
            .zip(&state.values)
            .map(|(var, x)| terms.has_value(var.term(), x))
            .collect();
        let point = terms.and(equations);
        reached[state.location.index()] = terms.or([reached[state.location.index()], point]);
        states.push(state);
    }
}

/// Returns whether the system is safe, or `None` if the passes leave it as it is.
fn try_passes(seed: u64, passes: &[Pass]) -> Option<bool> {
    let finite = FiniteSystem::random(seed, !seed.is_multiple_of(3));
    let is_safe = try_script(&finite.to_string(), seed, passes)?;
    assert_eq!(is_safe, finite.is_satisfiable(), "seed {seed}, {passes:?}\n{finite}");
    Some(is_safe)
}

/// The same for any script with few states. The witness must pass the check.
fn try_script(script: &str, seed: u64, passes: &[Pass]) -> Option<bool> {
    let problem = smtlib::read_problem(script).unwrap().0.unwrap();
    let cx = &mut Context::new(problem.terms, &Stop::default());
    let system = &problem.system;
    let plain = normalize(cx, system, &[]).unwrap();
    let normalized = normalize(cx, system, passes).unwrap();
    let [before, after] = [&plain, &normalized].map(|it| loop_system(&mut cx.terms, &it.system));
    if before == after && !passes.is_empty() {
        return None;
    }
    let outcome = enumerate(cx, &normalized.system);
    let checked = match &outcome {
        Ok(invariant) => {
            let model = normalized.model(cx, system, invariant, seed % 2 * 50).unwrap();
            assert!(model.definitions.iter().zip(&system.predicates).all(
                |(definition, predicate)| {
                    cx.terms
                        .variables([*definition])
                        .iter()
                        .all(|var| predicate.parameters.contains(var))
                }
            ));
            check::check_model(cx, system, &model)
        }
        Err(steps) => {
            let derivation = normalized.derivation(&mut cx.terms, system, steps);
            check::check_derivation(cx, system, &derivation)
        }
    };
    assert_eq!(checked, Ok(()), "seed {seed}, {passes:?}\n{script}");
    Some(outcome.is_ok())
}

#[test]
fn each_pass_alone() {
    use Pass::*;
    assert!((0..200).all(|seed| try_passes(seed, &[]).is_some()));
    for pass in [Prune, Definitions, Constants, Slice, Control, Cases, Inline, Summaries, Blocks] {
        let verdicts: Vec<bool> = (0..200).filter_map(|seed| try_passes(seed, &[pass])).collect();
        assert!(verdicts.contains(&true) && verdicts.contains(&false), "{pass:?} had no work");
    }
}

/// A program over `at`, `x` and `y` whose steps each ask for a value of `at` and set another. They
/// are a clause each, or one relation between the state and the next, in the form of `if` and `else`.
fn machine(seed: u64, is_one_relation: bool) -> String {
    let rng = &mut SmallRng::seed_from_u64(seed);
    let values = ["x", "y", "0", "2", "(mod (+ x 1) 3)", "(- 2 y)"];
    let mut step = |number: usize| {
        let guard = ["true", "true", "(< x y)", "(distinct x 1)", "(< x (* 2 y) 0 (+ x 1))"]
            .choose(rng)
            .unwrap();
        let (from, to) = (number, (number + 1) % 5);
        let [x, y] = [(); 2].map(|()| values.choose(rng).unwrap());
        format!("(and (= at {from}) {guard} (= at1 {to}) (= x1 {x}) (= y1 {y}))")
    };
    let mut steps: Vec<String> = (0..5).map(&mut step).collect();
    if is_one_relation {
        let otherwise =
            |rest, (number, step)| format!("(or {step} (and (distinct at {number}) {rest}))");
        steps = vec![steps.iter().enumerate().rev().fold("false".into(), otherwise)];
    }
    let all = "((at Int) (x Int) (y Int) (at1 Int) (x1 Int) (y1 Int))";
    let rule = |step| format!("(assert (forall {all} (=> (p at x y) {step} (p at1 x1 y1))))");
    format!(
        "(declare-fun p (Int Int Int) Bool) (assert (p 0 0 1)) {}
         (assert (forall {all} (=> (p at x y) (= at 3) (distinct x y))))",
        steps.iter().map(rule).collect::<String>()
    )
}

#[test]
fn the_passes_for_programs_have_work_on_programs() {
    for (pass, is_one_relation) in
        [(Pass::Labels, false), (Pass::Feasible, false), (Pass::Assignments, true)]
    {
        let verdict = |seed| try_script(&machine(seed, is_one_relation), seed, &[pass]);
        let verdicts: Vec<bool> = (0..40).filter_map(verdict).collect();
        assert!(verdicts.contains(&true) && verdicts.contains(&false), "{pass:?} had no work");
    }
}

#[test]
fn the_passes_in_their_order_and_in_any_other() {
    for seed in 1000..1300 {
        try_passes(seed, Pass::STANDARD);
        let mut shuffled = Pass::STANDARD.to_vec();
        shuffled.shuffle(&mut SmallRng::seed_from_u64(seed));
        try_passes(seed, &shuffled);
    }
}

#[test]
fn guards_that_only_define_inputs_are_solved() {
    use crate::program::{assert_solved, looping, run};
    for (guard, next, piece) in [
        ("(<= (* 3 k) x (+ (* 3 k) 2))", "k y z", "x' = x div 3"),
        ("true", "(div (div x 2) 5) y z", "x' = x div 10"),
        ("(<= (div x 4) 30)", "(- x 2) y z", "x ≤ 123  ⟹  x' = x - 2"),
        ("(or (> k x) (= x 5))", "(- x 2) y z", "x' = x - 2"),
    ] {
        let script = |start| looping(start, guard, next, "(distinct x 101)");
        let dump = run(&["--dump-loop"], script("(<= x 100)")).out;
        assert!(dump.contains(&format!("pieces\n  {piece}\n")), "{dump}");
        assert_solved(&[], &script("(<= x 100)"), "sat");
        assert_solved(&[], &script("(> x 101)"), "unsat");
    }
}
