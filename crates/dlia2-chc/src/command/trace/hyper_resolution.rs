//! Z3's proofs for Horn clauses: a `hyper-res` node for each use of a clause.
//!
//! As in Z3, the clause that concludes `false` concludes a new predicate instead, and the root of
//! the proof goes from that to `false`. Clients start from the root's first child.

use std::collections::BTreeSet;

use horn::{Clause, System, Term, Terms};
use smtlib::print::{Notation, Printer};

use super::{Inference, application};

/// The response to `get-proof`.
pub fn proof(terms: &Terms, system: &System, trace: &[Inference]) -> String {
    let query = query_name(system);
    let proof = answer(terms, system, trace);
    format!("((set-logic HORN)\n(declare-fun {query} () Bool)\n(proof\n{}))\n", proof.trim_end())
}

/// The proof's term.
pub fn answer(terms: &Terms, system: &System, trace: &[Inference]) -> String {
    let query = query_name(system);
    let prefix = unused_prefix(system, "@", '@');
    let used: BTreeSet<usize> = trace.iter().map(|inference| inference.clause.index()).collect();
    let mut text = String::new();
    for position in &used {
        let formula = formula(terms, system, &system.clauses[*position], &query);
        text += &format!("(let (({prefix}c{} (asserted {formula})))\n", position + 1);
    }
    for (position, Inference { clause, text: fact, premises, .. }) in trace.iter().enumerate() {
        let indices: String = (0..=premises.len()).map(|at| format!(" 0 {at}")).collect();
        let premises: String = premises.iter().map(|at| format!(" {prefix}s{}", at + 1)).collect();
        text += &format!(
            "(let (({prefix}s{} ((_ hyper-res{indices}) {prefix}c{}{premises} {})))\n",
            position + 1,
            clause.index() + 1,
            fact.as_ref().unwrap_or(&query),
        );
    }
    text += &format!("(mp {prefix}s{} (asserted (=> {query} false)) false)", trace.len());
    text + &")".repeat(used.len() + trace.len()) + "\n"
}

fn query_name(system: &System) -> String {
    unused_prefix(system, "query!", '!') + "0"
}

/// `start`, with as much `padding` as it takes for no predicate's name to begin so.
fn unused_prefix(system: &System, start: &str, padding: char) -> String {
    let mut prefix = String::from(start);
    while system.predicates.iter().any(|predicate| predicate.name.starts_with(&prefix)) {
        prefix.push(padding);
    }
    prefix
}

/// `clause` as a closed formula, with `query` for `false`.
fn formula(terms: &Terms, system: &System, clause: &Clause, query: &str) -> String {
    let printer = &mut Printer::new(terms, Notation::SmtLib, &clause.variables);
    let head =
        clause.head.as_ref().map_or(query.into(), |at| application(printer, terms, system, at));
    let mut body: Vec<String> =
        clause.body.iter().map(|at| application(printer, terms, system, at)).collect();
    if clause.constraint != Term::TRUE {
        body.push(printer.closed(clause.constraint, None));
    }
    let implication = match &body[..] {
        [] => head,
        [only] => format!("(=> {only} {head})"),
        _ => format!("(=> (and {}) {head})", body.join(" ")),
    };
    if clause.variables.is_empty() {
        implication
    } else {
        format!("(forall ({}) {implication})", printer.sorted(&clause.variables))
    }
}
