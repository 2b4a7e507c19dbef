//! From the graph to Horn clauses.
//!
//! A few blocks are cut points, and have a predicate over the variables that are live there. What
//! lies between them has no cycle, and is run symbolically: one clause stands for all the paths from
//! one cut point to another. A procedure has a predicate for its inputs and outputs, and one for the
//! inputs on which it fails.

mod bits;
mod cuts;
mod operand;
mod operators;
mod path;
mod region;
mod script;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use self::cuts::Cuts;
use self::region::Walk;
use crate::DataModel;
use crate::analysis::Summary;
use crate::expr::Variable;
use crate::graph::{
    BlockId, Declaration, External, Failure, Loop, Name, Origin, ProcedureId, Program,
};
use crate::source::Source;
use crate::term::{Term, Terms};

/// What a predicate speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Reaches(BlockId),
    Returns(ProcedureId),
    Fails(ProcedureId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub variable: Variable,
    /// It is the value that the procedure was called with, and the variable may have another.
    pub is_initial: bool,
}

pub struct Predicate {
    pub name: String,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone)]
pub struct Atom {
    pub predicate: usize,
    pub arguments: Vec<Term>,
}

pub struct Clause {
    /// The cut point that it starts from, unless that is the entry of a procedure.
    pub start: Option<Atom>,
    /// The call that it ends with.
    pub call: Option<Atom>,
    pub constraint: Term,
    pub head: Option<Atom>,
    /// An index in [`Encoding::regions`].
    pub region: usize,
    /// Filled in as it is printed.
    pub symbols: Vec<Term>,
}

/// A value that the program does not compute.
pub struct Choice {
    /// Whether the run comes here.
    pub guard: Term,
    pub symbol: Term,
    pub variable: Variable,
    pub origin: Origin,
}

pub struct Ending {
    pub guard: Term,
    pub failure: Failure,
}

/// What may happen between a cut point and the next, in the order of any run.
#[derive(Default)]
pub struct Region {
    pub choices: Vec<Choice>,
    pub endings: Vec<Ending>,
}

/// The clauses as they are collected.
#[derive(Default)]
pub struct System {
    pub terms: Terms,
    pub predicates: Vec<Predicate>,
    pub subjects: FxHashMap<Subject, usize>,
    pub clauses: Vec<Clause>,
    pub regions: Vec<Region>,
}

/// A program's clauses, and what it takes to word an answer to them.
pub struct Encoding {
    script: String,
    pub(crate) source: Source,
    pub(crate) model: DataModel,
    pub(crate) system: System,
    pub(crate) summary: Summary,
    pub(crate) variables: Vec<Declaration>,
    pub(crate) loops: Vec<Loop>,
    pub(crate) names: Vec<Name>,
    pub(crate) externals: BTreeMap<String, External>,
}

impl Encoding {
    pub(crate) fn new(
        source: Source,
        model: DataModel,
        program: Program,
        summary: Summary,
    ) -> Encoding {
        let cuts = Cuts::new(&program, &summary, &source);
        let mut system = System::default();
        system.terms.sums_choices = cuts.regions.len() == 1;
        for blocks in &cuts.regions {
            Walk::new(&program, &summary, &cuts, &mut system).region(blocks);
        }
        let script = script::print(&mut system, &program);
        let Program { variables, loops, names, externals, .. } = program;
        Encoding { script, source, model, system, summary, variables, loops, names, externals }
    }

    /// The clauses in SMT-LIB, with a `check-sat`.
    pub fn script(&self) -> &str {
        &self.script
    }
}
