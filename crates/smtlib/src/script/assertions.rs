//! The predicates and clauses in force, and whether a question about them has one meaning.
//!
//! Z3 keeps assertions and rules apart: `check-sat` sees only the former, a `query` only the
//! latter, and `pop` takes back no rule.

use std::sync::Arc;

use grammar::tree::Span;
use horn::{Clause, FunctionId, PredicateId, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::problem::{Dialect, Problem, Signature};
use crate::sorts::Sorts;

/// A clause, and the command that it comes from.
struct Entry {
    clause: Clause,
    dialect: Dialect,
    span: Span,
}

/// How much had been asserted at some moment.
#[derive(Clone, Default)]
pub struct AssertionMark {
    predicates: usize,
    functions: usize,
    entries: usize,
    unsupported: Option<Error>,
}

#[derive(Default)]
pub struct Assertions {
    predicates: Vec<Signature>,
    functions: Vec<FunctionId>,
    entries: Vec<Entry>,
    /// The first construct of another theory among the declarations and assertions.
    unsupported: Option<Error>,
    /// The same among the rules.
    unsupported_rule: Option<Error>,
    /// How many predicates there were at the latest rule. These stay, as the rules do.
    lasting: usize,
    /// Those of them whose declarations have been popped.
    popped: FxHashMap<String, PredicateId>,
    /// Whether a rule has outlived its level.
    has_surviving_rule: bool,
}

impl Assertions {
    /// Adds a predicate. One that rules still speak of is the same when it is declared again.
    pub fn declare(&mut self, signature: Signature, span: Span) -> Result<PredicateId, Error> {
        match self.popped.get(&signature.name) {
            Some(id) if self.predicates[id.index()].sorts == signature.sorts => Ok(*id),
            Some(_) => {
                let name = signature.name;
                let message =
                    format!("rules outlive `pop`, and earlier ones give `{name}` other sorts");
                Err(Error::invalid(span, message))
            }
            None => {
                self.predicates.push(signature);
                Ok(PredicateId::new(self.predicates.len() - 1))
            }
        }
    }

    pub fn declare_function(&mut self, id: FunctionId) {
        self.functions.push(id);
    }

    /// Adds the clauses of the `assert` or `rule` at `span`.
    pub fn add(&mut self, clauses: Vec<Clause>, dialect: Dialect, span: Span) {
        if dialect == Dialect::Rules {
            self.lasting = self.predicates.len();
        }
        self.entries.extend(clauses.into_iter().map(|clause| Entry { clause, dialect, span }));
    }

    /// Records a command of another theory, which puts every question out of reach.
    pub fn add_unsupported(&mut self, error: Error, dialect: Dialect) {
        match dialect {
            Dialect::Clauses => self.unsupported.get_or_insert(error),
            Dialect::Rules => self.unsupported_rule.get_or_insert(error),
        };
    }

    pub fn unsupported(&self) -> Option<&Error> {
        self.unsupported.as_ref().or(self.unsupported_rule.as_ref())
    }

    pub fn has_surviving_rule(&self) -> bool {
        self.has_surviving_rule
    }

    pub fn mark(&self) -> AssertionMark {
        AssertionMark {
            predicates: self.predicates.len(),
            functions: self.functions.len(),
            entries: self.entries.len(),
            unsupported: self.unsupported.clone(),
        }
    }

    /// Forgets the predicates and functions declared after `mark`.
    pub fn restore_predicates(&mut self, mark: &AssertionMark) {
        self.functions.truncate(mark.functions);
        self.predicates.truncate(mark.predicates.max(self.lasting));
        for (index, signature) in self.predicates.iter().enumerate().skip(mark.predicates) {
            self.popped.insert(signature.name.clone(), PredicateId::new(index));
        }
    }

    /// Forgets the assertions made after `mark`.
    pub fn restore_clauses(&mut self, mark: AssertionMark) {
        let mut later = self.entries.split_off(mark.entries);
        later.retain(|entry| entry.dialect == Dialect::Rules);
        self.has_surviving_rule |= !later.is_empty();
        self.entries.extend(later);
        self.unsupported = mark.unsupported;
    }

    /// Refuses a question whose answer could depend on clauses of the other dialect. Z3 would
    /// ignore them or refuse them, and whoever wrote them meant neither.
    pub fn require_one_meaning(&self, dialect: Dialect, goal: &[Clause]) -> Result<(), Error> {
        let own = self.entries.iter().filter(|entry| entry.dialect == dialect);
        let premises = own.map(|entry| &entry.clause).chain(goal).flat_map(|clause| &clause.body);
        let used: FxHashSet<PredicateId> = premises.map(|at| at.predicate).collect();
        let interferes = |entry: &&Entry| {
            entry.dialect != dialect
                && entry.clause.constraint != Term::FALSE
                && entry.clause.head.as_ref().is_none_or(|head| used.contains(&head.predicate))
        };
        let Some(entry) = self.entries.iter().find(interferes) else { return Ok(()) };
        let message = match dialect {
            Dialect::Clauses => {
                "`check-sat` ignores rules, yet the assertions depend on this one: \
                 write it with `assert`, or ask with `query`"
            }
            Dialect::Rules => {
                "a `query` is about rules alone, yet this assertion bears on it: \
                 write it as a `rule`, or ask with `check-sat`"
            }
        };
        Err(Error::invalid(entry.span, message))
    }

    /// Refuses a rule with a premise that is neither a relation nor concluded by any rule. Such a
    /// symbol could as well mean an unknown input as an empty relation.
    pub fn require_relations(&self) -> Result<(), Error> {
        let rules = || self.entries.iter().filter(|entry| entry.dialect == Dialect::Rules);
        let heads = rules().flat_map(|rule| &rule.clause.head);
        let concluded: FxHashSet<PredicateId> = heads.map(|head| head.predicate).collect();
        for rule in rules() {
            for premise in &rule.clause.body {
                let Signature { name, is_relation, .. } =
                    &self.predicates[premise.predicate.index()];
                if !is_relation && !concluded.contains(&premise.predicate) {
                    let message = format!(
                        "no rule concludes `{name}`: declare it with `declare-rel` if it is an \
                         empty relation, or with `declare-var` if it may have any value"
                    );
                    return Err(Error::invalid(rule.span, message));
                }
            }
        }
        Ok(())
    }

    pub fn predicates(&self) -> &[Signature] {
        &self.predicates
    }

    pub fn functions(&self) -> &[FunctionId] {
        &self.functions
    }

    /// The clauses in force, each with the place of its command.
    pub fn clauses(&self) -> impl Iterator<Item = (&Clause, Span)> {
        self.entries.iter().map(|entry| (&entry.clause, entry.span))
    }

    /// The clauses in force together with `goal`, in a store of their own.
    pub fn problem(
        &self,
        terms: &Terms,
        sorts: &Arc<Sorts>,
        goal: &[Clause],
        dialect: Dialect,
    ) -> Problem {
        let clauses: Vec<&Clause> = self.entries.iter().map(|e| &e.clause).chain(goal).collect();
        let mut problem = Problem::extract(terms, sorts, &self.predicates, &clauses, dialect);
        problem.system.functions = self.functions.clone();
        problem
    }
}
