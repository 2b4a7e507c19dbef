//! Removes the rules that no values can use, such as the branch of a read that is out of range
//! and yet finds an object. A predicate with fewer rules is more often inlined.

use smt::{Context, Undecided};

use crate::normalize::graph::Graph;

/// Z3's work on one guard.
const BUDGET: u32 = 20_000;

pub fn run(cx: &mut Context, graph: &mut Graph) -> Result<(), Undecided> {
    let before = cx.set_budget(Some(BUDGET));
    for id in graph.rule_ids() {
        if cx.is_satisfiable(graph.rule(id).guard) == Ok(false) {
            graph.remove_rule(id);
        }
    }
    cx.set_budget(before);
    cx.go_on()
}
