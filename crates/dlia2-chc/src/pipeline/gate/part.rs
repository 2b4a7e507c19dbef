//! What a checked witness of several questions together shows of one of them. A model holds of any
//! of its clauses, and a derivation needs only the clauses that it uses.

use horn::{Application, ClauseId, Model, PredicateId, Step, System, Witness};
use smtlib::Part;

use super::Checked;

impl Checked<'_> {
    /// What `word` makes of the witness as one of `part`, if it is one.
    pub fn of_part<T>(self, part: &Part, word: impl FnOnce(Checked) -> T) -> Option<T> {
        let witness = match self.witness {
            Witness::Model(model) => {
                let definitions = part.predicates.iter().map(|id| model.definitions[id.index()]);
                Witness::Model(Model {
                    definitions: definitions.collect(),
                    helpers: model.helpers.clone(),
                })
            }
            Witness::Derivation(derivation) => {
                let mut derivation = derivation.clone();
                for step in &mut derivation.steps {
                    match step {
                        Step::Apply { rule, .. } => {
                            *rule = ClauseId::new(part.clauses.iter().position(|it| it == rule)?)
                        }
                        Step::Repeat(_) | Step::End => {}
                    }
                }
                Witness::Derivation(derivation)
            }
        };
        Some(word(Checked {
            terms: self.terms,
            system: &own_system(self.system, part),
            witness: &witness,
        }))
    }
}

fn own_system(union: &System, part: &Part) -> System {
    let mut numbers = vec![0; union.predicates.len()];
    part.predicates.iter().zip(0..).for_each(|(id, number)| numbers[id.index()] = number);
    let clause = |id: &ClauseId| {
        let mut clause = union.clause(*id).clone();
        let renumber =
            |at: &mut Application| at.predicate = PredicateId::new(numbers[at.predicate.index()]);
        clause.body.iter_mut().chain(&mut clause.head).for_each(renumber);
        clause
    };
    System {
        predicates: part.predicates.iter().map(|id| union.predicate(*id).clone()).collect(),
        clauses: part.clauses.iter().map(clause).collect(),
        functions: union.functions.clone(),
    }
}
