//! Extensional arrays.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Array, ArrayId, ArrayOp, Operator, Signature, Sort, Term, Terms, Value};

/// A read looks through at most this many writes, so that many reads take linear time.
const SKIPPED_WRITES: usize = 4096;

pub fn evaluate(signature: &Signature, op: ArrayOp, id: ArrayId, arguments: &[&Value]) -> Value {
    match op {
        ArrayOp::Select => arguments[0].array().get(arguments[1]).clone(),
        ArrayOp::Constant => Value::constant_array(arguments[0].clone()),
        ArrayOp::Store => {
            let Array { default, mut entries } = arguments[0].array().clone();
            let entry = (arguments[1].clone(), arguments[2].clone());
            match entries.binary_search_by(|(index, _)| index.cmp(arguments[1])) {
                Ok(position) => entries[position] = entry,
                Err(position) => entries.insert(position, entry),
            }
            signature.array_value(id, default, entries)
        }
    }
}

impl Signature {
    /// The array with these `entries`, which are in the order of their indices, in its one form:
    /// the default is the most frequent element, and of several the greatest.
    pub fn array_value(
        &self,
        id: ArrayId,
        mut default: Value,
        mut entries: Vec<(Value, Value)>,
    ) -> Value {
        entries.retain(|(_, element)| *element != default);
        let index = self.array(id).index;
        if self.cardinality(index).is_some_and(|count| count <= 2 * entries.len() as u64) {
            let given = Array { default, entries };
            entries = self
                .all_values(index)
                .into_iter()
                .map(|at| (at.clone(), given.get(&at).clone()))
                .collect();
            entries.sort();
            let mut counts: BTreeMap<&Value, usize> = BTreeMap::new();
            entries.iter().for_each(|(_, element)| *counts.entry(element).or_default() += 1);
            let most = counts.into_iter().max_by_key(|(_, count)| *count);
            default = most.map_or(given.default, |(element, _)| element.clone());
            entries.retain(|(_, element)| *element != default);
        }
        Value::Array(Arc::new(Array { default, entries }))
    }

    /// Every value of a sort that has few.
    pub fn all_values(&self, sort: Sort) -> Vec<Value> {
        let count = self.cardinality(sort).unwrap_or(0);
        let tuples = |sorts: &mut dyn Iterator<Item = Sort>| {
            sorts.fold(vec![Vec::new()], |tuples: Vec<Vec<Value>>, sort| {
                let longer = |value: Value| {
                    tuples.iter().map(move |tuple| [tuple, &[value.clone()][..]].concat())
                };
                self.all_values(sort).into_iter().flat_map(longer).collect()
            })
        };
        match sort {
            _ if count == 1 => vec![self.default_value(sort)],
            Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_) | Sort::Declared(_) => {
                (0..count as i64).map(Value::from).collect()
            }
            Sort::Array(id) => {
                let mut indices = self.all_values(self.array(id).index);
                indices.sort();
                let array = |elements: Vec<Value>| {
                    self.array_value(
                        id,
                        elements[0].clone(),
                        indices.iter().cloned().zip(elements).collect(),
                    )
                };
                tuples(&mut indices.iter().map(|_| self.array(id).element))
                    .into_iter()
                    .map(array)
                    .collect()
            }
            Sort::Datatype(id) => {
                let made = self.datatype(id).constructors.iter().flat_map(|id| {
                    tuples(&mut self.field_sorts(*id))
                        .into_iter()
                        .map(|fields| Value::data(*id, fields))
                });
                made.collect()
            }
        }
    }
}

pub fn simplify(terms: &mut Terms, op: ArrayOp, id: ArrayId, arguments: &[Term]) -> Option<Term> {
    match (op, arguments) {
        (ArrayOp::Select, &[mut array, index]) => {
            for _ in 0..SKIPPED_WRITES {
                match terms.as_array_call(array) {
                    Some((ArrayOp::Constant, &[element])) => return Some(element),
                    Some((ArrayOp::Store, &[inner, written, element])) => {
                        match terms.eq(written, index) {
                            Term::TRUE => return Some(element),
                            Term::FALSE => array = inner,
                            _ => break,
                        }
                    }
                    Some(_) | None => break,
                }
            }
            Some(terms.plain_call(Operator::Array(op, id), &[array, index]))
        }
        (ArrayOp::Store, &[array, index, element]) => {
            if terms.as_array_call(element) == Some((ArrayOp::Select, &[array, index])) {
                return Some(array);
            }
            let (ArrayOp::Store, &[inner, written, _]) = terms.as_array_call(array)? else {
                return None;
            };
            (written == index)
                .then(|| terms.plain_call(Operator::Array(op, id), &[inner, index, element]))
        }
        _ => None,
    }
}

pub fn constant(terms: &mut Terms, array: &Array, id: ArrayId) -> Term {
    let sort = terms.signature().array(id);
    let default = terms.constant(&array.default, sort.element);
    let empty = terms.call(Operator::Array(ArrayOp::Constant, id), &[default]);
    array.entries.iter().fold(empty, |array, (index, element)| {
        let index = terms.constant(index, sort.index);
        let element = terms.constant(element, sort.element);
        terms.store(array, index, element)
    })
}

impl Terms {
    /// The operator and arguments of `term`, if it is one of arrays.
    pub fn as_array_call(&self, term: Term) -> Option<(ArrayOp, &[Term])> {
        let (Operator::Array(op, _), arguments) = self.as_call(term)? else { return None };
        Some((op, arguments))
    }

    fn array_call(&mut self, op: ArrayOp, arguments: &[Term]) -> Term {
        let Sort::Array(id) = self.sort(arguments[0]) else {
            unreachable!("terms are well-sorted")
        };
        self.call(Operator::Array(op, id), arguments)
    }

    /// `array[index]`.
    pub fn select(&mut self, array: Term, index: Term) -> Term {
        self.array_call(ArrayOp::Select, &[array, index])
    }

    /// `array` with `element` at `index`.
    pub fn store(&mut self, array: Term, index: Term, element: Term) -> Term {
        self.array_call(ArrayOp::Store, &[array, index, element])
    }
}
