//! The encodings of one question about a program, and the order in which they are tried.
//!
//! With its loops kept, a program needs invariants. With them written out it needs none, but its
//! clauses are large. Bits may be easier as bit-vectors or as integers. No choice is always the best,
//! so the encodings take turns with growing budgets.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use c::{Bits, Encoding, Goal, Translation, Unrolling};

const KEPT: Unrolling = Unrolling {
    rounds: 0,
    runs: false,
    work: 0,
    is_partial: false,
    splits_states: false,
    tracks_terminators: false,
};
/// The loops are kept, with variables for the ends of strings.
const STRINGS: Unrolling = Unrolling { tracks_terminators: true, ..KEPT };
/// The loops are kept, with a predicate for each state of a machine.
const STATES: Unrolling = Unrolling { work: 1_000_000, splits_states: true, ..KEPT };
const MORE_STATES: Unrolling = Unrolling { work: 12_000_000, ..STATES };
/// All loops are written out, if all are this short.
const SHORT: Unrolling = Unrolling { rounds: 64, work: 400_000, ..KEPT };
/// Each loop is written out that is this short, or that only computes constants.
const LONG: Unrolling =
    Unrolling { rounds: 1024, runs: true, work: 4_000_000, is_partial: true, ..KEPT };

/// The same if that is soon done for all loops.
const WHOLE: Unrolling = Unrolling { work: 1_500_000, is_partial: false, ..LONG };

/// The solver's work for the first encoding in each round, and for each of the others.
const BUDGETS: [[u64; 2]; 5] = [
    [400_000; 2],
    [6_000_000, 3_000_000],
    [40_000_000, 20_000_000],
    [600_000_000, 300_000_000],
    [u64::MAX; 2],
];
pub const ROUNDS: usize = BUDGETS.len();

/// The views and the searches that a turn is limited to. An empty list leaves all.
#[derive(Clone, Copy, PartialEq)]
pub struct Focus {
    pub views: &'static [&'static str],
    pub searches: &'static [&'static str],
}

pub const ALL: Focus = Focus { views: &[], searches: &[] };
/// Most checks of memory need offsets and lengths, and no claim about all cells of an array.
const OFFSETS: Focus = Focus {
    views: &["exact", "arbitrary reads"],
    searches: &["pdr", "houdini", "abstract interpretation", "random testing", "bmc"],
};

const NO_CELLS: Focus = Focus { views: &["arbitrary reads"], ..OFFSETS };

struct Variant<'a> {
    name: &'static str,
    focus: Focus,
    /// The first round in which it has a turn.
    due: usize,
    unrolling: Unrolling,
    bits: Bits,
    /// Made when it first has its turn. `None` if it does not exist, or repeats another.
    encoding: OnceLock<Option<Encoding<'a>>>,
    is_given_up: AtomicBool,
}

pub struct Attempts<'a> {
    /// With every loop kept, over integers, and with the checks that its ranges settle.
    pub ranged: Encoding<'a>,
    /// The same without those checks, if that is simpler.
    sliced: Option<Encoding<'a>>,
    variants: Vec<Variant<'a>>,
}

pub struct Turn<'t, 'a> {
    pub name: &'static str,
    pub encoding: &'t Encoding<'a>,
    pub budget: u64,
    pub focus: Focus,
    is_given_up: &'t AtomicBool,
}

impl Turn<'_, '_> {
    /// This encoding gets no more turns.
    pub fn give_up(&self) {
        self.is_given_up.store(true, Ordering::Relaxed);
    }
}

