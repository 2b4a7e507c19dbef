//! Checks witnesses against the clauses as they were read. Knows no pass and no engine.
//!
//! Only the `kernel` is trusted. The `tactics` choose which of its rules to use, so a fault in them
//! can leave a right witness unproved, but cannot get a wrong one accepted.
//!
//! Internal to `dlia2-chc`; nothing here is a stable interface.

mod kernel;
mod tactics;

use horn::{ClauseId, Derivation, Helper, Model, System};
pub use kernel::{
    Lemma, Method, Outline, Proof, Proved, Question, Rejection, Stage, Theorem, calls, cases,
    require_termination, require_well_formed,
};
use smt::Context;
pub use tactics::{consequences, support, with_patterns};

/// Checks `model` against every clause.
pub fn check_model(cx: &mut Context, system: &System, model: &Model) -> Result<(), Rejection> {
    kernel::check_model(cx, system, model, [tactics::for_theorem, tactics::for_clause])
}

/// The theorems of `model` that the check proves by induction, and assumes in each clause.
pub fn theorems(cx: &mut Context, model: &Model) -> Vec<Proved> {
    kernel::theorems(cx, model, tactics::for_theorem)
}

/// How the check proves one of the [`cases`] of a theorem, if it does.
pub fn prove_case(cx: &mut Context, helpers: &[Helper], question: &Question) -> Option<Proof> {
    kernel::prove(cx, helpers, question, tactics::for_theorem).ok()
}

/// Checks that `derivation` derives `false` from the clauses.
pub fn check_derivation(
    cx: &mut Context,
    system: &System,
    derivation: &Derivation<ClauseId>,
) -> Result<(), Rejection> {
    kernel::check_derivation(cx, system, derivation, tactics::for_step)
}

/// How the check proves a question about a model, if it does.
pub fn prove_clause(cx: &mut Context, helpers: &[Helper], question: &Question) -> Option<Proof> {
    kernel::prove(cx, helpers, question, tactics::for_clause).ok()
}

/// How the check proves a question about a derivation, if it does.
pub fn prove_step(cx: &mut Context, question: &Question) -> Option<Proof> {
    kernel::prove(cx, &[], question, tactics::for_step).ok()
}
