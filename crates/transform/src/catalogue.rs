//! All views of one system. Each is made when it is first asked for, and takes its witnesses back.

use std::sync::{Arc, OnceLock};

use horn::{Derivation, LoopSystem, Model, System, Term, TransitionId, Witness};
use smt::{Context, Undecided};

use crate::bases::{Base, Bases};
use crate::normalize::Normalized;
use crate::transformation::{Chain, Guesses, Transformed};
use crate::views::{View, views};

/// The views of a system, by their numbers. Number 0 is the exact view.
pub struct Catalogue {
    bases: Bases,
    views: Vec<View>,
    opened: Vec<OnceLock<Opened>>,
    /// About the input, if there are any.
    guesses: Option<Guesses>,
}

/// A view that has been made.
struct Opened {
    chain: Chain,
    normalized: Normalized,
    guesses: Guesses,
}

impl Catalogue {
    /// Makes what the views of `input` share.
    pub fn new(cx: &mut Context, input: impl Into<Arc<System>>) -> Result<Catalogue, Undecided> {
        let bases = Bases::new(cx, input.into())?;
        let views = views(&mut cx.terms, &bases);
        let opened = views.iter().map(|_| OnceLock::new()).collect();
        Ok(Catalogue { opened, bases, views, guesses: None })
    }

    /// Has `guesses` about the input carried to each view that is opened from now on.
    pub fn carry(&mut self, guesses: Guesses) {
        self.guesses = Some(guesses);
    }

    /// What those say of each location of a view that is open. It is empty if there are none.
    pub fn guesses(&self, view: usize) -> &Guesses {
        &self.opened(view).guesses
    }

    /// The input without quantifiers.
    pub fn plain(&self) -> &System {
        self.bases.system(Base::Plain)
    }

    /// The witness of the input that one of [`Catalogue::plain`] stands for; `None` if it is spurious.
    pub fn of_plain(
        &self,
        cx: &mut Context,
        witness: Witness,
    ) -> Result<Option<Witness>, Undecided> {
        self.bases.take_back(cx, Base::Plain, witness)
    }

    /// The clauses as they were read.
    pub fn input(&self) -> &System {
        &self.bases.input
    }

    /// Whether SMT-LIB leaves open the value of some term that matters, or the size of some sort, or
    /// instances stand for a quantifier. Even the exact view may then have spurious errors.
    pub fn leaves_something_open(&self) -> bool {
        self.bases.theories.leaves_something_open() || self.bases.is_quantified
    }

    /// Whether the input is a program with procedures and arrays, such as a contract.
    pub fn is_program(&self) -> bool {
        self.bases.theories.is_program()
    }

    /// The views, whether they are open or not.
    pub fn list(&self) -> &[View] {
        &self.views
    }

    /// The loop system of a view, which the first call makes. It fails if the work is stopped, or
    /// the view would repeat another.
    pub fn open(&self, cx: &mut Context, view: usize) -> Result<&LoopSystem, Undecided> {
        if self.opened[view].get().is_none() {
            log::info!("the view `{}` is opened", self.views[view].name);
            let (chain, normalized) = self.views[view].open(cx, &self.bases)?.ok_or(Undecided)?;
            let (terms, base) = (&mut cx.terms, self.views[view].base);
            let guesses = self.guesses.clone().map_or(Vec::new(), |guesses| {
                let guesses = self.bases.guesses(terms, base, guesses);
                let guesses = chain.guesses(terms, self.bases.system(base), guesses);
                normalized.guesses(terms, guesses)
            });
            self.opened[view].get_or_init(|| Opened { chain, normalized, guesses });
        }
        Ok(&self.normalized(view).system)
    }

    fn opened(&self, view: usize) -> &Opened {
        self.opened[view].get().expect("only an open view has answers")
    }

    /// What the passes have made of a view that is open.
    pub fn normalized(&self, view: usize) -> &Normalized {
        &self.opened(view).normalized
    }

    /// The model of the input that `invariant` stands for. At most `queries` calls of Z3 go into
    /// making it readable.
    pub fn model(
        &self,
        cx: &mut Context,
        view: usize,
        invariant: &[Term],
        queries: u64,
    ) -> Result<Option<Witness>, Undecided> {
        let model = self.normalized(view).model(cx, self.clauses(view), invariant, queries)?;
        self.take_back(cx, view, Witness::Model(model))
    }

    /// The definitions of the input's predicates that an inductive `invariant` stands for, which need
    /// not be safe.
    pub fn lemmas(
        &self,
        cx: &mut Context,
        view: usize,
        invariant: &[Term],
    ) -> Result<Model, Undecided> {
        let base = self.views[view].base;
        let model = self.normalized(view).lemmas(cx, self.clauses(view), invariant)?;
        let model = self.opened(view).chain.lemmas(cx, self.bases.system(base), model)?;
        self.bases.lemmas(cx, base, model)
    }

    /// The derivation from the input that `steps` stand for; `None` if they are spurious.
    pub fn derivation(
        &self,
        cx: &mut Context,
        view: usize,
        steps: &Derivation<TransitionId>,
    ) -> Result<Option<Witness>, Undecided> {
        let steps = self.normalized(view).derivation(&mut cx.terms, self.clauses(view), steps);
        self.take_back(cx, view, Witness::Derivation(steps))
    }

    /// The system that the passes of an open view were given.
    fn clauses(&self, view: usize) -> &System {
        self.opened(view).chain.result(self.bases.system(self.views[view].base))
    }

    fn take_back(
        &self,
        cx: &mut Context,
        view: usize,
        witness: Witness,
    ) -> Result<Option<Witness>, Undecided> {
        let base = self.views[view].base;
        let witness = self.opened(view).chain.take_back(cx, self.bases.system(base), witness)?;
        witness.map_or(Ok(None), |witness| self.bases.take_back(cx, base, witness))
    }
}
