//! Projection of bit-vectors: equations are solved through the operators that have an inverse.

use horn::{BitsOp, Operator, Term, Var};

use super::cube::{Cube, Equation};

/// Removes `var` if an equation can be solved for it, or nothing restricts it.
pub fn eliminate(cube: &mut Cube, var: Var) -> bool {
    let equations = cube.equations().into_iter().filter(|equation| equation.is_positive);
    let solution = equations
        .flat_map(|Equation { sides: [a, b], .. }| [[a, b], [b, a]])
        .find_map(|[a, b]| solve(cube, var, a, b));
    solution.map(|image| cube.replace(var, image)).is_some() || cube.drop_disequations(var)
}

/// What `var` is if `side = other`, where `side` has it once and `other` not at all.
fn solve(cube: &mut Cube, var: Var, mut side: Term, mut other: Term) -> Option<Term> {
    while side != var.term() {
        let (Operator::Bits(op, _), operands) = cube.terms.as_call(side)? else { return None };
        let position = operands.iter().position(|operand| cube.contains(*operand, var))?;
        let beside = operands[operands.len() - 1 - position];
        side = operands[position];
        other = match (op, position) {
            (BitsOp::Not | BitsOp::Neg, _) => cube.terms.bits_call(op, &[other]),
            (BitsOp::Xor, _) => cube.terms.bits_call(op, &[other, beside]),
            (BitsOp::Add, _) => cube.terms.bits_call(BitsOp::Sub, &[other, beside]),
            (BitsOp::Sub, 0) => cube.terms.bits_call(BitsOp::Add, &[other, beside]),
            (BitsOp::Sub, _) => cube.terms.bits_call(BitsOp::Sub, &[beside, other]),
            _ => return None,
        };
    }
    (!cube.contains(other, var)).then_some(other)
}
