//! Finds the sizes, lengths and indices that are constant, though they pass through variables.

use rustc_hash::FxHashMap;

use crate::flow::{Access, Action, Bytes, Expr, Move, Operator, Scalar, Variable};

fn folded(expr: &Expr, constants: &FxHashMap<Variable, i128>) -> Option<i128> {
    match expr {
        Expr::Number(value) => Some(*value),
        Expr::Variable(variable) => constants.get(variable).copied(),
        Expr::Apply(operator, operands) => match (operator, &operands[..]) {
            (Operator::Within(_), [a]) => folded(a, constants),
            (_, [a]) => operator.of([Expr::Number(folded(a, constants)?)]).value(),
            (_, [a, b]) => operator
                .of([folded(a, constants)?, folded(b, constants)?].map(Expr::Number))
                .value(),
            _ => None,
        },
    }
}

/// A variable that is assigned in one place only has that value wherever it is read.
pub fn propagate(code: &mut [Action]) {
    let (mut writes, mut constants) =
        (FxHashMap::<Variable, usize>::default(), FxHashMap::default());
    code.iter().flat_map(Action::written).for_each(|it| *writes.entry(it).or_default() += 1);
    for action in code {
        let operands = match action {
            Action::Assign(variable, value) if writes[variable] == 1 => {
                constants.extend(folded(value, &constants).map(|it| (*variable, it)));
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
            *operand = folded(operand, &constants).map_or(operand.clone(), Expr::Number);
        }
    }
}
