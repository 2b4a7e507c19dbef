//! Turns a program's actions into Horn clauses.
//!
//! Each cut point gets a predicate, and one clause stands for all the paths between two of them.
//! The walk that builds the clauses also finds the ranges of the variables, which keep them short.

mod algebra;
mod analysis;
mod arithmetic;
mod arrays;
mod bits;
mod clauses;
mod cuts;
mod evaluate;
mod known;
mod machines;
mod paths;
mod walk;
mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use algebra::Algebra;
use analysis::Analysis;
pub use clauses::Clauses;
use cuts::Cuts;
use horn::{Term, Terms};
use known::Knowledge;

use crate::analysis::slice;
use crate::flow::{Action, Context, Failure, Label, Origin, ProcedureId, Program, Variable};
use crate::interval::Interval;
use crate::ir::Debug;

/// What a predicate says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Subject {
    /// With the number of a machine's state, or 0.
    Reaches(Label, usize),
    Returns(ProcedureId),
    Fails(ProcedureId),
}

#[derive(Clone, Copy)]
pub struct Parameter {
    pub variable: Variable,
    /// Whether it is the value at the call of the procedure.
    pub is_initial: bool,
}

/// A subject, with the values at the call of its procedure and those that it speaks of.
struct Atom {
    subject: Subject,
    initial: Vec<(Variable, Term)>,
    current: Vec<(Variable, Term)>,
}

/// A way out of a region.
struct Exit {
    head: Atom,
    /// The call that it ends with.
    call: Option<(Atom, Context)>,
    guard: Term,
    known: Knowledge,
}

/// A value that the program does not compute. It is read if `guard` holds.
pub struct Choice {
    pub guard: Term,
    pub symbol: Term,
    pub range: Interval,
    pub variable: Variable,
    pub origin: Origin,
    pub at: Context,
    /// The element of an array that it is put in at once, with the indices.
    pub receiver: Option<(Variable, Vec<Term>)>,
}

pub struct Ending {
    pub guard: Term,
    pub failure: Arc<Failure>,
    pub values: Vec<Term>,
    /// The calls that were followed to get there, from the outermost.
    pub calls: Vec<Context>,
}

#[derive(Default)]
pub struct Region {
    start: Option<Atom>,
    exits: Vec<Exit>,
    /// In the order in which a run meets them.
    pub choices: Vec<Choice>,
    pub endings: Vec<Ending>,
    /// The symbols that stand for operations on bits, each with its value.
    pub operations: Vec<(Term, Term)>,
}

/// Where a clause comes from, in the terms of the regions.
pub struct Provenance {
    pub region: usize,
    /// What each variable of the clause stands for, and whether it has that as a signed bit-vector.
    pub symbols: Vec<(Term, bool)>,
    pub constraint: Term,
    pub has_start: bool,
    pub is_failure: bool,
    pub call: Option<Context>,
}

/// What becomes of an operation on the bits of two unknown values.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Bits {
    /// Its operands are converted to bit-vectors, and its result back to an integer.
    #[default]
    Converted,
    /// Its result is only given bounds. A model still proves the goal, but a derivation shows nothing.
    Bounded,
    /// Every value is a bit-vector. There are no such clauses if a predicate needs an array.
    Words,
}

/// How far loops are written out and calls are followed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Unrolling {
    /// The most rounds of one loop. With 0, nothing is unrolled.
    pub rounds: usize,
    /// Whether a round that only computes constants does not count.
    pub runs: bool,
    /// The most operations in all.
    pub work: usize,
    /// Whether the loops with more rounds are kept. Otherwise there are no clauses.
    pub is_partial: bool,
    /// Whether each state of a machine gets predicates of its own. Without one there are no clauses.
    pub splits_states: bool,
    /// Whether variables say where the strings end. If none is given an end, there are no clauses.
    pub tracks_terminators: bool,
}

pub struct Encoded {
    pub clauses: Clauses,
    /// The store of `regions`.
    pub terms: Terms,
    pub regions: Vec<Region>,
    pub known: BTreeMap<Subject, Knowledge>,
    /// For each label, whether it is a cut point, and whether a failure may follow it.
    pub is_cut: Vec<bool>,
    pub matters: Vec<bool>,
    /// Whether some loop or call is written out.
    pub is_unrolled: bool,
    pub has_machine: bool,
    pub bits: Bits,
    /// Whether there are operations on the bits of two unknown values, and any on bits or products.
    pub mixes_bits: bool,
    pub suits_words: bool,
}

impl Encoded {
    /// The failures that the ranges do not rule out.
    pub fn failures(&self) -> impl Iterator<Item = &Arc<Failure>> {
        self.regions.iter().flat_map(|it| &it.endings).map(|it| &it.failure)
    }
}

/// `None` if the loops are too long for `limits`, or the values for `bits`. If it `is_exact`, a run
/// ends at a blurred value.
pub fn encode(
    program: &Program,
    debug: &Debug,
    mut code: Vec<Action>,
    limits: Unrolling,
    bits: Bits,
    is_exact: bool,
) -> Option<Encoded> {
    slice(program, &mut code);
    let liveness = slice(program, &mut code);
    let (cuts, (known, regions)) =
        (Cuts::new(program, &code, &liveness, limits), Default::default());
    let mut analysis = Analysis {
        program,
        debug,
        code: &code,
        liveness: &liveness,
        cuts,
        limits,
        is_exact,
        machine: Vec::new(),
        known,
        regions,
    };
    let mut machines = machines::candidates(program, &code, &liveness, &analysis.cuts).into_iter();
    let (mut spent, has_machine) = (0, machines.len() > 0);
    if limits.splits_states {
        analysis.machine = machines.next()?;
    }
    let mut algebra = loop {
        let mut algebra = Algebra {
            factors_choices: limits.rounds > 0 && bits != Bits::Words,
            bits,
            ..Algebra::default()
        };
        algebra.states.insert(Vec::new());
        let Err(overrun) = analysis.solve(&mut algebra) else { break algebra };
        spent += algebra.work;
        if limits.splits_states {
            analysis.machine = machines.next().filter(|_| spent < 2 * limits.work)?;
        } else {
            (limits.is_partial && spent < 3 * limits.work).then_some(())?;
            analysis.cuts.add(&code, &liveness, overrun.0);
        }
    };
    let clauses = clauses::write(&analysis, &mut algebra)?;
    let Analysis { cuts, known, regions, .. } = analysis;
    let matters: Vec<bool> = liveness.at.iter().map(Option::is_some).collect();
    let has_calls = cuts.follows_calls && code.iter().any(|it| matches!(it, Action::Call(..)));
    let is_unrolled = has_calls
        || (0..matters.len()).any(|it| matters[it] && cuts.ends[it].is_some() && !cuts.is_cut[it]);
    Some(Encoded {
        clauses,
        terms: algebra.terms,
        regions: regions.into_values().collect(),
        known,
        is_cut: cuts.is_cut,
        matters,
        is_unrolled,
        has_machine,
        bits,
        mixes_bits: algebra.mixes_bits,
        suits_words: algebra.suits_words,
    })
}
