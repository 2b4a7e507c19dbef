//! Which theories a system uses. That decides which views it gets.

use horn::{Clause, Operator, Sort, System, Term, Terms};

use crate::arrays::has_cells;

/// What a system has besides linear arithmetic.
#[derive(Clone, Copy, Debug, Default)]
pub struct Theories {
    pub(crate) has_open_values: bool,
    has_declared_sorts: bool,
    /// Whether some clause has several premises, as the call of a procedure has.
    has_calls: bool,
    pub(crate) has_records: bool,
    pub(crate) has_recursion: bool,
    pub(crate) has_arrays: bool,
    /// Whether some array holds objects of several kinds.
    pub(crate) has_objects: bool,
    /// The width of the widest bit-vector, or 0.
    pub(crate) widest: u32,
    pub(crate) has_reals: bool,
    /// The most arrays that could have cells among the parameters of one predicate.
    pub(crate) cell_arrays: usize,
    /// The most bits in the bit-vectors among the parameters of one predicate.
    pub(crate) state_bits: u64,
}

impl Theories {
    /// Finds the theories that `system` uses.
    pub fn of(terms: &mut Terms, system: &System) -> Theories {
        let has_declared_sorts = terms.signature().has_declared_sorts();
        let has_calls = system.clauses.iter().any(|clause| clause.body.len() > 1);
        let mut theories = Theories { has_declared_sorts, has_calls, ..Theories::default() };
        let variables =
            system.clauses.iter().flat_map(|clause| &clause.variables).map(|var| var.term());
        let compound = terms
            .subterms_except(system.clauses.iter().flat_map(Clause::roots), |term| {
                terms.is_linear(term)
            });
        for term in compound.into_iter().chain(variables) {
            theories.has_open_values |= terms.is_specified(term) != Term::TRUE;
            if let Some((Operator::Datatype(_, id), _)) = terms.as_call(term) {
                let signature = terms.signature();
                theories.has_records |=
                    !signature.datatype(signature.constructor(id).datatype).is_recursive;
            }
            match terms.sort(term) {
                Sort::Bool | Sort::Int | Sort::Declared(_) => {}
                Sort::Real => theories.has_reals = true,
                Sort::BitVec(width) => theories.widest = theories.widest.max(width),
                Sort::Array(id) => {
                    theories.has_arrays = true;
                    if let Sort::Datatype(element) = terms.signature().array(id).element {
                        let element = terms.signature().datatype(element);
                        theories.has_objects |=
                            element.constructors.len() > 1 && !element.is_recursive;
                    }
                }
                Sort::Datatype(id) => {
                    theories.has_recursion |= terms.signature().datatype(id).is_recursive
                }
            }
        }
        let arrays = |predicate: &horn::Predicate| {
            predicate
                .parameters
                .iter()
                .filter(|var| has_cells(terms, terms.sort(var.term())))
                .count()
        };
        theories.cell_arrays = system.predicates.iter().map(arrays).max().unwrap_or(0);
        let width = |var: &horn::Var| {
            if let Sort::BitVec(width) = terms.sort(var.term()) { width.into() } else { 0 }
        };
        let bits = |predicate: &horn::Predicate| predicate.parameters.iter().map(width).sum();
        theories.state_bits = system.predicates.iter().map(bits).max().unwrap_or(0);
        theories
    }

    /// Whether it looks like a program with procedures and arrays, as a contract does.
    pub(crate) fn is_program(self) -> bool {
        self.has_calls && self.has_arrays && !self.has_recursion && !self.has_objects
    }

    /// Whether SMT-LIB leaves the value of some term open, or the size of some sort.
    pub fn leaves_something_open(self) -> bool {
        self.has_open_values || self.has_declared_sorts
    }
}
