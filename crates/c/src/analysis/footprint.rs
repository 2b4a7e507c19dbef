//! Makes parameters of the variables that a procedure uses and does not own: globals, and what its
//! pointers lead to.

use std::collections::BTreeSet;

use crate::expr::Variable;
use crate::graph::{Exit, ProcedureId, Program};

#[derive(Clone, Default, PartialEq)]
struct Footprint {
    used: BTreeSet<Variable>,
    written: BTreeSet<Variable>,
}

fn footprints(program: &Program) -> Vec<Footprint> {
    let mut footprints = vec![Footprint::default(); program.procedures.len()];
    loop {
        let before = footprints.clone();
        for block in program.blocks.iter().rev().filter(|it| it.procedure != ProcedureId::START) {
            let mut found = match &block.exit {
                Exit::Call(call) => footprints[call.procedure.0].clone(),
                _ => Footprint::default(),
            };
            found.written.extend(block.written());
            found.used.extend(block.written());
            block.for_each_read(&mut |variable, _| found.used.extend([variable]));
            let is_foreign = |it: &Variable| program.declaration(*it).owner != block.procedure;
            let own = &mut footprints[block.procedure.0];
            own.used.extend(found.used.into_iter().filter(is_foreign));
            own.written.extend(found.written.into_iter().filter(is_foreign));
        }
        if footprints == before {
            return footprints;
        }
    }
}

pub fn pass_explicitly(program: &mut Program) {
    let footprints = footprints(program);
    for (procedure, footprint) in program.procedures.iter_mut().zip(&footprints) {
        procedure.inputs.extend(&footprint.used);
        procedure.outputs.extend(&footprint.written);
    }
    for block in &mut program.blocks {
        if let Exit::Call(call) = &mut block.exit {
            call.arguments.extend(&footprints[call.procedure.0].used);
            call.results.extend(&footprints[call.procedure.0].written);
        }
    }
}
