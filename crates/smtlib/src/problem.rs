//! One question of a script, with a term store of its own.

use std::sync::Arc;

use horn::{Application, Clause, Predicate, Sort, Substitution, System, Terms};

use crate::sorts::Sorts;

/// How a question was asked, which decides what `sat` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `check-sat`: `sat` means that the clauses have a model.
    Clauses,
    /// Z3's `query`: `sat` means that the query is reachable.
    Rules,
}

impl Dialect {
    /// Whether the answer is `sat` when the clauses have a model, or when they have none.
    pub fn says_sat(self, has_model: bool) -> bool {
        has_model == (self == Dialect::Clauses)
    }
}

/// A Horn system to solve.
#[derive(Clone)]
pub struct Problem {
    /// The terms of `system`, and no others.
    pub terms: Terms,
    /// The clauses; a query is one that concludes `false`.
    pub system: System,
    /// How the answer is to be worded.
    pub dialect: Dialect,
    /// The names that a witness may use besides its own.
    pub sorts: Arc<Sorts>,
}

/// A predicate as it was declared.
#[derive(Clone)]
pub(crate) struct Signature {
    pub name: String,
    pub sorts: Arc<[Sort]>,
    /// Whether that was by `declare-rel`.
    pub is_relation: bool,
    /// Where it stands, which tells it from others of the same name.
    pub offset: u32,
}

impl Problem {
    /// Gives the parameters of the predicate at `position` these names.
    pub(crate) fn name_parameters<'a>(
        &mut self,
        position: usize,
        names: impl Iterator<Item = &'a str>,
    ) {
        for (var, name) in self.system.predicates[position].parameters.iter_mut().zip(names) {
            *var = self.terms.var(name, self.terms.sort(var.term()));
        }
    }

    /// Copies `clauses` out of the script's store.
    pub(crate) fn extract(
        from: &Terms,
        sorts: &Arc<Sorts>,
        signatures: &[Signature],
        clauses: &[&Clause],
        dialect: Dialect,
    ) -> Problem {
        let mut terms = from.emptied();
        let uses = best_named_uses(from, signatures.len(), clauses);
        let predicates =
            signatures.iter().zip(uses).map(|(Signature { name, sorts, .. }, example)| {
                let parameters = sorts.iter().enumerate().map(|(position, sort)| {
                    match example.and_then(|at| from.as_var(at.arguments[position])) {
                        Some(var) => terms.var(from.name(var), *sort),
                        None => terms.var(format!("x{position}"), *sort),
                    }
                });
                Predicate { name: name.clone(), parameters: parameters.collect() }
            });
        let predicates = predicates.collect();
        let clauses =
            clauses.iter().map(|clause| import_clause(&mut terms, from, clause)).collect();
        Problem {
            terms,
            system: System { predicates, clauses, functions: Vec::new() },
            dialect,
            sorts: sorts.clone(),
        }
    }
}

/// For each predicate, the application with the most variables as arguments. Premises win ties,
/// since a conclusion's variables tend to be primed.
fn best_named_uses<'a>(
    terms: &Terms,
    count: usize,
    clauses: &[&'a Clause],
) -> Vec<Option<&'a Application>> {
    let mut best = vec![None; count];
    let mut most_named = vec![0; count];
    let premises = clauses.iter().flat_map(|clause| &clause.body);
    for application in premises.chain(clauses.iter().flat_map(|clause| &clause.head)) {
        let named = application.arguments.iter().filter_map(|term| terms.as_var(*term)).count();
        let predicate = application.predicate.index();
        if named > most_named[predicate] {
            most_named[predicate] = named;
            best[predicate] = Some(application);
        }
    }
    best
}

fn import_clause(terms: &mut Terms, from: &Terms, clause: &Clause) -> Clause {
    let variables: Vec<_> = clause
        .variables
        .iter()
        .map(|var| terms.var(from.name(*var), from.sort(var.term())))
        .collect();
    let mut images = Substitution::renaming(&clause.variables, &variables);
    let constraint = terms.import(from, clause.constraint, &mut images);
    let mut import = |at: &Application| Application {
        predicate: at.predicate,
        arguments: at.arguments.iter().map(|term| terms.import(from, *term, &mut images)).collect(),
    };
    Clause {
        variables,
        body: clause.body.iter().map(&mut import).collect(),
        constraint,
        head: clause.head.as_ref().map(import),
        origin: clause.origin.clone(),
    }
}
