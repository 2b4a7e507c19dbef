//! Whole solving against Z3's SMT core, which unrolls each system and checks each model again.

use std::num::NonZeroUsize;
use std::time::Duration;

use dlia2_chc::{Cancel, Options, Problem, Verdict};
use rand::prelude::*;

use super::grammar::*;
use crate::z3::{BOUNDED, z3};

/// How far a loop is unrolled. One with a counter has no more rounds.
const ROUNDS: usize = 3;
/// A few systems have no invariant that is ever found.
const PATIENCE: Duration = Duration::from_secs(1);

/// A loop whose round is a predicate of its own, so that one clause has two premises.
struct Loop {
    declarations: &'static str,
    state: Vec<String>,
    inputs: Vec<String>,
    is_bounded: bool,
    /// Definitions of `start`, `step` and `error`.
    definitions: String,
}

fn suffixed(names: &[String], suffix: impl std::fmt::Display) -> Vec<String> {
    names.iter().map(|name| format!("{name}_{suffix}")).collect()
}

impl Loop {
    fn random(seed: u64) -> Loop {
        let mut grammar = Grammar::new(seed, MIXTURES);
        let all = grammar.variables.clone();
        let is_state = |name: &String| name.ends_with('0') || name.starts_with(['K', 'I']);
        let (state, inputs): (Vec<String>, Vec<String>) = all.iter().cloned().partition(is_state);
        let mut start = String::new();
        let mut step = grammar.formula(2);
        for name in &state {
            start += &format!("(= {name} {})", grammar.literal(kind_of(name)));
            step += &format!("(= {name}_next {})", grammar.term(kind_of(name), 2));
        }
        grammar.variables = state.clone();
        let error = [2, 2].map(|depth| grammar.formula(depth)).join(" ");
        let now = binders(&state);
        let definitions = format!(
            "(define-fun start ({now}) Bool (and {start}))
             (define-fun step ({now} {} {}) Bool (and {step}))
             (define-fun error ({now}) Bool (and {error}))",
            binders(&inputs),
            binders(&suffixed(&state, "next"))
        );
        let is_bounded = grammar.rng.random();
        Loop { declarations: grammar.declarations, state, inputs, is_bounded, definitions }
    }

    fn variables(&self) -> Vec<String> {
        [&self.state[..], &self.inputs, &suffixed(&self.state, "next"), &["I_n".into()]].concat()
    }

    /// Without their quantifiers.
    fn clauses(&self) -> [String; 4] {
        let now = self.state.join(" ");
        let next = suffixed(&self.state, "next").join(" ");
        let guard = if self.is_bounded { format!("(< I_n {ROUNDS})") } else { "true".into() };
        [
            format!("(=> (start {now}) (inv 0 {now}))"),
            format!("(=> (step {now} {} {next}) (round {now} {next}))", self.inputs.join(" ")),
            format!(
                "(=> (and (inv I_n {now}) {guard} (round {now} {next})) (inv (+ I_n 1) {next}))"
            ),
            format!("(=> (and (inv I_n {now}) (error {now})) false)"),
        ]
    }

    fn script(&self) -> String {
        let sorts: Vec<&str> = self.state.iter().map(|name| kind_of(name).sort).collect();
        let sorts = sorts.join(" ");
        let binders = binders(&self.variables());
        format!(
            "{}\n{}\n(declare-fun inv (Int {sorts}) Bool) (declare-fun round ({sorts} {sorts}) Bool)\n{}",
            self.declarations,
            self.definitions,
            self.clauses()
                .map(|clause| format!("(assert (forall ({binders}) {clause}))\n"))
                .concat()
        )
    }

    /// Z3's answer to a script with the definitions between `symbols` and `commands`.
    fn ask(&self, symbols: &str, commands: &str) -> String {
        let definitions = &self.definitions;
        let answer =
            z3(&format!("{BOUNDED} {symbols} {definitions} (push) {commands} (check-sat)"));
        assert!(matches!(answer.trim(), "sat" | "unsat" | "unknown"), "{answer}\n{commands}");
        answer.trim().into()
    }

    /// Whether an error is reached within the rounds.
    fn unrolled(&self) -> String {
        let state = |round| suffixed(&self.state, round).join(" ");
        let mut error = format!("(error {})", state(ROUNDS));
        let mut variables = suffixed(&self.state, ROUNDS);
        for round in (0..ROUNDS).rev() {
            let inputs = suffixed(&self.inputs, round);
            let step = format!("(step {} {} {})", state(round), inputs.join(" "), state(round + 1));
            error = format!("(or (error {}) (and {step} {error}))", state(round));
            variables.extend(suffixed(&self.state, round).into_iter().chain(inputs));
        }
        self.ask(
            self.declarations,
            &format!("{} (assert (and (start {}) {error}))", constants(&variables), state(0)),
        )
    }

    /// Whether `model` breaks a clause.
    fn broken(&self, model: &str) -> String {
        let model = model.trim().strip_prefix('(').unwrap().strip_suffix(')').unwrap();
        // It defines the declared functions too.
        let (sorts, _) = self.declarations.split_once("(declare-fun").unwrap();
        let clauses = self.clauses().concat();
        self.ask(
            &format!("{sorts} {model}"),
            &format!("{} (assert (not (and {clauses})))", constants(&self.variables())),
        )
    }
}

#[test]
fn verdicts_agree_with_unrolling() {
    let mut options = Options::default();
    options.timeout = Some(PATIENCE);
    options.threads = NonZeroUsize::new(1);
    let [mut safe, mut unsafe_, mut open] = [0; 3];
    for seed in seeds(0..114) {
        let system = Loop::random(seed);
        let script = system.script();
        let context = format!("seed {seed}:\n{script}");
        let problem = Problem::parse(&script).unwrap_or_else(|error| panic!("{error}, {context}"));
        let answer = problem.solve(&options, &Cancel::new());
        assert_eq!(answer.statistics.faults, [""; 0], "{context}");
        let witness = match answer.verdict {
            Verdict::Sat { model } => {
                assert_ne!(system.unrolled(), "sat", "{context}");
                assert_ne!(system.broken(&model), "sat", "{context}\n{model}");
                safe += 1;
                model
            }
            Verdict::Unsat { derivation } => {
                assert!(!system.is_bounded || system.unrolled() != "unsat", "{context}");
                unsafe_ += 1;
                derivation
            }
            Verdict::Unknown(reason) => {
                println!("seed {seed}: {reason}");
                open += 1;
                continue;
            }
        };
        problem.check(&witness).unwrap_or_else(|error| panic!("{error}, {context}\n{witness}"));
    }
    println!("{safe} safe, {unsafe_} unsafe, {open} open");
    assert!(safe > open && unsafe_ > 0);
}
