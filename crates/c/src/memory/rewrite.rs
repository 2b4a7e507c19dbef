//! The actions that stand for each access.

use super::place::Place;
use super::points_to::PointsTo;
use super::regions::{Column, Region};
use crate::flow::{
    Access, Action, Context, Expr, Failure, Kind, Move, ObjectId, Origin, Pointer, ProcedureId,
    Program, Role, Scalar, Storage, Variable,
};
use crate::interval::Interval;
use crate::ir::{Debug, PathStep, Type};
use crate::settings::{Check, Settings};

const ADDRESS: Origin = Origin::Blur("the address of an object");
/// No object lies below this.
const LOWEST: i64 = 4096;

pub struct Rewrite<'a> {
    pub program: &'a mut Program,
    pub points: &'a PointsTo,
    pub regions: &'a [Region],
    debug: &'a Debug,
    settings: &'a Settings,
    pub at: Context,
    procedure: ProcedureId,
}

/// Where an access lands.
#[derive(Clone)]
pub struct Target {
    pub object: ObjectId,
    pub instance: Vec<Expr>,
    pub offset: Expr,
    /// An offset that lies in the same cells as `offset`.
    pub address: i64,
}

pub fn rewrite(
    program: &mut Program,
    code: &[Action],
    points: &PointsTo,
    regions: &[Region],
    debug: &Debug,
    settings: &Settings,
) {
    let mut this = Rewrite {
        program,
        points,
        regions,
        debug,
        settings,
        at: Context::default(),
        procedure: ProcedureId(0),
    };
    let mut next = 0;
    while let Some((position, action)) = points.reachable(code, next) {
        match action {
            Action::Access(access, at) => {
                this.at = *at;
                this.access(access, position);
            }
            Action::Label(label) => {
                let entered = this.program.procedures.iter().position(|it| it.entry == *label);
                this.procedure = entered.map_or(this.procedure, ProcedureId);
                this.emit(action.clone());
            }
            _ => this.emit(action.clone()),
        }
        // Each instance is used once, so all get their contents at the start.
        for object in (0..regions.len())
            .take_while(|_| position == 0)
            .filter(|it| regions[*it].many.is_some())
        {
            this.at = this.program.objects[object].declared;
            this.renew(ObjectId(object), &[], Some(&Origin::Uninitialised));
        }
        next = position + 1;
    }
}

impl<'a> Rewrite<'a> {
    pub fn emit(&mut self, action: Action) {
        self.program.code.push(action);
    }

    pub fn temporary(&mut self, dimensions: usize) -> Variable {
        let variable = self.program.declare(Role::Number, Some(self.procedure));
        self.program.variables[variable.0].dimensions = dimensions;
        variable
    }

    /// A value that is computed once, and that later assignments do not change.
    pub fn hold(&mut self, value: Expr) -> Expr {
        if value.value().is_some() {
            return value;
        }
        let variable = self.temporary(0);
        self.emit(Action::Assign(variable, value));
        variable.into()
    }

    fn point(&mut self, to: Pointer, object: impl Into<Expr>, offset: impl Into<Expr>) {
        self.program.code.extend([
            Action::Assign(to.object, object.into()),
            Action::Assign(to.offset, offset.into()),
        ]);
    }

    pub fn support(&mut self, condition: Expr, what: &str) {
        self.program.check(condition, Failure::new(Kind::Unsupported, what, self.at));
    }

    /// Unless `condition` holds, the behaviour is undefined.
    fn require(
        &mut self,
        condition: Expr,
        check: Check,
        what: impl FnOnce(&Self) -> String,
        values: &[Expr],
    ) {
        if !self.settings.has(check) {
            self.emit(Action::Assume(condition));
        } else if condition != Expr::TRUE {
            let failure = Failure {
                values: values.to_vec(),
                ..Failure::new(Kind::Check(check), what(self), self.at)
            };
            self.program.check(condition, failure);
        }
    }

