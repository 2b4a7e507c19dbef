//! Reads and writes bytes as cells, and copies or fills whole stretches of them.

use rustc_hash::FxHashMap;

use super::layout::Piece;
use super::regions::Field;
use super::rewrite::{Rewrite, Target};
use crate::flow::{Action, Bytes, Expr, ObjectId, Pointer, Variable};

/// The variables that hold what some others had before a copy began.
pub type Snapshot = FxHashMap<Variable, Variable>;

/// What a transfer writes.
enum Source<'s> {
    From(Target, &'s Snapshot),
    Each(&'s Expr),
}

fn weight(bytes: i64) -> Expr {
    Expr::Number(1 << (8 * bytes))
}

/// The integer of `size` bytes that are all the same.
fn repeated(byte: &Expr, size: i64) -> Expr {
    byte.clone() * Expr::Number(((1 << (8 * size)) - 1) / 255)
}

impl Target {
    fn moved(&self, bytes: i64, more: Expr) -> Target {
        Target {
            offset: self.offset.clone() + bytes + more,
            address: self.address + bytes,
            ..self.clone()
        }
    }
}

impl Source<'_> {
    fn moved(&self, bytes: i64, more: Expr) -> Self {
        match self {
            Source::From(target, snapshot) => Source::From(target.moved(bytes, more), snapshot),
            Source::Each(byte) => Source::Each(byte),
        }
    }
}

/// Some bytes of an access that lie in one cell.
struct Overlap<'a> {
    field: &'a Field,
    indices: Vec<Expr>,
    /// Where they start in the access and in the cell.
    in_access: i64,
    in_cell: i64,
    size: i64,
}

