//! Pointers, the objects that they point into, and what a program does with them.

use super::{Context, Expr, Label, Origin, ProcedureId, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub usize);

impl ObjectId {
    /// Where a pointer points that comes from outside the program.
    pub const FOREIGN: ObjectId = ObjectId(0);
    /// Where one points that was never set.
    pub const WILD: ObjectId = ObjectId(1);
    /// The object of the null pointer. An integer that is cast to a pointer is an offset in it.
    pub const NULL: ObjectId = ObjectId(2);

    /// What a pointer to it holds, unless it has many instances.
    pub fn number(self) -> i64 {
        self.0 as i64 - 2
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Storage {
    /// A function, or one of the three objects that hold nothing.
    #[default]
    None,
    Constant,
    Static,
    Stack,
    Heap,
}

/// A variable in memory, or all that one call of `malloc` in the code allocates.
#[derive(Clone, Debug, Default)]
pub struct Object {
    pub storage: Storage,
    /// The size of its elements, or of itself if it is no array.
    pub element: i64,
    pub align: i64,
    /// The variable's record, or the call.
    pub declared: Context,
    pub owner: ProcedureId,
    /// Whether it is a block from `alloca`, which lives until its function returns.
    pub is_alloca: bool,
}

/// An object's number, and a count of bytes from its start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pointer {
    pub object: Variable,
    pub offset: Variable,
}

#[derive(Clone, Debug)]
pub enum Scalar {
    Number(Expr),
    Pointer(Pointer),
}

/// One step in the computation of an address.
#[derive(Clone, Debug)]
pub enum Move {
    /// By so many times so many bytes.
    By(Expr, i64),
    /// An array starts here. One that ends a structure may have no size.
    Enter { size: Option<i64>, element: i64 },
}

/// What is written over a stretch of memory.
#[derive(Clone, Debug)]
pub enum Bytes {
    From(Pointer),
    Each(Expr),
}

#[derive(Clone, Debug)]
pub enum Access {
    /// Points to the start of an object that is not allocated by the code that runs.
    Point(Pointer, ObjectId),
    Derive {
        to: Pointer,
        from: Pointer,
        moves: Vec<Move>,
    },
    /// Makes an object, filled with zeros unless its contents have an origin.
    Allocate {
        to: Pointer,
        object: ObjectId,
        size: Expr,
        contents: Option<Origin>,
    },
    Release {
        pointer: Pointer,
        storage: Storage,
    },
    /// `is_signed` is how the value seems to be used.
    Load {
        to: Scalar,
        pointer: Pointer,
        size: i64,
        is_signed: Option<bool>,
    },
    Store {
        value: Scalar,
        pointer: Pointer,
        size: i64,
    },
    Transfer {
        to: Pointer,
        bytes: Bytes,
        length: Expr,
    },
    /// All that can be reached from the pointer gets any value.
    Havoc(Pointer, Origin),
    /// The size of the object.
    Measure(Variable, Pointer),
    /// The address as an integer, and the way back.
    Expose(Variable, Pointer),
    Recover(Pointer, Expr),
    /// Goes to the label unless the pointer points to this function.
    Dispatch(Pointer, ObjectId, Label),
}

impl Object {
    pub fn has_contents(&self) -> bool {
        self.storage != Storage::None
    }
}

impl Pointer {
    pub fn is(self, object: ObjectId) -> Expr {
        Expr::from(self.object).equals(object.number())
    }

    pub fn is_null(self) -> Expr {
        self.is(ObjectId::NULL).and(!Expr::from(self.offset))
    }

    /// Whether an address without an object is that of a member of null, rather than of a device.
    pub fn is_near_null(self) -> Expr {
        Expr::from(self.offset).less(4096)
    }
}

impl Scalar {
    /// The number, or the offset.
    pub fn number(&self) -> Expr {
        match self {
            Scalar::Number(number) => number.clone(),
            Scalar::Pointer(pointer) => pointer.offset.into(),
        }
    }

    pub fn pointer(&self) -> Option<Pointer> {
        if let Scalar::Pointer(pointer) = self { Some(*pointer) } else { None }
    }

    /// The variables that it is made of.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::from_iter(self.pointer().map(|it| it.object));
        self.number().for_each_variable(&mut |it| variables.push(it));
        variables
    }
}

impl Access {
    /// The variables that it sets, and those that it reads.
    pub fn variables(&self) -> [Vec<Variable>; 2] {
        let (pointer, number) =
            (|it: &Pointer| Scalar::Pointer(*it), |it: &Expr| Scalar::Number(it.clone()));
        let (set, read) = match self {
            Access::Point(to, _) => (Some(pointer(to)), vec![]),
            Access::Derive { to, from, moves } => {
                let count = |it: &Move| {
                    if let Move::By(count, _) = it { Some(number(count)) } else { None }
                };
                (Some(pointer(to)), moves.iter().filter_map(count).chain([pointer(from)]).collect())
            }
            Access::Allocate { to, size: value, .. } | Access::Recover(to, value) => {
                (Some(pointer(to)), vec![number(value)])
            }
            Access::Release { pointer: it, .. }
            | Access::Havoc(it, _)
            | Access::Dispatch(it, ..) => (None, vec![pointer(it)]),
            Access::Load { to, pointer: from, .. } => (Some(to.clone()), vec![pointer(from)]),
            Access::Store { value, pointer: to, .. } => (None, vec![value.clone(), pointer(to)]),
            Access::Transfer { to, bytes: Bytes::From(from), length } => {
                (None, vec![pointer(to), pointer(from), number(length)])
            }
            Access::Transfer { to, bytes: Bytes::Each(byte), length } => {
                (None, vec![pointer(to), number(byte), number(length)])
            }
            Access::Measure(to, from) | Access::Expose(to, from) => {
                (Some(Scalar::Number((*to).into())), vec![pointer(from)])
            }
        };
        [Vec::from_iter(set), read].map(|it| it.iter().flat_map(Scalar::variables).collect())
    }
}
