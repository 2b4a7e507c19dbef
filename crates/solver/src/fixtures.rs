//! What the tests work on: formulas from SMT-LIB text over the Ints `x`, `y` and the Bools `p`, `q`,
//! and a bare workspace.

use horn::{Location, LocationId, LoopSystem, Sort, Term, Terms};

use crate::options::Options;
use crate::report::Monitor;
use crate::shared::Workspace;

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

/// Runs `test` on a system without transitions, whose one location has `count` Ints.
pub fn at_location(count: usize, test: impl FnOnce(&mut Workspace, LocationId, &[Term])) {
    let mut cx = smt::Context::new(Terms::default(), &smt::Stop::default());
    let variables: Vec<_> = (0..count).map(|_| cx.terms.var("v", Sort::Int)).collect();
    let list: Vec<Term> = variables.iter().map(|var| var.term()).collect();
    let locations = vec![Location { name: "loop".into(), variables }];
    let system = LoopSystem { locations, transitions: Vec::new() };
    let (options, monitor) = (Options::default(), Monitor::default());
    test(&mut Workspace::new(&mut cx, &system, &options, &monitor, 0), LocationId::new(0), &list);
}
