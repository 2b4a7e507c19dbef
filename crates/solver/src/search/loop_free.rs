//! A system without locations, which needs no search.

use horn::{Derivation, LoopSystem, Step};
use smt::{Context, Undecided};

use super::interface::Answer;

/// Its transitions are errors without premises, so it is unsafe if any guard can hold.
pub fn decide_loop_free(cx: &mut Context, system: &LoopSystem) -> Result<Answer, Undecided> {
    for (rule, transition) in system.transition_ids().zip(&system.transitions) {
        if let Some(model) = cx.solve(transition.guard, &transition.inputs)? {
            let inputs = model.of_variables(&cx.terms, &transition.inputs);
            let values = cx.terms.constants(&transition.inputs, &inputs);
            let steps = vec![Step::Apply { rule, values, premises: Vec::new() }];
            return Ok(Answer::Unsafe(Derivation { steps }));
        }
    }
    Ok(Answer::Safe(Vec::new()))
}
