//! A model as the response to `get-model`.

use horn::{Function, Helper, Model, Operator, System, Terms};

use super::term::{Notation, Printer};
use crate::spelling::{SortName, symbol};

/// A `define-fun` for each helper and each predicate, in one pair of parentheses.
pub fn model(terms: &Terms, system: &System, model: &Model) -> String {
    let mut text = String::from("(\n");
    for Helper { function, parameters, body } in &model.helpers {
        let Function { name, result, .. } = terms.signature().function(*function);
        let calls_itself = |term| {
            terms
                .as_call(term)
                .is_some_and(|(operator, _)| operator == Operator::Function(*function))
        };
        let command = if terms.subterms([*body]).into_iter().any(calls_itself) {
            "define-fun-rec"
        } else {
            "define-fun"
        };
        let mut printer = Printer::new(terms, Notation::SmtLib, parameters);
        let sort = terms.signature().sort_name(*result);
        text += &format!("  ({command} {} ({}) {sort}\n", symbol(name), printer.sorted(parameters));
        text += &format!("    {})\n", printer.value(*body, *result));
    }
    for (predicate, definition) in system.predicates.iter().zip(&model.definitions) {
        let mut printer = Printer::new(terms, Notation::SmtLib, &predicate.parameters);
        let name = symbol(&predicate.name);
        let parameters = printer.sorted(&predicate.parameters);
        let body = printer.closed(*definition, Some(4));
        text += &format!("  (define-fun {name} ({parameters}) Bool\n    {body})\n");
    }
    text + ")\n"
}
