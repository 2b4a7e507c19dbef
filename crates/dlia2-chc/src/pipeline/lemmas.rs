//! What has been proved of a problem's own predicates. It is kept as text in the monitor, so that
//! it is at hand whenever the run is cut short.

use std::sync::{Arc, Mutex, PoisonError};

use horn::{Model, System, Term};
use smt::Context;
use smtlib::{Hints, Sorts};
use solver::Monitor;

use super::sieve::sift;

/// A predicate with so many lemmas gets no more that could repeat an earlier one unnoticed.
const LIMIT: usize = 40;

pub struct Ledger<'a> {
    system: &'a System,
    sorts: &'a Arc<Sorts>,
    monitor: &'a Monitor,
    /// Held from reading the text to replacing it.
    turn: Mutex<()>,
}

impl<'a> Ledger<'a> {
    pub fn new(system: &'a System, sorts: &'a Arc<Sorts>, monitor: &'a Monitor) -> Ledger<'a> {
        Ledger { system, sorts, monitor, turn: Mutex::new(()) }
    }

    /// Starts from `proved`, which has been sifted, or from nothing.
    pub fn open(&self, cx: &Context, proved: Option<&Model>) {
        let definitions = vec![Term::TRUE; self.system.predicates.len()];
        let nothing = Model { definitions, helpers: Vec::new() };
        let text = smtlib::print::model(&cx.terms, self.system, proved.unwrap_or(&nothing));
        *self.monitor.lemmas() = Some(text.into());
    }

    /// Adds those conjuncts of `found` that the checker shows to be inductive, with the earlier ones.
    pub fn enter(&self, cx: &mut Context, found: &Model) {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let mut known = Hints::default();
        let text = self.monitor.lemmas().clone().unwrap_or_default();
        smtlib::read_hints(&text, &mut known, &mut cx.terms, self.system, self.sorts);
        let mut is_more = false;
        for (list, definition) in known.guesses.iter_mut().zip(&found.definitions) {
            for conjunct in cx.terms.conjuncts(*definition) {
                // A formula with binders or helpers is another one each time that it is read.
                let is_plain = !cx.terms.has_quantifier(conjunct)
                    && horn::calls(&cx.terms, &found.helpers, conjunct).is_empty();
                if conjunct != Term::TRUE
                    && !list.contains(&conjunct)
                    && (is_plain || list.len() < LIMIT)
                {
                    list.push(conjunct);
                    is_more = true;
                }
            }
        }
        known.helpers.extend(found.helpers.iter().cloned());
        if is_more && let Some(proved) = sift(cx, self.system, known.guesses, &known.helpers) {
            self.open(cx, Some(&proved));
        }
    }
}
