//! Constructors of the Boolean connectives, which fold constants and order their operands.

use rustc_hash::FxHashSet;

use crate::{Node, Sort, Term, Terms, Var};

/// A longer conjunction is not merged into the ones built on it: a chain of such conjunctions
/// would take quadratic space.
const MERGED_CONJUNCTS: usize = 32;

impl Terms {
    /// Negation.
    pub fn not(&mut self, formula: Term) -> Term {
        match *self.node(formula) {
            Node::Bool(truth) => Term::from(!truth),
            Node::Not(inner) => inner,
            _ => self.intern(Node::Not(formula)),
        }
    }

    /// `formula` if `positive`, and otherwise its negation.
    pub fn signed(&mut self, formula: Term, positive: bool) -> Term {
        if positive { formula } else { self.not(formula) }
    }

    /// `formula` without a negation on top, and whether it had none.
    pub fn unsigned(&self, formula: Term) -> (Term, bool) {
        match *self.node(formula) {
            Node::Not(inner) => (inner, false),
            _ => (formula, true),
        }
    }

    /// Conjunction.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut conjuncts = Vec::new();
        for operand in operands {
            match self.node(operand) {
                Node::Bool(true) => {}
                Node::Bool(false) => return Term::FALSE,
                Node::And(inner) if inner.len() <= MERGED_CONJUNCTS => conjuncts.extend(inner),
                _ => conjuncts.push(operand),
            }
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        let is_contradicted = |conjunct: &Term| match self.node(*conjunct) {
            Node::Not(inner) => conjuncts.binary_search(inner).is_ok(),
            _ => false,
        };
        match conjuncts[..] {
            [] => Term::TRUE,
            [only] => only,
            _ if conjuncts.iter().any(is_contradicted) => Term::FALSE,
            _ => self.intern(Node::And(conjuncts.into())),
        }
    }

    /// Disjunction.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Term>) -> Term {
        let negated: Vec<Term> = operands.into_iter().map(|operand| self.not(operand)).collect();
        let none = self.and(negated);
        self.not(none)
    }

    /// Implication.
    pub fn implies(&mut self, antecedent: Term, consequent: Term) -> Term {
        let negated = self.not(antecedent);
        self.or([negated, consequent])
    }

    /// Equivalence.
    pub fn iff(&mut self, left: Term, right: Term) -> Term {
        let (left, left_positive) = self.unsigned(left);
        let (right, right_positive) = self.unsigned(right);
        let a = left.min(right);
        let b = left.max(right);
        let same = match a {
            _ if a == b => Term::TRUE,
            Term::TRUE => b,
            Term::FALSE => self.not(b),
            _ => self.intern(Node::Iff(a, b)),
        };
        self.signed(same, left_positive == right_positive)
    }

    /// If-then-else, for two branches of one sort.
    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match *self.node(condition) {
            Node::Bool(truth) => return if truth { then } else { otherwise },
            Node::Not(inner) => return self.ite(inner, otherwise, then),
            _ if then == otherwise => return then,
            _ => {}
        }
        if self.sort(then) == Sort::Bool {
            let negated = self.not(condition);
            match (then, otherwise) {
                (Term::TRUE, _) => return self.or([condition, otherwise]),
                (Term::FALSE, _) => return self.and([negated, otherwise]),
                (_, Term::TRUE) => return self.or([negated, then]),
                (_, Term::FALSE) => return self.and([condition, then]),
                _ => {}
            }
        }
        self.intern(Node::Ite(condition, then, otherwise))
    }

    /// Existential quantification.
    pub fn exists(&mut self, variables: Vec<Var>, body: Term) -> Term {
        if variables.is_empty() || matches!(self.node(body), Node::Bool(_)) {
            return body;
        }
        self.intern(Node::Exists(variables.into(), body))
    }

    /// Universal quantification.
    pub fn forall(&mut self, variables: Vec<Var>, body: Term) -> Term {
        let fails = self.not(body);
        let can_fail = self.exists(variables, fails);
        self.not(can_fail)
    }

    /// The conjuncts of `formula`, through any nesting; none for `true`.
    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let mut conjuncts = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![formula];
        while let Some(term) = pending.pop() {
            match self.node(term) {
                Node::Bool(true) => {}
                _ if !seen.insert(term) => {}
                Node::And(inner) => pending.extend(inner.iter().rev()),
                _ => conjuncts.push(term),
            }
        }
        conjuncts
    }

    /// The disjuncts of `formula`, through any nesting; none for `false`.
    pub fn disjuncts(&mut self, formula: Term) -> Vec<Term> {
        let negated = self.not(formula);
        self.conjuncts(negated).into_iter().map(|conjunct| self.not(conjunct)).collect()
    }

    /// Whether `formula` is a Bool variable, a comparison, or a theory's test.
    pub fn is_atom(&self, formula: Term) -> bool {
        match self.node(formula) {
            Node::Var(_) | Node::Call(..) => self.sort(formula) == Sort::Bool,
            Node::Le(..) | Node::Lt(..) | Node::Eq(..) | Node::Equal(..) => true,
            Node::Bool(_)
            | Node::Sum(_)
            | Node::Ite(..)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Not(_)
            | Node::And(_)
            | Node::Iff(..)
            | Node::Apply(..)
            | Node::Exists(..) => false,
        }
    }
}
