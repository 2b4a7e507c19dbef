//! What an access requires of its pointer, and which place it then lands in.

use super::place::Place;
use super::rewrite::{LOWEST, Rewrite, Target};
use crate::flow::{Expr, ObjectId, Pointer, Storage};
use crate::ir::Type;
use crate::settings::Check;

impl Rewrite<'_> {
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

    pub fn is_at(place: &Place, offset: &Expr, length: &Expr) -> Expr {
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
}