    /// What to call an object, or the array in it that starts at `window`.
    fn name(&self, object: ObjectId, window: Option<i64>) -> String {
        let (debug, own) = (self.debug, &self.program.objects[object.0]);
        let record = own.declared.location.filter(|it| debug.is_variable(*it));
        let members = |start: i64| {
            let (steps, _) = debug.path(debug.link(record?, "type")?, start)?;
            let end = steps.iter().rposition(|it| matches!(it, PathStep::Element { .. }))?;
            steps[..end].iter().rev().find_map(|it| {
                if let PathStep::Member(name) = it { Some(name.clone()) } else { None }
            })
        };
        let site = self
            .program
            .outside_library(own.declared)
            .0
            .location
            .map(|it| debug.site(it))
            .unwrap_or_default();
        let whole = match (record.and_then(|it| debug.word(it, "name")), own.storage) {
            (Some(name), _) => format!("`{name}`"),
            (None, Storage::Heap) => format!("the block from {site}"),
            (None, Storage::Constant) => "a literal".into(),
            (None, Storage::None | Storage::Static | Storage::Stack) => {
                format!("the object from {site}")
            }
        };
        let name = window
            .map(|it| members(it).map_or(format!("an array in {whole}"), |it| format!("`{it}`")));
        name.unwrap_or(whole).replace('{', "{{")
    }

    fn is(&self, pointer: Pointer, object: ObjectId) -> Expr {
        let Some(many) = self.regions[object.0].many else { return pointer.is(object) };
        let distance = Expr::from(pointer.object) - many.first;
        (!distance.less(0)).and(!distance.modulo(many.step))
    }

    pub fn size(&self, object: ObjectId, instance: &[Expr]) -> Expr {
        let varying = self.regions[object.0].size.as_ref().map(|it| it.get(instance));
        varying.unwrap_or(self.points.sizes[object.0].unwrap_or(0).into())
    }

    /// Does `body` for the first case whose condition holds.
    fn first_of<T>(&mut self, cases: Vec<(Expr, T)>, mut body: impl FnMut(&mut Self, T)) {
        let mut end = None;
        for (condition, case) in cases {
            if condition == Expr::TRUE {
                body(self, case);
                break;
            }
            let (next, end) =
                (self.program.only_if(condition), *end.get_or_insert_with(|| self.program.label()));
            body(self, case);
            self.program.code.extend([Action::Jump(end, Expr::TRUE), next]);
        }
        self.program.code.extend(end.map(Action::Label));
    }

    /// Does `body` for the object that `pointer` points into, unless it is `ignored`.
    fn for_object(
        &mut self,
        pointer: Pointer,
        ignored: &[ObjectId],
        mut body: impl FnMut(&mut Self, ObjectId),
    ) {
        let mut objects: Vec<ObjectId> =
            self.points.of(pointer).by_object().map(|it| it[0].object).collect();
        objects.retain(|it| !ignored.contains(it));
        // A pointer from outside may have any number, so it is what is left.
        objects.sort_by_key(|it| *it == ObjectId::FOREIGN);
        let last = objects.pop().unwrap_or(ObjectId::FOREIGN);
        let cases = objects
            .into_iter()
            .map(|it| (self.is(pointer, it), it))
            .chain([(Expr::TRUE, last)])
            .collect();
        self.first_of(cases, &mut body);
    }

    /// Whether `length` bytes at `offset` lie in the windows of `place`, and where they start in the last.
    fn fits(place: &Place, mut offset: Expr, length: &Expr) -> (Expr, Expr) {
        let mut fits = Expr::TRUE;
        for window in &place.windows {
            offset = offset - window.at.start;
            offset = if window.at.stride > 0 { offset.modulo(window.at.stride) } else { offset };
            let is_open = Expr::from(window.size == Type::HUGE);
            fits = fits
                .and(!offset.less(0))
                .and(is_open.choose(true, (offset.clone() + length).at_most(window.size)));
        }
        (fits, offset)
    }

    fn is_at(place: &Place, offset: &Expr, length: &Expr) -> Expr {
        let (fits, offset) = Self::fits(place, offset.clone(), length);
        fits.and(
            if place.at.stride > 0 { offset.modulo(place.at.stride) } else { offset }
                .equals(place.at.start),
        )
    }

