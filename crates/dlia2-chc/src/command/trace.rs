//! A derivation written out, with a ground fact for each use of a clause, as other solvers give it.

mod hyper_resolution;
mod numbered;

use std::collections::HashMap;

use horn::{
    Application, ClauseId, Derivation, Predicate, Repeat, Step, Substitution, System, Term, Terms,
    Valuation, Var,
};
use smtlib::print::{Notation, Printer, symbol};

use super::emulation::TraceForm;

/// The most steps that are written out, and the most text for their facts.
const MAX_STEPS: usize = 100_000;
const MAX_BYTES: usize = 64 << 20;

/// A derivation is past those limits.
#[derive(Debug, thiserror::Error)]
#[error(
    "the derivation has more than {MAX_STEPS} steps or {} MiB in this form, but \
     dlia2-chc --print-witness gives it with repeats",
    MAX_BYTES >> 20
)]
pub struct TooLong;

/// One use of a clause.
struct Inference {
    clause: ClauseId,
    /// The conclusion; `None` is `false`.
    fact: Option<Application>,
    /// The same as text.
    text: Option<String>,
    /// Earlier inferences, by position.
    premises: Vec<usize>,
}

/// `derivation`, which has passed its check, in a peer's `form`.
pub fn write(
    terms: &mut Terms,
    system: &System,
    derivation: &Derivation<ClauseId>,
    form: TraceForm,
) -> Result<String, TooLong> {
    let trace = inferences(terms, system, derivation, form == TraceForm::EldaricaPlain)?;
    Ok(match form {
        TraceForm::Proof => hyper_resolution::proof(terms, system, &trace),
        TraceForm::Answer => hyper_resolution::answer(terms, system, &trace),
        TraceForm::Golem => numbered::golem(&trace),
        TraceForm::EldaricaPlain => numbered::eldarica(&trace, "FALSE"),
        TraceForm::EldaricaSmtLib => numbered::eldarica(&trace, "false"),
    })
}

/// The facts that `derivation` needs, each after its premises.
pub fn facts(
    terms: &mut Terms,
    system: &System,
    derivation: &Derivation<ClauseId>,
) -> Result<Vec<Application>, TooLong> {
    Ok(inferences(terms, system, derivation, false)?.into_iter().filter_map(|it| it.fact).collect())
}

fn inferences(
    terms: &mut Terms,
    system: &System,
    derivation: &Derivation<ClauseId>,
    is_plain: bool,
) -> Result<Vec<Inference>, TooLong> {
    let mut replay = Replay {
        terms,
        system,
        is_plain,
        inferences: Vec::new(),
        latest: vec![0; derivation.steps.len()],
        symbols: HashMap::new(),
        derived: HashMap::new(),
        bytes: 0,
    };
    replay.run(derivation)?;
    Ok(needed(replay.inferences))
}

/// The inferences that the last depends on. Each follows its premises, which are in their order,
/// so that a program's inputs come in the order in which it reads them.
fn needed(inferences: Vec<Inference>) -> Vec<Inference> {
    let mut waiting: Vec<Option<Inference>> = inferences.into_iter().map(Some).collect();
    let mut positions = vec![0; waiting.len()];
    let mut trace = Vec::new();
    let mut pending = Vec::from_iter(waiting.len().checked_sub(1));
    while let Some(&top) = pending.last() {
        let premises = waiting[top].iter().flat_map(|inference| &inference.premises);
        if let Some(premise) = premises.copied().find(|premise| waiting[*premise].is_some()) {
            pending.push(premise);
        } else if let Some(mut inference) = pending.pop().and_then(|top| waiting[top].take()) {
            inference.premises.iter_mut().for_each(|premise| *premise = positions[*premise]);
            positions[top] = trace.len();
            trace.push(inference);
        }
    }
    trace
}

/// Goes through every round of every repeat.
struct Replay<'a> {
    terms: &'a mut Terms,
    system: &'a System,
    /// Whether facts are written as `p(1, -2)`.
    is_plain: bool,
    inferences: Vec<Inference>,
    /// For each step, the inference that gave its fact most recently.
    latest: Vec<usize>,
    /// The values of the indices and hidden variables.
    symbols: HashMap<Var, Term>,
    /// The first inference of each fact from premises. Going back to it cuts out a detour, such as
    /// a transaction that changes nothing.
    derived: HashMap<String, usize>,
    bytes: usize,
}

/// A repeat that is under way.
struct Round<'a> {
    repeat: &'a Repeat,
    /// The position of its step.
    head: usize,
    index: i64,
}

