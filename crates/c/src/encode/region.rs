//! Runs one region symbolically, and writes a clause for each way out of it.

mod evaluate;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bits::Words;
use super::cuts::{Cuts, plain};
use super::path::{Held, Path, Paths, State};
use super::{Atom, Choice, Clause, Ending, Parameter, Region, Subject, System};
use crate::analysis::Summary;
use crate::expr::Variable;
use crate::graph::{Action, BlockId, Call, Exit, ProcedureId, Program};
use crate::interval::Interval;
use crate::table::Table;
use crate::term::{Op, Term};

pub struct Walk<'a> {
    program: &'a Program,
    summary: &'a Summary,
    cuts: &'a Cuts<'a>,
    system: &'a mut System,
    procedure: ProcedureId,
    start: Option<Atom>,
    /// The values that the procedure was called with.
    initial: Table<Term>,
    paths: Paths,
    words: Words,
    arrivals: BTreeMap<BlockId, Vec<State>>,
    region: Region,
    /// How many symbols have each name.
    counts: FxHashMap<String, usize>,
    /// The symbols of each array variable.
    arrays: FxHashMap<Variable, Vec<Term>>,
    /// What holds of a term in every run. A clause that has the term says so.
    facts: FxHashMap<Term, Term>,
    /// That nothing has overflowed in the expressions at hand.
    defined: Term,
}

