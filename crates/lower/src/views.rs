//! The views of a system: the lowerings of it that the portfolio searches side by side.

use horn::{Clause, Operator, Sort, System, Term, Terms};

use crate::cells::{self, Cells, has_cells};
use crate::lowered::Lowered;
use crate::measures::{self, Measure};
use crate::{bits, flatten, total};

/// One step from a system to a simpler one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lowering {
    /// Open values become variables.
    Total,
    /// Records and sums become their fields.
    Flatten,
    /// Arrays become some cells, and other opaque values go.
    Cells {
        /// Which are kept.
        cells: Cells,
        /// Whether a premise is used at every index that is read.
        is_thorough: bool,
    },
    /// Lists and trees become these numbers.
    Measures(&'static [Measure]),
    /// Bit-vectors become integers.
    Integers {
        /// Whether arithmetic wraps around.
        wraps: bool,
    },
}

impl Lowering {
    /// Whether it would make of `source` only what another lowering does.
    pub fn is_redundant(self, terms: &mut Terms, source: &System) -> bool {
        let premises = |lowered: Lowered| {
            lowered.system.clauses.iter().map(|clause| clause.body.len()).sum::<usize>()
        };
        match self {
            Lowering::Cells { cells: Cells::Aligned, .. } => !cells::has_strides(terms, source),
            Lowering::Cells { cells: Cells::Shared, is_thorough: true } => {
                let [thorough, plain] = [true, false].map(|is_thorough| {
                    premises(cells::lower(terms, source, Cells::Shared, is_thorough))
                });
                thorough == plain
            }
            Lowering::Total
            | Lowering::Flatten
            | Lowering::Cells { .. }
            | Lowering::Measures(_)
            | Lowering::Integers { .. } => false,
        }
    }

    /// Lowers `source`.
    pub fn apply(self, terms: &mut Terms, source: &System) -> Lowered {
        match self {
            Lowering::Total => total::lower(terms, source),
            Lowering::Flatten => flatten::lower(terms, source),
            Lowering::Cells { cells, is_thorough } => {
                cells::lower(terms, source, cells, is_thorough)
            }
            Lowering::Measures(wanted) => measures::lower(terms, source, wanted),
            Lowering::Integers { wraps } => bits::lower(terms, source, wraps),
        }
    }
}

/// A way to look at a system.
#[derive(Clone, Debug)]
pub struct View {
    /// For logs and statistics.
    pub name: &'static str,
    /// What makes it of the exact view.
    pub lowerings: Vec<Lowering>,
    /// Whether the passes also split it by the values of a program counter.
    pub splits_counters: bool,
    /// Its part of the work.
    pub share: u64,
    /// The work that the others do before it is made.
    pub delay: u64,
}

impl View {
    /// Whether it keeps some cells of arrays.
    pub fn has_ghosts(&self) -> bool {
        let keeps_cells = |lowering: &Lowering| matches!(lowering, Lowering::Cells { cells, .. } if *cells != Cells::None);
        self.lowerings.iter().any(keeps_cells)
    }
}

/// What a system has besides linear arithmetic.
#[derive(Clone, Copy, Debug, Default)]
pub struct Theories {
    has_open_values: bool,
    has_records: bool,
    has_recursion: bool,
    has_arrays: bool,
    has_bits: bool,
    has_reals: bool,
    /// The most arrays that could have cells among the parameters of one predicate.
    cell_arrays: usize,
}

