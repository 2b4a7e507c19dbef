//! The variables that stand for each object: its cells, its size, and whether it is still there.

use std::collections::BTreeMap;

use super::instances::Instances;
use super::layout::Cell;
use super::points_to::PointsTo;
use crate::flow::{Action, Expr, Name, ObjectId, Pointer, ProcedureId, Program, Role, Variable};
use crate::interval::Interval;
use crate::ir::{Debug, PathStep};
use crate::settings::{Check, Settings};

/// An array with at most so many elements is a variable for each.
const FEW: i64 = 16;

/// A number for each instance of an object, and for each element of the arrays round a cell.
#[derive(Clone)]
pub struct Column {
    /// One, unless there is one for each element.
    pub variables: Vec<Variable>,
    /// In that case, how many elements each dimension has.
    lengths: Vec<i64>,
}

pub struct Field {
    pub cell: Cell,
    /// The lengths of the rows into which the last dimension is split, from the longest.
    rows: Vec<i64>,
    /// An integer, or the offset of a pointer.
    pub value: Column,
    pub range: Interval,
    /// The object of a pointer. That of an integer is null's.
    pub object: Option<Column>,
}

#[derive(Default)]
pub struct Region {
    /// By the addresses of their cells.
    pub fields: BTreeMap<i64, Field>,
    /// Unless it is constant.
    pub size: Option<Column>,
    pub is_dead: Option<Column>,
    /// Its address, if that is ever used as a number.
    pub base: Option<Variable>,
    pub many: Option<Numbering>,
}

/// The instances of an object have the numbers `first`, `first + step` and so on.
#[derive(Clone, Copy)]
pub struct Numbering {
    pub first: i64,
    pub step: i64,
    pub count: Variable,
}

impl Column {
    fn position(&self, indices: &[Expr]) -> Expr {
        indices
            .iter()
            .zip(&self.lengths)
            .fold(Expr::FALSE, |sum, (index, length)| index.clone() + sum * *length)
    }

    pub fn get(&self, indices: &[Expr]) -> Expr {
        let (last, position) =
            (Expr::from(self.variables[self.variables.len() - 1]), self.position(indices));
        let others = self.variables.iter().enumerate().rev().skip(1);
        let last = if self.lengths.is_empty() { last.at(indices) } else { last };
        others.fold(last, |rest, (at, it)| position.equals(at as i64).choose(*it, rest))
    }

    /// With too few indices, sets all the elements that start with them.
    pub fn set(&self, program: &mut Program, indices: &[Expr], value: Expr) {
        for (at, &variable) in self.variables.iter().enumerate() {
            let own = Expr::from(variable);
            let value = match self.lengths.len() {
                0 => own.with(
                    indices,
                    value.clone().filled(program.variables[variable.0].dimensions - indices.len()),
                ),
                _ if indices.is_empty() => value.clone(),
                _ => self.position(indices).equals(at as i64).choose(&value, &own),
            };
            program.code.extend((value != own).then_some(Action::Assign(variable, value)));
        }
    }
}

impl Field {
    /// Whether it is one array, of which `length` bytes are an element.
    pub fn is_long_array(&self, length: &Expr) -> bool {
        self.value.lengths.is_empty()
            && !self.cell.dimensions.is_empty()
            && *length == self.cell.size.into()
    }

    /// Of the element that starts at `offset` in its object.
    pub fn indices(&self, mut offset: Expr) -> Vec<Expr> {
        let mut indices = Vec::new();
        for dimension in &self.cell.dimensions {
            offset = offset - dimension.start;
            indices.push(offset.floor(dimension.period));
            offset = offset.modulo(dimension.period);
        }
        for row in &self.rows {
            let index = indices.pop().unwrap_or(Expr::FALSE);
            indices.extend([index.floor(*row), index.modulo(*row)]);
        }
        indices
    }
}

impl Region {
    /// The index of the instance that `pointer` points to, if there are many.
    pub fn instance(&self, pointer: Pointer) -> Vec<Expr> {
        Vec::from_iter(self.many.map(|_| pointer.object.into()))
    }
}

struct Declarer<'a> {
    program: &'a mut Program,
    debug: &'a Debug,
    points: &'a PointsTo,
    object: ObjectId,
    instances: Instances,
}

