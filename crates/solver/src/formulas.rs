//! Formulas for the tests' tables, from SMT-LIB text over the Ints `x`, `y` and the Bools `p`, `q`.

use horn::{Term, Terms};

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
