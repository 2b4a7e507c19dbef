//! A Horn system as a script.

use horn::{Application, System, Terms};

use super::term::{Notation, Printer};
use crate::spelling::{SortName, symbol};

/// The script that asks whether `system` has a model. The system must declare no sorts or functions.
pub fn script(terms: &Terms, system: &System) -> String {
    let mut text = String::from("(set-logic HORN)\n");
    for predicate in &system.predicates {
        let sorts = predicate
            .parameters
            .iter()
            .map(|it| terms.signature().sort_name(terms.sort(it.term())));
        text += &format!(
            "(declare-fun {} ({}) Bool)\n",
            symbol(&predicate.name),
            sorts.collect::<Vec<_>>().join(" ")
        );
    }
    for clause in &system.clauses {
        let taken = clause
            .body
            .iter()
            .chain(&clause.head)
            .map(|it| system.predicate(it.predicate).name.clone());
        let mut printer = Printer::apart_from(terms, Notation::SmtLib, &clause.variables, taken);
        let shared = printer.share(&clause.roots().collect::<Vec<_>>());
        let atom = |Application { predicate, arguments }: &Application| {
            let name = symbol(&system.predicate(*predicate).name).to_string();
            let arguments: String =
                arguments.iter().map(|it| format!(" {}", printer.line(*it))).collect();
            if arguments.is_empty() { name } else { format!("({name}{arguments})") }
        };
        let premises: Vec<String> =
            clause.body.iter().map(atom).chain([printer.line(clause.constraint)]).collect();
        let body = if let [only] = &premises[..] {
            only.clone()
        } else {
            format!("(and {})", premises.join("\n           "))
        };
        let lets: String =
            shared.iter().map(|it| format!("\n  (let (({} {}))", it.name, it.text)).collect();
        let head = clause.head.as_ref().map_or("false".into(), atom);
        let formula = format!("{lets}\n  (=> {body}\n      {head}){}", ")".repeat(shared.len()));
        text += &match clause.variables[..] {
            [] => format!("(assert{formula})\n"),
            _ => format!("(assert (forall ({}){formula}))\n", printer.sorted(&clause.variables)),
        };
    }
    text + "(check-sat)\n"
}
