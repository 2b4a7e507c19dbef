//! The choice between Z3 and a SAT solver, for the incremental queries of a search.

use std::cell::RefCell;
use std::rc::Rc;

use circuit::{Bit, Circuit, Sat, is_blastable};
use horn::{Term, Terms, Valuation, Var};

use crate::context::{Context, Undecided};
use crate::decide::Decide;
use crate::raw::Arithmetic;
use crate::solver::Solver;

/// What decides the queries of a search.
#[derive(Clone)]
pub enum Procedure {
    /// Z3, with this arithmetic.
    Z3(Arithmetic),
    /// A SAT solver on this circuit. If it finds no model, there is none with [small numbers](circuit).
    Bits(Rc<RefCell<Circuit>>),
}

impl Procedure {
    /// On a new circuit, in which each Int or Real variable has so many bits.
    pub fn on_bits(number_width: usize) -> Procedure {
        Procedure::Bits(Rc::new(Circuit::new(number_width).into()))
    }

    /// Whether it can decide formulas made of `roots`.
    pub fn takes(&self, terms: &Terms, roots: impl IntoIterator<Item = Term>) -> bool {
        matches!(self, Procedure::Z3(_)) || is_blastable(terms, roots)
    }

    /// After a query that was too hard, turns to Z3's other arithmetic. Returns whether the solvers
    /// must be made anew; a SAT solver just goes on.
    pub fn change(&mut self) -> bool {
        let Procedure::Z3(arithmetic) = self else { return false };
        *arithmetic = arithmetic.other();
        true
    }

    /// About the memory that it takes outside Z3, without its solvers.
    pub fn bytes(&self) -> u64 {
        let Procedure::Bits(circuit) = self else { return 0 };
        circuit.borrow().bytes()
    }

    /// A solver without assertions. Its queries should have a budget.
    pub fn solver(&self, cx: &mut Context) -> Box<dyn Decide> {
        match self {
            Procedure::Z3(arithmetic) => Box::new(Solver::new(cx, *arithmetic)),
            Procedure::Bits(circuit) => Box::new(OnBits {
                circuit: circuit.clone(),
                sat: Sat::default(),
                assumed: Vec::new(),
            }),
        }
    }
}

/// A SAT solver, on a circuit that it may share with others.
struct OnBits {
    circuit: Rc<RefCell<Circuit>>,
    sat: Sat,
    /// The assumptions of the last check.
    assumed: Vec<(Term, Bit)>,
}

impl Decide for OnBits {
    fn assert(&mut self, cx: &mut Context, formula: Term) {
        let mut circuit = self.circuit.borrow_mut();
        let bit = circuit.bit(&cx.terms, formula);
        self.sat.assert(&circuit.gates, bit);
    }

    fn check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Result<bool, Undecided> {
        let mut circuit = self.circuit.borrow_mut();
        self.assumed = assumptions.iter().map(|it| (*it, circuit.bit(&cx.terms, *it))).collect();
        let bits: Vec<Bit> = self.assumed.iter().map(|it| it.1).collect();
        let budget = cx.budget.into_iter().chain(cx.ceiling).min().unwrap_or(u32::MAX);
        let stop = cx.stop().clone();
        let answer = self.sat.solve(&circuit.gates, &bits, budget.into(), move || stop.is_raised());
        cx.spend(self.sat.take_work() + circuit.take_work());
        cx.go_on()?;
        answer.ok_or(Undecided)
    }

    fn valuation(&self, cx: &mut Context, variables: &[Var]) -> Result<Valuation, Undecided> {
        cx.spend(3 * variables.len() as u64);
        let circuit = self.circuit.borrow();
        let value = |var: &Var| circuit.value(&cx.terms, *var, |bit| self.sat.holds(bit));
        Ok(Valuation::of(variables, &variables.iter().map(value).collect::<Vec<_>>()))
    }

    fn core(&self) -> Vec<Term> {
        self.assumed.iter().filter(|it| self.sat.is_in_core(it.1)).map(|it| it.0).collect()
    }

    fn bytes(&self) -> u64 {
        self.sat.bytes()
    }
}
