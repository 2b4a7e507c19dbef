//! Finds the variables that hold the state of a machine. Paths on which they differ are not merged,
//! so each loop gets a predicate for each state, and the ranges are those of that state.

use std::collections::{BTreeMap, BTreeSet};

use super::cuts::Cuts;
use crate::analysis::Liveness;
use crate::flow::{Action, Expr, Operator, Program, Role, Variable};

/// With fewer constants in all, the solver needs no help.
const CONSTANTS: usize = 6;

/// The sets of variables to try, from the largest. Each variable lives through a loop, and is only
/// given constants and copies.
pub fn candidates(
    program: &Program,
    code: &[Action],
    liveness: &Liveness,
    cuts: &Cuts,
) -> Vec<Vec<Variable>> {
    let (mut constants, mut computed) =
        (BTreeMap::<Variable, BTreeSet<i128>>::new(), BTreeSet::new());
    for action in code {
        match action {
            Action::Assign(variable, Expr::Number(value)) => {
                _ = constants.entry(*variable).or_default().insert(*value)
            }
            Action::Assign(_, Expr::Apply(Operator::Wrap(_), parts))
                if matches!(parts[0], Expr::Variable(_)) => {}
            Action::Assign(variable, Expr::Apply(..)) => _ = computed.insert(*variable),
            _ => {}
        }
    }
    let heads: Vec<_> = liveness
        .at
        .iter()
        .zip(&cuts.ends)
        .filter_map(|(live, end)| end.and(live.as_ref()))
        .collect();
    constants.retain(|variable, values| {
        let is_number =
            program.variables[variable.0].role == Role::Number && !computed.contains(variable);
        values.len() > 1 && is_number && heads.iter().any(|live| live.get(variable.0).is_some())
    });
    let with = |least: usize| {
        Vec::from_iter(constants.iter().filter(|it| it.1.len() >= least).map(|it| *it.0))
    };
    let mut sets = vec![with(2), with(CONSTANTS)];
    sets.dedup();
    sets.retain(|set| set.iter().map(|it| constants[it].len()).sum::<usize>() >= CONSTANTS);
    sets
}