impl Declarer<'_> {
    fn column(&mut self, role: Role, range: Interval, lengths: &[i64]) -> Column {
        let owner: Option<ProcedureId> = (self.instances == Instances::Private)
            .then(|| self.program.objects[self.object.0].owner);
        let is_many = self.instances == Instances::Many;
        let count = lengths.iter().fold(1, |count: i64, it| count.saturating_mul(*it));
        let is_split = count <= FEW && !is_many;
        let declare = |_| {
            let variable = self.program.declare(role, owner);
            self.program.variables[variable.0].range = range;
            self.program.variables[variable.0].dimensions =
                if is_split { 0 } else { lengths.len() + usize::from(is_many) };
            self.program.variables[variable.0].is_element = is_many || count > 1;
            variable
        };
        let variables = (0..if is_split { count } else { 1 }).map(declare).collect();
        Column { variables, lengths: if is_split { lengths.to_vec() } else { Vec::new() } }
    }

    /// The source's name for the integer of `size` bytes at `address`, and whether it is signed. The
    /// indices that step by `periods` are left open.
    fn name(&self, address: i64, size: i64, periods: &[i64]) -> Option<(Name, bool)> {
        let declared = self.program.objects[self.object.0].declared;
        let record = declared
            .location
            .filter(|it| self.debug.is_variable(*it) && self.instances != Instances::Many)?;
        let (steps, ty) = self.debug.path(self.debug.link(record, "type")?, address)?;
        let (_, is_signed) = self.debug.integer(ty).filter(|(bits, _)| (bits + 7) / 8 == size)?;
        let step = |step: PathStep| match step {
            PathStep::Member(name) => format!(".{name}"),
            PathStep::Element { index: 0, size } if periods.contains(&size) => "[]".into(),
            PathStep::Element { index, .. } => format!("[{index}]"),
        };
        let path: String = steps.into_iter().map(step).collect();
        (path.matches("[]").count() == periods.len())
            .then_some((Name { declared, path, object: Some(self.object) }, is_signed))
    }

    /// The lengths of the rows of the last dimension, if the program indexes it as a table.
    fn rows(&self, cell: &Cell) -> Vec<i64> {
        let Some(last) = cell.dimensions.last() else { return Vec::new() };
        let start: i64 = cell.dimensions.iter().map(|it| it.start).sum();
        let sizes = self
            .points
            .rows
            .range((self.object, start, 0)..(self.object, start + 1, 0))
            .rev()
            .map(|it| it.2);
        let mut whole = last.extent;
        let divides = |size: &i64| {
            let is_row = *size < whole
                && whole % size == 0
                && size % last.period == 0
                && *size > last.period;
            is_row.then(|| whole = *size).is_some()
        };
        sizes.filter(divides).map(|size| size / last.period).collect()
    }

    fn field(&mut self, cell: Cell) -> Field {
        let id = (self.object, cell.address);
        let mut lengths: Vec<i64> =
            cell.dimensions.iter().map(|it| (it.extent + it.period - 1) / it.period).collect();
        let mut periods: Vec<i64> = cell.dimensions.iter().map(|it| it.period).collect();
        let rows =
            if lengths.last().is_some_and(|it| *it > FEW) { self.rows(&cell) } else { Vec::new() };
        let period = periods.last().copied().unwrap_or(0);
        lengths.extend(&rows);
        let declared = self.name(cell.address, cell.size, &[]).map(|it| it.1);
        let has_pointers = self.points.pointer_cells.contains(&id);
        let is_signed = declared.unwrap_or(self.points.signed_cells.contains(&id));
        let range = Interval::of_type(8 * cell.size as u32, is_signed && !has_pointers);
        let object = has_pointers.then(|| self.column(Role::Object, Interval::ALL, &lengths));
        let value = match has_pointers {
            true => self.column(Role::Offset, Interval::ALL, &lengths),
            false => self.column(Role::Number, range, &lengths),
        };
        for (position, variable) in value.variables.iter().enumerate().filter(|_| !has_pointers) {
            let (mut address, mut rest) = (cell.address, position as i64);
            for (length, period) in value.lengths.iter().zip(&periods).rev() {
                (address, rest) = (address + rest % length * period, rest / length);
            }
            periods.extend(rows.iter().map(|it| it * period));
            let name = self.name(
                address,
                cell.size,
                if value.lengths.is_empty() { &periods } else { &[] },
            );
            self.program.variables[variable.0].name = name.map(|it| it.0);
        }
        Field { cell, rows, value, range, object }
    }
}

pub fn declare(
    program: &mut Program,
    debug: &Debug,
    points: &PointsTo,
    instances: &[Instances],
    settings: &Settings,
) -> Vec<Region> {
    for (declaration, places) in program.variables.iter_mut().zip(&points.sets) {
        if let (Some(name), [place]) = (&mut declaration.name, &places[..]) {
            name.object = (place.is_exact() && place.address() == 0).then_some(place.object);
        }
    }
    let step = instances.iter().filter(|it| **it == Instances::Many).count() as i64;
    let mut first = instances.len() as i64;
    let region = |(object, instances): (usize, &Instances)| {
        let mut this =
            Declarer { program, debug, points, object: ObjectId(object), instances: *instances };
        let is_released = settings.has(Check::Pointers) && points.released.contains(&this.object);
        let (is_many, has_contents) =
            (*instances == Instances::Many, this.program.objects[object].has_contents());
        first += i64::from(is_many);
        Region {
            fields: points.layouts[object]
                .cells()
                .into_iter()
                .map(|it| (it.address, this.field(it)))
                .collect(),
            size: points.sizes[object]
                .is_none()
                .then(|| this.column(Role::Offset, Interval::ALL, &[])),
            is_dead: is_released.then(|| this.column(Role::Number, Interval::TRUTH, &[])),
            base: (points.exposed.has(this.object) && has_contents && !is_many)
                .then(|| this.program.declare(Role::Offset, None)),
            many: is_many.then(|| Numbering {
                first,
                step,
                count: this.program.declare(Role::Number, None),
            }),
        }
    };
    instances.iter().enumerate().map(region).collect()
}
