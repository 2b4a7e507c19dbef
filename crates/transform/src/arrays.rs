//! Abstracts each array to a few of its cells (Monniaux and Gonnord, *Cell Morphing: From Array
//! Programs to Array-Free Horn Clauses*, 2016). In place of an array `a`, a predicate gets an index
//! `k` and the element `a[k]`. The index is a *ghost*: it is universally quantified, so an
//! invariant over these scalars describes every cell. With no cell, every read is arbitrary.

mod links;
mod strides;
pub mod sums;

use horn::{
    Application, ArrayOp, Clause, Linear, Number, Predicate, Sort, Substitution, System, Term,
    Terms, Var,
};
use indexmap::IndexSet;
pub use links::has_cells;
use links::{Cell, Links, as_record};
use smt::{Context, Undecided};
use strides::{Stride, strides};

use crate::lowering::abstraction::{Observer, abstracted, negative_formulas};
use crate::lowering::{Coordinates, Lowered};
use crate::transformation::{Transformation, Transformed};

/// The most instances of one premise, and the most indices at which an equation is instantiated.
const INSTANCES: usize = 6;
const INDICES: usize = 12;

/// Which cells a predicate keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// No cell: the arrays are dropped.
    None,
    /// One index for all its arrays.
    Shared,
    /// One counter `k` for all its arrays, each read at the index that the loops use in round `k`.
    Aligned,
    /// An index for each array.
    Separate,
    /// Two indices for all its arrays.
    Pair,
}

/// Arrays become some cells, and lists, trees and bit-vectors are dropped.
#[derive(Clone, Copy, Debug)]
pub enum ArrayCells {
    /// A premise is used at one index only, so a linear clause stays linear if its head has a cell.
    Once(Cells),
    /// A premise is used at every index that its clause reads.
    AtEveryRead(Cells),
}

impl Transformation for ArrayCells {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        Ok(Box::new(match *self {
            ArrayCells::Once(cells) => lower(&mut cx.terms, source, cells, false),
            ArrayCells::AtEveryRead(cells) => lower(&mut cx.terms, source, cells, true),
        }))
    }

    fn is_redundant(&self, terms: &mut Terms, source: &System) -> bool {
        let is_plain = |it: &Stride| it.step == Number::ONE && it.offset == Linear::default();
        match self {
            ArrayCells::Once(Cells::Aligned) => {
                strides(terms, source).iter().flatten().all(is_plain)
            }
            ArrayCells::AtEveryRead(Cells::Shared) => {
                let [thorough, plain] = [true, false].map(|is_thorough| {
                    let clauses = lower(terms, source, Cells::Shared, is_thorough).system.clauses;
                    clauses.iter().map(|clause| clause.body.len()).sum::<usize>()
                });
                thorough == plain
            }
            ArrayCells::Once(_) | ArrayCells::AtEveryRead(_) => false,
        }
    }
}

fn lower(terms: &mut Terms, source: &System, cells: Cells, is_thorough: bool) -> Lowered {
    let strides = if cells == Cells::Aligned {
        strides(terms, source)
    } else {
        vec![Vec::new(); source.predicates.len()]
    };
    let coordinates = source
        .predicates
        .iter()
        .zip(strides)
        .map(|(predicate, strides)| coordinates(terms, predicate, cells, &strides))
        .collect();
    let mut observer =
        CellObserver { source, cells, is_thorough, links: Links::default(), witnessed: Vec::new() };
    abstracted(terms, source, coordinates, &mut observer)
}

