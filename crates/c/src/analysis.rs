//! The passes that make the graph smaller before it is encoded.

mod cells;
mod footprint;
mod liveness;
mod ranges;
mod states;

use rustc_hash::FxHashSet;

pub use self::liveness::Liveness;
pub use self::ranges::Ranges;
use crate::graph::{BlockId, Exit, ProcedureId, Program};
use crate::table::Table;

/// What the passes found.
pub struct Summary {
    /// At the start of each block that can be reached.
    pub ranges: Vec<Option<Ranges>>,
    pub liveness: Liveness,
    /// What was live before the ranges were used. Their facts about these are part of a proof.
    pub relevant: Vec<Table<()>>,
    /// For each procedure, whether it has a failure, or calls one that has.
    pub may_fail: Vec<bool>,
}

pub fn simplify(program: &mut Program) -> Summary {
    footprint::pass_explicitly(program);
    states::split(program);
    let relevant = Liveness::new(program).at_start;
    let mut ranges = ranges::apply(program);
    if cells::split_small_arrays(program) {
        ranges = ranges::apply(program);
    }
    let is_head = program.loop_heads();
    let loops = program.loops.iter().filter(|it| !it.is_label || is_head[it.head.0]);
    let places: FxHashSet<usize> = loops.map(|it| it.at).collect();
    program.loops.retain(|it| places.contains(&it.at));
    let may_fail = prune(program);
    let liveness = Liveness::new(program);
    liveness.sweep(program);
    Summary { ranges, liveness, relevant, may_fail }
}

/// Stops the run where it can no longer fail. Returns which procedures may.
fn prune(program: &mut Program) -> Vec<bool> {
    let mut sources = program.predecessors();
    let mut pending = Vec::new();
    for (index, block) in program.blocks.iter().enumerate() {
        match &block.exit {
            Exit::Call(call) => {
                sources[program.procedures[call.procedure.0].entry.0].push(BlockId(index))
            }
            Exit::Fail(_) => pending.push(BlockId(index)),
            Exit::Goto(_) | Exit::Branch { .. } | Exit::Return | Exit::Stop => {}
        }
    }
    let mut may_fail = vec![false; program.blocks.len()];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut may_fail[block.0], true) {
            pending.extend(&sources[block.0]);
        }
    }
    for (block, may_fail) in program.blocks.iter_mut().zip(&may_fail) {
        if block.procedure == ProcedureId::START && !may_fail {
            block.actions.clear();
            block.exit = Exit::Stop;
        }
    }
    program.procedures.iter().map(|procedure| may_fail[procedure.entry.0]).collect()
}
