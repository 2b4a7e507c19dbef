//! Finds the places of each pointer, and with them the layout of each object.
//!
//! The analysis ignores the order of the actions. What a load gives depends on the layouts, and
//! they depend on the places, so the two are worked out in turns until neither changes.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, Piece, Span};
use super::place::{Place, Places};
use crate::flow::{
    Access, Action, Bytes, Expr, Move, Object, ObjectId, Origin, Pointer, Program, Scalar, Storage,
};
use crate::interval::gcd;
use crate::ir::Type;
use crate::settings::{Check, Settings};

/// A copy that has asked for new cells in more turns than this is made as a loop. A copy within one
/// object could otherwise ask for one more cell in each turn.
const TURNS: usize = 8;

/// An object, and the address of a cell in it.
pub type CellId = (ObjectId, i64);

#[derive(Default)]
pub struct PointsTo {
    objects: Vec<Object>,
    checks_bounds: bool,
    /// By the variable of the pointer's object.
    pub sets: Vec<Places>,
    /// What each cell holds, if it is read as a pointer.
    pub contents: FxHashMap<CellId, Places>,
    /// The cells that pointers pass through.
    pub pointer_cells: FxHashSet<CellId>,
    pub signed_cells: FxHashSet<CellId>,
    /// The size of each object, if that is constant.
    pub sizes: Vec<Option<i64>>,
    pub layouts: Vec<Layout>,
    spans: Vec<BTreeSet<Span>>,
    /// The size of the rows of a table, with an address in it.
    pub rows: BTreeSet<(ObjectId, i64, i64)>,
    /// What is cast to an integer.
    pub exposed: Places,
    pub released: FxHashSet<ObjectId>,
    /// For each copy, by its position in the code.
    turns: FxHashMap<usize, usize>,
    is_collecting: bool,
    has_changed: bool,
}

impl PointsTo {
    pub fn new(program: &Program, code: &[Action], settings: &Settings) -> PointsTo {
        let count = program.objects.len();
        let mut this = PointsTo {
            objects: program.objects.clone(),
            checks_bounds: settings.has(Check::Bounds),
            sets: vec![Places::default(); program.variables.len()],
            sizes: vec![None; count],
            layouts: vec![Layout::default(); count],
            spans: vec![BTreeSet::new(); count],
            ..PointsTo::default()
        };
        for action in code {
            if let Action::Access(Access::Allocate { object, size, .. }, _) = action {
                this.sizes[object.0] =
                    size.value().filter(|it| *it < Type::HUGE.into()).map(|it| it as i64);
            }
        }
        for turn in 0.. {
            while this.pass(code, false, turn) {}
            let before: Vec<usize> = this.spans.iter().map(BTreeSet::len).collect();
            if !this.pass(code, true, turn) && turn > 0 {
                break;
            }
            for object in (0..count).filter(|it| this.spans[*it].len() != before[*it]) {
                this.layouts[object] = Layout::new(this.spans[object].iter().cloned().collect());
            }
            (this.contents, this.pointer_cells, this.signed_cells) = Default::default();
        }
        this
    }

