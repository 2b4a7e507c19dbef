//! The interface of every rewrite, and chains of them.

use std::fmt::Debug;

use horn::{ClauseId, Derivation, Model, System, Term, Terms, Witness};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

/// For each predicate, formulas over its parameters that may hold of all that is derivable.
pub type Guesses = Vec<Vec<Term>>;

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

    /// The same for definitions that need not exclude the errors.
    fn lemmas(&self, cx: &mut Context, source: &System, model: Model) -> Result<Model, Undecided> {
        self.model(cx, source, model)
    }

    /// What `guesses` about `source` say of the rewritten system. Any may be lost or wrong. By
    /// default a predicate inherits those of the one whose parameters it has.
    fn guesses(&self, _terms: &mut Terms, source: &System, guesses: Guesses) -> Guesses {
        let lists = source.predicates.iter().map(|it| &it.parameters).zip(guesses);
        let lists: FxHashMap<_, _> = lists.filter(|it| !it.0.is_empty()).collect();
        let inherited = self.system().predicates.iter().map(|it| lists.get(&it.parameters));
        inherited.map(|list| list.cloned().unwrap_or_default()).collect()
    }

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
    ) -> impl DoubleEndedIterator<Item = (&'a dyn Transformed, &'a System)> {
        self.0.iter().enumerate().rev().map(move |(position, link)| {
            (link.as_ref(), self.0[..position].last().map_or(source, |before| before.system()))
        })
    }
}

impl Transformed for Chain {
    fn system(&self) -> &System {
        self.0.last().expect("only a chain with links stands for a transformation").system()
    }

    fn lemmas(&self, cx: &mut Context, source: &System, model: Model) -> Result<Model, Undecided> {
        self.backwards(source)
            .try_fold(model, |model, (link, source)| link.lemmas(cx, source, model))
    }

    fn guesses(&self, terms: &mut Terms, source: &System, guesses: Guesses) -> Guesses {
        self.backwards(source)
            .rfold(guesses, |guesses, (link, source)| link.guesses(terms, source, guesses))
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
