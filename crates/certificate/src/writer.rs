//! Terms and commands as text, with names that hide none of the input's.

use horn::{Function, FunctionId, Operator, Sort, Substitution, System, Term, Terms, Var};
use indexmap::IndexMap;
use smtlib::print::{Notation, Printer, SortName, symbol};

pub struct Writer {
    /// Joins the parts of our own names. No other name has it.
    separator: String,
    predicates: Vec<String>,
    /// The constant that stands for each element of a declared sort, such as `(as @0 S)`.
    pub elements: IndexMap<Term, FunctionId>,
}

/// `(name arguments…)`, or the name alone.
pub fn call(name: &str, arguments: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let arguments: String = arguments.into_iter().map(|it| format!(" {}", it.as_ref())).collect();
    if arguments.is_empty() { name.into() } else { format!("({name}{arguments})") }
}

/// `text` as one line of comment, whatever names are in it.
pub fn comment(text: &str) -> String {
    format!("; {}\n", text.replace(char::is_control, " "))
}

pub fn declaration(terms: &Terms, name: &str, parameters: &[Sort], result: Sort) -> String {
    let signature = terms.signature();
    let parameters: Vec<String> = parameters.iter().map(|it| signature.sort_name(*it)).collect();
    let result = signature.sort_name(result);
    format!("(declare-fun {} ({}) {result})\n", symbol(name), parameters.join(" "))
}

pub fn function_declaration(terms: &Terms, id: FunctionId) -> String {
    let Function { name, parameters, result } = terms.signature().function(id);
    declaration(terms, name, parameters, *result)
}

pub fn sorts(terms: &Terms, variables: &[Var]) -> Vec<Sort> {
    variables.iter().map(|var| terms.sort(var.term())).collect()
}

/// Each of `values`, where a term of the sort of the variable at its position is expected.
pub fn arguments(
    terms: &Terms,
    printer: &mut Printer,
    places: &[Var],
    values: &[Term],
) -> Vec<String> {
    values
        .iter()
        .zip(sorts(terms, places))
        .map(|(value, sort)| printer.value(*value, sort))
        .collect()
}

/// The definition of a formula over `parameters`, which are known to `printer`.
pub fn definition(printer: &Printer, name: &str, parameters: &[Var], body: &str) -> String {
    format!("(define-fun {name} ({}) Bool\n  {body})\n", printer.sorted(parameters))
}

impl Writer {
    pub fn new(source: &str, terms: &Terms, system: &System) -> Writer {
        let variables = (0..terms.count()).filter_map(|at| terms.as_var(Term::new(at)));
        let functions = terms.signature().functions().iter().map(|function| &*function.name);
        let texts = variables.map(|var| terms.name(var)).chain(functions).chain([source]);
        let runs = texts.flat_map(|text| text.split(|letter| letter != '$'));
        Writer {
            separator: "$".repeat(1 + runs.map(str::len).max().unwrap_or(0)),
            predicates: system.predicates.iter().map(|predicate| predicate.name.clone()).collect(),
            elements: IndexMap::new(),
        }
    }

    /// Our name for the thing of this kind at `position`, such as `clause$1`.
    pub fn name(&self, kind: &str, position: usize) -> String {
        format!("{}{}", self.prefix(kind), position + 1)
    }

    /// How the names of this kind begin.
    pub fn prefix(&self, kind: &str) -> String {
        format!("{kind}{}", self.separator)
    }

    pub fn printer<'a>(&self, terms: &'a Terms, variables: &[Var]) -> Printer<'a> {
        Printer::apart_from(terms, Notation::SmtLib, variables, self.predicates.iter().cloned())
    }

    /// `term` with a constant for each element of a declared sort, which SMT-LIB has no syntax for.
    pub fn without_elements(&mut self, terms: &mut Terms, term: Term) -> Term {
        if !terms.signature().has_declared_sorts() {
            return term;
        }
        Substitution::default().apply_with(terms, term, |terms, part| {
            let Some((Operator::Element(id, _), _)) = terms.as_call(part) else { return part };
            if terms.signature().declared(id).is_string {
                return part;
            }
            let name = self.name("element", self.elements.len());
            let constant = Function { name, parameters: Vec::new(), result: terms.sort(part) };
            let add = || terms.signature_mut().add_function(constant);
            let id = *self.elements.entry(part).or_insert_with(add);
            terms.call(Operator::Function(id), &[])
        })
    }
}
