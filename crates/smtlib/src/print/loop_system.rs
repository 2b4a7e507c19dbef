//! A loop system in the paper's terms: P, B, T and Q.

use horn::{Location, LoopSystem, Term, Terms, Transition, Var};

use super::term::{Notation, Printer, Shared};
use crate::spelling::{SortName, symbol};

/// The state, the start P, the guard B, the pieces of T and the property Q.
pub fn loop_system(terms: &mut Terms, system: &LoopSystem) -> String {
    let labels = labels(system);
    let mut text = String::from("state\n");
    for id in system.location_ids() {
        let variables = system.variables(id);
        let printer = Printer::new(terms, Notation::Infix, variables);
        text += &format!("  {}{}\n", labels[id.index()], declarations(terms, &printer, variables));
    }
    let section = |is_start: bool, is_error: bool| {
        let is_kind = move |t: &&Transition| {
            t.target.is_none() == is_error && (is_error || t.sources.is_empty() == is_start)
        };
        system.transitions.iter().filter(is_kind)
    };
    text += "P: the loop starts in one of these ways\n";
    for transition in section(true, false) {
        text += &piece(terms, system, &labels, transition, Part::Update);
    }
    text += "B: it goes on while one of these holds\n";
    for transition in section(false, false) {
        text += &piece(terms, system, &labels, transition, Part::Guard);
    }
    text += "T: a step takes one of these pieces\n";
    for transition in section(false, false) {
        text += &piece(terms, system, &labels, transition, Part::Update);
    }
    text += "Q: all of these always hold\n";
    for transition in section(false, true) {
        text += &piece(terms, system, &labels, transition, Part::NegatedGuard);
    }
    text
}

#[derive(PartialEq)]
enum Part {
    Guard,
    NegatedGuard,
    Update,
}

/// What to write for each location: nothing when there is just one, as in the paper.
fn labels(system: &LoopSystem) -> Vec<String> {
    if system.locations.len() == 1 && system.is_linear() {
        return vec![String::new()];
    }
    let label = |location: &Location| {
        format!("at {} ", symbol(&location.name.replace(char::is_control, " ")))
    };
    system.locations.iter().map(label).collect()
}

fn declarations(terms: &Terms, printer: &Printer, variables: &[Var]) -> String {
    let declare = |var: &Var| {
        format!("{}: {}", printer.name(*var), terms.signature().sort_name(terms.sort(var.term())))
    };
    format!("({})", variables.iter().map(declare).collect::<Vec<_>>().join(", "))
}

fn piece(
    terms: &mut Terms,
    system: &LoopSystem,
    labels: &[String],
    transition: &Transition,
    part: Part,
) -> String {
    let guard = terms.signed(transition.guard, part != Part::NegatedGuard);
    let mut roots = vec![guard];
    roots.extend(transition.update.iter().filter(|_| part == Part::Update));
    let mut printer = Printer::new(terms, Notation::Infix, &transition.variables());
    let shared = printer.share(&roots);

    let mut text = String::from("  ");
    for source in &transition.sources {
        text += &labels[source.location.index()];
        if transition.sources.len() > 1 {
            text += &(declarations(terms, &printer, &source.variables) + " ");
        }
    }
    let mut inputs = terms.variables(roots);
    inputs.retain(|var| transition.inputs.binary_search(var).is_ok());
    if !inputs.is_empty() {
        let quantifier = if part == Part::NegatedGuard { '∀' } else { '∃' };
        text += &format!("{quantifier}{}. ", declarations(terms, &printer, &inputs));
    }
    if guard != Term::TRUE || part != Part::Update {
        text += &printer.line(guard);
        text += if part == Part::Update { "  ⟹  " } else { "" };
    }
    if let (Part::Update, Some(target)) = (part, transition.target) {
        let next = Printer::new(terms, Notation::Infix, system.variables(target));
        let prime = if transition.sources.is_empty() { "" } else { "'" };
        let assign = |(var, value): (&Var, &Term)| {
            format!("{}{prime} = {}", next.name(*var), printer.line(*value))
        };
        let assignments = system.variables(target).iter().zip(&transition.update).map(assign);
        text += &(labels[target.index()].clone() + &assignments.collect::<Vec<_>>().join(", "));
    }
    for Shared { name, text: value, .. } in shared {
        text += &format!("\n      where {name} = {value}");
    }
    text + "\n"
}
