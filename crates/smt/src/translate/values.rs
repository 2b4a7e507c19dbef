//! The values of Z3's models, as ours.

use std::collections::BTreeMap;

use horn::{Signature, Sort, Value};

use super::sorts::Sorts;
use crate::raw::{Ast, Literal};

/// `None` if it has no finite form, as an irrational number has none.
pub fn value(sorts: &mut Sorts, signature: &Signature, ast: &Ast, sort: Sort) -> Option<Value> {
    match sort {
        Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_) | Sort::Declared(_) => {
            ast.as_number().map(Value::from)
        }
        Sort::Array(id) => {
            let sort = signature.array(id);
            let mut entries = BTreeMap::new();
            let mut rest = ast.clone();
            let default = loop {
                match rest.as_array()? {
                    Literal::Constant(element) => {
                        break value(sorts, signature, &element, sort.element)?;
                    }
                    Literal::Store { array, index, element } => {
                        let element = value(sorts, signature, &element, sort.element)?;
                        entries
                            .entry(value(sorts, signature, &index, sort.index)?)
                            .or_insert(element);
                        rest = array;
                    }
                }
            };
            Some(signature.array_value(id, default, entries.into_iter().collect()))
        }
        Sort::Datatype(id) => signature.datatype(id).constructors.iter().find_map(|id| {
            let fields = ast.arguments_of(&sorts.constructor(signature, *id).make)?;
            let fields = fields.iter().zip(signature.field_sorts(*id));
            let fields = fields.map(|(field, sort)| value(sorts, signature, field, sort));
            Some(Value::data(*id, fields.collect::<Option<_>>()?))
        }),
    }
}
