//! The passes and their order.
//!
//! Bjørner, Gurfinkel, McMillan and Rybalchenko survey such rewrites, inlining and slicing among
//! them, in *Horn Clause Solvers for Program Verification* (2015).

mod assignments;
mod cases;
mod constants;
mod control;
mod control_flow;
mod counters;
mod definitions;
mod feasible;
mod inline;
mod labels;
mod prune;
mod slice;
mod summaries;

use smt::{Context, Undecided};

use crate::normalize::graph::Graph;

/// A rewrite that keeps the verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Removes predicates that nothing reaches, or that lead to no error.
    Prune,
    /// Removes rules whose guards have no model.
    Feasible,
    /// Removes guards that hold by construction, and the variables that they define.
    Definitions,
    /// Removes variables that are constant or equal to others.
    Constants,
    /// Removes variables on which no guard depends.
    Slice,
    /// Makes a predicate for each value of an argument that only labels the points of a program.
    Labels,
    /// Makes a predicate for each reachable value of the Bools that encode a program counter.
    Control,
    /// Makes a predicate for each value of a number that serves as a program counter.
    Counters,
    /// Splits a rule into one for each case of its disjunctions, if there are few.
    Cases,
    /// Turns the disjunctions that choose the next state, if they are left, into `ite`s.
    Assignments,
    /// Removes predicates that are not loop heads.
    Inline,
    /// Inlines only the predicates whose definitions come back by substitution alone.
    Summaries,
    /// Inlines only the predicates from which no step has an input.
    Blocks,
}

impl Pass {
    /// The passes of the solver.
    pub const STANDARD: &[Pass] = &[
        Pass::Labels,
        Pass::Prune,
        Pass::Definitions,
        Pass::Control,
        Pass::Cases,
        Pass::Assignments,
        Pass::Prune,
        Pass::Slice,
        Pass::Constants,
        Pass::Inline,
        Pass::Prune,
        // Inlining has made more rules linear.
        Pass::Cases,
        Pass::Definitions,
        Pass::Constants,
        Pass::Slice,
        Pass::Inline,
        Pass::Prune,
    ];

    /// What may follow [`Pass::STANDARD`], for a second look at a large transition system.
    pub const BY_COUNTERS: &[Pass] =
        &[Pass::Counters, Pass::Prune, Pass::Constants, Pass::Slice, Pass::Inline, Pass::Prune];

    /// For a view whose invariants are quantified, and must come back with no other quantifier.
    pub const FOR_HEAPS: &[Pass] = &[
        Pass::Feasible,
        Pass::Prune,
        Pass::Slice,
        Pass::Blocks,
        Pass::Feasible,
        Pass::Prune,
        Pass::Slice,
        Pass::Blocks,
    ];

    pub(crate) fn run(self, cx: &mut Context, graph: &mut Graph) -> Result<(), Undecided> {
        match self {
            Pass::Prune => prune::run(graph),
            Pass::Feasible => feasible::run(cx, graph)?,
            Pass::Definitions => definitions::run(cx, graph)?,
            Pass::Constants => constants::run(cx, graph)?,
            Pass::Slice => slice::run(&cx.terms, graph),
            Pass::Labels => labels::run(cx, graph)?,
            Pass::Control => control::run(cx, graph)?,
            Pass::Counters => counters::run(cx, graph)?,
            Pass::Cases => cases::run(cx, graph)?,
            Pass::Assignments => assignments::run(cx, graph)?,
            Pass::Inline => inline::run(cx, graph, |_, _, _| true)?,
            Pass::Summaries => inline::run(cx, graph, summaries::is_plain)?,
            Pass::Blocks => {
                graph.prefers_weakest = true;
                inline::run(cx, graph, summaries::is_deterministic)?
            }
        }
        cx.go_on()
    }
}
