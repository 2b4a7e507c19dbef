//! Values, and loading and storing.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Lowering;
use super::object::COORDINATES;
use super::place::{Address, ObjectId, Place};
use super::types::Type;
use crate::error::{Refusable, invalid, unsupported};
use crate::expr::Expr;
use crate::graph::Action;
use crate::integer::Integer;

/// An array within a structure is copied cell by cell, up to this length.
const MAX_COPIED: i128 = 4096;

#[derive(Clone)]
pub struct Number {
    pub integer: Integer,
    pub expr: Expr,
}

#[derive(Clone)]
pub enum Value {
    Void,
    Number(Number),
    /// To this place.
    Pointer(Place),
    /// A structure's members, or the cells of an array within one.
    Aggregate(Type, Vec<Value>),
}

impl Value {
    pub fn number(integer: Integer, expr: Expr) -> Value {
        Value::Number(Number { integer, expr })
    }

    pub fn ty(&self) -> Type {
        match self {
            Value::Void => Type::Void,
            Value::Number(number) => Type::Integer(number.integer),
            Value::Pointer(place) => Type::Pointer(Rc::new(place.ty.clone())),
            Value::Aggregate(ty, _) => ty.clone(),
        }
    }

    /// The two have one type.
    pub fn choose(condition: &Expr, then: Value, otherwise: Value) -> Value {
        match (then, otherwise) {
            (Value::Number(a), Value::Number(b)) => {
                Value::number(a.integer, condition.choose(&a.expr, &b.expr))
            }
            (
                Value::Pointer(Place { ty, address: a }),
                Value::Pointer(Place { address: b, .. }),
            ) => {
                let coordinates = (0..a.coordinates.len().max(b.coordinates.len()))
                    .map(|it| condition.choose(&a.coordinate(it), &b.coordinate(it)))
                    .collect();
                let node = condition.choose(&a.node, &b.node);
                let targets = &a.targets | &b.targets;
                Value::Pointer(Place { ty, address: Address { node, coordinates, targets } })
            }
            (Value::Aggregate(ty, a), Value::Aggregate(_, b)) => {
                let parts = a.into_iter().zip(b).map(|(a, b)| Value::choose(condition, a, b));
                Value::Aggregate(ty, parts.collect())
            }
            _ => Value::Void,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn hold_address(&mut self, address: &Address) -> Address {
        let mut hold = |expr: &Expr| self.hold(Integer::LONG_LONG, expr);
        let node = hold(&address.node);
        let coordinates = address.coordinates.iter().map(hold).collect();
        Address { node, coordinates, targets: address.targets.clone() }
    }

    pub(super) fn hold_value(&mut self, value: Value) -> Value {
        match value {
            Value::Void => Value::Void,
            Value::Number(it) => Value::number(it.integer, self.hold(it.integer, &it.expr)),
            Value::Pointer(it) => {
                Value::Pointer(Place { address: self.hold_address(&it.address), ..it })
            }
            Value::Aggregate(ty, parts) => {
                Value::Aggregate(ty, parts.into_iter().map(|part| self.hold_value(part)).collect())
            }
        }
    }

    /// The place that a pointer points to, if its objects are of that type.
    pub(super) fn dereference(&mut self, pointee: Place, at: usize) -> Refusable<Place> {
        if let Type::Function(_) = pointee.ty {
            return unsupported(at, "a pointer to a function");
        }
        if pointee.address.targets.iter().any(|&it| !self.objects[it].ty.is_like(&pointee.ty)) {
            return unsupported(at, "access to an object through a pointer to another type");
        }
        Ok(pointee)
    }

    /// The member or the element at `position`.
    pub(super) fn part(&self, whole: &Place, position: usize, at: usize) -> Refusable<Place> {
        match &whole.ty {
            Type::Array(element, _) => Ok(Place {
                ty: Type::clone(element),
                address: whole.address.part(1, position as i128),
            }),
            Type::Record(record) => {
                let fields = self.fields(*record, at)?;
                let before = fields[..position].iter().map(|field| self.span(&field.ty, at));
                let address = whole.address.part(1 + before.sum::<Refusable<usize>>()?, 0);
                Ok(Place { ty: fields[position].ty.clone(), address })
            }
            _ => invalid(at, "this has no members"),
        }
    }

    /// From the outermost array.
    fn indices(&self, address: &Address, target: ObjectId) -> Vec<Expr> {
        let levels = self.objects[target].is_element.iter().enumerate().rev();
        levels.filter(|(_, is)| **is).map(|(level, _)| address.coordinate(level)).collect()
    }

    pub(super) fn note_dangling(&mut self, address: &Address, at: usize) {
        if address.targets.is_empty() && !self.is_unevaluated && self.dangling.is_none() {
            self.dangling =
                unsupported::<()>(at, "access through a pointer to no declared object").err();
        }
    }

    /// Any value of a scalar type, for code that never runs.
    pub(super) fn placeholder(&mut self, ty: &Type) -> Value {
        let integer = if let Type::Integer(integer) = ty { *integer } else { Integer::LONG_LONG };
        let variable = self.program.temporary(integer, self.procedure);
        let expr = self.program.read(variable, Vec::new());
        match ty {
            Type::Pointer(pointee) => {
                let address = Address { node: expr, ..Address::null() };
                Value::Pointer(Place { ty: Type::clone(pointee), address })
            }
            _ => Value::number(integer, expr),
        }
    }

    pub(super) fn load(&mut self, place: &Place, at: usize) -> Refusable<Value> {
        let count = match &place.ty {
            Type::Void => return Ok(Value::Void),
            Type::Opaque(construct) => return unsupported(at, construct),
            Type::Function(_) => return unsupported(at, "a pointer to a function"),
            Type::Integer(_) | Type::Pointer(_) => return Ok(self.load_scalar(place, at)),
            Type::Record(record) => self.fields(*record, at)?.len(),
            Type::Array(_, length) => match length.as_ref().and_then(Expr::value) {
                Some(length @ 0..=MAX_COPIED) => length as usize,
                _ => return unsupported(at, "a copy of so long an array"),
            },
        };
        let parts = (0..count).map(|position| self.load(&self.part(place, position, at)?, at));
        Ok(Value::Aggregate(place.ty.clone(), parts.collect::<Refusable<_>>()?))
    }

    fn load_scalar(&mut self, place: &Place, at: usize) -> Value {
        let address = &place.address;
        self.note_dangling(address, at);
        let mut loaded = None;
        for &target in &address.targets {
            let value = self.load_from(target, place);
            loaded = Some(match loaded {
                Some(other) => Value::choose(&address.is(target), value, other),
                None => value,
            });
        }
        loaded.unwrap_or_else(|| self.placeholder(&place.ty))
    }

    fn load_from(&mut self, target: ObjectId, place: &Place) -> Value {
        let targets = self.objects.read_targets(target);
        let indices = self.indices(&place.address, target);
        let read =
            |part: usize| self.program.read(self.objects[target].variables[part], indices.clone());
        match &place.ty {
            Type::Integer(integer) => Value::number(*integer, read(0).convert(*integer)),
            Type::Pointer(pointee) => {
                let depth = targets.iter().map(|&it| self.objects[it].is_element.len()).max();
                let coordinates = (1..=depth.unwrap_or(0).min(COORDINATES)).map(read).collect();
                let address = Address { node: read(0), coordinates, targets };
                Value::Pointer(Place { ty: Type::clone(pointee), address })
            }
            _ => Value::Void,
        }
    }

    /// The value has the place's type.
    pub(super) fn store(&mut self, place: &Place, value: Value, at: usize) -> Refusable<()> {
        if matches!(value, Value::Number(_)) && place.address.targets.len() == 1 {
            return self.store_held(place, &value, at);
        }
        // It takes several assignments, and the first may change what the later ones read.
        let place = Place { ty: place.ty.clone(), address: self.hold_address(&place.address) };
        let value = self.hold_value(value);
        self.store_held(&place, &value, at)
    }

    fn store_held(&mut self, place: &Place, value: &Value, at: usize) -> Refusable<()> {
        let address = &place.address;
        self.note_dangling(address, at);
        let parts = match value {
            Value::Void => Vec::new(),
            Value::Number(number) => vec![number.expr.clone()],
            Value::Pointer(Place { address: stored, .. }) => {
                address.targets.iter().try_for_each(|&it| self.point(it, &stored.targets, at))?;
                let coordinates = (0..COORDINATES).map(|position| stored.coordinate(position));
                std::iter::once(stored.node.clone()).chain(coordinates).collect()
            }
            Value::Aggregate(_, parts) => {
                return parts.iter().enumerate().try_for_each(|(position, part)| {
                    self.store_held(&self.part(place, position, at)?, part, at)
                });
            }
        };
        for &target in &address.targets {
            let indices = self.indices(address, target);
            for (variable, part) in self.objects[target].variables.clone().into_iter().zip(&parts) {
                let new = match self.objects[target].ty {
                    Type::Integer(integer) => part.convert(integer),
                    _ => part.clone(),
                };
                let value =
                    address.is(target).choose(&new, &self.program.read(variable, indices.clone()));
                self.emit(Action::Assign { variable, indices: indices.clone(), value });
            }
        }
        Ok(())
    }

    fn point(
        &mut self,
        pointer: ObjectId,
        targets: &BTreeSet<ObjectId>,
        at: usize,
    ) -> Refusable<()> {
        for &target in targets {
            let object = &self.objects[target];
            if object.is_element.len() > COORDINATES {
                return unsupported(at, "a pointer so deep into an object");
            }
            if object.owner != self.objects[pointer].owner {
                self.require_single(target, at)?;
            }
        }
        self.objects.add_targets(pointer, targets);
        Ok(())
    }
}