impl<'a> Attempts<'a> {
    pub fn new(translation: &'a Translation, goal: Goal) -> Attempts<'a> {
        let ranged = translation.encode(goal);
        let is_open = !ranged.system().clauses.is_empty();
        let sliced = (is_open && ranged.has_spare_variables())
            .then(|| ranged.variant(KEPT, Bits::Converted))
            .flatten();
        let looped = sliced.as_ref().unwrap_or(&ranged);
        let has_loops = !looped.system().predicates.is_empty();
        let (mixes, suits) = (is_open && looped.mixes_bits(), is_open && looped.suits_words());
        let is_machine = has_loops && !mixes && looped.has_machine();
        let has_offsets = looped.has_arrays() && looped.has_open_checks();
        let [loose, strict] =
            if mixes { [Bits::Bounded, Bits::Words] } else { [Bits::Converted; 2] };
        #[rustfmt::skip]
        let table = [
            // applies                                   name                         loops        bits             focus
            (mixes,                                      "short, as words",           SHORT,       Bits::Words,     ALL),
            (has_loops && !mixes && looped.has_arrays(), "short",                     SHORT,       Bits::Converted, ALL),
            (has_loops && has_offsets,                   "looped, with terminators",  STRINGS,     loose,           NO_CELLS),
            (has_loops && has_offsets,                   "looped, for offsets",       KEPT,        loose,           OFFSETS),
            (is_machine,                                 "by states",                 STATES,      Bits::Converted, ALL),
            (mixes,                                      "looped, with bounded bits", KEPT,        Bits::Bounded,   ALL),
            (!mixes,                                     "looped",                    KEPT,        Bits::Converted, ALL),
            (has_loops && has_offsets,                   "whole",                     WHOLE,       strict,          ALL),
            (has_loops && !mixes,                        "long",                      LONG,        Bits::Converted, ALL),
            (suits,                                      "long, as words",            LONG,        Bits::Words,     ALL),
            (has_loops && mixes,                         "long, with bounded bits",   LONG,        Bits::Bounded,   ALL),
            (is_machine,                                 "by more states",            MORE_STATES, Bits::Converted, ALL),
            (mixes,                                      "looped",                    KEPT,        Bits::Converted, ALL),
        ];
        let variant = |(_, name, unrolling, bits, focus)| Variant {
            name,
            focus,
            // These are costly to make, and a long buffer is seldom best read cell by cell.
            due: if unrolling == LONG && has_offsets {
                2
            } else {
                (unrolling == MORE_STATES).into()
            },
            unrolling,
            bits,
            encoding: OnceLock::new(),
            is_given_up: false.into(),
        };
        Attempts {
            variants: table.into_iter().filter(|row| row.0).map(variant).collect(),
            ranged,
            sliced,
        }
    }

    /// With every loop kept, over integers.
    pub fn looped(&self) -> &Encoding<'a> {
        self.sliced.as_ref().unwrap_or(&self.ranged)
    }

    fn encoding<'t>(&'t self, variant: &'t Variant<'a>) -> Option<&'t Encoding<'a>> {
        let Variant { unrolling, bits, .. } = *variant;
        if (unrolling, bits) == (KEPT, Bits::Converted) {
            return Some(self.looped());
        }
        let is_smaller = |it: &Variant| {
            let repeats = it.bits == bits
                && [(SHORT, WHOLE), (SHORT, LONG), (WHOLE, LONG), (STATES, MORE_STATES)]
                    .contains(&(it.unrolling, unrolling));
            repeats && it.encoding.get().is_some_and(Option::is_some)
        };
        let is_new = |it: &Encoding| {
            let is_wanted =
                bits == Bits::Words && (it.mixes_bits() || it.system().predicates.is_empty());
            it.is_unrolled() || unrolling.rounds == 0 || is_wanted
        };
        let encode = || self.ranged.variant(unrolling, bits).filter(is_new);
        variant
            .encoding
            .get_or_init(|| if self.variants.iter().any(is_smaller) { None } else { encode() })
            .as_ref()
    }

    /// The one that `encode` prints.
    pub fn first(&self) -> &Encoding<'a> {
        self.variants
            .iter()
            .filter(|it| {
                it.focus == ALL
                    && it.bits != Bits::Bounded
                    && ![WHOLE, LONG, MORE_STATES].contains(&it.unrolling)
            })
            .find_map(|it| self.encoding(it))
            .unwrap_or(self.looped())
    }

    /// The turns of a round, of all encodings or `only_first`. If the rounds go on to the end, an
    /// encoding that is left alone need not start again and again.
    pub fn turns(
        &self,
        round: usize,
        only_first: bool,
        goes_on: bool,
    ) -> impl Iterator<Item = Turn<'_, 'a>> {
        let is_left = |it: &&Variant| {
            !it.is_given_up.load(Ordering::Relaxed) && it.encoding.get().is_none_or(Option::is_some)
        };
        let turns = self
            .variants
            .iter()
            .filter(is_left)
            .filter(move |it| it.due <= round)
            .filter_map(|it| Some((it, self.encoding(it)?)));
        turns
            .filter(move |it| !only_first || it.0.focus == ALL && std::ptr::eq(it.1, self.first()))
            .enumerate()
            .map(move |(position, (variant, encoding))| {
                let is_alone =
                    goes_on && (only_first || self.variants.iter().filter(is_left).count() == 1);
                let budget = if is_alone { u64::MAX } else { BUDGETS[round][position.min(1)] };
                let Variant { name, focus, ref is_given_up, .. } = *variant;
                Turn { name, encoding, budget, focus, is_given_up }
            })
    }
}
