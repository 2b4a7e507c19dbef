//! The way from clauses to one loop system, and the way of its answers back.

use horn::{ClauseId, Derivation, Model, System};
use lower::{Lowered, Lowering};
use normalize::{Normalized, Pass, normalize};
use smt::{Context, Undecided};
use smtlib::Witness;

/// Lowerings, each of the result of the one before.
#[derive(Default)]
pub struct Chain(Vec<Lowered>);

impl Chain {
    pub fn new(cx: &mut Context, source: &System, lowerings: &[Lowering]) -> Chain {
        let mut chain = Chain::default();
        for lowering in lowerings {
            let lowered = lowering.apply(&mut cx.terms, chain.result(source));
            chain.0.push(lowered);
        }
        chain
    }

    pub fn result<'a>(&'a self, source: &'a System) -> &'a System {
        self.0.last().map_or(source, |lowered| &lowered.system)
    }

    pub fn normalize(
        &self,
        cx: &mut Context,
        source: &System,
        passes: &[Pass],
    ) -> Result<Normalized, Undecided> {
        let system = self.result(source);
        let normalized = normalize(cx, system, passes)?;
        log::info!(
            "{} predicates and {} clauses became {} locations and {} transitions",
            system.predicates.len(),
            system.clauses.len(),
            normalized.system.locations.len(),
            normalized.system.transitions.len()
        );
        Ok(normalized)
    }

    /// A witness of the result as one of `source`; `None` for a derivation that has no counterpart.
    pub fn raise(
        &self,
        cx: &mut Context,
        source: &System,
        witness: Witness,
    ) -> Result<Option<Witness>, Undecided> {
        Ok(match witness {
            Witness::Model(model) => Some(Witness::Model(self.model(cx, model))),
            Witness::Derivation(steps) => {
                self.derivation(cx, source, steps)?.map(Witness::Derivation)
            }
        })
    }

    fn model(&self, cx: &mut Context, model: Model) -> Model {
        self.0.iter().rev().fold(model, |model, lowered| lowered.model(&mut cx.terms, model))
    }

    fn derivation(
        &self,
        cx: &mut Context,
        source: &System,
        mut steps: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        for (position, lowered) in self.0.iter().enumerate().rev() {
            let source = position.checked_sub(1).map_or(source, |before| &self.0[before].system);
            let Some(raised) = lowered.derivation(cx, source, steps)? else { return Ok(None) };
            steps = raised;
        }
        Ok(Some(steps))
    }
}