    /// Makes sure that `pointer` points to `length` bytes, and does `body` for the place that has them.
    pub fn dereference(
        &mut self,
        pointer: Pointer,
        length: &Expr,
        is_write: bool,
        body: &mut dyn FnMut(&mut Self, &Place, Target),
    ) {
        let (verb, way) = if is_write { ("writes", "to") } else { ("reads", "from") };
        let (places, targets) = (self.points.of(pointer), self.points.targets(pointer, length));
        if places
            .iter()
            .any(|it| it.object == ObjectId::NULL && !(it.is_exact() && it.address() < LOWEST))
        {
            self.support(
                pointer.is(ObjectId::NULL).choose(pointer.is_near_null(), true),
                "an access at a fixed address",
            );
        }
        for (object, what) in
            [(ObjectId::NULL, "a null pointer"), (ObjectId::WILD, "a pointer that was never set")]
        {
            let condition = !Expr::from(places.has(object)).and(pointer.is(object));
            self.require(
                condition,
                Check::Pointers,
                |_| format!("{{who}} {verb} through {what}"),
                &[],
            );
        }
        self.for_object(pointer, &[ObjectId::NULL, ObjectId::WILD], |this, object| {
            let own: Vec<&Place> = targets.iter().filter(|it| it.object == object).collect();
            let (region, storage) =
                (&this.regions[object.0], this.program.objects[object.0].storage);
            let Some(&last) = own.last() else {
                return this
                    .support(Expr::FALSE, "an access through a pointer from outside the program");
            };
            let offset = if own.len() == 1 && last.is_exact() {
                last.address().into()
            } else {
                Expr::from(pointer.offset)
            };
            let (instance, name) =
                (region.instance(pointer), |this: &Self| this.name(object, None));
            if let Some(is_dead) = &region.is_dead {
                let end =
                    if storage == Storage::Heap { "has been freed" } else { "is out of scope" };
                this.require(
                    !is_dead.get(&instance),
                    Check::Pointers,
                    |it| format!("{{who}} {verb} {way} {}, which {end}", name(it)),
                    &[],
                );
            }
            let is_allowed =
                Expr::from(!is_write || storage != Storage::Constant || this.at.frame == 0);
            this.require(
                is_allowed,
                Check::Pointers,
                |it| format!("{{who}} writes to {}, which is constant", name(it)),
                &[],
            );
            let outside = |name: String| {
                format!("{{who}} {verb} {{bytes}} {way} {name}{{offset}}, which has {{}}")
            };
            // Unless that is searched for, a run may go on with an element outside a long array. It has a
            // cell at every index, and the clauses stay free of its bounds.
            let cell = this.points.layouts[object.0].locate(last.address());
            let is_long =
                cell.is_some_and(|(cell, _)| region.fields[&cell.address].is_long_array(length));
            let is_bounded =
                this.settings.has(Check::Bounds) || own.len() > 1 || last.is_exact() || !is_long;
            if let ([_], Some(window), true) = (&own[..], last.windows.last(), is_bounded) {
                let (fits, inner) = Self::fits(last, offset.clone(), length);
                let what =
                    |it: &Self| outside(it.name(object, Some(last.address() - last.at.start)));
                let size = this.size(object, &instance);
                // Of an array that is left open, the end of the object is the end.
                let is_open = Expr::from(window.size == Type::HUGE);
                let room = is_open.choose(size - offset.clone() + &inner, window.size);
                this.require(fits, Check::Bounds, what, &[length.clone(), inner, room]);
            }
            let size = this.size(object, &instance);
            let is_inside = (!offset.less(0)).and((offset.clone() + length).at_most(&size));
            let is_inside = Expr::from(is_bounded).choose(is_inside, true);
            this.require(
                is_inside,
                Check::Bounds,
                |it| outside(name(it)),
                &[length.clone(), offset.clone(), size],
            );
            let cases = own.iter().map(|it| {
                (if *it == last { Expr::TRUE } else { Self::is_at(it, &offset, length) }, *it)
            });
            this.first_of(cases.collect(), |this, place| {
                if own.len() > 1 && place == last {
                    let what = |it: &Self| {
                        format!("{{who}} {verb} past the end of an array in {}", name(it))
                    };
                    this.require(Self::is_at(place, &offset, length), Check::Bounds, what, &[]);
                }
                let offset = if place.is_exact() { place.address().into() } else { offset.clone() };
                body(
                    this,
                    place,
                    Target { object, instance: instance.clone(), offset, address: place.address() },
                );
            });
        });
    }

    fn choose(&mut self, column: &Column, instance: &[Expr], range: Interval, origin: &Origin) {
        for &variable in &column.variables {
            let dimensions = self.program.variables[variable.0].dimensions - instance.len();
            let chosen = if instance.is_empty() { variable } else { self.temporary(dimensions) };
            self.emit(Action::Choose(chosen, range, origin.clone(), self.at));
            if chosen != variable {
                self.emit(Action::Assign(
                    variable,
                    Expr::from(variable).with(instance, chosen.into()),
                ));
            }
        }
    }

