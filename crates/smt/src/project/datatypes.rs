//! Projection of datatypes: a variable becomes its constructor in the model, on new variables.

use horn::{Sort, Term, Var};

use super::cube::Cube;

/// Removes `var`, which no equation defines.
pub fn eliminate(cube: &mut Cube, var: Var) -> bool {
    if cube.drop_disequations(var) {
        return true;
    }
    let value = cube.value(var.term());
    let data = value.as_data();
    let sorts: Vec<Sort> = cube.terms.signature().field_sorts(data.constructor).collect();
    let fields: Vec<Term> = sorts
        .into_iter()
        .zip(&data.fields)
        .map(|(sort, value)| cube.fresh(sort, value.clone()))
        .collect();
    let made = cube.terms.construct(data.constructor, &fields);
    cube.replace(var, made);
    true
}
