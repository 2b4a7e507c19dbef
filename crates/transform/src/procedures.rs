//! Transformations for programs with procedures, whose predicates are *summaries*: relations
//! between the state before a call, the state after it, and how it ended.

mod contexts;
mod flags;
mod outcomes;

use horn::System;
use smt::{Context, Undecided};

use crate::transformation::{Chain, Transformation, Transformed};
use contexts::Contexts;
use outcomes::Outcomes;

/// Makes a predicate for each way in which a procedure can end, and then turns each that leads
/// only to an error into the states in which that procedure is called.
#[derive(Debug)]
pub struct Calls;

impl Transformation for Calls {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let outcomes = Outcomes::new(&mut cx.terms, source);
        let contexts = Contexts::new(&mut cx.terms, outcomes.system(), outcomes.are_specialized());
        Ok(Box::new(Chain::of(vec![Box::new(outcomes), Box::new(contexts)])))
    }
}
