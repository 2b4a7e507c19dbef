//! What must be known of a function before it is lowered.

use rustc_hash::FxHashMap;

use super::tables::{self, Subscripted};
use crate::ir::{
    Binary, Cast, Function, Local, Metadata, Operation, Relation, Type, Typed, Unit, Value,
};

#[derive(Default)]
pub struct Survey<'a> {
    /// The locals that are only loaded and stored as a whole, so that they need no memory.
    pub plain: FxHashMap<Local, &'a Type>,
    pub tables: FxHashMap<Local, Subscripted<'a>>,
    /// The record of each local that the source declares.
    pub records: FxHashMap<Local, Metadata>,
    /// Whether a value is used as a signed one. A wrong guess only makes longer clauses.
    pub signs: FxHashMap<Local, bool>,
    /// For each block, the `phi`s that it gives a value to.
    pub phis: FxHashMap<Local, Vec<(Local, &'a Typed)>>,
}

impl<'a> Survey<'a> {
    pub fn of(unit: &Unit, function: &'a Function) -> Survey<'a> {
        let mut survey = Survey { tables: tables::find(function), ..Survey::default() };
        for instruction in function.instructions() {
            match (&instruction.operation, instruction.result) {
                (
                    Operation::Alloca { element, count: Typed { value: Value::Number(1), .. } },
                    Some(local),
                ) if element.is_scalar() => {
                    survey.plain.insert(local, element);
                }
                (Operation::Declare { pointer, variable }, _) => {
                    survey.records.extend(pointer.local().map(|local| (local, *variable)));
                }
                (Operation::Phi(incoming), Some(phi)) => {
                    for (value, block) in incoming {
                        survey.phis.entry(*block).or_default().push((phi, value));
                    }
                }
                _ => {}
            }
        }
        for instruction in function.instructions() {
            survey.note_uses(unit, &instruction.operation, &instruction.ty);
        }
        survey
    }

    fn note_uses(&mut self, unit: &Unit, operation: &Operation, result: &Type) {
        let mut operands = operation.operands();
        let is_whole = |pointer: &Typed, ty: &Type| {
            pointer.local().and_then(|it| self.plain.get(&it)) == Some(&ty)
        };
        let is_lifetime =
            |callee: &Value| unit.name(callee).is_some_and(|it| it.starts_with("llvm.lifetime."));
        let sign = match operation {
            Operation::Call { callee, .. } if is_lifetime(callee) => return,
            Operation::Load { pointer, .. } if is_whole(pointer, result) => return,
            Operation::Store { value, pointer, .. } if is_whole(pointer, &value.ty) => {
                operands.pop();
                let record = pointer.local().and_then(|it| self.records.get(&it));
                record.and_then(|it| Some(unit.debug.integer(unit.debug.link(*it, "type")?)?.1))
            }
            Operation::Binary {
                operator: Binary::ShiftLeft | Binary::And | Binary::Or | Binary::Xor,
                ..
            }
            | Operation::Compare { relation: Relation::Equal | Relation::Differs, .. } => None,
            Operation::Binary { is_signed, .. }
            | Operation::Compare { is_signed, .. }
            | Operation::Element { is_signed, .. }
            | Operation::Cast { cast: Cast::Extend { is_signed }, .. } => Some(*is_signed),
            _ => None,
        };
        for local in operands.into_iter().filter_map(Typed::local) {
            self.plain.remove(&local);
            self.signs.extend(sign.map(|sign| (local, sign)));
        }
    }
}
