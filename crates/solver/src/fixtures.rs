//! What the tests work on: formulas and systems from SMT-LIB text, and a workspace round them.

use horn::{Location, LocationId, LoopSystem, Sort, System, Term, Terms, Value, Witness};
use rand::prelude::*;
use transform::Normalized;

use crate::guess::{Evidence, Guesser};
use crate::knowledge::{Atoms, IndexedSystem, Knowledge, Workspace};
use crate::options::Options;
use crate::portfolio::Thread;
use crate::report::Monitor;
use crate::samples::StateIndex;
use crate::search::{Answer, Progress, SearchKind};

/// Parsed formulas over the Ints `x`, `y` and the Bools `p`, `q`.
pub struct Formulas {
    pub terms: Terms,
    pub list: Vec<Term>,
}

impl Formulas {
    pub fn read(texts: &[&str]) -> Formulas {
        let script = format!(
            "(declare-fun all ({}) Bool) (assert (forall ((x Int) (y Int) (p Bool) (q Bool)) (all {})))",
            "Bool ".repeat(texts.len()),
            texts.join(" ")
        );
        let mut problem = smtlib::read_problem(&script).unwrap().0.unwrap();
        let head = problem.system.clauses.remove(0).head.unwrap();
        Formulas { terms: problem.terms, list: head.arguments }
    }
}

pub fn on_thread<T>(terms: Terms, test: impl FnOnce(&mut Thread) -> T) -> T {
    let cx = &mut smt::Context::new(terms, &smt::Stop::default());
    let (options, monitor) = (&Options::default(), &Monitor::default());
    test(&mut Thread { cx, rng: SmallRng::seed_from_u64(0), options, monitor })
}

fn in_workspace<T>(
    thread: &mut Thread,
    system: &LoopSystem,
    clauses: Option<&System>,
    test: impl FnOnce(&mut Workspace) -> T,
) -> T {
    let tuning = &thread.options.tuning;
    let mut system = IndexedSystem::new(&thread.cx.terms, system, tuning);
    system.clauses = clauses;
    test(&mut thread.lend(&system, &mut Knowledge::new(system.locations.len(), tuning.sharing)))
}

/// Runs `test` on a system without transitions, whose one location has `count` Ints.
pub fn at_location(count: usize, test: impl FnOnce(&mut Workspace, LocationId, &[Term])) {
    let mut terms = Terms::default();
    let variables: Vec<_> = (0..count).map(|_| terms.var("v", Sort::Int)).collect();
    let list: Vec<Term> = variables.iter().map(|var| var.term()).collect();
    let locations = vec![Location { name: "loop".into(), variables }];
    let system = LoopSystem { locations, transitions: Vec::new() };
    on_thread(terms, |thread| {
        in_workspace(thread, &system, None, |ws| test(ws, LocationId::new(0), &list))
    });
}

/// A loop over the Ints `x` and `y`, whose `step` gives their next values. `z` is any Int.
pub fn looping(start: &str, guard: &str, step: &str, claim: &str) -> String {
    format!(
        "(declare-fun at (Int Int) Bool)
         (assert (forall ((x Int) (y Int)) (=> {start} (at x y))))
         (assert (forall ((x Int) (y Int) (z Int)) (=> (and (at x y) {guard}) (at {step}))))
         (assert (forall ((x Int) (y Int)) (=> (at x y) {claim})))"
    )
}

/// `x` counts from 0 to 10, and `y` by twos.
pub fn pairs(claim: &str) -> String {
    looping("(= x y 0)", "(< x 10)", "(+ x 1) (+ y 2)", claim)
}

/// A loop that writes 7 into the first `length` cells of `a`; `claim` is about each such cell `k`.
pub fn filling(length: u32, claim: &str) -> String {
    let all = "((a (Array Int Int)) (i Int) (k Int))";
    format!(
        "(declare-fun at ((Array Int Int) Int) Bool) (assert (forall {all} (at a 0)))
         (assert (forall {all} (=> (at a i) (< i {length}) (at (store a i 7) (+ i 1)))))
         (assert (forall {all} (=> (at a i) (>= i {length}) (< -1 k {length}) {claim})))"
    )
}

fn with_loops<T>(script: &str, test: impl FnOnce(&mut Workspace, &Normalized) -> T) -> T {
    let problem = smtlib::read_problem(script).unwrap().0.unwrap();
    on_thread(problem.terms, |thread| {
        let loops = transform::normalize(thread.cx, &problem.system, &[]).unwrap();
        in_workspace(thread, &loops.system, Some(&problem.system), |ws| test(ws, &loops))
    })
}

/// Runs `test` on the loop system of `script`, which no pass has simplified.
pub fn in_system<T>(script: &str, test: impl FnOnce(&mut Workspace) -> T) -> T {
    with_loops(script, |ws, _| test(ws))
}

/// Runs one search on `script` and returns its verdict. Panics if the witness fails the check.
pub fn verdict(kind: &SearchKind, script: &str) -> &'static str {
    with_loops(script, |ws, loops| {
        if !(kind.applies)(&ws.cx.terms, ws.system, ws.options) {
            return "does not apply";
        }
        let mut search = (kind.start)(ws);
        let answer = loop {
            match search.advance(ws).unwrap() {
                Progress::Ongoing => assert!(ws.cx.usage.work < 20_000_000, "it does not end"),
                Progress::Exhausted | Progress::Outgrown => return "exhausted",
                Progress::Found { answer, .. } => break answer,
            }
        };
        let clauses = ws.system.clauses.unwrap();
        let witness = match answer {
            Answer::Safe(it) => Witness::Model(loops.model(ws.cx, clauses, &it, 0).unwrap()),
            Answer::Unsafe(it) => {
                Witness::Derivation(loops.derivation(&mut ws.cx.terms, clauses, &it))
            }
            Answer::OfClauses(witness) => witness,
        };
        match witness {
            Witness::Model(it) => check::check_model(ws.cx, clauses, &it).map(|()| "safe"),
            Witness::Derivation(it) => {
                check::check_derivation(ws.cx, clauses, &it).map(|()| "unsafe")
            }
        }
        .unwrap()
    })
}

/// `formulas` over the variables of the first location, in infix notation.
pub fn printed(ws: &Workspace, formulas: &[Term]) -> Vec<String> {
    use smtlib::print::{Notation, Printer};
    let printer = Printer::new(&ws.cx.terms, Notation::Infix, &ws.system.locations[0].variables);
    formulas.iter().map(|formula| printer.line(*formula)).collect()
}

/// What `guesser` proposes for a system with one location, where these `states` were reached.
pub fn guessed(ws: &mut Workspace, guesser: &dyn Guesser, states: &[[i64; 2]]) -> Vec<String> {
    let states = states.iter().map(|state| state.map(Value::from).to_vec()).collect();
    let evidence = &mut Evidence { atoms: Atoms::new(ws), states: StateIndex::of(vec![states]) };
    let guesses = guesser.guess(ws, evidence, LocationId::new(0));
    printed(ws, &guesses)
}
