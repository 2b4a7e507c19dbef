//! Horn systems as they were read.

use crate::{FunctionId, Instance, PredicateId, Term, Terms, Var, index_type};

index_type! {
    /// A clause of a [`System`].
    ClauseId
}

/// An uninterpreted relation.
#[derive(Clone, Debug)]
pub struct Predicate {
    /// The declared name, without bars.
    pub name: String,
    /// The variables over which a model defines it. They occur in no clause.
    pub parameters: Vec<Var>,
}

/// A predicate with its arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Application {
    /// What is applied.
    pub predicate: PredicateId,
    /// One term for each parameter.
    pub arguments: Vec<Term>,
}

/// Where a clause stands in the input.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The line of its command, from 1.
    pub line: usize,
    /// The bytes of its formula.
    pub formula: std::ops::Range<usize>,
    /// The name that the input gave it.
    pub name: Option<String>,
}

/// `∀ variables. body ∧ constraint → head`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// Every variable that is free in it.
    pub variables: Vec<Var>,
    /// The premises.
    pub body: Vec<Application>,
    /// A formula without predicates. It and the arguments have quantifiers only in the input.
    pub constraint: Term,
    /// The conclusion; `None` is `false`.
    pub head: Option<Application>,
    /// Where it came from.
    pub origin: Origin,
}

impl Clause {
    /// The constraint, and all arguments.
    pub fn roots(&self) -> impl Iterator<Item = Term> {
        let arguments = self.body.iter().chain(&self.head).flat_map(|at| &at.arguments);
        std::iter::once(self.constraint).chain(arguments.copied())
    }
}

/// A set of constrained Horn clauses.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// Every declared predicate, in the order of declaration.
    pub predicates: Vec<Predicate>,
    /// The clauses, in the order of the input.
    pub clauses: Vec<Clause>,
    /// The declared functions and constants that are no predicates.
    pub functions: Vec<FunctionId>,
}

impl System {
    /// The predicate with this identifier.
    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }

    /// The clause with this identifier.
    pub fn clause(&self, id: ClauseId) -> &Clause {
        &self.clauses[id.index()]
    }

    /// `definition`, a formula over the predicate's parameters, at the arguments of `application`.
    pub fn instantiate(&self, terms: &mut Terms, definition: Term, at: &Application) -> Term {
        let parameters = &self.predicate(at.predicate).parameters;
        let instance = Instance::new(terms, parameters, &at.arguments);
        instance.expect("applications are well-sorted").of(terms, definition)
    }
}