fn coordinates(
    terms: &mut Terms,
    predicate: &Predicate,
    cells: Cells,
    strides: &[Stride],
) -> Coordinates {
    let parameters: Vec<Term> = predicate.parameters.iter().map(|var| var.term()).collect();
    let arrays: Vec<usize> =
        (0..parameters.len()).filter(|at| has_cells(terms, terms.sort(parameters[*at]))).collect();
    let groups: Vec<&[usize]> = match cells {
        _ if arrays.is_empty() => Vec::new(),
        Cells::None => Vec::new(),
        Cells::Shared | Cells::Aligned => vec![&arrays],
        Cells::Separate => arrays.chunks(1).collect(),
        Cells::Pair => vec![&arrays, &arrays],
    };
    let scalars = parameters.iter().copied().filter(|term| terms.sort(*term).is_scalar());
    let mut own = Coordinates { terms: scalars.collect(), ghosts: Vec::new() };
    for group in groups {
        let ghost = terms.var("k", Sort::Int);
        own.ghosts.push(ghost);
        own.terms.push(ghost.term());
        let mut inner = None;
        for position in group {
            let walks = strides.iter().filter(|stride| stride.position == *position);
            let mut indices: Vec<Term> = walks
                .map(|stride| {
                    terms.sum(Linear::leaf(ghost.term()) * &stride.step + stride.offset.clone())
                })
                .collect();
            indices.extend(indices.is_empty().then_some(ghost.term()));
            for index in indices {
                let cell = terms.select(parameters[*position], index);
                add_scalars(terms, cell, &mut own, &mut inner);
            }
        }
    }
    own
}

/// Adds the scalars in `part` to `own`. All arrays within it are read at the ghost `inner`, which
/// is made when the first is met.
fn add_scalars(terms: &mut Terms, part: Term, own: &mut Coordinates, inner: &mut Option<Var>) {
    let sort = terms.sort(part);
    if sort.is_scalar() {
        own.terms.push(part);
    } else if let Some(record) = as_record(terms, sort) {
        terms.fields(record, part).into_iter().for_each(|it| add_scalars(terms, it, own, inner));
    } else if has_cells(terms, sort) {
        let ghost = *inner.get_or_insert_with(|| {
            own.ghosts.push(terms.var("j", Sort::Int));
            own.terms.push(own.ghosts[own.ghosts.len() - 1].term());
            own.ghosts[own.ghosts.len() - 1]
        });
        let cell = terms.select(part, ghost.term());
        add_scalars(terms, cell, own, inner);
    }
}

struct CellObserver<'a> {
    source: &'a System,
    cells: Cells,
    is_thorough: bool,
    /// The current clause's array accesses. The reads include the ghost cells, the head's first.
    links: Links,
    /// The array equations that got a Skolem index, at which unequal sides must differ.
    witnessed: Vec<Term>,
}

impl CellObserver<'_> {
    /// The cells that the application `at` keeps for `ghost`, with `value` put in for the ghost.
    fn kept(
        &self,
        terms: &mut Terms,
        at: &Application,
        own: &Coordinates,
        ghost: Var,
        value: Term,
    ) -> Vec<Cell> {
        let mut instance =
            Substitution::of(&self.source.predicate(at.predicate).parameters, &at.arguments);
        instance.bind(ghost.term(), value);
        let parts = terms.subterms(own.terms.iter().copied());
        let cell = |term: &Term| {
            let (ArrayOp::Select, &[array, index]) = terms.as_array_call(*term)? else {
                return None;
            };
            let is_own = !terms.linear(index).coefficient(ghost.term()).is_zero();
            is_own.then(|| Cell {
                array: instance.apply(terms, array),
                index: instance.apply(terms, index),
            })
        };
        parts.iter().filter_map(cell).collect()
    }

    fn survey(
        &mut self,
        terms: &mut Terms,
        clause: &Clause,
        coordinates: &[Coordinates],
        ghosts: &[Term],
    ) {
        self.links = Links::of(terms, clause);
        if let Some(head) = &clause.head {
            let own = &coordinates[head.predicate.index()];
            let kept: Vec<Cell> = own
                .ghosts
                .iter()
                .zip(ghosts)
                .flat_map(|(ghost, value)| self.kept(terms, head, own, *ghost, *value))
                .collect();
            self.links.reads.splice(..0, kept);
        }
        let negative = negative_formulas(terms, clause);
        self.witnessed.clear();
        for [equation, array] in
            self.links.equations.iter().filter(|[equation, _]| negative.contains(equation))
        {
            self.links.reads.push(Cell { array: *array, index: terms.var("w", Sort::Int).term() });
            self.witnessed.push(*equation);
        }
    }

    /// The values of a premise's `ghost` that put its cells where the clause reads, best first.
    fn useful_values(
        &self,
        terms: &mut Terms,
        at: &Application,
        own: &Coordinates,
        ghost: Var,
    ) -> Vec<Term> {
        let patterns = self.kept(terms, at, own, ghost, ghost.term());
        // For each value, the reads that it meets.
        let mut values: indexmap::IndexMap<Term, Vec<usize>> = indexmap::IndexMap::new();
        for (number, read) in self.links.reads.iter().enumerate() {
            for pattern in &patterns {
                if !self.links.are_linked(terms, pattern.array, read.array) {
                    continue;
                }
                let form = terms.linear(pattern.index);
                let value = (terms.linear(read.index) - form.without(ghost.term()))
                    * &Number::ONE.over(&form.coefficient(ghost.term()));
                if terms.is_integral(&value) {
                    values.entry(terms.sum(value)).or_default().push(number);
                }
            }
        }
        if self.cells == Cells::Aligned {
            values.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
        }
        let mut met = IndexSet::new();
        values.retain(|_, reads| reads.iter().filter(|read| met.insert(**read)).count() > 0);
        values.into_keys().collect()
    }
}