impl<'a> Rewrite<'a> {
    fn overlaps(&mut self, target: &Target, size: i64) -> Vec<Overlap<'a>> {
        let (mut overlaps, mut in_access) = (Vec::new(), 0);
        // A byte without a cell lies outside the object, where no run goes on.
        while in_access < size
            && let Some((cell, in_cell)) =
                self.points.layouts[target.object.0].locate(target.address + in_access)
        {
            let field = &self.regions[target.object.0].fields[&cell.address];
            let indices = field.indices(target.offset.clone() + (in_access - in_cell));
            let indices = target
                .instance
                .iter()
                .cloned()
                .chain(indices.into_iter().map(|it| self.hold(it)))
                .collect();
            let size = (cell.size - in_cell).min(size - in_access);
            overlaps.push(Overlap { field, indices, in_access, in_cell, size });
            in_access += size;
        }
        overlaps
    }

    /// The number in `size` bytes, and the objects of the pointers that they may be parts of.
    pub fn read(&mut self, target: &Target, size: i64, snapshot: &Snapshot) -> (Expr, Vec<Expr>) {
        let (mut value, mut objects) = (Expr::FALSE, Vec::new());
        for Overlap { field, indices, in_access, in_cell, size: own } in self.overlaps(target, size)
        {
            let get = |column: &super::regions::Column| {
                let mut column = column.clone();
                column
                    .variables
                    .iter_mut()
                    .for_each(|it| *it = snapshot.get(it).copied().unwrap_or(*it));
                column.get(&indices)
            };
            let bytes = get(&field.value).floor(1_i128 << (8 * in_cell));
            value = if own == size {
                bytes
            } else {
                bytes.modulo(1_i128 << (8 * own)) * weight(in_access) + value
            };
            objects.extend(field.object.as_ref().map(get));
        }
        (value, objects)
    }

    /// The object that all the parts of a pointer have.
    pub fn common(&mut self, objects: Vec<Expr>) -> Expr {
        let first = objects.first().cloned().unwrap_or(ObjectId::NULL.number().into());
        let agree = objects.iter().skip(1).fold(Expr::TRUE, |all, it| all.and(it.equals(&first)));
        self.support(agree, "a pointer that is put together from parts of several");
        first
    }

    /// Writes an integer, or the offset and the `object` of a pointer.
    pub fn write(&mut self, target: &Target, size: i64, value: Expr, object: Option<Expr>) {
        let (value, object) = (self.hold(value), object.map(|it| self.hold(it)));
        for Overlap { field, indices, in_access, size: own, .. } in self.overlaps(target, size) {
            let is_offset = own == size && object.is_some();
            let bytes = if is_offset {
                value.clone()
            } else {
                self.hold(value.floor(1_i128 << (8 * in_access)).wrap(field.range))
            };
            field.value.set(self.program, &indices, bytes);
            let object = object.clone().unwrap_or(ObjectId::NULL.number().into());
            field.object.iter().for_each(|it| it.set(self.program, &indices, object.clone()));
        }
    }

    pub fn transfer(&mut self, to: Pointer, bytes: &Bytes, length: &Expr, position: usize) {
        let end = self.program.only_if(!length.equals(0));
        let finish = |this: &mut Self, source: Option<&Target>| {
            this.dereference(to, length, true, &mut |this, place, target| {
                let snapshot = source
                    .filter(|it| it.object == target.object)
                    .map(|it| this.snapshot(it.object))
                    .unwrap_or_default();
                let source = match (bytes, source) {
                    (Bytes::Each(byte), _) => Source::Each(byte),
                    (Bytes::From(_), source) => {
                        Source::From(source.unwrap_or(&target).clone(), &snapshot)
                    }
                };
                let unit = this.points.unit(place, length, position);
                let pieces =
                    this.points.pieces(place, unit.map_or(length.value().unwrap_or(0), i128::from));
                let Some(unit) = unit else {
                    return this.copy(&pieces, &target, &source, place.is_exact());
                };
                let is_all = (!target.offset.clone())
                    .and(length.equals(this.size(target.object, &target.instance)));
                let is_all = Expr::from(place.is_exact()).and(is_all);
                this.repeat(
                    &pieces,
                    (length.floor(unit), unit),
                    &target,
                    &source,
                    (is_all, 0..i64::MAX),
                );
                this.support(
                    Expr::from(pieces.is_empty()).choose(true, !length.modulo(unit)),
                    "a copy of a part of an element",
                );
            })
        };
        match bytes {
            Bytes::From(from) => self.dereference(*from, length, false, &mut |this, _, source| {
                finish(this, Some(&source))
            }),
            Bytes::Each(_) => finish(self, None),
        }
        self.emit(end);
    }

    fn snapshot(&mut self, object: ObjectId) -> Snapshot {
        let columns = self.regions[object.0]
            .fields
            .values()
            .flat_map(|it| it.object.iter().chain([&it.value]));
        let copy = |variable: &Variable| {
            let copy = self.temporary(self.program.variables[variable.0].dimensions);
            self.program.variables[copy.0].range = self.program.variables[variable.0].range;
            self.emit(Action::Assign(copy, (*variable).into()));
            (*variable, copy)
        };
        columns.flat_map(|it| &it.variables).map(copy).collect()
    }

    fn copy(&mut self, pieces: &[Piece], target: &Target, source: &Source, is_exact: bool) {
        for piece in pieces {
            let (Piece::Cell { offset, .. } | Piece::Repeat { offset, .. }) = *piece;
            let (target, source) =
                (target.moved(offset, Expr::FALSE), source.moved(offset, Expr::FALSE));
            match (piece, &source) {
                (Piece::Cell { size, .. }, Source::Each(byte)) => {
                    self.write(&target, *size, repeated(byte, *size), None)
                }
                (Piece::Cell { size, .. }, Source::From(from, snapshot)) => {
                    let (value, objects) = self.read(from, *size, snapshot);
                    let object = (!objects.is_empty()).then(|| self.common(objects));
                    self.write(&target, *size, value, object);
                }
                (Piece::Repeat { period, count, pieces, is_whole, .. }, _) => {
                    let is_outermost = |it: &Field| {
                        it.cell.dimensions.first().is_some_and(|it| {
                            it.start == target.address
                                && it.period == *period
                                && it.extent == period * count
                        })
                    };
                    let cells = target.address..target.address + period;
                    let is_all = *is_whole
                        && is_exact
                        && self.regions[target.object.0]
                            .fields
                            .range(cells.clone())
                            .all(|it| is_outermost(it.1));
                    let has_cells =
                        self.regions[target.object.0].fields.range(cells.clone()).next().is_some();
                    self.repeat(
                        pieces,
                        ((*count).into(), *period),
                        &target,
                        &source,
                        ((is_all && has_cells).into(), cells),
                    );
                }
            }
        }
    }

    /// Goes over `count` elements of `period` bytes. If they are all the elements of some `cells`, a
    /// byte is put in those at once.
    fn repeat(
        &mut self,
        pieces: &[Piece],
        (count, period): (Expr, i64),
        target: &Target,
        source: &Source,
        (is_all, cells): (Expr, std::ops::Range<i64>),
    ) {
        let (head, end, index) = (self.program.label(), self.program.label(), self.temporary(0));
        let outer = std::mem::take(&mut self.program.code);
        if let Source::Each(byte) = source {
            let next = self.program.only_if(is_all);
            for (_, field) in self.regions[target.object.0].fields.range(cells) {
                field.value.set(
                    self.program,
                    &target.instance,
                    repeated(byte, field.cell.size).wrap(field.range),
                );
                field.object.iter().for_each(|it| {
                    it.set(self.program, &target.instance, ObjectId::NULL.number().into())
                });
            }
            self.program.code.extend([Action::Jump(end, Expr::TRUE), next]);
        }
        let start = [
            Action::Assign(index, Expr::FALSE),
            Action::Label(head),
            Action::Jump(end, count.at_most(index)),
        ];
        self.program.code.extend(start);
        let distance = Expr::from(index) * period;
        self.copy(pieces, &target.moved(0, distance.clone()), &source.moved(0, distance), false);
        self.program.code.extend([
            Action::Assign(index, Expr::from(index) + 1),
            Action::Jump(head, Expr::TRUE),
            Action::Label(end),
        ]);
        let actions = std::mem::replace(&mut self.program.code, outer);
        let flat = actions
            .into_iter()
            .flat_map(|it| if let Action::Group(inner) = it { inner } else { vec![it] });
        self.emit(Action::Group(flat.collect()));
    }
}
