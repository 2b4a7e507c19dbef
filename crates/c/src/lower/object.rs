//! Objects, and the variables that hold them.
//!
//! An object is a tree with a node for each member and one for all the elements of an array. Its
//! leaves are variables, so an array of structures is held as an array for each member.

use std::collections::BTreeSet;
use std::ops::Index;

use super::Lowering;
use super::place::{Address, ObjectId, Place};
use super::types::Type;
use crate::error::{Refusable, invalid};
use crate::expr::{Expr, Variable};
use crate::graph::{Action, Alias, Declaration, Origin, ProcedureId};
use crate::integer::Integer;

/// How many coordinates a stored pointer has.
pub const COORDINATES: usize = 6;

/// How many nodes an object may have.
const MAX_NODES: usize = 100_000;

pub struct Object {
    pub ty: Type,
    /// An integer has one. A pointer has one for the node, and then its coordinates.
    pub variables: Vec<Variable>,
    /// For it and each node above it, whether that is an element of an array.
    pub is_element: Vec<bool>,
    /// The number after that of its last part.
    pub end: usize,
    pub owner: ProcedureId,
    /// What it may point to.
    pub targets: BTreeSet<ObjectId>,
    was_read: bool,
}

/// They outlive a pass, in which the same declarations come in the same order.
#[derive(Default)]
pub struct Objects {
    nodes: Vec<Object>,
    roots: Vec<ObjectId>,
    declared: usize,
    /// Whether a pointer gained a target after this pass had read it.
    pub is_stale: bool,
    /// The pointers among [`crate::graph::Program::names`], by their index there.
    pub named_pointers: Vec<NamedPointer>,
}

pub struct NamedPointer {
    pub name: usize,
    pub pointer: ObjectId,
}

impl Index<ObjectId> for Objects {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.nodes[id.0]
    }
}

impl Objects {
    pub fn again(mut self) -> Objects {
        self.nodes.iter_mut().for_each(|object| object.was_read = false);
        Objects { nodes: self.nodes, roots: self.roots, ..Objects::default() }
    }

    pub fn read_targets(&mut self, pointer: ObjectId) -> BTreeSet<ObjectId> {
        self.nodes[pointer.0].was_read = true;
        self.nodes[pointer.0].targets.clone()
    }

    pub fn add_targets(&mut self, pointer: ObjectId, targets: &BTreeSet<ObjectId>) {
        let object = &mut self.nodes[pointer.0];
        self.is_stale |= object.was_read && !targets.is_subset(&object.targets);
        object.targets.extend(targets);
    }

    /// It and all its parts.
    pub fn parts(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> + use<> {
        (id.0..self[id].end).map(ObjectId)
    }

    pub fn variables(&self, id: ObjectId) -> Vec<Variable> {
        self.parts(id).flat_map(|part| self[part].variables.iter().copied()).collect()
    }
}

/// What a node inherits from those above it.
#[derive(Clone)]
struct Lineage {
    name: String,
    is_named: bool,
    is_element: Vec<bool>,
    lengths: Vec<Option<i128>>,
    at: usize,
}

impl Lowering<'_> {
    /// Makes an object, which holds nothing yet. A temporary one has no name.
    pub(super) fn allocate(
        &mut self,
        name: Option<&str>,
        ty: &Type,
        at: usize,
    ) -> Refusable<Place> {
        if self.objects.declared == self.objects.roots.len() {
            let root = ObjectId(self.objects.nodes.len());
            let lineage = Lineage {
                name: name.unwrap_or("tmp").into(),
                is_named: name.is_some(),
                is_element: vec![false],
                lengths: Vec::new(),
                at,
            };
            self.span(ty, at)?;
            self.grow(ty, lineage)?;
            self.objects.roots.push(root);
        }
        let root = self.objects.roots[self.objects.declared];
        self.objects.declared += 1;
        Ok(Place { ty: ty.clone(), address: Address::of(root) })
    }

    /// How many nodes an object of this type has.
    pub(super) fn span(&self, ty: &Type, at: usize) -> Refusable<usize> {
        match ty {
            Type::Array(element, _) => Ok(1 + self.span(element, at)?),
            Type::Record(record) => self.fields(*record, at)?.iter().try_fold(1, |sum, field| {
                let sum = sum + self.span(&field.ty, at)?;
                if sum > MAX_NODES {
                    invalid(at, "the structure has too many members")
                } else {
                    Ok(sum)
                }
            }),
            _ => Ok(1),
        }
    }

    fn leaf(&mut self, integer: Integer, lineage: &Lineage) -> Variable {
        let whole = Variable(self.program.variables.len());
        self.program.variables.push(Declaration {
            name: lineage.name.clone(),
            function: self.frame.function.clone(),
            whole,
            integer,
            lengths: lineage.lengths.clone(),
            owner: self.procedure,
            is_named: lineage.is_named,
        });
        whole
    }

    fn grow(&mut self, ty: &Type, lineage: Lineage) -> Refusable<()> {
        let variables = match ty {
            Type::Integer(integer) => vec![self.leaf(*integer, &lineage)],
            Type::Pointer(_) => {
                let unnamed = Lineage { is_named: false, ..lineage.clone() };
                (0..=COORDINATES).map(|_| self.leaf(Integer::LONG_LONG, &unnamed)).collect()
            }
            _ => Vec::new(),
        };
        let id = self.objects.nodes.len();
        self.objects.nodes.push(Object {
            ty: ty.clone(),
            variables,
            is_element: lineage.is_element.clone(),
            end: 0,
            owner: self.procedure,
            targets: BTreeSet::new(),
            was_read: false,
        });
        let part = |suffix: &str, is_element| Lineage {
            name: format!("{}{suffix}", lineage.name),
            is_element: [&[is_element], &lineage.is_element[..]].concat(),
            ..lineage.clone()
        };
        if let Type::Array(element, length) = ty {
            let mut part = part("[]", true);
            part.lengths.push(length.as_ref().and_then(Expr::value));
            self.grow(element, part)?;
        }
        if let Type::Record(record) = ty {
            for field in self.fields(*record, lineage.at)?.iter() {
                let suffix = field.name.as_ref().map(|name| format!(".{name}"));
                self.grow(&field.ty, part(&suffix.unwrap_or_default(), false))?;
            }
        }
        self.objects.nodes[id].end = self.objects.nodes.len();
        Ok(())
    }

    /// The variables of a place that [`Self::allocate`] gave.
    pub(super) fn variables(&self, place: &Place) -> Vec<Variable> {
        self.objects.variables(place.root())
    }

    pub(super) fn clear(&mut self, place: &Place) {
        for variable in self.variables(place) {
            self.emit(Action::Fill { variable, value: 0 });
        }
    }

    pub(super) fn leave_uninitialised(&mut self, place: &Place, at: usize) {
        for variable in self.variables(place) {
            self.emit(Action::Havoc { variable, origin: Origin::Uninitialised { at } });
        }
    }

    /// Lets an invariant speak of an array by the name of a parameter that points to it.
    pub(super) fn name_aliases(&mut self) {
        for NamedPointer { name, pointer } in &self.objects.named_pointers {
            let Some(target) = self.sole_target(*pointer) else { continue };
            let target = &self.objects[target];
            if let (Type::Integer(_), [true, false]) = (&target.ty, &target.is_element[..]) {
                let offset = self.objects[*pointer].variables[1];
                self.program.names[*name].alias =
                    Some(Alias { array: target.variables[0], offset });
            }
        }
    }
}
