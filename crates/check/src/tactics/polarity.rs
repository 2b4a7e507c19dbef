//! An `exists` that may have to be true needs a witness, and one that may have to be false is a
//! universal formula, which needs instances.

use horn::{Node, Term, Terms, Var};
use rustc_hash::FxHashSet;

use crate::kernel::Goal;

/// The quantified formulas of a goal.
#[derive(Default)]
pub struct Quantifiers {
    /// Each `exists` that stands under a negation, in the order in which they were met.
    pub universals: Vec<Term>,
    /// The new variables that stand for witnesses.
    pub witnesses: Vec<Term>,
    /// The same for each `exists`, with the variables that it binds.
    pub tuples: Vec<(Vec<Var>, Vec<Term>)>,
    seen: FxHashSet<(Term, bool)>,
}

impl Quantifiers {
    /// Takes in `formula`, or its negation unless `positive`. Returns it with the bodies of the
    /// witnesses that this has added to `goal`.
    pub fn add(
        &mut self,
        terms: &mut Terms,
        goal: &mut Goal,
        formula: Term,
        positive: bool,
    ) -> Vec<Term> {
        let mut formulas = vec![formula];
        let mut pending = vec![(formula, positive)];
        while let Some((term, positive)) = pending.pop() {
            if !terms.has_quantifier(term) || !self.seen.insert((term, positive)) {
                continue;
            }
            match terms.node(term) {
                Node::Not(inner) => pending.push((*inner, !positive)),
                Node::And(parts) => pending.extend(parts.iter().rev().map(|it| (*it, positive))),
                Node::Exists(bound, _) if positive => {
                    let bound = bound.to_vec();
                    if let Some((witnesses, body)) = goal.witness(terms, term) {
                        self.witnesses.extend(&witnesses);
                        self.tuples.push((bound, witnesses));
                        formulas.push(body);
                        pending.push((body, true));
                    }
                }
                Node::Exists(..) => self.universals.push(term),
                node => node.for_each_child(|it| pending.extend([(it, true), (it, false)])),
            }
        }
        formulas
    }
}
