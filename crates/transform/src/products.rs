//! Abstracts non-linear arithmetic. Most properties of a contract hold whatever its prices and
//! rewards come to, and are then proved by linear queries.

use horn::{Linearization, System};
use smt::{Context, Undecided};

use crate::lowering::{Coordinates, Inverse, Lowered, map_clause};
use crate::transformation::{Transformation, Transformed};

/// Each product and quotient of Ints becomes an arbitrary value.
#[derive(Debug)]
pub struct Products;

impl Transformation for Products {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let terms = &mut cx.terms;
        let coordinates = source.predicates.iter().map(|predicate| Coordinates {
            terms: predicate.parameters.iter().map(|var| var.term()).collect(),
            ghosts: Vec::new(),
        });
        let mut lowered =
            Lowered::new(terms, source, coordinates.collect(), Inverse::same_steps(source));
        for clause in &source.clauses {
            let mut products = Linearization::default();
            let clause = map_clause(clause, |term| products.apply(terms, term));
            lowered.add(terms, clause);
        }
        Ok(Box::new(lowered))
    }
}
