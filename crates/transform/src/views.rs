//! The views of a system: the transformations of it that the portfolio searches side by side.

use Content::*;
use horn::Terms;
use smt::{Context, Undecided};

use crate::arrays::sums::Sums;
use crate::arrays::{ArrayCells, Cells};
use crate::bases::{Base, Bases};
use crate::bits::Integers;
use crate::bits::single::SingleBits;
use crate::datatypes::Measure::*;
use crate::datatypes::{Columns, Measures};
use crate::normalize::{Normalized, Pass, normalize};
use crate::open_values::OpenValues;
use crate::products::Products;
use crate::relevant::Relevant;
use crate::side_facts::SideFacts;
use crate::theories::Theories;
use crate::transformation::{Chain, Transformation};

/// With more bits than this in one predicate, lemmas on single ones would be too many.
const SINGLE_BITS: u64 = 256;
/// A model that converts wider bit-vectors than this to integers may take Z3 very long to check.
const CHEAP_CONVERSION: u32 = 64;

/// What the variables of a view stand for. The schedule favours other searches for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// The system's own variables, or their bits.
    Own,
    /// The system's own variables, with a location for each value of a numeric program counter.
    ControlFlow,
    /// The numbers that are left when arrays, lists and trees are abstracted.
    Numbers,
    /// The scalar variables, and the elements of arrays at universally quantified (ghost) indices.
    Ghosts,
    /// Bit-vectors as integers.
    Words,
    /// The system's own variables, with an array for each field of the objects on its heap.
    Heap,
}

/// A way to look at a system.
#[derive(Clone, Debug)]
pub struct View {
    /// For logs and statistics.
    pub name: &'static str,
    /// The system that it is made from.
    pub(crate) base: Base,
    /// The transformations that make it.
    pub steps: Vec<&'static dyn Transformation>,
    /// What its variables stand for.
    pub content: Content,
    /// Its part of the work.
    pub share: u64,
    /// The work that the others do before it is made.
    pub delay: u64,
}