impl Theories {
    /// Those of `system`.
    pub fn of(terms: &mut Terms, system: &System) -> Theories {
        let mut theories = Theories::default();
        let variables =
            system.clauses.iter().flat_map(|clause| &clause.variables).map(|var| var.term());
        let compound = terms
            .subterms_except(system.clauses.iter().flat_map(Clause::roots), |term| {
                terms.is_linear(term)
            });
        for term in compound.into_iter().chain(variables) {
            theories.has_open_values |= terms.is_specified(term) != Term::TRUE;
            if let Some((Operator::Datatype(_, id), _)) = terms.as_call(term) {
                let signature = terms.signature();
                theories.has_records |=
                    !signature.datatype(signature.constructor(id).datatype).is_recursive;
            }
            match terms.sort(term) {
                Sort::Bool | Sort::Int | Sort::Declared(_) => {}
                Sort::Real => theories.has_reals = true,
                Sort::BitVec(_) => theories.has_bits = true,
                Sort::Array(_) => theories.has_arrays = true,
                Sort::Datatype(id) => {
                    theories.has_recursion |= terms.signature().datatype(id).is_recursive
                }
            }
        }
        let arrays = |predicate: &horn::Predicate| {
            predicate
                .parameters
                .iter()
                .filter(|var| has_cells(terms, terms.sort(var.term())))
                .count()
        };
        theories.cell_arrays = system.predicates.iter().map(arrays).max().unwrap_or(0);
        theories
    }

    /// The lowerings that lose nothing but the readings of open values. They make the exact view.
    pub fn exact_lowerings(self) -> Vec<Lowering> {
        [(self.has_open_values, Lowering::Total), (self.has_records, Lowering::Flatten)]
            .into_iter()
            .filter_map(|(is_needed, lowering)| is_needed.then_some(lowering))
            .collect()
    }

    /// Whether SMT-LIB leaves the value of some term open.
    pub fn has_open_values(self) -> bool {
        self.has_open_values
    }

    /// The views of an exact view with these theories, itself first.
    pub fn views(self) -> Vec<View> {
        use Measure::*;
        let cells = |cells, is_thorough| Lowering::Cells { cells, is_thorough };
        let wrapping = Lowering::Integers { wraps: true };
        let Theories { has_arrays, has_bits, has_reals, has_recursion, cell_arrays, .. } = self;
        #[rustfmt::skip]
        let table = [
            // applies        name                      share  delay    lowering
            (true,            "exact",                  8,          0, None),
            (has_arrays,      "arbitrary reads",        8,     60_000, Some(cells(Cells::None, false))),
            (cell_arrays > 0, "one cell",               16,   100_000, Some(cells(Cells::Shared, false))),
            (cell_arrays > 0, "aligned cells",          16,   150_000, Some(cells(Cells::Aligned, false))),
            (cell_arrays > 1, "a cell of each array",   3,  1_200_000, Some(cells(Cells::Separate, false))),
            (cell_arrays > 0, "one cell at every read", 6,    500_000, Some(cells(Cells::Shared, true))),
            (cell_arrays > 0, "two cells",              3,  2_500_000, Some(cells(Cells::Pair, true))),
            (has_recursion,   "sizes",                  8,          0, Some(Lowering::Measures(&[Size]))),
            (has_recursion,   "sums and heights",       6,     50_000, Some(Lowering::Measures(&[Size, Height, Sum]))),
            (has_recursion,   "extremes",               4,    400_000, Some(Lowering::Measures(&[Size, Head, Minimum, Maximum]))),
            (has_bits,        "unbounded integers",     12,         0, Some(Lowering::Integers { wraps: false })),
            (has_bits,        "wrapping integers",      12,    20_000, Some(wrapping)),
        ];
        let view = |(_, name, share, delay, lowering): (bool, _, _, _, Option<Lowering>)| {
            // An abstraction would take bit-vectors for opaque.
            let is_abstraction =
                matches!(lowering, Some(Lowering::Cells { .. } | Lowering::Measures(_)));
            let lowerings =
                (has_bits && is_abstraction).then_some(wrapping).into_iter().chain(lowering);
            View { name, lowerings: lowerings.collect(), splits_counters: false, share, delay }
        };
        let mut views: Vec<View> = table.into_iter().filter(|row| row.0).map(view).collect();
        // Model checkers write these sorts, and a whole program as one transition.
        views.extend((has_reals || has_bits).then(|| View {
            name: "control flow",
            lowerings:
                has_bits.then_some(Lowering::Integers { wraps: false }).into_iter().collect(),
            splits_counters: true,
            share: 24,
            delay: 100_000,
        }));
        views
    }
}
