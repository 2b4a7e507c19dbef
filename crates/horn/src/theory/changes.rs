//! How the value of a call changes with its operands, as far as simulation can use that.

use crate::{ArrayOp, NonlinearOp, Number, Operator, Signature, Value};

/// The value of a call while some of its operands vary.
pub enum Trend {
    /// It stays this.
    Steady(Value),
    /// It is `factor` times the one operand that varies.
    Multiple {
        /// That of the operand.
        position: usize,
        /// The product of the others.
        factor: Number,
    },
}

impl Operator {
    /// How it goes with `operands`, of which those vary that are `None`, if that is simple to say.
    pub fn trend(self, signature: &Signature, operands: &[Option<Value>]) -> Option<Trend> {
        let steady: Vec<&Value> = operands.iter().flatten().collect();
        let Some(position) = operands.iter().position(Option::is_none) else {
            return Some(Trend::Steady(self.evaluate(signature, &steady)));
        };
        let is_alone = steady.len() + 1 == operands.len();
        match (self, operands) {
            (Operator::Nonlinear(NonlinearOp::Product), _) if is_alone => {
                let factor =
                    steady.iter().fold(Number::ONE, |product, value| product * value.number());
                Some(Trend::Multiple { position, factor })
            }
            // The index does not matter where all cells are the same, and stay so.
            (Operator::Array(ArrayOp::Select, _), [Some(array), None]) => array
                .array()
                .entries
                .is_empty()
                .then(|| Trend::Steady(array.array().default.clone())),
            (Operator::Array(ArrayOp::Store, _), [Some(array), None, Some(element)]) => (*array
                == Value::constant_array(element.clone()))
            .then(|| Trend::Steady(array.clone())),
            (
                Operator::Nonlinear(_)
                | Operator::Array(..)
                | Operator::Datatype(..)
                | Operator::Bits(..)
                | Operator::Function(_)
                | Operator::Element(..),
                _,
            ) => None,
        }
    }

    /// A first operand with which, beside the other `operands`, its value would be `wanted`.
    pub fn first_operand_for(
        self,
        signature: &Signature,
        operands: &[&Value],
        wanted: &Value,
    ) -> Option<Value> {
        let Operator::Array(ArrayOp::Select, id) = self else { return None };
        Some(
            Operator::Array(ArrayOp::Store, id)
                .evaluate(signature, &[operands[0], operands[1], wanted]),
        )
    }
}
