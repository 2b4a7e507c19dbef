//! Turns a goal clause into a conjecture about one of its premises, by replacing the others with
//! function calls. Proving that conjecture is induction along the chosen predicate's recursion.

use check::with_patterns;
use horn::{Application, Clause, Substitution, Term, Terms, Var};

use super::Conjecture;
use crate::functions::Functions;
use crate::plan::{Action, Task, inputs, plan};
use crate::program::Program;

fn is_goal(clause: &&Clause) -> bool {
    clause.head.as_ref().is_none_or(|head| head.arguments.is_empty())
}

/// For each goal whose premises are all functions, the formula that it cannot be met.
pub fn claims(terms: &mut Terms, program: &Program, functions: &Functions) -> Vec<Term> {
    let claim = |goal: &Clause| {
        let Clause { constraint, body, .. } = with_patterns(terms, goal);
        body.iter().all(|at| !at.arguments.is_empty()).then_some(())?;
        let task = Task { given: &[], constraint, premises: &body, wanted: &[], recursive: &[] };
        let plan = plan(terms, &program.system, &program.modes, &task);
        let (failure, _) = functions.guard(terms, program, &plan)?;
        Some(terms.not(failure))
    };
    program.system.clauses.iter().filter(is_goal).filter_map(claim).collect()
}

pub fn conjectures(terms: &mut Terms, program: &Program, functions: &Functions) -> Vec<Conjecture> {
    let mut found = Vec::new();
    for goal in program.system.clauses.iter().filter(is_goal) {
        let goal = with_patterns(terms, goal);
        for (position, premise) in goal.body.iter().enumerate() {
            let id = premise.predicate;
            if program.is_recursive(id)
                && program.modes[id.index()].is_some()
                && found.len() < program.tuning.conjectures.goals
            {
                found.extend(along(terms, program, functions, &goal, position));
            }
        }
    }
    found
}

fn along(
    terms: &mut Terms,
    program: &Program,
    functions: &Functions,
    goal: &Clause,
    position: usize,
) -> Option<Conjecture> {
    let mode = |at: &Application| program.modes[at.predicate.index()];
    let mut premises = goal.body.clone();
    let chosen = premises.remove(position);
    // Generalise: drop the premises that compute its inputs, which a recursive call would not meet.
    let own = terms.variables(inputs(&chosen.arguments, mode(&chosen)));
    premises.retain(|at| {
        mode(at).is_none_or(|output| {
            terms.variables([at.arguments[output]]).iter().all(|var| !own.contains(var))
        })
    });
    let given = program.parameters(chosen.predicate);
    let parameters: Vec<Term> = given.iter().map(|var| var.term()).collect();
    let entry = terms.all_equal(&parameters, &chosen.arguments);
    let constraint = terms.and([entry, goal.constraint]);
    let task = Task { given, constraint, premises: &premises, wanted: &[], recursive: &[] };
    let plan = plan(terms, &program.system, &program.modes, &task);
    let (failure, _) = functions.guard(terms, program, &plan)?;
    let chosen_variable =
        |action: &Action| if let Action::Choose(var) = action { Some(*var) } else { None };
    let variables: Vec<Var> = plan.actions.iter().filter_map(chosen_variable).collect();
    // A ghost is also instantiated with variables of its name, so the names must be distinct.
    let ghost =
        |var: &Var| terms.var(format!("{}{position}", terms.name(*var)), terms.sort(var.term()));
    let ghosts: Vec<Var> = variables.iter().map(ghost).collect();
    let failure = Substitution::renaming(&variables, &ghosts).apply(terms, failure);
    (ghosts.len() <= program.tuning.conjectures.goal_variables).then(|| Conjecture {
        predicate: chosen.predicate,
        ghosts,
        formula: terms.not(failure),
    })
}
