//! Where a rule came from, which is what back-translates a derivation.

use horn::{ClauseId, Definitions, Var, index_type};

index_type! {
    /// A [`Provenance`] that the graph has recorded.
    ProvenanceId
}

/// How a use of a rule becomes uses of the input's clauses.
pub enum Provenance {
    /// The rule's inputs are the clause's variables.
    Clause(ClauseId),
    /// An earlier provenance, some of whose inputs have been solved for.
    Solved(ProvenanceId, Definitions),
    /// `inner` derives the premise of `outer` at `position`.
    Composed { inner: Part, outer: Part, position: usize },
}

/// One side of a composition.
pub struct Part {
    pub provenance: ProvenanceId,
    pub source_count: usize,
    pub inputs: Vec<RenamedInput>,
}

/// An input of a part, with the input of the composed rule that stands for it.
pub struct RenamedInput {
    pub own: Var,
    pub composed: Var,
}