impl<'a> Walk<'a> {
    pub fn new(
        program: &'a Program,
        summary: &'a Summary,
        cuts: &'a Cuts,
        system: &'a mut System,
    ) -> Walk<'a> {
        Walk {
            program,
            summary,
            cuts,
            system,
            procedure: ProcedureId::START,
            start: None,
            initial: Table::default(),
            paths: Paths::new(),
            words: Words::default(),
            arrivals: BTreeMap::new(),
            region: Region::default(),
            counts: FxHashMap::default(),
            arrays: FxHashMap::default(),
            facts: FxHashMap::default(),
            defined: Term::TRUE,
        }
    }

    pub fn region(mut self, blocks: &[BlockId]) {
        self.procedure = self.program.blocks[blocks[0].0].procedure;
        let state = self.begin(blocks[0]);
        let mut failures = Vec::new();
        self.block(blocks[0], state, &mut failures);
        for &block in &blocks[1..] {
            let states = self.arrivals.remove(&block).unwrap_or_default();
            if let Some(state) = self.paths.merge(states, &mut self.system.terms) {
                self.block(block, state, &mut failures);
            }
        }
        for (cut, states) in std::mem::take(&mut self.arrivals) {
            if let Some(state) = self.paths.merge(states, &mut self.system.terms) {
                self.conclude(Subject::Reaches(cut), None, &state);
            }
        }
        if let Some(state) = self.paths.merge(failures, &mut self.system.terms) {
            self.conclude(Subject::Fails(self.procedure), None, &state);
        }
        self.system.regions.push(self.region);
    }

    fn note(&mut self, term: Term, fact: Term) {
        let known = self.facts.entry(term).or_insert(Term::TRUE);
        *known = self.system.terms.apply(Op::And, [*known, fact]);
    }

    /// A new symbol within `range`, of which `known` need not be said.
    fn symbol(&mut self, variable: Variable, range: Interval, known: Interval) -> Term {
        let declaration = self.program.declaration(variable);
        let name = plain(&declaration.name);
        let count = self.counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(0);
        let symbol = self.system.terms.symbol(format!("{name}.{count}"), declaration.lengths.len());
        if declaration.lengths.is_empty() {
            let fact = self.system.terms.within(symbol, range, known);
            self.note(symbol, fact);
        } else {
            self.arrays.entry(variable).or_default().push(symbol);
        }
        symbol
    }

    fn arbitrary(&mut self, variable: Variable) -> Term {
        self.symbol(variable, self.program.declaration(variable).integer.range(), Interval::ALL)
    }

    /// A symbol for a value that other clauses have computed. Its range is repeated to spare the
    /// solver finding it, except for the limits of a signed type, which seldom matter.
    fn computed(&mut self, variable: Variable, range: Option<Interval>) -> Term {
        let integer = self.program.declaration(variable).integer;
        let known = if integer.is_signed { integer.range() } else { Interval::ALL };
        self.symbol(variable, range.unwrap_or(integer.range()), known)
    }

    fn predicate(&mut self, subject: Subject) -> usize {
        let System { subjects, predicates, .. } = &mut *self.system;
        *subjects.entry(subject).or_insert_with(|| {
            predicates.push(self.cuts.predicate(subject));
            predicates.len() - 1
        })
    }

    fn begin(&mut self, block: BlockId) -> State {
        let mut state = State::default();
        if block == self.program.procedures[self.procedure.0].entry {
            for variable in self.summary.liveness.at_start[block.0].variables() {
                let is_input = self.cuts.inputs(self.procedure).any(|input| input == variable);
                let symbol =
                    if is_input { self.computed(variable, None) } else { self.arbitrary(variable) };
                state.set(variable, symbol);
                self.initial.set(variable, Some(symbol));
            }
            return state;
        }
        let predicate = self.predicate(Subject::Reaches(block));
        let inputs = self.cuts.inputs(self.procedure).count();
        let mut arguments = Vec::new();
        for Parameter { variable, is_initial } in
            self.system.predicates[predicate].parameters.clone()
        {
            let ranges = self.summary.ranges[block.0].as_ref().filter(|_| !is_initial);
            let symbol = self.computed(variable, ranges.and_then(|it| it.get(variable)));
            if arguments.len() < inputs {
                self.initial.set(variable, Some(symbol));
            }
            if !is_initial {
                state.set(variable, symbol);
            }
            arguments.push(symbol);
        }
        self.start = Some(Atom { predicate, arguments });
        state
    }

    /// The path on which `condition` holds, and what was evaluated has not overflowed.
    fn restrict(&mut self, path: Path, condition: Term) -> Path {
        let defined = std::mem::replace(&mut self.defined, Term::TRUE);
        let path = self.paths.extend(path, defined, &mut self.system.terms);
        self.paths.extend(path, condition, &mut self.system.terms)
    }

    fn action(&mut self, action: &Action, state: &mut State) {
        let mut condition = Term::TRUE;
        match action {
            Action::Assume(claim) => condition = self.truth(claim, state),
            Action::Assign { variable, indices, value } => {
                let indices: Vec<Term> = indices.iter().map(|it| self.integer(it, state)).collect();
                let value = self.operand(value, state);
                if indices.is_empty() {
                    state.values.set(*variable, Some(Held { term: value.term, word: value.word }));
                } else {
                    state.set(*variable, self.stored(state.value(*variable), &indices, value.term));
                }
            }
            &Action::Fill { variable, value } => {
                let dimensions = self.program.declaration(variable).lengths.len();
                state.set(variable, self.system.terms.filled(value, dimensions));
            }
            &Action::Havoc { variable, ref origin } => {
                let symbol = self.arbitrary(variable);
                let guard = self.paths.condition(state.path);
                self.region.choices.push(Choice {
                    guard,
                    symbol,
                    variable,
                    origin: origin.clone(),
                });
                state.set(variable, symbol);
            }
        }
        state.path = self.restrict(state.path, condition);
    }

    fn go(&mut self, target: BlockId, state: State) {
        if !matches!(self.program.blocks[target.0].exit, Exit::Stop) {
            self.arrivals.entry(target).or_default().push(state);
        }
    }

    fn block(&mut self, id: BlockId, mut state: State, failures: &mut Vec<State>) {
        let block = &self.program.blocks[id.0];
        block.actions.iter().for_each(|action| self.action(action, &mut state));
        match &block.exit {
            Exit::Goto(target) => self.go(*target, state),
            Exit::Branch { condition, then, otherwise } => {
                let holds = self.truth(condition, &state);
                let fails = self.system.terms.apply(Op::Not, [holds]);
                let before = self.restrict(state.path, Term::TRUE);
                for (target, condition) in [(then, holds), (otherwise, fails)] {
                    let path = self.restrict(before, condition);
                    self.go(*target, State { path, values: state.values.clone() });
                }
            }
            Exit::Call(call) => self.call(call, state),
            Exit::Return => self.conclude(Subject::Returns(self.procedure), None, &state),
            Exit::Fail(failure) => {
                let guard = self.paths.condition(state.path);
                self.region.endings.push(Ending { guard, failure: failure.clone() });
                failures.push(State { path: state.path, values: Table::default() });
            }
            Exit::Stop => {}
        }
    }

    fn call(&mut self, call: &Call, mut state: State) {
        let callee = &self.program.procedures[call.procedure.0];
        let across = |own: &[Variable], theirs: &[Variable]| -> FxHashMap<Variable, Variable> {
            own.iter().copied().zip(theirs.iter().copied()).collect()
        };
        let given = across(&callee.inputs, &call.arguments);
        let mut arguments: Vec<Term> =
            self.cuts.inputs(call.procedure).map(|it| state.value(given[&it])).collect();
        if self.summary.may_fail[call.procedure.0] {
            let predicate = self.predicate(Subject::Fails(call.procedure));
            let fails = Atom { predicate, arguments: arguments.clone() };
            self.conclude(Subject::Fails(self.procedure), Some(fails), &state);
        }
        if matches!(self.program.blocks[call.next.0].exit, Exit::Stop) {
            return;
        }
        let received = across(&callee.outputs, &call.results);
        for output in self.summary.liveness.at_return[call.procedure.0].variables() {
            let symbol = self.computed(received[&output], None);
            state.set(received[&output], symbol);
            arguments.push(symbol);
        }
        let predicate = self.predicate(Subject::Returns(call.procedure));
        self.conclude(Subject::Reaches(call.next), Some(Atom { predicate, arguments }), &state);
    }

    fn conclude(&mut self, subject: Subject, call: Option<Atom>, state: &State) {
        let head = (subject != Subject::Fails(ProcedureId::START)).then(|| {
            let predicate = self.predicate(subject);
            let inputs = self.cuts.inputs(self.procedure).count();
            let parameters = self.system.predicates[predicate].parameters.iter().enumerate();
            let arguments = parameters.map(|(position, it)| {
                self.initial
                    .get(it.variable)
                    .filter(|_| position < inputs)
                    .unwrap_or_else(|| state.value(it.variable))
            });
            Atom { predicate, arguments: arguments.collect() }
        });
        let path = self.paths.condition(state.path);
        let atoms = self.start.iter().chain(&call).chain(&head);
        let mut roots: Vec<Term> =
            atoms.flat_map(|atom| atom.arguments.clone()).chain([path]).collect();
        let terms = &mut self.system.terms;
        let mut seen = FxHashSet::default();
        let mut constraint = Term::TRUE;
        while !roots.is_empty() {
            let cone = terms.cone(&roots, |term| seen.contains(&term));
            roots = cone.iter().filter_map(|term| self.facts.get(term)).copied().collect();
            constraint =
                roots.iter().fold(constraint, |all, &fact| terms.apply(Op::And, [all, fact]));
            seen.extend(cone);
        }
        let constraint = terms.apply(Op::And, [constraint, path]);
        if constraint != Term::FALSE {
            let region = self.system.regions.len();
            let start = self.start.clone();
            self.system.clauses.push(Clause {
                start,
                call,
                constraint,
                head,
                region,
                symbols: Vec::new(),
            });
        }
    }
}
