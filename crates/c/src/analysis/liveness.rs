//! Which variables a later branch may depend on. One that only feeds dead variables is dead.

use std::collections::BTreeSet;

use crate::graph::{Action, Block, BlockId, Exit, Order, Origin, Program};
use crate::table::{Lone, Table};

pub struct Liveness {
    /// Of each block.
    pub at_start: Vec<Table<()>>,
    /// The outputs of each procedure that some caller uses.
    pub at_return: Vec<Table<()>>,
}

/// Takes `live` from after the action to before it, and returns whether the action matters.
fn step_back(action: &Action, live: &mut Table<()>) -> bool {
    if let Some(variable) = action.written() {
        if live.get(variable).is_none() {
            return false;
        }
        if !matches!(action, Action::Assign { indices, .. } if !indices.is_empty()) {
            live.set(variable, None);
        }
    }
    action.for_each_read(&mut |variable, _| live.set(variable, Some(())));
    true
}

impl Liveness {
    pub fn new(program: &Program) -> Liveness {
        let mut liveness = Liveness {
            at_start: vec![Table::default(); program.blocks.len()],
            at_return: vec![Table::default(); program.procedures.len()],
        };
        let mut dependants = program.predecessors();
        let mut returns = vec![Vec::new(); program.procedures.len()];
        let all = (0..program.blocks.len()).map(BlockId);
        for (id, block) in all.clone().zip(&program.blocks) {
            match &block.exit {
                Exit::Call(call) => {
                    dependants[program.procedures[call.procedure.0].entry.0].push(id)
                }
                Exit::Return => returns[block.procedure.0].push(program.order(id)),
                Exit::Goto(_) | Exit::Branch { .. } | Exit::Fail(_) | Exit::Stop => {}
            }
        }
        let mut pending: BTreeSet<Order> = all.map(|id| program.order(id)).collect();
        while let Some(Order { block: id, .. }) = pending.pop_last() {
            let block = &program.blocks[id.0];
            if let Exit::Call(call) = &block.exit {
                let outputs = &program.procedures[call.procedure.0].outputs;
                for (&output, &result) in outputs.iter().zip(&call.results) {
                    let needed = &mut liveness.at_return[call.procedure.0];
                    if liveness.at_start[call.next.0].get(result).is_some()
                        && needed.get(output).is_none()
                    {
                        needed.set(output, Some(()));
                        pending.extend(&returns[call.procedure.0]);
                    }
                }
            }
            let mut live = liveness.at_exit(program, block);
            for action in block.actions.iter().rev() {
                step_back(action, &mut live);
            }
            if liveness.at_start[id.0].absorb(&live, Lone::Keep, |_, (), ()| ()) {
                pending.extend(dependants[id.0].iter().map(|&it| program.order(it)));
            }
        }
        liveness
    }

    fn at_exit(&self, program: &Program, block: &Block) -> Table<()> {
        let mut live = Table::default();
        for next in block.successors() {
            live.absorb(&self.at_start[next.0], Lone::Keep, |_, (), ()| ());
        }
        match &block.exit {
            Exit::Branch { condition, .. } => {
                condition.for_each_read(&mut |it, _| live.set(it, Some(())))
            }
            Exit::Return => return self.at_return[block.procedure.0].clone(),
            Exit::Call(call) => {
                let callee = &program.procedures[call.procedure.0];
                call.results.iter().for_each(|&result| live.set(result, None));
                for (&input, &argument) in callee.inputs.iter().zip(&call.arguments) {
                    if self.at_start[callee.entry.0].get(input).is_some() {
                        live.set(argument, Some(()));
                    }
                }
            }
            Exit::Goto(_) | Exit::Fail(_) | Exit::Stop => {}
        }
        live
    }

    /// Removes the actions that do not matter. Inputs stay, since a harness must count them.
    pub fn sweep(&self, program: &mut Program) {
        for index in 0..program.blocks.len() {
            let mut live = self.at_exit(program, &program.blocks[index]);
            let actions = &mut program.blocks[index].actions;
            actions.reverse();
            actions.retain(|action| {
                step_back(action, &mut live)
                    || matches!(action, Action::Havoc { origin: Origin::Input { .. }, .. })
            });
            actions.reverse();
        }
    }
}
