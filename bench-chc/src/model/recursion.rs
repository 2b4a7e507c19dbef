//! Recursive definitions. Z3 takes them for axioms, so one without a solution would prove anything.
//!
//! A definition has exactly one solution if its value at x depends only on its values at proper
//! parts of x. That is a question for Z3: the body must not change when its calls are given other
//! values everywhere else.

use super::function::{Command, Function};
use super::sorts::{Sort, Sorts};
use crate::expression::{Expression, symbol};

/// The proper parts that are considered lie this many selectors deep.
const DEPTH: usize = 3;
/// No deeper ones are added to this many.
const PARTS: usize = 200;

/// A term that is a proper part of the argument wherever `tests` hold.
struct Part<'a> {
    term: String,
    sort: Sort<'a>,
    tests: String,
}

/// For each position at which all functions of `command` have a datatype, a script that is `unsat`
/// only if they descend there. No symbol of the task or the model starts with `fresh`.
pub fn questions<'a>(command: &Command<'a>, sorts: &Sorts<'a>, fresh: &str) -> Vec<String> {
    let positions = command.functions.iter().map(|function| function.sorts.len()).min();
    (0..positions.unwrap_or(0)).filter_map(|at| question(command, sorts, fresh, at)).collect()
}

fn question<'a>(
    command: &Command<'a>,
    sorts: &Sorts<'a>,
    fresh: &str,
    position: usize,
) -> Option<String> {
    let functions = &command.functions;
    let measured = functions.iter().map(|function| sorts.resolve(function.sorts[position]));
    let measured: Vec<Sort> = measured.collect::<Option<_>>()?;
    if measured.iter().any(|sort| sorts.constructors(sort).is_empty()) {
        return None;
    }
    let mut lines = Vec::new();
    for (number, Function { sorts, result, .. }) in functions.iter().enumerate() {
        let sorts = spaced(sorts.iter());
        lines.push(format!("(declare-fun {fresh}one{number} ({sorts}) {result})"));
        lines.push(format!("(declare-fun {fresh}other{number} ({sorts}) {result})"));
    }
    let mut changes = Vec::new();
    for (caller, function) in functions.iter().enumerate() {
        let argument = |at: usize| format!("{fresh}x{caller}_{at}");
        let mut bindings = Vec::new();
        for (at, (parameter, sort)) in function.parameters.iter().zip(&function.sorts).enumerate() {
            if command.names().any(|name| name == parameter.name()) {
                return None;
            }
            lines.push(format!("(declare-const {} {sort})", argument(at)));
            bindings.push(format!("({parameter} {})", argument(at)));
        }
        let parts = proper_parts(argument(position), &measured[caller], sorts);
        // `mixed` is `one` on the proper parts, and `other` elsewhere.
        let mixed = format!("{fresh}mixed{caller}_");
        for (number, Function { sorts, result, .. }) in functions.iter().enumerate() {
            let binders =
                spaced(sorts.iter().enumerate().map(|(at, sort)| format!("({fresh}{at} {sort})")));
            let arguments = spaced((0..sorts.len()).map(|at| format!("{fresh}{at}")));
            let fitting = parts.iter().filter(|part| part.sort == measured[number]);
            let cases = spaced(fitting.map(|Part { term, tests, .. }| {
                format!("(and {tests} (= {fresh}{position} {term}))")
            }));
            let [one, other] =
                ["one", "other"].map(|name| format!("({fresh}{name}{number} {arguments})"));
            lines.push(format!("(define-fun {mixed}{number} ({binders}) {result} (ite (or false {cases}) {one} {other}))"));
        }
        let body = function.body?;
        let [one, other] =
            [&format!("{fresh}one"), &mixed].map(|stem| calling(body, command, stem));
        changes.push(format!("(let ({}) (not (= {one} {other})))", bindings.join(" ")));
    }
    lines.push(format!("(assert (or false {}))", changes.join(" ")));
    Some(lines.join("\n"))
}

/// `body` with the nth function of `command` replaced by `stem` and n.
fn calling(body: Expression<'_>, command: &Command<'_>, stem: &str) -> String {
    spaced(body.0.iter().map(
        |token| match command.names().position(|name| name == symbol(token)) {
            Some(number) => format!("{stem}{number}"),
            None => (*token).to_owned(),
        },
    ))
}

fn proper_parts<'a>(whole: String, sort: &Sort<'a>, sorts: &Sorts<'a>) -> Vec<Part<'a>> {
    let mut parts = vec![Part { term: whole, sort: sort.clone(), tests: String::new() }];
    let mut next = 0;
    for _ in 0..DEPTH {
        let end = parts.len();
        while next < end && parts.len() < PARTS {
            for constructor in sorts.constructors(&parts[next].sort) {
                for field in constructor.fields {
                    let Part { term, tests, .. } = &parts[next];
                    parts.push(Part {
                        tests: format!("{tests} ((_ is {}) {term})", constructor.name),
                        term: format!("({} {term})", field.selector),
                        sort: field.sort,
                    });
                }
            }
            next += 1;
        }
    }
    parts.split_off(1)
}

/// Eldarica's `_size`, for every datatype: the constructors in a term that were declared by the
/// same command as its sort.
pub fn sizes(sorts: &Sorts<'_>) -> Vec<String> {
    let definition = |group: Vec<Expression<'_>>| {
        let is_own = |sort: &Sort| group.iter().any(|name| Sort::Symbol(name.name()) == *sort);
        let body = |name: &Expression<'_>| {
            let mut body = "1".to_owned();
            for constructor in sorts.constructors(&Sort::Symbol(name.name())) {
                // That a size is positive would take induction, so the definition says it again.
                let own = constructor.fields.iter().filter(|field| is_own(&field.sort));
                let sizes = spaced(own.map(|field| {
                    format!("(let ((n (_size ({} |the term|)))) (ite (< n 1) 1 n))", field.selector)
                }));
                if !sizes.is_empty() {
                    body = format!(
                        "(ite ((_ is {}) |the term|) (+ 1 {sizes}) {body})",
                        constructor.name
                    );
                }
            }
            body
        };
        let heads = spaced(group.iter().map(|name| format!("(_size ((|the term| {name})) Int)")));
        format!("(define-funs-rec ({heads}) ({}))", spaced(group.iter().map(body)))
    };
    sorts.groups().into_iter().map(definition).collect()
}

fn spaced(items: impl Iterator<Item = impl ToString>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}
