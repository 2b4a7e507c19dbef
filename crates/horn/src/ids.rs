//! Identifiers, which are positions in lists. Those that terms are made of are declared here.

/// Declares a newtype for positions in one kind of list.
#[macro_export]
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The identifier of the item at `index`.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The item's position in its list.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type! {
    /// A formula or an expression of any sort. Equal structure means an equal `Term`.
    Term
}

impl Term {
    /// The formula `false`, in every store.
    pub const FALSE: Term = Term(0);
    /// The formula `true`, in every store.
    pub const TRUE: Term = Term(1);
}

impl From<bool> for Term {
    fn from(truth: bool) -> Term {
        Term(truth.into())
    }
}

index_type! {
    /// A predicate of a [`System`](crate::System).
    PredicateId
}