    /// Gives the cells of an object values of this origin, or zeros.
    fn renew(&mut self, object: ObjectId, instance: &[Expr], origin: Option<&Origin>) {
        for field in self.regions[object.0].fields.values() {
            match origin {
                Some(origin) => self.choose(&field.value, instance, field.range, origin),
                None => field.value.set(self.program, instance, Expr::FALSE),
            }
            match (&field.object, origin) {
                (None, _) => {}
                (Some(column), None) => {
                    column.set(self.program, instance, ObjectId::NULL.number().into())
                }
                (Some(column), Some(Origin::Uninitialised)) => {
                    column.set(self.program, instance, ObjectId::WILD.number().into())
                }
                (Some(column), Some(_)) => {
                    let numbers = Interval::new(ObjectId::FOREIGN.number().into(), u32::MAX.into());
                    self.choose(
                        column,
                        instance,
                        numbers,
                        &Origin::Blur("a pointer from outside the program"),
                    );
                }
            }
        }
    }

    fn allocate(&mut self, to: Pointer, object: ObjectId, size: &Expr, contents: Option<&Origin>) {
        let region = &self.regions[object.0];
        if let Some(many) = region.many {
            self.point(to, Expr::from(many.count) * many.step + many.first, 0);
            self.emit(Action::Assign(many.count, Expr::from(many.count) + 1));
        } else {
            self.point(to, object.number(), 0);
        }
        let (instance, at) = (region.instance(to), self.at);
        region.size.iter().for_each(|it| it.set(self.program, &instance, size.clone()));
        region
            .is_dead
            .iter()
            .filter(|_| instance.is_empty())
            .for_each(|it| it.set(self.program, &[], Expr::FALSE));
        if instance.is_empty() || contents != Some(&Origin::Uninitialised) {
            self.renew(object, &instance, contents);
        }
        if let Some(base) = region.base {
            let (align, slot) = (self.program.objects[object.0].align, self.temporary(0));
            let end = (1 << self.settings.model.pointer_bits()) - 1 - size.value().unwrap_or(0);
            self.emit(Action::Choose(
                slot,
                Interval::new(LOWEST.into(), end.max(LOWEST.into())).floor(align.into()),
                ADDRESS,
                at,
            ));
            self.emit(Action::Assign(base, Expr::from(slot) * align));
        }
    }

    fn release(&mut self, pointer: Pointer, storage: Storage) {
        self.for_object(pointer, &[], |this, object| {
            let (region, name) = (&this.regions[object.0], |this: &Self| this.name(object, None));
            let (instance, is_start) = (region.instance(pointer), !Expr::from(pointer.offset));
            let is_dead = region
                .is_dead
                .as_ref()
                .filter(|_| this.program.objects[object.0].storage == storage);
            let mut require = |condition, what: &dyn Fn(&Self) -> String| {
                this.require(condition, Check::Pointers, what, &[])
            };
            match (object, is_dead) {
                _ if storage == Storage::Stack => {}
                (ObjectId::FOREIGN, _) => {
                    return this.support(Expr::FALSE, "freeing a pointer from outside the program");
                }
                (ObjectId::NULL, _) => require(is_start, &|_| {
                    "free is given an address that malloc has not returned".into()
                }),
                (ObjectId::WILD, _) => {
                    require(Expr::FALSE, &|_| "free is given a pointer that was never set".into())
                }
                (_, None) => require(Expr::FALSE, &|it| {
                    format!("free is given {}, which is not on the heap", name(it))
                }),
                (_, Some(is_dead)) => {
                    require(is_start, &|it| {
                        format!("free is given a pointer into the middle of {}", name(it))
                    });
                    require(!is_dead.get(&instance), &|it| format!("{} is freed twice", name(it)));
                }
            }
            is_dead.iter().for_each(|it| it.set(this.program, &instance, Expr::TRUE));
        });
    }

    /// An integer becomes a pointer into the object in which it lies, if that has shown its address.
    fn recover(&mut self, to: Pointer, address: &Expr) {
        let address = address.wrap(Interval::of_type(self.settings.model.pointer_bits(), false));
        self.point(to, ObjectId::NULL.number(), &address);
        let mut cases = vec![(address.less(LOWEST), None)];
        for places in self.points.exposed.by_object().filter(|_| address.value().is_none()) {
            let offset = self.regions[places[0].object.0].base.map(|base| address.clone() - base);
            let size =
                self.regions[places[0].object.0].base.map(|_| self.size(places[0].object, &[]));
            let is_inside =
                offset.as_ref().zip(size).map(|(it, size)| (!it.less(0)).and(it.at_most(size)));
            cases.push((is_inside.unwrap_or(Expr::TRUE), Some((places, offset))));
        }
        cases.sort_by_key(|it| it.1.as_ref().is_some_and(|it| it.1.is_none()));
        self.first_of(cases, |this, case| match case {
            None => {}
            Some((_, None)) => {
                this.support(Expr::FALSE, "this conversion of an integer to a pointer")
            }
            Some((places, Some(offset))) => {
                let is_known = places.iter().fold(Expr::FALSE, |any, it| {
                    any.choose(true, Self::is_at(it, &offset, &Expr::FALSE))
                });
                this.support(is_known, "this conversion of an integer to a pointer");
                this.point(to, places[0].object.number(), offset);
            }
        });
    }

