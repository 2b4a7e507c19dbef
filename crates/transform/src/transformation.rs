//! The interface of every rewrite, and chains of them.

use std::fmt::Debug;

use horn::{ClauseId, Derivation, Model, System, Terms, Witness};
use smt::{Context, Undecided};

/// A rewrite of a Horn system into a simpler one.
pub trait Transformation: Debug + Sync {
    /// Rewrites `source`.
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided>;

    /// Whether a simpler transformation gives the same result on `source`, so this can be skipped.
    fn is_redundant(&self, _terms: &mut Terms, _source: &System) -> bool {
        false
    }
}

/// The result of a [`Transformation`], and the way back to the `source` that it was made from.
pub trait Transformed: Send + Sync {
    /// The rewritten system.
    fn system(&self) -> &System;

    /// The model of `source` that a model of the rewritten system stands for.
    fn model(&self, cx: &mut Context, source: &System, model: Model) -> Result<Model, Undecided>;

    /// Maps a derivation back to `source`; `None` if it is spurious, as an abstraction's may be.
    fn derivation(
        &self,
        cx: &mut Context,
        source: &System,
        steps: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided>;
}

/// The results of several transformations, each made from the one before.
#[derive(Default)]
pub struct Chain(Vec<Box<dyn Transformed>>);

impl Chain {
    /// Applies `steps` to `source`, in their order.
    pub fn new(
        cx: &mut Context,
        source: &System,
        steps: &[&dyn Transformation],
    ) -> Result<Chain, Undecided> {
        let mut chain = Chain::default();
        for step in steps {
            chain.extend(cx, source, *step)?;
        }
        Ok(chain)
    }

    /// The chain of `links`, of which there is at least one, and each is made from the one before.
    pub(crate) fn of(links: Vec<Box<dyn Transformed>>) -> Chain {
        Chain(links)
    }

    /// Applies `step` to the result of the chain that starts at `source`.
    pub fn extend(
        &mut self,
        cx: &mut Context,
        source: &System,
        step: &dyn Transformation,
    ) -> Result<(), Undecided> {
        let next = step.apply(cx, self.result(source))?;
        log::debug!(
            "{step:?} leaves {} predicates and {} clauses",
            next.system().predicates.len(),
            next.system().clauses.len()
        );
        self.0.push(next);
        Ok(())
    }

    /// The last system of the chain that starts at `source`.
    pub fn result<'a>(&'a self, source: &'a System) -> &'a System {
        self.0.last().map_or(source, |last| last.system())
    }

    /// Takes a witness of the result back to `source`; `None` for a spurious derivation.
    pub fn take_back(
        &self,
        cx: &mut Context,
        source: &System,
        witness: Witness,
    ) -> Result<Option<Witness>, Undecided> {
        Ok(match witness {
            Witness::Model(model) => Some(Witness::Model(self.model(cx, source, model)?)),
            Witness::Derivation(it) => self.derivation(cx, source, it)?.map(Witness::Derivation),
        })
    }

    /// Each link with the system that it was made from, the last one first.
    fn backwards<'a>(
        &'a self,
        source: &'a System,
    ) -> impl Iterator<Item = (&'a dyn Transformed, &'a System)> {
        self.0.iter().enumerate().rev().map(move |(position, link)| {
            (link.as_ref(), self.0[..position].last().map_or(source, |before| before.system()))
        })
    }
}

impl Transformed for Chain {
    fn system(&self) -> &System {
        self.0.last().expect("only a chain with links stands for a transformation").system()
    }

    fn model(&self, cx: &mut Context, source: &System, model: Model) -> Result<Model, Undecided> {
        self.backwards(source)
            .try_fold(model, |model, (link, source)| link.model(cx, source, model))
    }

    fn derivation(
        &self,
        cx: &mut Context,
        source: &System,
        mut steps: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        for (link, source) in self.backwards(source) {
            let Some(earlier) = link.derivation(cx, source, steps)? else { return Ok(None) };
            steps = earlier;
        }
        Ok(Some(steps))
    }
}
