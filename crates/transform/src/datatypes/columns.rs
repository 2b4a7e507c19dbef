//! Splits each array of records or sums, such as a heap of objects, into an array for each part.

use horn::{ArrayOp, ClauseId, Derivation, Model, Substitution, System, Term, Terms, Var};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

use super::flatten::Flattener;
use super::layouts::Layouts;
use crate::lowering::{Coordinates, Inverse, Lowered};
use crate::transformation::{Transformation, Transformed};

/// Like [`Flatten`](super::Flatten), and an array of records becomes its columns. A model comes
/// back if it only reads the columns.
#[derive(Debug)]
pub struct Columns;

struct Split {
    lowered: Lowered,
    layouts: Layouts,
    /// For each variable among the coordinates that stands for a column, its array and position.
    columns: FxHashMap<Term, (Term, usize)>,
}

impl Transformation for Columns {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let terms = &mut cx.terms;
        let layouts = Layouts::with_columns(terms, source);
        let mut columns = FxHashMap::default();
        let note = &mut |array, own: &[Term]| {
            columns.extend(own.iter().enumerate().map(|(at, column)| (*column, (array, at))))
        };
        let coordinates = source.predicates.iter().map(|predicate| {
            let parameters = predicate.parameters.iter().map(|var| var.term());
            let parts =
                parameters.flat_map(|it| layouts.take_apart_with(terms, it, terms.sort(it), note));
            Coordinates { terms: parts.collect(), ghosts: Vec::new() }
        });
        let coordinates = coordinates.collect();
        let mut lowered = Lowered::new(terms, source, coordinates, Inverse::same_steps(source));
        let mut flattener = Flattener::new(terms, &layouts);
        for clause in &source.clauses {
            let flat = flattener.clause(clause, false);
            lowered.add(flattener.terms, flat);
            let whole = |var: &Var| (*var, flattener.whole(var.term()));
            lowered.likely.push(clause.variables.iter().map(whole).collect());
        }
        Ok(Box::new(Split { lowered, layouts, columns }))
    }
}

impl Split {
    /// The part of a cell of the whole array, if `term` reads a column.
    fn rejoined(&self, terms: &mut Terms, term: Term) -> Option<Term> {
        let (ArrayOp::Select, &[column, index]) = terms.as_array_call(term)? else { return None };
        let (array, position) = *self.columns.get(&column)?;
        let cell = terms.select(array, index);
        Some(self.layouts.take_apart(terms, cell, terms.sort(cell))[position])
    }
}

impl Transformed for Split {
    fn system(&self) -> &System {
        &self.lowered.system
    }

    fn model(&self, cx: &mut Context, source: &System, model: Model) -> Result<Model, Undecided> {
        let mut model = self.lowered.model(cx, source, model)?;
        let [mut plain, mut whole] = [(); 2].map(|()| Substitution::default());
        for definition in &mut model.definitions {
            let reads = cx.terms.with_reads_of_variables(*definition, &mut plain);
            *definition = whole.apply_with(&mut cx.terms, reads, |terms, term| {
                self.rejoined(terms, term).unwrap_or(term)
            });
        }
        Ok(model)
    }

    fn derivation(
        &self,
        cx: &mut Context,
        source: &System,
        steps: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        self.lowered.derivation(cx, source, steps)
    }
}
