//! A model as the response to `get-model`.

use horn::{Model, System, Terms};

use super::names::symbol;
use super::term::{Notation, Printer};

/// A `define-fun` for each predicate, in one pair of parentheses.
pub fn model(terms: &Terms, system: &System, model: &Model) -> String {
    let mut text = String::from("(\n");
    for (predicate, definition) in system.predicates.iter().zip(&model.definitions) {
        let mut printer = Printer::new(terms, Notation::SmtLib, &predicate.parameters);
        let name = symbol(&predicate.name);
        let parameters = printer.sorted(&predicate.parameters);
        let body = printer.closed(*definition, Some(4));
        text += &format!("  (define-fun {name} ({parameters}) Bool\n    {body})\n");
    }
    text + ")\n"
}
