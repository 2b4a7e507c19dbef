//! The store of hash-consed terms.
//!
//! Terms are indices into one flat table, so dropping a deep term does not recurse, and a term's
//! children always have lower indices than the term.

mod table;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use table::Table;

use crate::{Linear, Number, Operator, PredicateId, Signature, Sort, Term};

/// A term that is known to be a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(Term);

impl Var {
    /// The variable as a term.
    pub fn term(self) -> Term {
        self.0
    }
}

/// The top of a term.
///
/// There is no disjunction and no universal quantifier: both are negations, which makes
/// De Morgan duals the same term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// `true` or `false`.
    Bool(bool),
    /// A variable, numbered in the order of creation.
    Var(u32),
    /// A linear form; a numeral is one without monomials.
    Sum(Linear),
    /// If-then-else of any sort. The condition is never a negation.
    Ite(Term, Term, Term),
    /// The floor of the quotient by a constant above 1.
    Div(Term, Number),
    /// The remainder by a constant above 1.
    Mod(Term, Number),
    /// `term ≤ bound`. The term has no constant, coprime coefficients and a positive first one.
    Le(Term, Number),
    /// `term < bound`, for a Real term as in `Le`.
    Lt(Term, Number),
    /// `term = value`, with the term as in `Le`.
    Eq(Term, Number),
    /// Negation.
    Not(Term),
    /// Two or more distinct conjuncts, in order.
    And(Box<[Term]>),
    /// Equivalence of two formulas that are not negations.
    Iff(Term, Term),
    /// Equality of two terms, in order, that are neither formulas nor numbers.
    Equal(Term, Term),
    /// The application of a theory's operator.
    Call(Operator, Box<[Term]>),
    /// An uninterpreted predicate. Occurs only until formulas have become clauses.
    Apply(PredicateId, Box<[Term]>),
    /// Existential quantification.
    Exists(Box<[Var]>, Term),
}

impl Node {
    /// Calls `visit` on each direct subterm.
    #[inline]
    pub fn for_each_child(&self, mut visit: impl FnMut(Term)) {
        match self {
            Node::Bool(_) | Node::Var(_) => {}
            Node::Sum(form) => form.leaves().for_each(visit),
            Node::Ite(a, b, c) => [*a, *b, *c].into_iter().for_each(visit),
            Node::Iff(a, b) | Node::Equal(a, b) => [*a, *b].into_iter().for_each(visit),
            Node::And(children) | Node::Call(_, children) | Node::Apply(_, children) => {
                children.iter().copied().for_each(visit);
            }
            Node::Div(a, _)
            | Node::Mod(a, _)
            | Node::Le(a, _)
            | Node::Lt(a, _)
            | Node::Eq(a, _)
            | Node::Not(a)
            | Node::Exists(_, a) => visit(*a),
        }
    }
}

#[derive(Clone, Copy)]
struct Summary {
    sort: Sort,
    has_predicate: bool,
    has_quantifier: bool,
    is_literal_value: bool,
    is_linear: bool,
    depth: u32,
}

#[derive(Clone)]
struct Declaration {
    name: Arc<str>,
    sort: Sort,
}

/// A table of terms. A clone keeps every existing [`Term`] valid.
#[derive(Clone)]
pub struct Terms {
    table: Table,
    summaries: Vec<Summary>,
    variables: Vec<Declaration>,
    copies: FxHashMap<(Var, usize), Var>,
    signature: Arc<Signature>,
}

impl Default for Terms {
    fn default() -> Terms {
        Terms::over(Arc::default())
    }
}

impl Terms {
    fn over(signature: Arc<Signature>) -> Terms {
        let mut terms = Terms {
            table: Table::default(),
            summaries: Vec::new(),
            variables: Vec::new(),
            copies: FxHashMap::default(),
            signature,
        };
        terms.intern(Node::Bool(false));
        terms.intern(Node::Bool(true));
        terms
    }

    /// The sorts and function symbols.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The same, to add to. Two stores can exchange only terms over what they had in common.
    pub fn signature_mut(&mut self) -> &mut Signature {
        Arc::make_mut(&mut self.signature)
    }

    /// A store with the same signature and no terms.
    pub fn emptied(&self) -> Terms {
        Terms::over(self.signature.clone())
    }

    pub(crate) fn intern(&mut self, node: Node) -> Term {
        let term = self.table.insert(node);
        if term.index() == self.summaries.len() {
            self.summaries.push(self.summarize(self.node(term)));
        }
        term
    }