impl Replay<'_> {
    fn run(&mut self, derivation: &Derivation<ClauseId>) -> Result<(), TooLong> {
        let mut open: Vec<Round> = Vec::new();
        let mut rounds = 0;
        let mut position = 0;
        while let Some(step) = derivation.steps.get(position) {
            let (round, state) = match step {
                Step::Apply { rule, values, premises } => {
                    let premises = premises.iter().map(|id| self.latest[id.index()]).collect();
                    self.latest[position] = self.infer(*rule, values, premises)?;
                    position += 1;
                    continue;
                }
                Step::Repeat(repeat) => {
                    (Round { repeat, head: position, index: 0 }, self.latest[repeat.from.index()])
                }
                Step::End => {
                    let round = open.pop().expect("a checked derivation ends only what is open");
                    (Round { index: round.index + 1, ..round }, self.latest[position - 1])
                }
            };
            if self.enter(&round, state) {
                position = round.head;
                open.push(round);
            } else {
                position = derivation.end_of(round.head).expect("a checked repeat has an end");
            }
            self.latest[position] = state;
            position += 1;
            // A round may be without inferences.
            rounds += 1;
            if rounds > 4 * MAX_STEPS {
                return Err(TooLong);
            }
        }
        Ok(())
    }

    /// Binds the symbols of `round`, before which `state` holds. Returns whether there is such a round.
    fn enter(&mut self, round: &Round, state: usize) -> bool {
        let Repeat { index, count, hidden, state: pattern, .. } = round.repeat;
        let arguments = self.inferences[state].fact.iter().flat_map(|fact| &fact.arguments);
        for (term, argument) in pattern.iter().zip(arguments) {
            if let Some(var) = self.terms.as_var(*term).filter(|var| hidden.contains(var)) {
                self.symbols.insert(var, *argument);
            }
        }
        let number = self.terms.int(round.index);
        self.symbols.insert(*index, number);
        let count = self.ground(&[*count])[0];
        self.terms.lt(number, count) == Term::TRUE
    }

    fn ground(&mut self, list: &[Term]) -> Vec<Term> {
        let variables = self.terms.variables(list.iter().copied());
        let values = variables.into_iter().filter_map(|var| Some((var, *self.symbols.get(&var)?)));
        values.collect::<Substitution>().apply_all(self.terms, list)
    }

    fn infer(
        &mut self,
        rule: ClauseId,
        values: &[Term],
        premises: Vec<usize>,
    ) -> Result<usize, TooLong> {
        let clause = self.system.clause(rule);
        let mut instance = Substitution::of(&clause.variables, &self.ground(values));
        let fact = clause.head.as_ref().map(|head| {
            let arguments = instance.apply_all(self.terms, &head.arguments);
            let values = Valuation::default().values(self.terms, &arguments);
            let parameters = &self.system.predicate(head.predicate).parameters;
            let arguments = self.terms.constants(parameters, &values);
            Application { predicate: head.predicate, arguments }
        });
        let notation = if self.is_plain { Notation::Infix } else { Notation::SmtLib };
        let mut printer = Printer::new(self.terms, notation, &[]);
        let text = fact.as_ref().map(|fact| match self.is_plain {
            true => plain_application(&printer, self.system, fact),
            false => application(&mut printer, self.terms, self.system, fact),
        });
        if let Some(text) = text.as_ref().filter(|_| !premises.is_empty()) {
            let first = *self.derived.entry(text.clone()).or_insert(self.inferences.len());
            if first < self.inferences.len() {
                return Ok(first);
            }
        }
        self.bytes += text.as_ref().map_or(0, String::len);
        if self.inferences.len() == MAX_STEPS || self.bytes > MAX_BYTES {
            return Err(TooLong);
        }
        self.inferences.push(Inference { clause: rule, fact, text, premises });
        Ok(self.inferences.len() - 1)
    }
}

/// `(p 1 (- 2))`
fn application(printer: &mut Printer, terms: &Terms, system: &System, at: &Application) -> String {
    let Predicate { name, parameters } = system.predicate(at.predicate);
    let name = symbol(name);
    let pairs = at.arguments.iter().zip(parameters);
    let arguments: Vec<String> =
        pairs.map(|(term, parameter)| printer.value(*term, terms.sort(parameter.term()))).collect();
    if arguments.is_empty() { name.into() } else { format!("({name} {})", arguments.join(" ")) }
}

/// `p(1, -2)`
fn plain_application(printer: &Printer, system: &System, at: &Application) -> String {
    let name = &system.predicate(at.predicate).name;
    let arguments: Vec<String> = at.arguments.iter().map(|term| printer.line(*term)).collect();
    if arguments.is_empty() { name.clone() } else { format!("{name}({})", arguments.join(", ")) }
}

#[cfg(test)]
mod tests;
