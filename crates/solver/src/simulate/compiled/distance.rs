//! How far a guard is from holding (its *branch distance*), on the values of the latest run.

use horn::Number;

use super::{CompiledTransition, Op};

impl CompiledTransition {
    /// 0 if the guard holds. Each false comparison adds the logarithm of its gap.
    pub fn distance(&mut self) -> f32 {
        self.operations_run += self.ops.len() as u64;
        let value = |slot: usize| self.values[slot].number();
        let gap = |a: &Number, b: &Number| 1.0 + ((a - b).abs().to_f64().min(1e30) as f32).ln_1p();
        // For each formula, how far it is from the truth value that it does not have.
        let mut flips: Vec<f32> = Vec::with_capacity(self.ops.len());
        for (slot, op) in self.ops.iter().enumerate() {
            flips.push(match op {
                Op::Le(a, k) | Op::Lt(a, k) | Op::Eq(a, k) => gap(value(*a), k),
                Op::Equal(a, b) => gap(value(*a), value(*b)),
                Op::Call(_, operands) if let [a, b] = operands[..] => gap(value(a), value(b)),
                Op::Not(a) => flips[*a],
                Op::Iff(a, b) => flips[*a].min(flips[*b]),
                Op::Ite(a, b, c) => flips[*if self.holds(*a) { b } else { c }],
                Op::And(parts) if self.holds(slot) => {
                    parts.iter().map(|it| flips[*it]).fold(f32::MAX, f32::min)
                }
                Op::And(parts) => {
                    parts.iter().filter(|it| !self.holds(**it)).map(|it| flips[*it]).sum()
                }
                Op::Load(_) | Op::Sum(..) | Op::Div(..) | Op::Mod(..) | Op::Call(..) => 1.0,
            });
        }
        if self.holds(self.guard) { 0.0 } else { flips[self.guard] }
    }
}
