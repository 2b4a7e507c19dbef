//! Specialises each predicate to the values of its flags that are asked for, from the errors down.
//!
//! A procedure that returns an error code becomes one predicate for a normal end, and one for the
//! failure that the query is about. The other failures drop out, since nobody asks for them.

use horn::{
    Application, Clause, ClauseId, Derivation, Model, Predicate, PredicateId, Substitution, System,
    Term, Terms,
};
use indexmap::IndexSet;
use smt::{Context, Undecided};

use super::flags::{Known, flags};
use crate::transformation::{Guesses, Transformed};

/// If there would be more copies than this for each predicate, on average, none is specialised.
const COPIES: usize = 4;

/// A predicate of the source, with a value for each of its flags.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Outcome {
    predicate: PredicateId,
    values: Vec<Term>,
}

/// A predicate for each outcome. Predicates keep their parameters, and clauses their variables.
pub struct Outcomes {
    system: System,
    flags: Vec<Vec<usize>>,
    outcomes: IndexSet<Outcome>,
    /// The number that each clause has in the source.
    clauses: Vec<ClauseId>,
}

impl Outcomes {
    pub fn new(terms: &mut Terms, source: &System) -> Outcomes {
        let known: Vec<Known> = source.clauses.iter().map(|it| Known::of(terms, it)).collect();
        let flags = flags(terms, source, &known);
        let none = vec![Vec::new(); flags.len()];
        Outcomes::explore(terms, source, &known, flags)
            .or_else(|| Outcomes::explore(terms, source, &known, none))
            .expect("without flags, no predicate has two outcomes")
    }

    /// For each predicate, whether it stands for certain values of some flags.
    pub fn are_specialized(&self) -> Vec<bool> {
        self.outcomes.iter().map(|outcome| !outcome.values.is_empty()).collect()
    }

    /// `None` if there are too many outcomes.
    fn explore(
        terms: &mut Terms,
        source: &System,
        known: &[Known],
        flags: Vec<Vec<usize>>,
    ) -> Option<Outcomes> {
        let system = System { functions: source.functions.clone(), ..System::default() };
        let mut made = Outcomes { system, flags, outcomes: IndexSet::new(), clauses: Vec::new() };
        let mut incoming = vec![Vec::new(); source.predicates.len()];
        for (position, clause) in source.clauses.iter().enumerate() {
            match &clause.head {
                Some(head) => incoming[head.predicate.index()].push(position),
                None => made.add(terms, source, position, &known[position], None),
            }
        }
        while let Some(outcome) = made.outcomes.get_index(made.system.predicates.len()) {
            let id = PredicateId::new(made.system.predicates.len());
            let original = outcome.predicate;
            let Predicate { name, parameters } = source.predicate(original);
            let parameters = parameters.iter().map(|var| terms.fresh(*var)).collect();
            made.system.predicates.push(Predicate { name: name.clone(), parameters });
            for position in &incoming[original.index()] {
                made.add(terms, source, *position, &known[*position], Some(id));
            }
            (made.outcomes.len() <= COPIES * source.predicates.len()).then_some(())?;
        }
        Some(made)
    }

    /// Adds the case of a clause that derives `target`, unless it plainly has none.
    fn add(
        &mut self,
        terms: &mut Terms,
        source: &System,
        position: usize,
        known: &Known,
        target: Option<PredicateId>,
    ) {
        let mut clause: Clause = source.clauses[position].clone();
        let mut asked: Vec<(Term, Term)> = Vec::new();
        if let Some((head, target)) = clause.head.as_mut().zip(target) {
            let values = &self.outcomes[target.index()].values;
            for (flag, value) in self.flags[head.predicate.index()].iter().zip(values) {
                asked.push((std::mem::replace(&mut head.arguments[*flag], *value), *value));
            }
            head.predicate = target;
        }
        let equations: Vec<Term> = asked.iter().map(|(it, value)| terms.eq(*it, *value)).collect();
        let constraint = terms.and(equations.into_iter().chain([clause.constraint]));
        clause.constraint = if asked.is_empty() { constraint } else { terms.propagate(constraint) };
        if clause.constraint == Term::FALSE {
            return;
        }
        for Application { predicate, arguments } in &mut clause.body {
            let value = |flag: &usize| {
                let handed_on = asked.iter().find(|(term, _)| *term == arguments[*flag]);
                let value = handed_on.map(|(_, value)| *value);
                value.or_else(|| known.value(terms, arguments[*flag])).expect("it is a flag")
            };
            let values = self.flags[predicate.index()].iter().map(value).collect();
            let outcome = Outcome { predicate: *predicate, values };
            *predicate = PredicateId::new(self.outcomes.insert_full(outcome).0);
        }
        self.system.clauses.push(clause);
        self.clauses.push(ClauseId::new(position));
    }
}

impl Transformed for Outcomes {
    fn system(&self) -> &System {
        &self.system
    }

    fn guesses(&self, terms: &mut Terms, source: &System, guesses: Guesses) -> Guesses {
        let of_copy = |(outcome, copy): (&Outcome, &Predicate)| {
            let parameters = &source.predicate(outcome.predicate).parameters;
            let mut instance = Substitution::renaming(parameters, &copy.parameters);
            for (flag, value) in self.flags[outcome.predicate.index()].iter().zip(&outcome.values) {
                instance.bind(parameters[*flag].term(), *value);
            }
            instance.apply_all(terms, &guesses[outcome.predicate.index()])
        };
        self.outcomes.iter().zip(&self.system.predicates).map(of_copy).collect()
    }

    /// A predicate is true wherever its flags have values that nobody asks for.
    fn model(&self, cx: &mut Context, source: &System, model: Model) -> Result<Model, Undecided> {
        let terms = &mut cx.terms;
        let mut definitions = vec![Term::TRUE; source.predicates.len()];
        let copies = self.system.predicates.iter().zip(model.definitions);
        for (Outcome { predicate, values }, (copy, definition)) in self.outcomes.iter().zip(copies)
        {
            let parameters = &source.predicate(*predicate).parameters;
            let mut instance = Substitution::renaming(&copy.parameters, parameters);
            let mut tests = Vec::new();
            for (flag, value) in self.flags[predicate.index()].iter().zip(values) {
                instance.bind(copy.parameters[*flag].term(), *value);
                tests.push(terms.eq(parameters[*flag].term(), *value));
            }
            let (applies, definition) = (terms.and(tests), instance.apply(terms, definition));
            let case = terms.implies(applies, definition);
            definitions[predicate.index()] = terms.and([definitions[predicate.index()], case]);
        }
        Ok(Model { definitions, helpers: model.helpers })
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