/// Whether a view applies, and its name, share, delay, content and steps.
type Row = (bool, &'static str, u64, u64, Content, &'static [&'static dyn Transformation]);

const EXACT: &str = "exact";

/// The names of all views that any system may have.
pub fn view_names() -> Vec<&'static str> {
    let rows = [of_any_system, of_program].into_iter().flat_map(|it| it(Theories::default()));
    let mut names = vec![EXACT];
    for (_, name, ..) in rows {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names
}

/// The views of a system, the exact one first.
pub fn views(terms: &mut Terms, bases: &Bases) -> Vec<View> {
    let theories = Theories::of(terms, bases.system(Base::Core));
    let has_bits = theories.widest > 0;
    let view = |(_, name, share, delay, content, steps): Row| {
        let mut steps = steps.to_vec();
        // An abstraction would drop the bit-vectors, so they become integers first.
        if has_bits && matches!(content, Numbers | Ghosts) {
            steps.insert(0, &Integers { wraps: true });
        }
        let content = if has_bits && content == Numbers { Words } else { content };
        let base = if content == Heap { Base::Plain } else { Base::Core };
        View { name, base, steps, content, share, delay }
    };
    // A program's core nearly always answers, so its exact view is only a last resort.
    let (share, delay, others) = match bases.theories.is_program() {
        true => (4, 20_000_000, of_program(theories)),
        false if has_bits && !theories.has_arrays => (64, 0, of_any_system(theories)),
        false => (8, 0, of_any_system(theories)),
    };
    let exact =
        View { name: EXACT, base: Base::Exact, steps: Vec::new(), content: Own, share, delay };
    [exact].into_iter().chain(others.into_iter().filter(|row| row.0).map(view)).collect()
}

fn of_any_system(theories: Theories) -> Vec<Row> {
    let Theories { has_arrays, has_reals, has_recursion, cell_arrays, state_bits, .. } = theories;
    let has_bits = theories.widest > 0;
    let has_few_bits = (1..=SINGLE_BITS).contains(&state_bits);
    // Delay the integer views if no predicate has a bit-vector: the exact view mostly suffices.
    let later = match state_bits {
        0 if theories.widest <= CHEAP_CONVERSION => 400_000,
        0 => 10_000,
        _ => 1,
    };
    #[rustfmt::skip]
    let table: [Row; _] = [
        // applies        name                    share      delay  content  steps
        (has_arrays,      "arbitrary reads",         8,     60_000, Numbers, &[&ArrayCells::Once(Cells::None)]),
        (cell_arrays > 0, "one cell",               16,    100_000, Ghosts,  &[&ArrayCells::Once(Cells::Shared)]),
        (cell_arrays > 0, "aligned cells",          16,    150_000, Ghosts,  &[&ArrayCells::Once(Cells::Aligned)]),
        (cell_arrays > 0, "sums of maps",            8,    300_000, Numbers, &[&Sums]),
        (cell_arrays > 1, "a cell of each array",    3,  1_200_000, Ghosts,  &[&ArrayCells::Once(Cells::Separate)]),
        (cell_arrays > 0, "one cell at every read",  6,    500_000, Ghosts,  &[&ArrayCells::AtEveryRead(Cells::Shared)]),
        (cell_arrays > 0, "two cells",               3,  2_500_000, Ghosts,  &[&ArrayCells::AtEveryRead(Cells::Pair)]),
        (theories.has_objects, "heap",              48,     20_000, Heap,    &[&Relevant, &SideFacts, &OpenValues, &Columns]),
        (has_recursion,   "sizes",                   8,     30_000, Numbers, &[&Measures(&[Size])]),
        (has_recursion,   "sums and heights",        6,     50_000, Numbers, &[&Measures(&[Size, Height, Sum])]),
        (has_recursion,   "extremes",                4,    400_000, Numbers, &[&Measures(&[Size, Head, Minimum, Maximum])]),
        (has_bits,        "unbounded integers",     48,      later, Words,   &[&Integers { wraps: false }]),
        (has_bits,        "wrapping integers",      12, later + 20_000, Words, &[&Integers { wraps: true }]),
        (has_few_bits,    "single bits",             8, 30_000_000, Own,     &[&SingleBits]),
        // Model checkers write Reals, and a whole program as one transition. If this view splits
        // anything, it is nearly always the one that answers.
        (has_reals && !has_bits, "control flow",    72,    100_000, ControlFlow, &[]),
    ];
    table.into()
}

/// A program's views are large, so fewer of them start early.
fn of_program(Theories { has_arrays, cell_arrays, .. }: Theories) -> Vec<Row> {
    #[rustfmt::skip]
    let table: [Row; _] = [
        // applies        name                    share       delay  content  steps
        (true,            "core",                   32,          0, Own,     &[]),
        (has_arrays,      "arbitrary reads",         6,    400_000, Numbers, &[&Products, &ArrayCells::Once(Cells::None)]),
        (cell_arrays > 0, "one cell",               12,    600_000, Ghosts,  &[&Products, &ArrayCells::Once(Cells::Shared)]),
        (cell_arrays > 0, "sums of maps",            8,    800_000, Numbers, &[&Products, &Sums]),
        (cell_arrays > 0, "one cell at every read",  4,  8_000_000, Ghosts,  &[&ArrayCells::AtEveryRead(Cells::Shared)]),
        (cell_arrays > 1, "a cell of each array",    2, 20_000_000, Ghosts,  &[&ArrayCells::Once(Cells::Separate)]),
        (cell_arrays > 0, "two cells",               2, 30_000_000, Ghosts,  &[&ArrayCells::AtEveryRead(Cells::Pair)]),
    ];
    table.into()
}

impl View {
    /// Makes the view, and its loop system; `None` if that would repeat another view.
    pub(crate) fn open(
        &self,
        cx: &mut Context,
        bases: &Bases,
    ) -> Result<Option<(Chain, Normalized)>, Undecided> {
        let base = bases.system(self.base);
        let mut chain = Chain::default();
        for step in &self.steps {
            if step.is_redundant(&mut cx.terms, chain.result(base)) {
                return Ok(None);
            }
            chain.extend(cx, base, *step)?;
        }
        let passes = match self.content {
            Own | Numbers | Ghosts => Pass::STANDARD.to_vec(),
            ControlFlow | Words => [Pass::STANDARD, Pass::BY_COUNTERS].concat(),
            Heap => Pass::FOR_HEAPS.to_vec(),
        };
        let normalized = normalize(cx, chain.result(base), &passes)?;
        let is_new = self.content != Content::ControlFlow || normalized.has_split_counter();
        Ok(is_new.then_some((chain, normalized)))
    }
}
