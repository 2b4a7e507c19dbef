//! Where a pointer may point.

use crate::flow::{Expr, ObjectId};
use crate::interval::{Progression, gcd};
use crate::ir::Type;

/// A pointer with more places in one object than this gets coarser ones.
const PLACES: usize = 8;

/// An array that is a member of a structure. A pointer into it must stay in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    /// From the start of the window round it, or of the object.
    pub at: Progression,
    pub size: i64,
    /// That of the place from which it was entered.
    element: i64,
}

/// Offsets in an object, such as those of `items[i].name[j]` for all `i` and `j`.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub object: ObjectId,
    /// From the outermost.
    pub windows: Vec<Window>,
    /// From the start of the innermost window.
    pub at: Progression,
    /// The size of the elements among which it lies. A smaller array is a member of one.
    pub element: i64,
}

fn is_inside(at: Progression, size: i64) -> bool {
    at.start >= 0 && (at.stride == 0 || at.start + size <= at.stride)
}

impl Place {
    pub fn start(object: ObjectId, element: i64) -> Place {
        Place { object, windows: Vec::new(), at: Progression::new(0, 0), element }
    }

    /// Anywhere in an object without contents.
    pub fn anywhere(object: ObjectId) -> Place {
        Place { at: Progression::ALL, ..Place::start(object, 0) }
    }

    fn levels(&self) -> impl Iterator<Item = Progression> {
        self.windows.iter().map(|it| it.at).chain([self.at])
    }

    /// The least offset from the object's start that an access can have.
    pub fn address(&self) -> i64 {
        self.levels().map(|it| it.start).sum()
    }

    pub fn is_exact(&self) -> bool {
        self.levels().all(|it| it.stride == 0)
    }

    /// Gives up the windows that `size` bytes have left by constant steps, as `container_of` does.
    pub fn settled(mut self, size: i64) -> Place {
        while let Some(window) = self
            .windows
            .pop_if(|it| self.at.stride == 0 && !(0..=it.size - size).contains(&self.at.start))
        {
            (self.at, self.element) = (self.at + window.at, window.element);
        }
        self
    }

    pub fn moved(self, count: &Expr, size: i64) -> Place {
        match count.value().and_then(|it| i64::try_from(it).ok()?.checked_mul(size)) {
            Some(bytes) => Place { at: self.at + Progression::new(bytes, 0), ..self },
            None => self.settled(0).strided(size),
        }
    }

    pub fn strided(self, stride: i64) -> Place {
        Place { at: self.at + Progression::new(0, stride), ..self }
    }

    /// An array of `size` bytes starts here.
    pub fn entered(self, size: Option<i64>, element: i64) -> Place {
        let mut place = self.settled(1);
        let is_member =
            size.map_or(place.at.start > 0 && element < place.element, |it| it < place.element);
        if is_member && is_inside(place.at, size.unwrap_or(Type::HUGE)) {
            place.windows.push(Window {
                at: place.at,
                size: size.unwrap_or(Type::HUGE),
                element: place.element,
            });
            (place.at, place.element) = (Progression::new(0, 0), element);
        } else if size == Some(place.element) {
            place.element = element;
        }
        place
    }

    fn flattened(&self) -> Place {
        let at = self.levels().fold(Progression::new(0, 0), |sum, it| sum + it);
        Place { at, ..Place::start(self.object, 0) }
    }

    fn is_like(&self, other: &Place) -> bool {
        let sizes = |it: &Place| it.windows.iter().map(|it| it.size).collect::<Vec<_>>();
        self.object == other.object && sizes(self) == sizes(other)
    }

    /// A place with the offsets of both.
    fn join(&self, other: &Place) -> Place {
        let mut place = Place { at: self.at.join(other.at), ..self.clone() };
        place
            .windows
            .iter_mut()
            .zip(&other.windows)
            .for_each(|(own, theirs)| own.at = own.at.join(theirs.at));
        let is_sound =
            self.is_like(other) && place.windows.iter().all(|it| is_inside(it.at, it.size));
        if is_sound { place } else { self.flattened().join(&other.flattened()) }
    }

    fn covers(&self, other: &Place) -> bool {
        self.object == other.object
            && (self == other || self.join(other).levels().eq(self.levels()))
    }

    /// Whether the two differ only by whole elements.
    fn is_beside(&self, other: &Place) -> bool {
        let stride = gcd(self.at.join(other.at).stride, self.element);
        self.object == other.object && self.windows == other.windows && stride == self.element
    }
}

/// In the order of their objects.
#[derive(Clone, Default)]
pub struct Places(Vec<Place>);

impl std::ops::Deref for Places {
    type Target = [Place];

    fn deref(&self) -> &[Place] {
        &self.0
    }
}

impl Places {
    /// Returns whether the place is new.
    pub fn add(&mut self, mut place: Place) -> bool {
        let start = self.0.partition_point(|it| it.object < place.object);
        let end = self.0.partition_point(|it| it.object <= place.object);
        if self.0[start..end].iter().any(|it| it.covers(&place)) {
            return false;
        }
        let mut own: Vec<Place> = self.0.drain(start..end).collect();
        let partner = |own: &[Place], place: &Place| {
            let near = own.iter().position(|it| place.covers(it) || place.is_beside(it));
            near.or((own.len() >= PLACES)
                .then(|| own.iter().position(|it| it.is_like(place)).unwrap_or(0)))
        };
        while let Some(position) = partner(&own, &place) {
            place = place.join(&own.remove(position));
        }
        self.0.splice(start..start, own.into_iter().chain([place]));
        true
    }

    pub fn has(&self, object: ObjectId) -> bool {
        self.0.binary_search_by_key(&object, |it| it.object).is_ok()
    }

    /// The places in each object.
    pub fn by_object(&self) -> impl Iterator<Item = &[Place]> {
        self.0.chunk_by(|a, b| a.object == b.object)
    }
}
