//! The types of the IR, with their sizes. Clang has made all unusual padding explicit in them.

use std::sync::Arc;

use super::cursor::Cursor;
use super::modules::Reader;
use crate::interval::Interval;
use crate::settings::DataModel;

/// No type is as large as this, so sums of a few sizes cannot overflow.
pub const HUGE: i64 = 1 << 48;
/// The widest integer. Clang uses 65 bits to find an overflow of 64.
const WIDEST: u32 = 96;

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub shape: Shape,
    /// In bytes, with the padding that an array of it has.
    pub size: i64,
    pub align: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Void,
    /// Of this many bits.
    Integer(u32),
    Floating,
    Pointer,
    Array(i64, Arc<Type>),
    /// Each member with its offset.
    Structure(Arc<[(i64, Type)]>),
}

impl Type {
    pub const VOID: Type = Type { shape: Shape::Void, size: 0, align: 1 };
    pub const TRUTH: Type = Type { shape: Shape::Integer(1), size: 1, align: 1 };
    pub const BYTE: Type = Type { shape: Shape::Integer(8), size: 1, align: 1 };
    pub const HUGE: i64 = HUGE;

    fn scalar(shape: Shape, size: i64, model: DataModel) -> Type {
        let align = if size == 16 { size } else { size.min(model.pointer_bytes()) };
        Type { shape, size, align }
    }

    pub fn pointer(model: DataModel) -> Type {
        Type::scalar(Shape::Pointer, model.pointer_bytes(), model)
    }

    pub fn is_pointer(&self) -> bool {
        self.shape == Shape::Pointer
    }

    pub fn is_floating(&self) -> bool {
        self.shape == Shape::Floating
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self.shape, Shape::Integer(_) | Shape::Floating | Shape::Pointer)
    }

    /// The width of a scalar. Of a `long double` only 64 bits are kept, as nothing is known of them.
    pub fn bits(&self) -> u32 {
        if let Shape::Integer(bits) = self.shape { bits } else { 8 * self.size.min(8) as u32 }
    }

    /// The bytes that a load or a store of a scalar touches.
    pub fn bytes(&self) -> i64 {
        self.bits().div_ceil(8).into()
    }

    /// The values of a scalar.
    pub fn range(&self, is_signed: bool) -> Interval {
        Interval::of_type(self.bits().max(1), is_signed)
    }

    /// Whether a value of it can be passed where one of `other` is expected.
    pub fn serves_as(&self, other: &Type) -> bool {
        match (&self.shape, &other.shape) {
            (Shape::Integer(own), Shape::Integer(needed)) => own >= needed,
            (own, needed) => own == needed || *needed == Shape::Void,
        }
    }

    /// The element of all its dimensions; itself if it is no array.
    pub fn innermost(&self) -> &Type {
        self.as_array().map_or(self, |(_, element)| element.innermost())
    }

    /// The length and the element, if it is an array.
    pub fn as_array(&self) -> Option<(i64, &Type)> {
        if let Shape::Array(length, element) = &self.shape {
            Some((*length, element))
        } else {
            None
        }
    }

    /// The members with their offsets, if it is a structure.
    pub fn members(&self) -> &[(i64, Type)] {
        if let Shape::Structure(members) = &self.shape { members } else { &[] }
    }

    /// The offset and the type of an element or a member.
    pub fn part(&self, position: usize) -> Option<(i64, &Type)> {
        match self.as_array() {
            Some((length, element)) => {
                ((position as i64) < length).then(|| (position as i64 * element.size, element))
            }
            None => self.members().get(position).map(|(offset, ty)| (*offset, ty)),
        }
    }

    /// The scalars in it, with their offsets.
    pub fn scalars(&self) -> Vec<(i64, &Type)> {
        if self.is_scalar() {
            return vec![(0, self)];
        }
        let parts = (0..).map_while(|position| self.part(position));
        parts
            .flat_map(|(start, ty)| ty.scalars().into_iter().map(move |(at, it)| (start + at, it)))
            .collect()
    }
}

fn round_up(size: i64, align: i64) -> i64 {
    (size + align - 1) / align * align
}

impl<'a> Reader<'a, '_> {
    pub fn ty(&mut self, cursor: &mut Cursor<'a>) -> Option<Type> {
        self.nested(|this| {
            if cursor.eat("[") {
                let length = i64::from(cursor.number::<u32>()?);
                cursor.expect("x")?;
                let element = this.ty(cursor).filter(|_| cursor.eat("]"))?;
                let (size, align) = (length.checked_mul(element.size)?, element.align);
                Some(Type { shape: Shape::Array(length, element.into()), size, align })
            } else if cursor.is_at("{") || cursor.is_at("<{") {
                this.structure(cursor)
            } else if cursor.is_at("%") {
                let name = cursor.name("%")?;
                if !this.types.contains_key(name) {
                    let ty = this.ty(&mut this.type_definitions.get(name)?.clone())?;
                    this.types.insert(name, ty);
                }
                this.types.get(name).cloned()
            } else {
                this.simple(cursor.word()?)
            }
        })
        .filter(|ty| ty.size < HUGE)
    }

    fn simple(&self, name: &str) -> Option<Type> {
        let floating = |size| Type::scalar(Shape::Floating, size, self.model);
        Some(match name {
            "void" => Type::VOID,
            "ptr" => Type::pointer(self.model),
            "half" | "bfloat" => floating(2),
            "float" => floating(4),
            "double" => floating(8),
            "x86_fp80" => floating(8 + self.model.pointer_bytes()),
            "fp128" => floating(16),
            _ => {
                let bits =
                    name.strip_prefix('i')?.parse().ok().filter(|it| (1..=WIDEST).contains(it))?;
                let size = u32::div_ceil(bits, 8).next_power_of_two();
                Type::scalar(Shape::Integer(bits), size.into(), self.model)
            }
        })
    }

    fn structure(&mut self, cursor: &mut Cursor<'a>) -> Option<Type> {
        let is_packed = cursor.eat("<");
        cursor.expect("{")?;
        let (mut size, mut align) = (0, 1);
        let members = cursor.list(if is_packed { "}>" } else { "}" }, |cursor| {
            let member = self.ty(cursor).filter(|_| size < HUGE)?;
            let own = if is_packed { 1 } else { member.align };
            let offset = round_up(size, own);
            (size, align) = (offset + member.size, align.max(own));
            Some((offset, member))
        })?;
        Some(Type { shape: Shape::Structure(members.into()), size: round_up(size, align), align })
    }
}
