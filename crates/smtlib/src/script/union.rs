//! The questions of a script as one problem. A model of their union is one of each.

use horn::{Application, Clause, ClauseId, FunctionId, PredicateId};
use rustc_hash::FxHashMap;

use super::{Question, Script, Settings};
use crate::problem::{Dialect, Problem, Signature};

/// All that the questions of a script declare and assert, with what they share only once.
#[derive(Default)]
pub struct Union {
    script: Script,
    predicates: Vec<Signature>,
    clauses: Vec<Clause>,
    /// The same for each question, since a model defines them.
    functions: Option<Vec<FunctionId>>,
    /// The number of each predicate, by the place of its declaration.
    declared: FxHashMap<u32, PredicateId>,
    /// The number of each clause, by the place of its command and its position there.
    asserted: FxHashMap<(u32, usize), ClauseId>,
    /// One for each question that can be asked together with others.
    parts: Vec<Part>,
}

/// One question's own predicates and clauses, in its order, by their numbers in a larger problem.
#[derive(Clone)]
pub struct Part {
    /// Its position among the questions of the script.
    pub question: usize,
    /// Its predicates.
    pub predicates: Vec<PredicateId>,
    /// Its clauses.
    pub clauses: Vec<ClauseId>,
}

impl Union {
    /// Reads a whole script, as far as it has no fault.
    pub fn read(source: &str) -> Union {
        let mut union = Union::default();
        for number in 0.. {
            let Ok(Some(question)) = union.script.next_question(source) else { break };
            let part = union.add(number, question);
            union.parts.extend(part);
        }
        union
    }

    fn add(&mut self, number: usize, question: Question) -> Option<Part> {
        let Settings { timeout, resource_limit, .. } = question.settings;
        let context = &self.script.context;
        let assertions = &context.assertions;
        let goal = question.goal.ok()?;
        if timeout.or(resource_limit).is_some()
            || assertions.unsupported().is_some()
            || context.has_recursive_functions()
            || self.functions.get_or_insert_with(|| assertions.functions().into())
                != assertions.functions()
        {
            return None;
        }
        let declare = |signature: &Signature| {
            *self.declared.entry(signature.offset).or_insert_with(|| {
                self.predicates.push(signature.clone());
                PredicateId::new(self.predicates.len() - 1)
            })
        };
        let predicates: Vec<PredicateId> = assertions.predicates().iter().map(declare).collect();
        let mut clauses = Vec::new();
        let mut key = (u32::MAX, 0);
        for (clause, span) in
            assertions.clauses().chain(goal.iter().map(|it| (it, self.script.latest)))
        {
            key = (span.start, if span.start == key.0 { key.1 + 1 } else { 0 });
            clauses.push(*self.asserted.entry(key).or_insert_with(|| {
                let mut clause = clause.clone();
                let renumber =
                    |at: &mut Application| at.predicate = predicates[at.predicate.index()];
                clause.body.iter_mut().chain(&mut clause.head).for_each(renumber);
                self.clauses.push(clause);
                ClauseId::new(self.clauses.len() - 1)
            }));
        }
        Some(Part { question: number, predicates, clauses })
    }

    /// The union of the questions that are open, by their positions, and the part of each.
    pub fn problem(&self, is_open: impl Fn(usize) -> bool) -> (Problem, Vec<Part>) {
        let mut parts: Vec<Part> =
            self.parts.iter().filter(|it| is_open(it.question)).cloned().collect();
        let mut numbers = vec![None; self.clauses.len()];
        let mut clauses = Vec::new();
        for id in parts.iter_mut().flat_map(|part| &mut part.clauses) {
            *id = *numbers[id.index()].get_or_insert_with(|| {
                clauses.push(&self.clauses[id.index()]);
                ClauseId::new(clauses.len() - 1)
            });
        }
        let context = &self.script.context;
        let (terms, sorts) = (&context.terms, &context.scope.sorts);
        let mut problem =
            Problem::extract(terms, sorts, &self.predicates, &clauses, Dialect::Clauses);
        problem.system.functions = self.functions.clone().unwrap_or_default();
        (problem, parts)
    }
}
