//! A model as the response to `get-model`.

use horn::{Function, Helper, Model, Predicate, System, Term, Terms, Var};
use rustc_hash::FxHashMap;

use super::term::{Notation, Printer};
use crate::spelling::{SortName, symbol};

/// A `define-fun` for each helper and each predicate, in one pair of parentheses.
pub fn model(terms: &Terms, system: &System, model: &Model) -> String {
    Models::default().print(terms, system, model)
}

/// Prints models over one store of terms, and each definition that they share only once.
#[derive(Default)]
pub struct Models(FxHashMap<(String, Vec<Var>, Term), String>);

impl Models {
    /// Like [`model`].
    pub fn print(&mut self, terms: &Terms, system: &System, model: &Model) -> String {
        let mut text = format!("(\n{}", helpers(terms, system, &model.helpers));
        for (predicate, formula) in system.predicates.iter().zip(&model.definitions) {
            let key = (predicate.name.clone(), predicate.parameters.clone(), *formula);
            text += self.0.entry(key).or_insert_with(|| definition(terms, predicate, *formula));
        }
        text + ")\n"
    }
}

/// The commands that define the helpers of a model.
pub fn helpers(terms: &Terms, system: &System, mut rest: &[Helper]) -> String {
    let mut text = String::new();
    while !rest.is_empty() {
        let group;
        (group, rest) = rest.split_at(group_length(terms, rest));
        text += &definitions(terms, system, group);
    }
    text
}

/// The commands that give each predicate the definition at its position.
pub fn predicates(terms: &Terms, system: &System, definitions: &[Term]) -> String {
    system
        .predicates
        .iter()
        .zip(definitions)
        .map(|(it, formula)| definition(terms, it, *formula))
        .collect()
}

fn definition(terms: &Terms, predicate: &Predicate, formula: Term) -> String {
    let mut printer = Printer::new(terms, Notation::SmtLib, &predicate.parameters);
    let name = symbol(&predicate.name);
    let parameters = printer.sorted(&predicate.parameters);
    let body = printer.closed(formula, Some(4));
    format!("  (define-fun {name} ({parameters}) Bool\n    {body})\n")
}

/// How many of the first `helpers` must be defined at once, since one calls a later one.
fn group_length(terms: &Terms, helpers: &[Helper]) -> usize {
    let is_closed = |length: &usize| {
        let (group, later) = helpers.split_at(*length);
        group.iter().all(|caller| terms.called(later, &[caller.body]).is_empty())
    };
    (1..helpers.len()).find(is_closed).unwrap_or(helpers.len())
}

/// A helper of our own is always a `define-fun-rec`, so that a reader can take each `define-fun` for
/// the meaning of a declared symbol.
fn definitions(terms: &Terms, system: &System, group: &[Helper]) -> String {
    let mut heads = Vec::new();
    let mut bodies = Vec::new();
    for Helper { function, parameters, body } in group {
        let Function { name, result, .. } = terms.signature().function(*function);
        let mut printer = Printer::new(terms, Notation::SmtLib, parameters);
        let sort = terms.signature().sort_name(*result);
        heads.push(format!("{} ({}) {sort}", symbol(name), printer.sorted(parameters)));
        bodies.push(printer.value(*body, *result));
    }
    let heads = heads.join(") (");
    match group {
        [only] => {
            let is_plain = system.functions.contains(&only.function)
                && terms.called(group, &[only.body]).is_empty();
            let command = if is_plain { "define-fun" } else { "define-fun-rec" };
            format!("  ({command} {heads}\n    {})\n", bodies[0])
        }
        _ => format!("  (define-funs-rec (({heads}))\n    ({}))\n", bodies.join("\n     ")),
    }
}
