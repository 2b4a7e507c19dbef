//! The actions that stand for each access.

use super::points_to::PointsTo;
use super::regions::Region;
use crate::flow::{
    Access, Action, Context, Expr, Failure, Kind, Move, ObjectId, Origin, Pointer, ProcedureId,
    Program, Role, Scalar, Storage, Variable,
};
use crate::interval::Interval;
use crate::ir::{Debug, PathStep};
use crate::settings::{Check, Settings};

pub const ADDRESS: Origin = Origin::Blur("the address of an object");
/// No object lies below this.
pub const LOWEST: i64 = 4096;

pub struct Rewrite<'a> {
    pub program: &'a mut Program,
    pub points: &'a PointsTo,
    pub regions: &'a [Region],
    debug: &'a Debug,
    pub settings: &'a Settings,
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

    pub fn point(&mut self, to: Pointer, object: impl Into<Expr>, offset: impl Into<Expr>) {
        self.program.code.extend([
            Action::Assign(to.object, object.into()),
            Action::Assign(to.offset, offset.into()),
        ]);
    }

    pub fn support(&mut self, condition: Expr, what: &str) {
        self.program.check(condition, Failure::new(Kind::Unsupported, what, self.at));
    }

    /// Unless `condition` holds, the behaviour is undefined.
    pub fn require(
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
    pub fn name(&self, object: ObjectId, window: Option<i64>) -> String {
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
    pub fn first_of<T>(&mut self, cases: Vec<(Expr, T)>, mut body: impl FnMut(&mut Self, T)) {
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
    pub fn for_object(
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
