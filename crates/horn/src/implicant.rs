//! Implicants: the conjunction of literals by which a valuation satisfies a formula.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Linear, Node, Sort, Term, Terms, Valuation};

impl Terms {
    /// Literals without `ite` and `≠` of numbers that hold under `valuation` and together give each of
    /// `formulas` the truth value that it has there.
    pub fn implicant(&mut self, formulas: &[Term], valuation: &mut Valuation) -> Vec<Term> {
        self.piece(formulas, &[], valuation).0
    }

    /// Like [`Terms::implicant`], and also what `outputs` are where those literals hold: a
    /// constant for a Bool, and otherwise a term without `ite`.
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
            let image = match self.sort(term) == Sort::Bool {
                true => {
                    literals.extend(self.literal(term, &resolved, valuation));
                    valuation.holds(self, term).into()
                }
                false => self.without_ite(term, &resolved, valuation),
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

    /// A term that is no formula, with the branches that `valuation` takes, given the same of its children.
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
            Node::Var(_) | Node::Div(..) | Node::Mod(..) | Node::Call(..) => {
                self.rebuild(term, |child| resolved[&child])
            }
            Node::Bool(_)
            | Node::Le(..)
            | Node::Lt(..)
            | Node::Equal(..)
            | Node::Eq(..)
            | Node::Not(_)
            | Node::And(_)
            | Node::Iff(..)
            | Node::Apply(..)
            | Node::Exists(..) => unreachable!("this is no formula"),
        }
    }

    /// The literals that hold of `formula`, if that is an atom.
    fn literal(
        &mut self,
        formula: Term,
        resolved: &FxHashMap<Term, Term>,
        valuation: &mut Valuation,
    ) -> Vec<Term> {
        let holds = valuation.holds(self, formula);
        vec![match self.node(formula).clone() {
            Node::Var(_) => self.signed(formula, holds),
            Node::Le(term, bound) => {
                let atom = self.at_most_zero(self.linear(resolved[&term]) + -bound);
                self.signed(atom, holds)
            }
            Node::Lt(term, bound) => {
                let atom = self.below_zero(self.linear(resolved[&term]) + -bound);
                self.signed(atom, holds)
            }
            Node::Equal(..) | Node::Call(..) => {
                // Equal constructors are equal fields, so this may be no atom any more.
                let test = self.rebuild(formula, |child| resolved[&child]);
                let is_atom = self.is_atom(self.unsigned(test).0);
                let literals = if is_atom {
                    vec![self.signed(test, holds)]
                } else {
                    self.implicant(&[test], valuation)
                };
                return literals;
            }
            Node::Eq(term, value) => {
                let side = (valuation.number(self, term) - &value).signum();
                let form = self.linear(resolved[&term]) + -value;
                if holds { self.is_zero(form) } else { self.below_zero(form * &-side) }
            }
            Node::Bool(_) | Node::Ite(..) | Node::Not(_) | Node::And(_) | Node::Iff(..) => {
                return Vec::new();
            }
            Node::Sum(_) | Node::Div(..) | Node::Mod(..) | Node::Apply(..) | Node::Exists(..) => {
                unreachable!("only constraints have implicants")
            }
        }]
    }
}
