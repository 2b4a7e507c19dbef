//! Implicants: the conjunction of literals by which a valuation satisfies a formula.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Linear, Node, Number, Sort, Term, Terms, Valuation};

impl Terms {
    /// Literals without `ite` and `≠` that hold under `valuation` and together give each of
    /// `formulas` the truth value that it has there.
    pub fn implicant(&mut self, formulas: &[Term], valuation: &mut Valuation) -> Vec<Term> {
        self.piece(formulas, &[], valuation).0
    }

    /// Like [`Terms::implicant`], and also what `outputs` are where those literals hold: a linear
    /// term without `ite` for an Int, and a constant for a Bool.
    pub fn piece(
        &mut self,
        formulas: &[Term],
        outputs: &[Term],
        valuation: &mut Valuation,
    ) -> (Vec<Term>, Vec<Term>) {
        let relevant = self.relevant(formulas.iter().chain(outputs).copied().collect(), valuation);
        let mut resolved: FxHashMap<Term, Term> = FxHashMap::default();
        let mut literals = Vec::new();
        for term in relevant {
            let image = match self.sort(term) {
                Sort::Bool => {
                    literals.extend(self.literal(term, &resolved, valuation));
                    valuation.holds(self, term).into()
                }
                Sort::Int => self.without_ite(term, &resolved, valuation),
            };
            resolved.insert(term, image);
        }
        literals.retain(|literal| *literal != Term::TRUE);
        literals.sort_unstable();
        literals.dedup();
        (literals, outputs.iter().map(|output| resolved[output]).collect())
    }

    /// The subterms that decide the values of `roots`, children first.
    fn relevant(&self, mut pending: Vec<Term>, valuation: &mut Valuation) -> Vec<Term> {
        let mut relevant = FxHashSet::default();
        // A false conjunction needs one false conjunct. Choosing last lets it reuse one.
        let mut choices: Vec<&[Term]> = Vec::new();
        loop {
            while let Some(term) = pending.pop() {
                match self.node(term) {
                    _ if !relevant.insert(term) => {}
                    Node::And(conjuncts) if !valuation.holds(self, term) => choices.push(conjuncts),
                    Node::Ite(condition, then, otherwise) => {
                        let holds = valuation.holds(self, *condition);
                        pending.extend([*condition, if holds { *then } else { *otherwise }]);
                    }
                    node => node.for_each_child(|child| pending.push(child)),
                }
            }
            let Some(conjuncts) = choices.pop() else { break };
            let failing = conjuncts.iter().filter(|conjunct| !valuation.holds(self, **conjunct));
            pending.extend(failing.min_by_key(|conjunct| {
                let core = self.unsigned(**conjunct).0;
                (!relevant.contains(&core), self.depth(core))
            }));
        }
        let mut relevant: Vec<Term> = relevant.into_iter().collect();
        relevant.sort_unstable();
        relevant
    }

    /// An Int term with the branches that `valuation` takes, given the same of its children.
    fn without_ite(
        &mut self,
        term: Term,
        resolved: &FxHashMap<Term, Term>,
        valuation: &mut Valuation,
    ) -> Term {
        match self.node(term).clone() {
            Node::Ite(condition, then, otherwise) => {
                resolved[if valuation.holds(self, condition) { &then } else { &otherwise }]
            }
            Node::Sum(form) => {
                let monomials = form.monomials().iter();
                let sum: Linear = monomials.map(|(t, k)| self.linear(resolved[t]) * k).sum();
                self.sum(sum + form.constant)
            }
            Node::Var(_) | Node::Div(..) | Node::Mod(..) => {
                self.rebuild(term, |child| resolved[&child])
            }
            Node::Bool(_)
            | Node::Le(..)
            | Node::Eq(..)
            | Node::Not(_)
            | Node::And(_)
            | Node::Iff(..)
            | Node::Apply(..)
            | Node::Exists(..) => unreachable!("a formula is no Int term"),
        }
    }

    /// The literal that holds of `formula`, if that is an atom.
    fn literal(
        &mut self,
        formula: Term,
        resolved: &FxHashMap<Term, Term>,
        valuation: &mut Valuation,
    ) -> Option<Term> {
        let holds = valuation.holds(self, formula);
        Some(match self.node(formula).clone() {
            Node::Var(_) => self.signed(formula, holds),
            Node::Le(term, bound) => {
                let atom = self.at_most_zero(self.linear(resolved[&term]) + -bound);
                self.signed(atom, holds)
            }
            Node::Eq(term, value) => {
                let side = (valuation.value(self, term) - &value).signum();
                let form = self.linear(resolved[&term]) + -value;
                if holds {
                    self.is_zero(form)
                } else {
                    self.at_most_zero(form * &-side + Number::ONE)
                }
            }
            Node::Bool(_) | Node::Ite(..) | Node::Not(_) | Node::And(_) | Node::Iff(..) => {
                return None;
            }
            Node::Sum(_) | Node::Div(..) | Node::Mod(..) | Node::Apply(..) | Node::Exists(..) => {
                unreachable!("only constraints have implicants")
            }
        })
    }
}