    /// The action at `position`, with its position. A call through a pointer that never leads to its
    /// function is skipped, so the action may be a later one.
    pub fn reachable<'a>(
        &self,
        code: &'a [Action],
        position: usize,
    ) -> Option<(usize, &'a Action)> {
        match code.get(position)? {
            Action::Access(Access::Dispatch(pointer, function, next), _)
                if !self.of(*pointer).has(*function) =>
            {
                let is_next =
                    |it: &(usize, &Action)| matches!(it.1, Action::Label(label) if label == next);
                (position..).zip(&code[position..]).find(is_next)
            }
            action => Some((position, action)),
        }
    }

    /// Returns whether anything has changed.
    fn pass(&mut self, code: &[Action], is_collecting: bool, turn: usize) -> bool {
        (self.is_collecting, self.has_changed) = (is_collecting, false);
        let mut next = 0;
        while let Some((position, action)) = self.reachable(code, next) {
            match action {
                // A transfer follows the layouts that the other accesses have made.
                Action::Access(Access::Transfer { .. }, _) if turn == 0 => {}
                Action::Access(access, _) => self.access(access, position),
                _ => {}
            }
            next = position + 1;
        }
        self.has_changed
    }

    pub fn of(&self, pointer: Pointer) -> &Places {
        &self.sets[pointer.object.0]
    }

    fn add(&mut self, pointer: Pointer, places: impl IntoIterator<Item = Place>) {
        places.into_iter().for_each(|it| self.has_changed |= self.sets[pointer.object.0].add(it));
    }

    fn start(&self, object: ObjectId) -> Place {
        match object {
            ObjectId::FOREIGN | ObjectId::WILD => Place::anywhere(object),
            _ => Place::start(object, self.objects[object.0].element),
        }
    }

    /// What an integer is as a pointer.
    fn integer(&self, value: &Expr) -> Place {
        if *value == Expr::FALSE {
            self.start(ObjectId::NULL)
        } else {
            Place::anywhere(ObjectId::NULL)
        }
    }

    /// Where an access of `size` bytes through `pointer` may land.
    pub fn targets(&self, pointer: Pointer, size: &Expr) -> Vec<Place> {
        let size = size
            .value()
            .filter(|_| !self.checks_bounds)
            .map_or(1, |it| it.min(Type::HUGE.into()) as i64);
        let places =
            self.of(pointer).iter().filter(|it| self.objects[it.object.0].storage != Storage::None);
        places.map(|it| it.clone().settled(size)).collect()
    }

    pub fn span(&self, place: &Place) -> Span {
        Span::of(place, self.sizes[place.object.0].unwrap_or(Type::HUGE))
    }

    /// Notes an access, and returns the cells that it touches.
    fn touch(
        &mut self,
        object: ObjectId,
        mut span: Span,
        size: i64,
        is_store: bool,
    ) -> Vec<CellId> {
        let bytes = (0..size).filter_map(|it| self.layouts[object.0].locate(span.address() + it));
        let mut cells: Vec<CellId> = bytes.map(|(cell, _)| (object, cell.address)).collect();
        cells.dedup();
        (span.size, span.is_store) = (size, is_store);
        self.has_changed |= self.is_collecting && self.spans[object.0].insert(span);
        cells
    }

    fn cells(&mut self, pointer: Pointer, size: i64, is_store: bool) -> Vec<CellId> {
        let places = self.targets(pointer, &size.into());
        places.iter().flat_map(|it| self.touch(it.object, self.span(it), size, is_store)).collect()
    }

    fn whole(&self, object: ObjectId) -> Vec<CellId> {
        self.layouts[object.0].cells().iter().map(|it| (object, it.address)).collect()
    }

    fn held(&self, cells: &[CellId]) -> Vec<Place> {
        cells.iter().filter_map(|it| self.contents.get(it)).flat_map(|it| it.to_vec()).collect()
    }

    fn hold(&mut self, cells: &[CellId], places: &[Place]) {
        for cell in cells.iter().filter(|it| self.pointer_cells.contains(it)) {
            let contents = self.contents.entry(*cell).or_default();
            places.iter().for_each(|it| self.has_changed |= contents.add(it.clone()));
        }
    }

    fn mark(&mut self, cells: &[CellId]) {
        cells.iter().for_each(|it| self.has_changed |= self.pointer_cells.insert(*it));
    }

    /// The objects that a function can write if it is given `pointer`.
    pub fn writable(&self, pointer: Pointer) -> BTreeSet<ObjectId> {
        let (mut seen, mut pending) = (BTreeSet::new(), self.of(pointer).to_vec());
        while let Some(Place { object, .. }) = pending.pop() {
            if seen.insert(object) {
                pending.extend(self.held(&self.whole(object)));
            }
        }
        seen.retain(|it| !matches!(self.objects[it.0].storage, Storage::None | Storage::Constant));
        seen
    }

    fn access(&mut self, access: &Access, position: usize) {
        let outside = || [ObjectId::FOREIGN, ObjectId::WILD, ObjectId::NULL].map(Place::anywhere);
        match access {
            Access::Point(to, object) => self.add(*to, [self.start(*object)]),
            Access::Derive { to, from, moves } => {
                let places: Vec<Place> = self.of(*from).to_vec();
                let moved: Vec<Place> = places
                    .into_iter()
                    .map(|it| moves.iter().fold(it, |it, step| self.step(it, step)))
                    .collect();
                self.add(*to, moved);
            }
            Access::Allocate { to, object, contents, .. } => {
                self.add(*to, [self.start(*object)]);
                match contents {
                    None => self.hold(&self.whole(*object), &[self.start(ObjectId::NULL)]),
                    Some(Origin::Uninitialised) => {
                        self.hold(&self.whole(*object), &[self.start(ObjectId::WILD)])
                    }
                    Some(_) => self.hold(&self.whole(*object), &outside()),
                }
            }
            Access::Release { pointer, storage } => {
                let objects = self.sets[pointer.object.0].iter().map(|it| it.object);
                self.released.extend(objects.filter(|it| self.objects[it.0].storage == *storage));
            }
            Access::Load { to, pointer, size, is_signed } => {
                let cells = self.cells(*pointer, *size, false);
                if let Scalar::Pointer(to) = to {
                    self.mark(&cells);
                    self.add(*to, self.held(&cells));
                } else if *is_signed == Some(true) {
                    self.signed_cells.extend(cells);
                }
            }
            Access::Store { value, pointer, size } => {
                let cells = self.cells(*pointer, *size, true);
                let places =
                    value.pointer().map(|it| self.of(it).to_vec()).inspect(|_| self.mark(&cells));
                self.hold(&cells, &places.unwrap_or_else(|| vec![self.integer(&value.number())]));
            }
            Access::Transfer { to, bytes, length } => self.transfer(*to, bytes, length, position),
            Access::Havoc(pointer, _) => self
                .writable(*pointer)
                .into_iter()
                .for_each(|it| self.hold(&self.whole(it), &outside())),
            Access::Expose(_, pointer) => {
                for place in
                    self.of(*pointer).to_vec().into_iter().filter(|it| it.object != ObjectId::NULL)
                {
                    let stride = if place.element < Type::HUGE { place.element } else { 0 };
                    self.has_changed |= self.exposed.add(place.strided(stride));
                }
            }
            Access::Recover(to, address) => {
                self.add(*to, [self.integer(address)]);
                self.add(
                    *to,
                    if address.value().is_none() { self.exposed.to_vec() } else { Vec::new() },
                );
            }
            Access::Measure(..) | Access::Dispatch(..) => {}
        }
    }

    fn step(&mut self, place: Place, step: &Move) -> Place {
        match *step {
            Move::By(ref count, size) => place.moved(count, size),
            Move::Enter { size, element } => {
                if let Some(row) = size.filter(|it| element == place.element && *it > element) {
                    self.rows.insert((place.object, place.address(), row));
                }
                place.entered(size, element)
            }
        }
    }

    /// How many bytes may follow `place` in its window.
    pub fn room(&self, place: &Place) -> i64 {
        let whole = self.sizes[place.object.0].unwrap_or(Type::HUGE) - place.address();
        place.windows.last().map_or(whole, |it| whole.min(it.size - place.at.start))
    }

    /// The bytes in each round, if the transfer at `position` to `place` is a loop.
    pub fn unit(&self, place: &Place, length: &Expr, position: usize) -> Option<i64> {
        let period =
            || self.layouts[place.object.0].period(place.address(), self.room(place)).unwrap_or(1);
        match length.value() {
            Some(length) => self
                .turns
                .get(&position)
                .is_some_and(|it| *it > TURNS)
                .then(|| gcd(period(), length as i64)),
            None => Some(period()),
        }
    }

    /// The cells among the first `length` bytes from `place`.
    pub fn pieces(&self, place: &Place, length: i128) -> Vec<Piece> {
        let length = length.min(self.room(place).into()) as i64;
        self.layouts[place.object.0].pieces(place.address(), place.address() + length, 0)
    }

    fn transfer(&mut self, to: Pointer, bytes: &Bytes, length: &Expr, position: usize) {
        let had_changed = std::mem::take(&mut self.has_changed);
        for place in self.targets(to, length) {
            let unit = self.unit(&place, length, position);
            let spread = |this: &PointsTo, it: &Place| {
                (it.object, this.span(it).repeated(unit.unwrap_or(0), this.room(it)))
            };
            let (size, target) =
                (unit.map_or(length.value().unwrap_or(0), i128::from), spread(self, &place));
            for end in [0, size.min(Type::HUGE.into()) as i64] {
                self.touch(place.object, target.1.shifted(end), 0, true);
            }
            let pieces = self.pieces(&place, size);
            match bytes {
                Bytes::Each(byte) => self.copy(&pieces, &target, Err(&self.integer(byte))),
                Bytes::From(from) => self
                    .targets(*from, length)
                    .iter()
                    .for_each(|it| self.copy(&pieces, &target, Ok(&spread(self, it)))),
            }
        }
        if self.is_collecting && self.has_changed {
            *self.turns.entry(position).or_default() += 1;
        }
        self.has_changed |= had_changed;
    }

    /// `source` is where the bytes come from, or else what they are as a pointer.
    fn copy(
        &mut self,
        pieces: &[Piece],
        target: &(ObjectId, Span),
        source: Result<&(ObjectId, Span), &Place>,
    ) {
        for piece in pieces {
            match *piece {
                Piece::Cell { offset, size } => {
                    let cell = self.layouts[target.0.0].locate(target.1.address() + offset);
                    let written = Vec::from_iter(cell.map(|(cell, _)| (target.0, cell.address)));
                    let read = source.map(|(object, span)| {
                        self.touch(*object, span.shifted(offset), size, false)
                    });
                    let both = [&written[..], read.as_deref().unwrap_or_default()].concat();
                    if both.iter().any(|it| self.pointer_cells.contains(it)) {
                        self.mark(&both);
                        self.hold(
                            &written,
                            &read.map_or_else(|it| vec![it.clone()], |it| self.held(&it)),
                        );
                    }
                }
                Piece::Repeat { offset, period, count, ref pieces, .. } => {
                    let inner = |(object, span): &(ObjectId, Span)| {
                        (*object, span.shifted(offset).repeated(period, period * count))
                    };
                    self.copy(pieces, &inner(target), source.map(inner).as_ref().map_err(|it| *it));
                }
            }
        }
    }
}
