//! Sorts. Those that have parts or were declared are numbers in a [`Signature`](crate::Signature).

use crate::index_type;

index_type! {
    /// An array sort.
    ArrayId
}

index_type! {
    /// A datatype; a parametric one has one for each list of arguments.
    DatatypeId
}

index_type! {
    /// A constructor, among those of all datatypes.
    ConstructorId
}

index_type! {
    /// A sort of `declare-sort`.
    DeclaredId
}

index_type! {
    /// A function that the input declares, or that a model defines.
    FunctionId
}

/// The sort of a term. Equal sorts are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// Truth values.
    Bool,
    /// Mathematical integers. A term that can only be whole has this sort, and may stand for a Real.
    Int,
    /// Real numbers.
    Real,
    /// Bit-vectors of this width.
    BitVec(u32),
    /// Total maps.
    Array(ArrayId),
    /// Records, sums, lists and trees.
    Datatype(DatatypeId),
    /// A set of which nothing is known, or the strings.
    Declared(DeclaredId),
}

impl Sort {
    /// Whether it is Int or Real.
    pub fn is_number(self) -> bool {
        matches!(self, Sort::Int | Sort::Real)
    }

    /// Whether it is Bool, Int or Real, so that a value is a coordinate of a point.
    pub fn is_scalar(self) -> bool {
        self == Sort::Bool || self.is_number()
    }

    /// Whether a term of the sort `other` may stand where this one is expected.
    pub fn admits(self, other: Sort) -> bool {
        self == other || (self, other) == (Sort::Real, Sort::Int)
    }

    /// The one of the two that admits the other, if either does.
    pub fn join(self, other: Sort) -> Sort {
        if other.admits(self) { other } else { self }
    }
}
