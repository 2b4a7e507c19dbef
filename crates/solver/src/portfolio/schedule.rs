//! Which searches run, and with what share of the work.

use horn::Terms;

use super::profile::Profile;
use crate::knowledge::IndexedSystem;
use crate::options::{EngineKind, Options};
use crate::search::*;

/// A search, its delay, and its share in each column.
type Entry = (&'static SearchKind, u64, [Option<u64>; COLUMNS.len()]);

/// Makes `COLUMNS` of the heading, and `TABLE` of the rows.
macro_rules! schedule {
    (@share -) => { None };
    (@share $share:literal) => { Some($share) };
    (search, delay [$($column:ident)*] $($kind:path, $delay:literal [$($share:tt)*])*) => {
        const COLUMNS: &[Profile] = &[$(Profile::$column),*];
        const TABLE: &[Entry] = &[$((&$kind, $delay, [$(schedule!(@share $share)),*])),*];
    };
}

// A search starts as if it had already done its delay's work, unless the system has products. Where
// its share is `-`, it runs only if `--search` names it. It never runs where it does not apply.
schedule! {
    search,                            delay [Narrow Wide NonLinear Symbolic Polynomial Cells Words Program Summaries Bits Heap]
    hints::HINTS,                          0 [   200  200       200      200        200   200   200     200       200  200  200]
    induction::QUICK,                      0 [  2000 2000      2000     2000       2000     -     -       -         -    -    -]
    induction::DEEP,              12_000_000 [   800  800       800      800        800     -     -       -         -    -    -]
    induction::THEORY,         1_000_000 [    64   64        64       64         64     -     -       -         -    -    -]
    induction::INPUTS,         4_000_000 [   200  200       200      200        200     -     -       -         -    -    -]
    climbing::RUNS,              600_000 [     2    1         -        1          2     -     2       -         -    2    -]
    testing::TESTING,                      0 [     2    2         2        2          4     1     2       1         -    2    1]
    abstract_interpretation::PHASES,       0 [    26    3         6        -         12    36     2       -         4    -    -]
    ice::ANNEALING,                   20_000 [     6    1         2        -          6     4     1       -         1    -    -]
    polynomials::POLYNOMIALS,        160_000 [     8    -         1        -         24     2     -       -         -    -    -]
    pdr::PLAIN,                            0 [    24   32        32       32          8    24    32      32        32    2    4]
    pdr::DEEP,                             0 [     -    -         -        -          -     -     -       -         -    -    -]
    pdr::PREDICATES,               3_000_000 [     -    -        32        -          -     -     -       -         -    -    -]
    pdr::ON_BITS,                          0 [     -   32         -        -          -     -    32       -         -   32    -]
    pdr::BITWISE,                    200_000 [     -    -         -        -          -     -     -       -         -   16    -]
    pdr::K_INDUCTION,                300_000 [     3   12         -        -          -     -     4       -         -    -    -]
    houdini::HOUDINI,                  4_000 [     6    6         4        3          2     1     3       2         1    8    -]
    preservation::PRESERVATION,       30_000 [     -    -         -        -          -     -     -      16        32    -    -]
    reachability::REACHABILITY,      200_000 [    10    2         -       12          1     -    12       2         -    4    -]
    enumeration::ENUMERATION,        100_000 [     8    2         -        -          -     -     -       -         -    -    -]
    arrays::BACKWARD,                      0 [     -    -         -       96          -     -     -      16         -    -    -]
    arrays::SWEEPS,                   10_000 [     -    -         -       64          -     -     -      16         -    -    -]
    shapes::SHAPES,              100_000 [     -    -         -       16          -     -     -       -         -    -   64]
    saturation::SATURATION,           60_000 [     -    -         -       16          -     -     -       4         -    -    -]
    paths::PATHS,                          0 [     -    -         -        -          -     -     -      32         -    -    -]
    bmc::PLAIN,                            0 [     4    8         2       10          3     2     8       2         -    -    2]
    bmc::ON_BITS,                          0 [     -    -         -        -          -     -     -       -         -   16    -]
    bmc::ACCELERATED,                 20_000 [     4    2         2        -          1     1     1       1         -    -    -]
    ice::PAPER,                            0 [    16   16        16        -         16    16    16      16        16   16    -]
}

/// A search with its share of the portfolio.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub kind: &'static SearchKind,
    /// The view that it searches.
    pub view: usize,
    pub delay: u64,
    pub share: u64,
}

impl Row {
    /// Whether the search reads the input clauses. Such a search stays on the first thread and
    /// takes turns within the exact view, but its work does not count against that view's share.
    pub fn reads_clauses(&self) -> bool {
        self.kind.engine == EngineKind::Induction
    }
}

/// The names of all searches.
pub fn search_names() -> impl Iterator<Item = &'static str> {
    TABLE.iter().map(|(kind, ..)| kind.name)
}

/// The chosen searches, or those of the chosen engines, or of all but the paper's.
pub fn rows(
    terms: &Terms,
    system: &IndexedSystem,
    view: usize,
    profile: Profile,
    options: &Options,
) -> Vec<Row> {
    let is_chosen = |kind: &SearchKind| match (&options.searches[..], &options.engines[..]) {
        _ if *kind == hints::HINTS => true,
        ([], []) => kind.engine != EngineKind::Paper,
        ([], engines) => engines.contains(&kind.engine),
        (names, _) => names.contains(&kind.name),
    };
    let is_named = !options.searches.is_empty();
    let column = COLUMNS.iter().position(|column| *column == profile);
    let row = |&(kind, delay, shares): &Entry| {
        let share = shares[column?].or(is_named.then_some(1))?;
        let delay = if is_named || profile == Profile::Polynomial {
            0
        } else if profile.is_heavy() && [&ice::ANNEALING, &bmc::ACCELERATED].contains(&kind) {
            // Their first slice takes work in proportion to the size of the system.
            let size = terms.subterms(system.roots()).len() as u64;
            delay.max(options.tuning.portfolio.start_work * size)
        } else {
            delay
        };
        (is_chosen(kind) && (kind.applies)(terms, system, options)).then_some(Row {
            kind,
            view,
            delay,
            share,
        })
    };
    TABLE.iter().filter_map(row).collect()
}

/// Lists the searches and their shares, for the log.
pub fn describe(rows: &[Row]) -> String {
    let shares = rows.iter().map(|row| format!("{} {}", row.kind.name, row.share));
    shares.collect::<Vec<_>>().join(", ")
}
