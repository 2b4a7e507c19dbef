//! All views of one system. Each is made when it is first asked for, and takes its witnesses back.

use std::sync::OnceLock;

use horn::{Derivation, LoopSystem, System, Term, TransitionId, Witness};
use smt::{Context, Undecided};

use crate::bases::Bases;
use crate::normalize::Normalized;
use crate::transformation::Chain;
use crate::views::{View, views};

/// The views of a system, by their numbers. Number 0 is the exact view.
pub struct Catalogue {
    bases: Bases,
    views: Vec<View>,
    opened: Vec<OnceLock<(Chain, Normalized)>>,
}

impl Catalogue {
    /// Makes what the views of `input` share.
    pub fn new(cx: &mut Context, input: System) -> Result<Catalogue, Undecided> {
        let bases = Bases::new(cx, input)?;
        let views = views(&mut cx.terms, &bases);
        Ok(Catalogue { opened: views.iter().map(|_| OnceLock::new()).collect(), bases, views })
    }

    /// The clauses as they were read.
    pub fn input(&self) -> &System {
        &self.bases.input
    }

    /// Whether SMT-LIB leaves open the value of some term that matters, or the size of some sort.
    pub fn leaves_something_open(&self) -> bool {
        self.bases.theories.leaves_something_open()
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
            let opened = self.views[view].open(cx, &self.bases)?.ok_or(Undecided)?;
            self.opened[view].get_or_init(|| opened);
        }
        Ok(&self.normalized(view).system)
    }

    fn opened(&self, view: usize) -> &(Chain, Normalized) {
        self.opened[view].get().expect("only an open view has answers")
    }

    /// What the passes have made of a view that is open.
    pub fn normalized(&self, view: usize) -> &Normalized {
        &self.opened(view).1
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
        self.opened(view).0.result(self.bases.system(self.views[view].base))
    }

    fn take_back(
        &self,
        cx: &mut Context,
        view: usize,
        witness: Witness,
    ) -> Result<Option<Witness>, Undecided> {
        let base = self.views[view].base;
        let witness = self.opened(view).0.take_back(cx, self.bases.system(base), witness)?;
        witness.map_or(Ok(None), |witness| self.bases.take_back(cx, base, witness))
    }
}