impl Observer for CellObserver<'_> {
    fn instances(
        &mut self,
        terms: &mut Terms,
        clause: &Clause,
        coordinates: &[Coordinates],
        ghosts: &[Term],
    ) -> Vec<Vec<Vec<Term>>> {
        if self.cells != Cells::None {
            self.survey(terms, clause, coordinates, ghosts);
        }
        let most = if self.is_thorough || ghosts.is_empty() { INSTANCES } else { 1 };
        let mut all = Vec::new();
        for premise in &clause.body {
            let own = &coordinates[premise.predicate.index()];
            let mut tuples: Vec<Vec<Term>> = vec![Vec::new()];
            for (number, ghost) in own.ghosts.iter().enumerate() {
                let mut values = self.useful_values(terms, premise, own, *ghost);
                values.extend(values.is_empty().then(|| terms.var("k", Sort::Int).term()));
                // The second of a pair is first tried at the second index.
                let turn = if self.cells == Cells::Pair { number % values.len() } else { 0 };
                values.rotate_left(turn);
                let longer = values
                    .iter()
                    .flat_map(|value| tuples.iter().map(|tuple| [&tuple[..], &[*value]].concat()));
                let is_proper = |tuple: &Vec<Term>| {
                    self.cells != Cells::Pair
                        || values.len() == 1
                        || tuple.len() < 2
                        || tuple[0] != tuple[1]
                };
                tuples = longer.filter(is_proper).take(most).collect();
            }
            for (ghost, value) in tuples.iter().flat_map(|tuple| own.ghosts.iter().zip(tuple)) {
                let kept = self.kept(terms, premise, own, *ghost, *value);
                self.links.reads.extend(kept);
            }
            all.push(tuples);
        }
        all
    }

    fn agreement(
        &mut self,
        terms: &mut Terms,
        equation: Term,
        left: Term,
        right: Term,
    ) -> (Term, bool) {
        if let Some(record) = as_record(terms, terms.sort(left)) {
            let [a, b] = [left, right].map(|side| terms.fields(record, side));
            return (terms.all_equal(&a, &b), false);
        } else if self.cells == Cells::None || !has_cells(terms, terms.sort(left)) {
            return (Term::TRUE, false);
        }
        let reads =
            self.links.reads.iter().filter(|read| self.links.are_linked(terms, read.array, left));
        let all: IndexSet<Term> = reads.map(|read| read.index).collect();
        // Skip indices that contain an equation, since rewriting that could go on for ever.
        let is_plain = |index: &Term| {
            !terms
                .subterms([*index])
                .iter()
                .any(|inner| matches!(terms.node(*inner), horn::Node::Equal(..)))
        };
        let indices: Vec<Term> = all.iter().copied().filter(is_plain).take(INDICES).collect();
        let is_equivalent = self.witnessed.contains(&equation) && indices.len() == all.len();
        let [a, b] = [left, right].map(|array| {
            indices.iter().map(|index| terms.select(array, *index)).collect::<Vec<_>>()
        });
        (terms.all_equal(&a, &b), is_equivalent && a.iter().all(|it| terms.sort(*it).is_scalar()))
    }
}
