//! The actions that make an object, give it its contents, and release it.

use super::regions::Column;
use super::rewrite::{ADDRESS, LOWEST, Rewrite};
use crate::flow::{Action, Expr, ObjectId, Origin, Pointer, Storage};
use crate::interval::Interval;
use crate::settings::Check;

impl Rewrite<'_> {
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
    pub fn renew(&mut self, object: ObjectId, instance: &[Expr], origin: Option<&Origin>) {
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

    pub fn allocate(
        &mut self,
        to: Pointer,
        object: ObjectId,
        size: &Expr,
        contents: Option<&Origin>,
    ) {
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

    pub fn release(&mut self, pointer: Pointer, storage: Storage) {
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
}
