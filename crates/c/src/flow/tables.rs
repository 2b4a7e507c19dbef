//! Arrays with several dimensions of variable length. The IR indexes them by products, which would
//! make the clauses non-linear. One that is only ever subscripted keeps its dimensions instead.

use rustc_hash::FxHashMap;

use super::lower::{Lowered, Lowering};
use super::{Action, Expr, Name, Origin, Role, Scalar, Variable};
use crate::ir::{Binary, Function, Local, Operation, Type, Typed};
use crate::settings::Check;

/// An address in such an array: the array itself, a row, or an element.
#[derive(Clone)]
pub struct Subscripted<'a> {
    pub table: Local,
    element: &'a Type,
    lengths: Vec<&'a Typed>,
    indices: Vec<&'a Typed>,
}

/// The addresses in the arrays of `function` that keep their dimensions.
pub fn find(function: &Function) -> FxHashMap<Local, Subscripted<'_>> {
    let (mut products, mut found) =
        (FxHashMap::<Local, Vec<&Typed>>::default(), FxHashMap::<Local, Subscripted>::default());
    let mut escaping = Vec::new();
    for instruction in function.instructions() {
        let factors = |value: &Typed| value.local().and_then(|it| products.get(&it).cloned());
        let known = |value: &Typed| found.get(&value.local()?);
        let is_element = |pointer: &Typed, ty: &Type| {
            known(pointer)
                .is_some_and(|it| it.indices.len() == it.lengths.len() && it.element == ty)
        };
        let (mut operands, mut address) = (instruction.operation.operands(), None);
        match (&instruction.operation, instruction.result) {
            (
                Operation::Binary { operator: Binary::Multiply, is_signed, operands: [a, b] },
                Some(product),
            ) => {
                // An index is the first factor of a signed product, whatever it is made of.
                let all = [
                    factors(a).filter(|_| !is_signed).unwrap_or(vec![a]),
                    factors(b).filter(|_| *is_signed).unwrap_or(vec![b]),
                ];
                products.insert(product, all.concat());
            }
            (Operation::Alloca { element, count }, Some(table))
                if element.is_scalar() && !element.is_pointer() =>
            {
                address = factors(count).map(|lengths| Subscripted {
                    table,
                    element,
                    lengths,
                    indices: Vec::new(),
                });
            }
            (Operation::Element { element, base, indices, .. }, _) => {
                if let (Some(row), [offset]) =
                    (known(base).filter(|it| it.element == element), &indices[..])
                    && let Some(inner) = row.lengths.get(row.indices.len() + 1..)
                    && let Some([index, rest @ ..]) =
                        if inner.is_empty() { Some(vec![offset]) } else { factors(offset) }
                            .as_deref()
                    && rest.len() == inner.len()
                    && rest
                        .iter()
                        .zip(inner)
                        .all(|(a, b)| a.local().is_some() && a.local() == b.local())
                {
                    address = Some(Subscripted {
                        indices: [&row.indices[..], &[index]].concat(),
                        ..row.clone()
                    });
                    operands.remove(0);
                }
            }
            (Operation::Load { pointer, is_volatile: false }, _)
                if is_element(pointer, &instruction.ty) =>
            {
                operands.clear()
            }
            (Operation::Store { value, pointer, is_volatile: false }, _)
                if is_element(pointer, &value.ty) =>
            {
                _ = operands.pop()
            }
            _ => {}
        }
        escaping.extend(operands.into_iter().filter_map(known).map(|it| it.table));
        found.extend(instruction.result.zip(address));
    }
    found.retain(|_, it| !escaping.contains(&it.table));
    found
}

impl Lowering<'_> {
    pub fn declare_table(
        &mut self,
        Subscripted { table, element, lengths, .. }: &Subscripted,
    ) -> Variable {
        let (variable, record) = (
            self.program.declare(Role::Number, Some(self.procedure)),
            self.locals.survey.records.get(table),
        );
        let debug = &self.unit.debug;
        let integer =
            record.and_then(|it| debug.integer(debug.link(debug.link(*it, "type")?, "baseType")?));
        let declared = super::Context { location: record.copied(), ..self.at };
        let declaration = &mut self.program.variables[variable.0];
        declaration.name =
            integer.map(|_| Name { declared, path: "[]".repeat(lengths.len()), object: None });
        declaration.range = element.range(integer.is_none_or(|it| it.1));
        (declaration.dimensions, declaration.is_element) = (lengths.len(), true);
        let range = declaration.range;
        self.emit(Action::Choose(variable, range, Origin::Uninitialised, declared));
        variable
    }

    /// Reads the element at `address`, after it has written `value` there if there is one.
    pub fn subscript(
        &mut self,
        address: &Subscripted,
        value: Option<&Typed>,
    ) -> Lowered<Vec<Scalar>> {
        let (table, mut indices) = (
            self.locals.values.get(&address.table).ok_or("an array that is not allocated")?[0]
                .clone(),
            Vec::new(),
        );
        for (index, length) in address.indices.iter().zip(&address.lengths) {
            let (index, length) =
                (self.number(index)?.wrap(index.ty.range(true)), self.unsigned(length)?);
            if self.settings.has(Check::Bounds) {
                self.require(
                    (!index.less(0)).and(index.less(length)),
                    Check::Bounds,
                    "{source} is outside its array",
                );
            }
            indices.push(index);
        }
        if let Some(value) = value {
            let variable = table.variables()[0];
            let value = self.number(value)?.wrap(self.program.variables[variable.0].range);
            self.emit(Action::Assign(variable, Expr::from(variable).with(&indices, value)));
        }
        Ok(self.hold(address.element, &[Scalar::Number(table.number().at(&indices))]))
    }
}
