//! Finds the *flags*: parameters, such as an error code, for which every user asks for one value.

use horn::{Application, Clause, Facts, Sort, System, Term, Terms};

/// What the constraint of a clause says of its variables.
pub struct Known(Facts);

impl Known {
    pub fn of(terms: &Terms, clause: &Clause) -> Known {
        let mut facts = Facts::default();
        terms.conjuncts(clause.constraint).into_iter().for_each(|it| _ = facts.add(terms, it));
        Known(facts)
    }

    /// The one value that `term` can have, if that is plain to see.
    pub fn value(&self, terms: &mut Terms, term: Term) -> Option<Term> {
        match terms.sort(term) {
            _ if terms.is_literal_value(term) => Some(term),
            Sort::Bool => self.0.decide(terms, term).map(Term::from),
            Sort::Int => self.0.only_value(term).map(|value| terms.int(value)),
            Sort::Real
            | Sort::BitVec(_)
            | Sort::Array(_)
            | Sort::Datatype(_)
            | Sort::Declared(_) => None,
        }
    }
}

/// For each predicate, the positions of its flags. Each clause that has the predicate as a premise
/// fixes their values, or hands them on to flags of its head.
pub fn flags(terms: &mut Terms, system: &System, known: &[Known]) -> Vec<Vec<usize>> {
    let mut flags: Vec<Vec<usize>> = Vec::new();
    for predicate in &system.predicates {
        let sort = |at: &usize| terms.sort(predicate.parameters[*at].term());
        let positions = 0..predicate.parameters.len();
        flags.push(positions.filter(|at| matches!(sort(at), Sort::Bool | Sort::Int)).collect());
    }
    let mut incoming = vec![Vec::new(); flags.len()];
    for (position, clause) in system.clauses.iter().enumerate() {
        clause.head.iter().for_each(|head| incoming[head.predicate.index()].push(position));
    }
    let mut pending: Vec<usize> = (0..system.clauses.len()).collect();
    while let Some(position) = pending.pop() {
        let clause = &system.clauses[position];
        let at_flags = |at: &Application| -> Vec<Term> {
            flags[at.predicate.index()].iter().map(|flag| at.arguments[*flag]).collect()
        };
        let handed_on = clause.head.as_ref().map(at_flags).unwrap_or_default();
        for Application { predicate, arguments } in &clause.body {
            let own = &mut flags[predicate.index()];
            let count = own.len();
            own.retain(|at| {
                handed_on.contains(&arguments[*at])
                    || known[position].value(terms, arguments[*at]).is_some()
            });
            if own.len() < count {
                pending.extend(&incoming[predicate.index()]);
            }
        }
    }
    flags
}