    fn load(&mut self, to: &Scalar, pointer: Pointer, size: i64) {
        self.dereference(pointer, &size.into(), false, &mut |this, _, target| {
            let (value, objects) = this.read(&target, size, &Default::default());
            let Scalar::Pointer(to) = *to else {
                let is_number = objects
                    .iter()
                    .fold(Expr::TRUE, |all, it| all.and(it.at_most(ObjectId::NULL.number())));
                this.support(is_number, "reading a pointer as an integer");
                return this.emit(Action::Assign(to.variables()[0], value));
            };
            // If all that the pointer can be has one offset, no cell needs to remember it.
            let mut offsets = this
                .points
                .of(to)
                .iter()
                .filter(|it| it.object != ObjectId::WILD)
                .map(|it| it.is_exact().then(|| it.address()));
            let known =
                offsets.next().flatten().filter(|first| offsets.all(|it| it == Some(*first)));
            let object = this.common(objects);
            this.point(to, object, known.map_or(value, Expr::from));
        });
    }

    fn access(&mut self, access: &Access, position: usize) {
        match *access {
            Access::Point(to, object) => self.point(to, object.number(), 0),
            Access::Derive { to, from, ref moves } => {
                let step = |sum: Expr, step: &Move| {
                    if let Move::By(count, size) = step { sum + count.clone() * *size } else { sum }
                };
                self.point(to, from.object, moves.iter().fold(from.offset.into(), step));
            }
            Access::Allocate { to, object, ref size, ref contents } => {
                self.allocate(to, object, size, contents.as_ref())
            }
            Access::Release { pointer, storage } if self.settings.has(Check::Pointers) => {
                self.release(pointer, storage)
            }
            Access::Release { .. } => {}
            Access::Load { ref to, pointer, size, .. } => self.load(to, pointer, size),
            Access::Store { ref value, pointer, size } => {
                self.dereference(pointer, &size.into(), true, &mut |this, _, target| {
                    this.write(
                        &target,
                        size,
                        value.number(),
                        value.pointer().map(|it| it.object.into()),
                    );
                })
            }
            Access::Transfer { to, ref bytes, ref length } => {
                self.transfer(to, bytes, length, position)
            }
            Access::Havoc(pointer, ref origin) => {
                let (writable, places) = (self.points.writable(pointer), self.points.of(pointer));
                let is_held = |object| {
                    self.points
                        .contents
                        .iter()
                        .any(|(cell, it)| writable.contains(&cell.0) && it.has(object))
                };
                let (far, near): (Vec<ObjectId>, Vec<ObjectId>) =
                    writable.iter().partition(|it| !places.has(**it) || is_held(**it));
                far.into_iter().for_each(|it| {
                    self.renew(
                        it,
                        &[],
                        Some(&Origin::Blur("what a function without a body reaches")),
                    )
                });
                let cases = near.into_iter().map(|it| (self.is(pointer, it), it)).collect();
                self.first_of(cases, |this, it| {
                    this.renew(it, &this.regions[it.0].instance(pointer), Some(origin))
                });
            }
            Access::Measure(to, pointer) => self.for_object(pointer, &[], |this, object| {
                this.support(
                    (object != ObjectId::FOREIGN).into(),
                    "a pointer from outside the program",
                );
                this.emit(Action::Assign(
                    to,
                    this.size(object, &this.regions[object.0].instance(pointer)),
                ));
            }),
            Access::Expose(to, pointer) => self.for_object(pointer, &[], |this, object| {
                let addresses = Interval::new(1, (1 << this.settings.model.pointer_bits()) - 1);
                this.emit(match this.regions[object.0].base {
                    Some(base) => Action::Assign(to, Expr::from(base) + pointer.offset),
                    None if object == ObjectId::NULL => Action::Assign(to, pointer.offset.into()),
                    None => Action::Choose(to, addresses, ADDRESS, this.at),
                });
            }),
            Access::Recover(to, ref address) => self.recover(to, address),
            Access::Dispatch(pointer, function, next) => {
                self.emit(Action::Jump(next, !pointer.is(function)))
            }
        }
    }
}