    fn summarize(&self, node: &Node) -> Summary {
        let mut summary = Summary {
            sort: match node {
                Node::Var(number) => self.variables[*number as usize].sort,
                Node::Ite(_, then, otherwise) => self.sort(*then).join(self.sort(*otherwise)),
                Node::Call(operator, arguments) => self.result_sort(*operator, arguments),
                Node::Sum(form) if !self.is_integral(form) => Sort::Real,
                Node::Sum(_) | Node::Div(..) | Node::Mod(..) => Sort::Int,
                Node::Bool(_)
                | Node::Equal(..)
                | Node::Lt(..)
                | Node::Le(..)
                | Node::Eq(..)
                | Node::Not(_)
                | Node::And(_)
                | Node::Iff(..)
                | Node::Apply(..)
                | Node::Exists(..) => Sort::Bool,
            },
            has_predicate: matches!(node, Node::Apply(..)),
            has_quantifier: matches!(node, Node::Exists(..)),
            is_literal_value: matches!(node, Node::Bool(_) | Node::Sum(_))
                || matches!(node, Node::Call(operator, _) if operator.is_constructor()),
            is_linear: !matches!(node, Node::Call(..) | Node::Equal(..)),
            depth: 0,
        };
        node.for_each_child(|child| {
            let child = self.summaries[child.index()];
            summary.has_predicate |= child.has_predicate;
            summary.has_quantifier |= child.has_quantifier;
            summary.is_literal_value &= child.is_literal_value;
            summary.is_linear &= child.is_linear;
            summary.depth = summary.depth.max(child.depth + 1);
        });
        summary
    }

    /// How many terms there are.
    pub fn count(&self) -> usize {
        self.summaries.len()
    }

    /// The store as it was when it had `count` terms.
    pub fn prefix(&self, count: usize) -> Terms {
        let (nodes, mut table) = (&self.table.nodes[..count], Table::default());
        nodes.iter().for_each(|node| _ = table.insert(node.clone()));
        let variables = nodes.iter().filter(|node| matches!(node, Node::Var(_))).count();
        let copies = self.copies.iter().filter(|(_, copy)| copy.0.index() < count);
        Terms {
            table,
            summaries: self.summaries[..count].to_vec(),
            variables: self.variables[..variables].to_vec(),
            copies: copies.map(|(original, copy)| (*original, *copy)).collect(),
            signature: self.signature.clone(),
        }
    }

    /// The top of `term`.
    #[inline]
    pub fn node(&self, term: Term) -> &Node {
        &self.table.nodes[term.index()]
    }

    /// The sort of `term`.
    pub fn sort(&self, term: Term) -> Sort {
        self.summaries[term.index()].sort
    }

    /// The length of the longest path from `term` to a leaf.
    pub fn depth(&self, term: Term) -> usize {
        self.summaries[term.index()].depth as usize
    }

    /// Whether an uninterpreted predicate occurs in `term`.
    pub fn has_predicate(&self, term: Term) -> bool {
        self.summaries[term.index()].has_predicate
    }

    /// Whether a quantifier occurs in `term`.
    pub fn has_quantifier(&self, term: Term) -> bool {
        self.summaries[term.index()].has_quantifier
    }

    /// Whether `term` is made of numerals and constructors alone.
    pub fn is_literal_value(&self, term: Term) -> bool {
        self.summaries[term.index()].is_literal_value
    }

    /// Whether `term` has no operator but those of Bool and linear arithmetic.
    pub fn is_linear(&self, term: Term) -> bool {
        self.summaries[term.index()].is_linear
    }

    /// A new variable, distinct from all others whatever its name.
    pub fn var(&mut self, name: impl Into<Arc<str>>, sort: Sort) -> Var {
        self.variables.push(Declaration { name: name.into(), sort });
        Var(self.intern(Node::Var(self.variables.len() as u32 - 1)))
    }

    /// A new variable with the name and sort of `var`.
    pub fn fresh(&mut self, var: Var) -> Var {
        let Declaration { name, sort } = self.variable(var).clone();
        self.var(name, sort)
    }

    /// The `number`th copy of `var`, the same on each call. Copy 0 is `var` itself.
    pub fn copy(&mut self, var: Var, number: usize) -> Var {
        if number == 0 {
            return var;
        }
        if let Some(copy) = self.copies.get(&(var, number)) {
            return *copy;
        }
        let copy = self.fresh(var);
        self.copies.insert((var, number), copy);
        copy
    }

    fn variable(&self, var: Var) -> &Declaration {
        match self.node(var.0) {
            Node::Var(number) => &self.variables[*number as usize],
            _ => unreachable!("a Var is only made from a variable"),
        }
    }

    /// The name that `var` was given.
    pub fn name(&self, var: Var) -> &str {
        &self.variable(var).name
    }

    /// `term` as a variable, if it is one.
    pub fn as_var(&self, term: Term) -> Option<Var> {
        matches!(self.node(term), Node::Var(_)).then_some(Var(term))
    }

    /// The value of a numeral, or 0 or 1 for `false` or `true`.
    pub fn as_constant(&self, term: Term) -> Option<Number> {
        match self.node(term) {
            Node::Sum(form) if form.is_constant() => Some(form.constant.clone()),
            Node::Bool(truth) => Some((*truth).into()),
            Node::Var(_)
            | Node::Sum(_)
            | Node::Ite(..)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Le(..)
            | Node::Eq(..)
            | Node::Not(_)
            | Node::And(_)
            | Node::Lt(..)
            | Node::Equal(..)
            | Node::Call(..)
            | Node::Iff(..)
            | Node::Apply(..)
            | Node::Exists(..) => None,
        }
    }

    /// The application of `predicate`.
    pub fn apply(&mut self, predicate: PredicateId, arguments: Vec<Term>) -> Term {
        self.intern(Node::Apply(predicate, arguments.into()))
    }
}
