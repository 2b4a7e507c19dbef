//! A model is right if no clause has values that make it false, however the functions
//! are read that it does not define.

use horn::{Application, Clause, ClauseId, Helper, Model, Sort, System, Term, Terms, Var};
use smt::{Context, Undecided};

use super::goal::{Question, Tactic, prove};
use super::rejection::Rejection;
use super::theorems::theorems;

/// The first tactic is for the model's theorems, and the second for the clauses.
pub fn check_model(
    cx: &mut Context,
    system: &System,
    model: &Model,
    [for_theorem, tactic]: [Tactic; 2],
) -> Result<(), Rejection> {
    require_well_formed(&mut cx.terms, system, model)?;
    let theorems = theorems(cx, model, for_theorem);
    for (position, clause) in system.clauses.iter().enumerate() {
        let mut question = Question::of_clause(&mut cx.terms, system, model, clause);
        question.assumed.extend(theorems.iter().map(|it| it.theorem));
        if let Err(counterexample) = prove(cx, &model.helpers, &question, tactic) {
            let values =
                counterexample.ok_or(Undecided)?.of_variables(&cx.terms, &clause.variables);
            return Err(Rejection::Clause { clause: ClauseId::new(position), values });
        }
    }
    Ok(())
}

/// Requires that `model` gives each predicate and each of its helpers exactly one meaning.
pub fn require_well_formed(
    terms: &mut Terms,
    system: &System,
    model: &Model,
) -> Result<(), Rejection> {
    let defines = |parameters: &[Var], body: Term, sort: Sort| {
        sort.admits(terms.sort(body))
            && !terms.has_predicate(body)
            && terms.free_variables([body]).iter().all(|var| parameters.contains(var))
    };
    for (position, predicate) in system.predicates.iter().enumerate() {
        let definition = model.definitions.get(position);
        if !definition.is_some_and(|body| defines(&predicate.parameters, *body, Sort::Bool)) {
            return Err(Rejection::Definition(predicate.name.clone()));
        }
    }
    for (position, helper) in model.helpers.iter().enumerate() {
        let function = terms.signature().function(helper.function);
        let sorts = helper.parameters.iter().map(|var| terms.sort(var.term()));
        if model.helpers[..position].iter().any(|other| other.function == helper.function)
            || !sorts.eq(function.parameters.iter().copied())
            || !defines(&helper.parameters, helper.body, function.result)
        {
            return Err(Rejection::Definition(function.name.clone()));
        }
    }
    require_termination(terms, &model.helpers)
}

impl Question {
    /// Whether `clause` holds with the definitions of `model`, which is well formed.
    pub fn of_clause(
        terms: &mut Terms,
        system: &System,
        model: &Model,
        clause: &Clause,
    ) -> Question {
        let mut meaning = |at: &Application| {
            system.instantiate(terms, model.definitions[at.predicate.index()], at)
        };
        let premises = clause.body.iter().map(&mut meaning);
        Question {
            assumed: std::iter::once(clause.constraint).chain(premises).collect(),
            claim: clause.head.as_ref().map_or(Term::FALSE, meaning),
            variables: clause.variables.clone(),
        }
    }
}

/// Requires that the recursion of each helper ends, so that it may be unfolded.
pub fn require_termination(terms: &mut Terms, helpers: &[Helper]) -> Result<(), Rejection> {
    match horn::first_endless(terms, helpers) {
        Some(id) => Err(Rejection::Recursion(terms.signature().function(id).name.clone())),
        None => Ok(()),
    }
}
