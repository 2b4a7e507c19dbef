//! Finds the sizes, lengths and indices that are constant, though they pass through variables.

use rustc_hash::FxHashMap;

use crate::flow::{Access, Action, Bytes, Expr, Move, Scalar, Variable};

/// A variable that is assigned in one place only has that value wherever it is read.
pub fn propagate(code: &mut [Action]) {
    let (mut writes, mut constants) =
        (FxHashMap::<Variable, usize>::default(), FxHashMap::default());
    code.iter().flat_map(Action::written).for_each(|it| *writes.entry(it).or_default() += 1);
    for action in code {
        let operands = match action {
            Action::Assign(variable, value) if writes[variable] == 1 => {
                constants.extend(
                    value.constant(&|it| constants.get(&it).copied()).map(|it| (*variable, it)),
                );
                continue;
            }
            Action::Access(Access::Derive { moves, .. }, _) => moves
                .iter_mut()
                .filter_map(|it| if let Move::By(count, _) = it { Some(count) } else { None })
                .collect(),
            Action::Access(Access::Transfer { bytes: Bytes::Each(byte), length, .. }, _) => {
                vec![byte, length]
            }
            Action::Access(
                Access::Transfer { length: it, .. } | Access::Allocate { size: it, .. },
                _,
            )
            | Action::Access(
                Access::Store { value: Scalar::Number(it), .. } | Access::Recover(_, it),
                _,
            ) => vec![it],
            _ => continue,
        };
        for operand in operands {
            *operand = operand
                .constant(&|it| constants.get(&it).copied())
                .map_or(operand.clone(), Expr::Number);
        }
    }
}
