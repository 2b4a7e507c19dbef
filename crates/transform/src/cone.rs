//! The cone of influence of a program's tests: a localisation abstraction (Kurshan, *Computer-Aided
//! Verification of Coordinating Processes*, 1994).
//!
//! A compiler says of every value that it fits its type, and of every call what its inputs are like.
//! So each variable reaches some guard, and exact slicing removes little. Here only the guards that
//! test a computed value count. The variables that they depend on stay, and the others go with all
//! that is said of them.

use horn::{Application, Classes, Clause, Predicate, System, Term, Terms, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smt::{Context, Undecided};

use crate::lowering::{Coordinates, Inverse, Lowered};
use crate::transformation::{Transformation, Transformed};

/// Drops the variables that no test depends on.
#[derive(Debug)]
pub struct Cone;

impl Transformation for Cone {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let terms = &mut cx.terms;
        let classes = Classes::of_clauses(terms, source);
        let needed = needed(terms, source, &classes);
        let is_needed = |var: &Var| needed.contains(&classes.of(var.term()));
        let coordinates =
            source.predicates.iter().map(|Predicate { parameters, .. }| Coordinates {
                terms: parameters.iter().filter(|it| is_needed(it)).map(|it| it.term()).collect(),
                ghosts: Vec::new(),
            });
        let inverse = Inverse::same_steps(source);
        let mut lowered = Lowered::new(terms, source, coordinates.collect(), inverse);
        for clause in &source.clauses {
            let mut clause = clause.clone();
            let dropped = terms.dependents([clause.constraint], |var| !is_needed(&var));
            let conjuncts = terms.conjuncts(clause.constraint).into_iter();
            clause.constraint = terms.and(conjuncts.filter(|it| !dropped.contains(it)));
            for Application { predicate, arguments } in
                clause.body.iter_mut().chain(&mut clause.head)
            {
                let mut parameters = source.predicate(*predicate).parameters.iter();
                arguments.retain(|_| parameters.next().is_some_and(is_needed));
            }
            lowered.add(terms, clause);
        }
        Ok(Box::new(lowered))
    }
}

/// The classes of copies that stay.
fn needed(terms: &Terms, source: &System, classes: &Classes) -> FxHashSet<Term> {
    let classes_in = |term: Term| -> Vec<Term> {
        terms.variables([term]).into_iter().map(|var| classes.of(var.term())).collect()
    };
    // For each class, those that it needs. One that is not listed is an input, handed on unchanged.
    let mut needs: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
    let mut pending = Vec::new();
    for clause in &source.clauses {
        for (at, is_premise) in applications(clause) {
            let pairs = source.predicate(at.predicate).parameters.iter().zip(&at.arguments);
            for (parameter, argument) in pairs.filter(|(_, it)| terms.as_var(**it).is_none()) {
                let class = classes.of(parameter.term());
                needs.entry(class).or_default().extend(classes_in(*argument));
                pending.extend(is_premise.then_some(class));
            }
        }
    }
    let computed: FxHashSet<Term> = needs.keys().copied().collect();
    for clause in &source.clauses {
        for conjunct in terms.conjuncts(clause.constraint) {
            if terms.as_copy(conjunct).is_some() || terms.is_range_check(conjunct) {
                continue;
            }
            let tested = classes_in(conjunct);
            if clause.head.is_none() || tested.iter().any(|class| computed.contains(class)) {
                pending.extend(tested);
            } else {
                // A test of inputs alone matters once one of them does.
                for (class, next) in tested.iter().zip(tested.iter().cycle().skip(1)) {
                    needs.entry(*class).or_default().push(*next);
                }
            }
        }
    }
    let mut needed = FxHashSet::default();
    while let Some(class) = pending.pop() {
        if needed.insert(class) {
            pending.extend(needs.remove(&class).unwrap_or_default());
        }
    }
    needed
}

/// Each application in `clause`, and whether it is a premise.
fn applications(clause: &Clause) -> impl Iterator<Item = (&Application, bool)> {
    clause.body.iter().map(|at| (at, true)).chain(clause.head.iter().map(|at| (at, false)))
}
