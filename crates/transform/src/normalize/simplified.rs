//! The passes as a [`Transformation`]: their loop system, read as Horn clauses again.

use horn::{
    Application, Clause, ClauseId, Derivation, LocationId, Model, Origin, Predicate, PredicateId,
    Step, Substitution, System, Term, Terms, Transition, TransitionId,
};
use smt::{Context, Undecided};

use super::{Normalized, Pass, normalize};
use crate::transformation::{Guesses, Transformation, Transformed};

/// Runs these passes.
#[derive(Debug)]
pub struct Passes<'a>(pub &'a [Pass]);

/// A predicate for each location, and a clause for each transition, with the same numbers.
struct Simplified {
    system: System,
    normalized: Normalized,
}

impl Transformation for Passes<'_> {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let normalized = normalize(cx, source, self.0)?;
        let predicates = normalized.system.locations.iter().map(|location| Predicate {
            name: location.name.clone(),
            parameters: location.variables.iter().map(|var| cx.terms.fresh(*var)).collect(),
        });
        let system = System {
            predicates: predicates.collect(),
            clauses: normalized.system.transitions.iter().map(clause).collect(),
            functions: source.functions.clone(),
        };
        Ok(Box::new(Simplified { system, normalized }))
    }
}

fn clause(transition: &Transition) -> Clause {
    let at = |location: LocationId, arguments| Application {
        predicate: PredicateId::new(location.index()),
        arguments,
    };
    let premises = transition
        .sources
        .iter()
        .map(|source| at(source.location, source.variables.iter().map(|var| var.term()).collect()));
    let mut variables = transition.variables();
    variables.sort_unstable();
    Clause {
        variables,
        body: premises.collect(),
        constraint: transition.guard,
        head: transition.target.map(|target| at(target, transition.update.clone())),
        origin: Origin::default(),
    }
}

impl Simplified {
    /// The definitions of `model`, over the variables of the locations.
    fn invariant(&self, terms: &mut Terms, model: &Model) -> Vec<Term> {
        let pairs = self.system.predicates.iter().zip(&self.normalized.system.locations);
        let formulas = pairs.zip(&model.definitions).map(|((predicate, location), definition)| {
            Substitution::renaming(&predicate.parameters, &location.variables)
                .apply(terms, *definition)
        });
        formulas.collect()
    }
}

impl Transformed for Simplified {
    fn system(&self) -> &System {
        &self.system
    }

    fn model(&self, cx: &mut Context, source: &System, model: Model) -> Result<Model, Undecided> {
        let invariant = self.invariant(&mut cx.terms, &model);
        Ok(Model { helpers: model.helpers, ..self.normalized.model(cx, source, &invariant, 0)? })
    }

    fn lemmas(&self, cx: &mut Context, source: &System, model: Model) -> Result<Model, Undecided> {
        let invariant = self.invariant(&mut cx.terms, &model);
        Ok(Model { helpers: model.helpers, ..self.normalized.lemmas(cx, source, &invariant)? })
    }

    fn guesses(&self, terms: &mut Terms, _: &System, guesses: Guesses) -> Guesses {
        let pairs = self.system.predicates.iter().zip(&self.normalized.system.locations);
        let lists = self.normalized.guesses(terms, guesses).into_iter().zip(pairs);
        let renamed = lists.map(|(list, (predicate, location))| {
            Substitution::renaming(&location.variables, &predicate.parameters)
                .apply_all(terms, &list)
        });
        renamed.collect()
    }

    fn derivation(
        &self,
        cx: &mut Context,
        source: &System,
        given: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        let steps = given.steps.into_iter().map(|step| match step {
            Step::Apply { rule, values, premises } => {
                // A clause has a value for each variable, a transition only for its inputs.
                let variables = self.system.clause(rule).variables.iter();
                let rule = TransitionId::new(rule.index());
                let inputs = &self.normalized.system.transition(rule).inputs;
                let pairs = variables.zip(values).filter(|(var, _)| inputs.contains(var));
                Step::Apply { rule, values: pairs.map(|(_, value)| value).collect(), premises }
            }
            Step::Repeat(repeat) => Step::Repeat(repeat),
            Step::End => Step::End,
        });
        let steps = Derivation { steps: steps.collect() };
        Ok(Some(self.normalized.derivation(&mut cx.terms, source, &steps)))
    }
}
