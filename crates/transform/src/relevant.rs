//! The part of a system that its queries depend on, found without a look at any constraint.
//!
//! A compiler writes clauses for every function of every library, and a query needs few of them.
//! So this comes first, and what it removes costs nothing more than its reading.

use horn::{Application, Clause, ClauseId, Derivation, Model, PredicateId, System, Term};
use smt::{Context, Undecided};

use crate::paths::{Edge, trivial_definitions};
use crate::transformation::{Transformation, Transformed};

/// Keeps the predicates that lie on a path from a fact to an error, and the clauses between them.
#[derive(Debug)]
pub struct Relevant;

struct Part {
    system: System,
    /// The definition of each predicate of the source that has gone.
    trivial: Vec<Option<Term>>,
    /// The number that each clause has in the source.
    clauses: Vec<ClauseId>,
}

impl Transformation for Relevant {
    fn apply(&self, _: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let edge = |clause: &Clause| Edge {
            sources: clause.body.iter().map(|at| at.predicate).collect(),
            target: clause.head.as_ref().map(|at| at.predicate),
        };
        let edges: Vec<Edge> = source.clauses.iter().map(edge).collect();
        let trivial = trivial_definitions(source.predicates.len(), &edges);
        let mut system = System { functions: source.functions.clone(), ..System::default() };
        let mut numbers = Vec::new();
        for (predicate, trivial) in source.predicates.iter().zip(&trivial) {
            numbers.push(PredicateId::new(system.predicates.len()));
            system.predicates.extend(trivial.is_none().then(|| predicate.clone()));
        }
        let mut clauses = Vec::new();
        for (position, clause) in source.clauses.iter().enumerate() {
            let is_kept = |at: &Application| trivial[at.predicate.index()].is_none();
            if clause.body.iter().chain(&clause.head).all(is_kept) {
                let mut clause = clause.clone();
                for at in clause.body.iter_mut().chain(&mut clause.head) {
                    at.predicate = numbers[at.predicate.index()];
                }
                system.clauses.push(clause);
                clauses.push(ClauseId::new(position));
            }
        }
        Ok(Box::new(Part { system, trivial, clauses }))
    }
}

impl Transformed for Part {
    fn system(&self) -> &System {
        &self.system
    }

    fn model(&self, _: &mut Context, _: &System, model: Model) -> Result<Model, Undecided> {
        let mut kept = model.definitions.into_iter();
        let definitions = self.trivial.iter().filter_map(|it| it.or_else(|| kept.next()));
        Ok(Model { definitions: definitions.collect(), helpers: model.helpers })
    }

    fn derivation(
        &self,
        _: &mut Context,
        _: &System,
        given: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        Ok(Some(given.renumbered(|rule| self.clauses[rule.index()])))
    }
}
