//! The values of all sorts. Each has one form, so that states can be compared and hashed.

use std::sync::Arc;

use crate::{ConstructorId, Number};

static ZERO: Number = Number::ZERO;

/// A value of a sort that its context knows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// A number; 0 or 1 for a truth value; a bit-vector without sign; an element's position.
    Number(Number),
    /// An array.
    Array(Arc<Array>),
    /// A value of a datatype.
    Data(Arc<Data>),
}

/// A map that has one value at all but some indices.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Array {
    /// The value at most indices.
    pub default: Value,
    /// The others, in the order of their indices.
    pub entries: Vec<(Value, Value)>,
}

/// A constructor with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Data {
    /// What made it.
    pub constructor: ConstructorId,
    /// In the order of the declaration.
    pub fields: Vec<Value>,
    size: usize,
}

impl Array {
    /// The value at `index`.
    pub fn get(&self, index: &Value) -> &Value {
        let position = self.entries.binary_search_by(|(known, _)| known.cmp(index));
        position.map_or(&self.default, |position| &self.entries[position].1)
    }
}

impl Value {
    /// 0, and `false`.
    pub const ZERO: Value = Value::Number(Number::ZERO);

    /// The array that is `default` everywhere.
    pub fn constant_array(default: Value) -> Value {
        Value::Array(Arc::new(Array { default, entries: Vec::new() }))
    }

    /// What `constructor` makes of `fields`.
    pub fn data(constructor: ConstructorId, fields: Vec<Value>) -> Value {
        let size = fields.iter().map(Value::size).fold(1, usize::saturating_add);
        Value::Data(Arc::new(Data { constructor, fields, size }))
    }

    /// The number that it is; 0 if it is none.
    #[inline]
    pub fn number(&self) -> &Number {
        match self {
            Value::Number(number) => number,
            Value::Array(_) | Value::Data(_) => &ZERO,
        }
    }

    /// Whether a truth value is `true`.
    #[inline]
    pub fn is_true(&self) -> bool {
        !self.number().is_zero()
    }

    /// The array that it is.
    pub fn array(&self) -> &Array {
        let Value::Array(array) = self else { unreachable!("terms are well-sorted") };
        array
    }

    /// The constructor and fields that it has.
    pub fn as_data(&self) -> &Data {
        let Value::Data(data) = self else { unreachable!("terms are well-sorted") };
        data
    }

    /// About how many numbers and constructors it takes to write.
    pub fn size(&self) -> usize {
        match self {
            Value::Number(_) => 1,
            Value::Array(array) => {
                let entry = array.entries.last().map_or(0, |(at, value)| at.size() + value.size());
                array.default.size().saturating_add(entry.saturating_mul(array.entries.len()))
            }
            Value::Data(data) => data.size,
        }
    }

    /// The numbers that `values` are.
    pub fn numbers(values: &[Value]) -> Vec<Number> {
        values.iter().map(|value| value.number().clone()).collect()
    }
}

impl<N: Into<Number>> From<N> for Value {
    #[inline]
    fn from(number: N) -> Value {
        Value::Number(number.into())
    }
}
