//! The clauses as an SMT-LIB script in the format of CHC-COMP.

use super::{Atom, Clause, Predicate, System};
use crate::graph::Program;
use crate::term::print::{Printer, sort};
use crate::term::{Shape, Term, Terms};

pub fn print(system: &mut System, program: &Program) -> String {
    let mut out = String::from("(set-logic HORN)\n");
    for Predicate { name, parameters } in &system.predicates {
        let sorts =
            parameters.iter().map(|it| sort(program.declaration(it.variable).lengths.len()));
        out += &format!("(declare-fun {name} ({}) Bool)\n", sorts.collect::<Vec<_>>().join(" "));
    }
    for clause in &mut system.clauses {
        clause.symbols = print_clause(clause, &system.predicates, &system.terms, &mut out);
    }
    out + "(check-sat)\n"
}

fn print_atom(atom: &Atom, predicates: &[Predicate], printer: &Printer, out: &mut String) {
    let name = &predicates[atom.predicate].name;
    if atom.arguments.is_empty() {
        return out.push_str(name);
    }
    out.extend(["(", name]);
    for &argument in &atom.arguments {
        out.push(' ');
        printer.term(argument, out);
    }
    out.push(')');
}

/// Returns its symbols.
fn print_clause(
    clause: &Clause,
    predicates: &[Predicate],
    terms: &Terms,
    out: &mut String,
) -> Vec<Term> {
    let premises: Vec<&Atom> = clause.start.iter().chain(&clause.call).collect();
    let mut conjuncts = terms.conjuncts(clause.constraint);
    if conjuncts.is_empty() && premises.is_empty() {
        conjuncts.push(Term::TRUE);
    }
    let arguments = premises.iter().copied().chain(&clause.head).flat_map(|atom| &atom.arguments);
    let printer = Printer::new(terms, &arguments.chain(&conjuncts).copied().collect::<Vec<_>>());

    out.push_str("(assert");
    if !printer.symbols.is_empty() {
        let declarations = printer.symbols.iter().filter_map(|&symbol| match terms.shape(symbol) {
            Shape::Symbol { name, dimensions } => Some(format!("({name} {})", sort(*dimensions))),
            _ => None,
        });
        out.extend([" (forall (", &declarations.collect::<Vec<_>>().join(" "), ")"]);
    }
    for level in &printer.levels {
        out.push_str("\n  (let (");
        for (position, &term) in level.iter().enumerate() {
            out.push_str(if position == 0 { "(" } else { " (" });
            printer.term(term, out);
            out.push(' ');
            printer.definition(term, out);
            out.push(')');
        }
        out.push(')');
    }
    let is_conjunction = premises.len() + conjuncts.len() > 1;
    out.push_str(if is_conjunction { "\n  (=> (and" } else { "\n  (=>" });
    for premise in premises {
        out.push(' ');
        print_atom(premise, predicates, &printer, out);
    }
    for conjunct in conjuncts {
        out.push(' ');
        printer.term(conjunct, out);
    }
    out.push_str(if is_conjunction { ")\n      " } else { "\n      " });
    match &clause.head {
        Some(head) => print_atom(head, predicates, &printer, out),
        None => out.push_str("false"),
    }
    out.extend([
        &")".repeat(2 + printer.levels.len() + usize::from(!printer.symbols.is_empty())),
        "\n",
    ]);
    printer.symbols
}
