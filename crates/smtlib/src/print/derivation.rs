//! A derivation in the format of `docs/witnesses.md`.

use horn::{ClauseId, Derivation, Sort, Step, StepId, System, Term, Terms, Var};

use super::names::variable_names;
use super::term::{Notation, Printer};
use crate::spelling::symbol;

/// The versions of the format. The first has only Bool and linear integer terms.
pub const DERIVATION_VERSIONS: std::ops::RangeInclusive<u32> = 1..=2;

/// The first version that can express `derivation`.
fn version(terms: &Terms, system: &System, derivation: &Derivation<ClauseId>) -> u32 {
    let is_plain =
        |term: Term| terms.is_linear(term) && matches!(terms.sort(term), Sort::Bool | Sort::Int);
    let is_first = derivation.steps.iter().all(|step| match step {
        Step::Apply { rule, values, .. } => {
            let variables = system.clause(*rule).variables.iter().map(|var| var.term());
            variables.chain(values.iter().copied()).all(is_plain)
        }
        Step::Repeat(repeat) => {
            repeat.state.iter().chain([&repeat.count, &repeat.assuming]).copied().all(is_plain)
        }
        Step::End => true,
    });
    if is_first { 1 } else { 2 }
}

/// A line for each step, with a comment that says what the step derives.
pub fn derivation(terms: &Terms, system: &System, derivation: &Derivation<ClauseId>) -> String {
    let symbols = derivation.steps.iter().flat_map(|step| match step {
        Step::Repeat(repeat) => [&[repeat.index][..], &repeat.hidden].concat(),
        _ => Vec::new(),
    });
    let mut printer = Printer::new(terms, Notation::SmtLib, &symbols.collect::<Vec<Var>>());
    let name = |id: &StepId| format!("s{}", id.index() + 1);
    let names: Vec<Vec<String>> =
        system.clauses.iter().map(|clause| variable_names(terms, &clause.variables)).collect();

    let mut text = format!("(derivation :version {}\n", version(terms, system, derivation));
    let mut depth = 1;
    for (position, step) in derivation.steps.iter().enumerate() {
        let own = name(&StepId::new(position));
        depth -= usize::from(matches!(step, Step::End));
        text += &"  ".repeat(depth);
        match step {
            Step::Apply { rule, values, premises } => {
                let clause = system.clause(*rule);
                let values = names[rule.index()].iter().zip(&clause.variables).zip(values).map(
                    |((name, var), value)| {
                        format!(
                            "({} {})",
                            symbol(name),
                            printer.value(*value, terms.sort(var.term()))
                        )
                    },
                );
                let head = clause.head.as_ref().map(|at| &system.predicate(at.predicate).name);
                text += &format!(
                    "(step {own} :clause {}{}{}) ; line {}: {}\n",
                    rule.index() + 1,
                    field("from", premises.iter().map(name)),
                    field("values", values),
                    clause.origin.line,
                    head.map_or("false".into(), |name| name.replace(char::is_control, " ")),
                );
            }
            Step::Repeat(repeat) => {
                let state: Vec<String> =
                    repeat.state.iter().map(|t| printer.closed(*t, None)).collect();
                let index = printer.name(repeat.index).to_owned();
                let count = printer.closed(repeat.count, None);
                let hidden =
                    field("hidden", repeat.hidden.iter().map(|var| printer.sorted(&[*var])));
                text += &format!("(repeat {own} :index {index} :count {count}");
                text += &format!(
                    " :from ({}){hidden} :state ({})",
                    name(&repeat.from),
                    state.join(" ")
                );
                if repeat.assuming != Term::TRUE {
                    text += &format!(" :assuming {}", printer.closed(repeat.assuming, None));
                }
                text += ")\n";
                depth += 1;
            }
            Step::End => text += &format!("(end {own})\n"),
        }
    }
    text + ")\n"
}

/// ` :key (items…)`, or nothing if there are no items.
fn field(key: &str, items: impl Iterator<Item = String>) -> String {
    let items: Vec<String> = items.collect();
    if items.is_empty() { String::new() } else { format!(" :{key} ({})", items.join(" ")) }
}
