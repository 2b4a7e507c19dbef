//! A system without locations, which needs no search.

use horn::{Derivation, LoopSystem, Step};
use smt::{Context, Undecided};

use super::interface::Answer;

/// Its transitions are errors without premises, so it is unsafe if any guard can hold.
pub fn decide_loop_free(cx: &mut Context, system: &LoopSystem) -> Result<Answer, Undecided> {
    for (rule, transition) in system.transition_ids().zip(&system.transitions) {
        if let Some(model) = cx.solve(transition.guard, &transition.inputs)? {
            let inputs = transition.inputs.iter().zip(model.of_variables(&transition.inputs));
            let values =
                inputs.map(|(var, x)| cx.terms.constant(&x, cx.terms.sort(var.term()))).collect();
            let steps = vec![Step::Apply { rule, values, premises: Vec::new() }];
            return Ok(Answer::Unsafe(Derivation { steps }));
        }
    }
    Ok(Answer::Safe(Vec::new()))
}
