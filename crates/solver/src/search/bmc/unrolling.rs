//! Derivations of a fixed number of steps, as one incremental query.
//!
//! Each slot holds the state after a step. A piece with one source takes it from the slot before,
//! and one with several takes each from any earlier slot, so a fact that is needed twice is shared.

use horn::{LocationId, Sort, State, Substitution, Term, Terms, Transition, Valuation, Var};
use rand::prelude::*;
use rustc_hash::FxHashMap;
use smt::{Context, Decide, Procedure, Undecided};

use super::pieces::{PieceId, PieceUse, Pieces};
use crate::knowledge::{IndexedSystem, Workspace};
use crate::samples::{Dataset, Implication};

/// A state at some location, and the condition under which a slot has it.
#[derive(Clone)]
struct SymbolicState {
    condition: Term,
    values: Vec<Term>,
}

/// What can be the case after one step.
struct Slot {
    /// For each location, its state if the slot can be there.
    states: Vec<Option<SymbolicState>>,
    /// The pieces that can fill it.
    instances: Vec<Instance>,
}

/// An instance, and the state that it leads to.
struct Arrival {
    instance: Instance,
    values: Vec<Term>,
}

/// A step of a path, and the state after it.
pub struct Visit {
    pub piece: PieceUse,
    pub state: State,
}

/// A piece that a step may take.
struct Instance {
    piece: PieceId,
    is_taken: Term,
    /// The value of each of its variables.
    values: Vec<Term>,
}

pub struct Unrolling {
    solver: Box<dyn Decide>,
    procedure: Procedure,
    asserted: Vec<Term>,
    variables: Vec<Var>,
    slots: Vec<Slot>,
    /// The ways into the error from the last slot, once they have been written down.
    errors: Option<Vec<Instance>>,
    size: usize,
}

impl Unrolling {
    pub fn new(cx: &mut Context, procedure: Procedure) -> Unrolling {
        Unrolling {
            solver: procedure.solver(cx),
            procedure,
            asserted: Vec::new(),
            variables: Vec::new(),
            slots: Vec::new(),
            errors: None,
            size: 0,
        }
    }

    pub fn bytes(&self) -> u64 {
        self.procedure.bytes() + self.solver.bytes()
    }

    pub fn depth(&self) -> usize {
        self.slots.len()
    }

    fn assert(&mut self, cx: &mut Context, formula: Term) {
        self.solver.assert(cx, formula);
        self.asserted.push(formula);
    }

    fn fresh(&mut self, terms: &mut Terms, sort: Sort) -> Term {
        self.variables.push(terms.var("", sort));
        self.variables[self.variables.len() - 1].term()
    }

    /// The premise at `location` of a piece with `count` sources, chosen among earlier slots.
    fn premise(
        &mut self,
        terms: &mut Terms,
        system: &IndexedSystem,
        location: LocationId,
        count: usize,
    ) -> Option<SymbolicState> {
        let earlier = self.slots.iter().rev().take(if count == 1 { 1 } else { usize::MAX });
        let states: Vec<SymbolicState> =
            earlier.filter_map(|slot| slot.states[location.index()].clone()).collect();
        if states.len() <= 1 {
            return states.into_iter().next();
        }
        let variables = system.variables(location).iter();
        let state: Vec<Term> =
            variables.map(|var| self.fresh(terms, terms.sort(var.term()))).collect();
        let choices: Vec<Term> =
            states.into_iter().map(|arrival| with_state(terms, arrival, &state)).collect();
        Some(SymbolicState { condition: terms.or(choices), values: state })
    }

    /// The next step by `piece`, if it can be taken, and the state that it leads to.
    fn instance(
        &mut self,
        terms: &mut Terms,
        system: &IndexedSystem,
        id: PieceId,
        piece: &Transition,
    ) -> Option<Arrival> {
        if piece.sources.is_empty()
            && piece.target.is_some()
            && system.is_linear
            && self.depth() > 0
        {
            return None;
        }
        let mut conditions = Vec::new();
        let mut values = Vec::new();
        for source in &piece.sources {
            let state = self.premise(terms, system, source.location, piece.sources.len())?;
            conditions.push(state.condition);
            values.extend(state.values);
        }
        values.extend(piece.inputs.iter().map(|var| self.fresh(terms, terms.sort(var.term()))));
        let mut instance = Substitution::of(&piece.variables(), &values);
        conditions.push(instance.apply(terms, piece.guard));
        let is_taken = Some(terms.and(conditions)).filter(|condition| *condition != Term::FALSE)?;
        Some(Arrival {
            instance: Instance { piece: id, is_taken, values },
            values: instance.apply_all(terms, &piece.update),
        })
    }

    /// Adds a slot. Returns false if no derivation is that long, or the unrolling is too large.
    pub fn deepen(&mut self, ws: &mut Workspace, pieces: &Pieces) -> bool {
        let before = ws.cx.terms.count();
        let system = ws.system;
        let mut arrivals: Vec<Vec<Arrival>> = system.location_ids().map(|_| Vec::new()).collect();
        for (id, piece) in pieces.iter() {
            if let Some(target) = piece.target {
                arrivals[target.index()].extend(self.instance(
                    &mut ws.cx.terms,
                    ws.system,
                    id,
                    piece,
                ));
            }
        }
        let mut states = Vec::new();
        let mut instances = Vec::new();
        let mut shared = FxHashMap::default();
        for (location, arrivals) in system.location_ids().zip(arrivals) {
            states.push(
                (!arrivals.is_empty())
                    .then(|| self.join(ws, location, arrivals, &mut shared, &mut instances)),
            );
        }
        let is_filled = ws.cx.terms.or(states.iter().flatten().map(|state| state.condition));
        self.assert(ws.cx, is_filled);
        self.slots.push(Slot { states, instances });
        self.errors = None;
        self.size += ws.cx.terms.count() - before;
        ws.cx.spend(40 * (ws.cx.terms.count() - before) as u64);
        is_filled != Term::FALSE && self.size < ws.tuning.bmc.terms
    }

    /// Joins the ways to `location`. A value on which they agree needs no variable if it is simple.
    fn join(
        &mut self,
        ws: &mut Workspace,
        location: LocationId,
        arrivals: Vec<Arrival>,
        shared: &mut FxHashMap<Var, Term>,
        instances: &mut Vec<Instance>,
    ) -> SymbolicState {
        let variables = ws.system.variables(location);
        let mut state = Vec::new();
        for (position, var) in variables.iter().enumerate() {
            let value = arrivals[0].values[position];
            let is_plain = ws.cx.terms.depth(value) <= 1
                && arrivals.iter().all(|arrival| arrival.values[position] == value);
            let sort = ws.cx.terms.sort(var.term());
            state.push(if is_plain {
                value
            } else {
                *shared.entry(*var).or_insert_with(|| self.fresh(&mut ws.cx.terms, sort))
            });
        }
        let is_there = self.fresh(&mut ws.cx.terms, Sort::Bool);
        let first = instances.len();
        for Arrival { instance, values } in arrivals {
            instances.push(Instance {
                is_taken: with_state(
                    &mut ws.cx.terms,
                    SymbolicState { condition: instance.is_taken, values },
                    &state,
                ),
                ..instance
            });
        }
        let terms = &mut ws.cx.terms;
        let mut conjuncts =
            vec![terms.or(instances[first..].iter().map(|instance| instance.is_taken))];
        let literals = ws
            .known
            .lemmas(location)
            .iter()
            .filter(|lemma| terms.is_atom(terms.unsigned(**lemma).0))
            .filter(|lemma| self.procedure.takes(terms, [**lemma]));
        let literals: Vec<Term> = literals.copied().collect();
        conjuncts.extend(Substitution::of(variables, &state).apply_all(terms, &literals));
        let definition = terms.and(conjuncts);
        let definition = terms.implies(is_there, definition);
        self.assert(ws.cx, definition);
        SymbolicState { condition: is_there, values: state }
    }

    fn solve(
        &mut self,
        cx: &mut Context,
        assumption: Term,
    ) -> Result<Option<Valuation>, Undecided> {
        self.solver.solve(cx, &[assumption], &self.variables).inspect_err(|Undecided| {
            if self.procedure.change() {
                self.solver = self.procedure.solver(cx);
                self.asserted.iter().for_each(|formula| self.solver.assert(cx, *formula));
            }
        })
    }

    /// Takes it as known that there is no error right after the last slot.
    pub fn skip_errors(&mut self) {
        self.errors = Some(Vec::new());
    }

    /// Steps that reach the error right after the last slot, if there are any.
    pub fn find_error(
        &mut self,
        cx: &mut Context,
        system: &IndexedSystem,
        pieces: &Pieces,
    ) -> Result<Option<Dataset>, Undecided> {
        let errors = self.errors.take().unwrap_or_else(|| {
            let errors = pieces.iter().filter(|(_, piece)| piece.target.is_none());
            errors
                .filter_map(|(id, piece)| {
                    Some(self.instance(&mut cx.terms, system, id, piece)?.instance)
                })
                .collect()
        });
        let fails =
            cx.terms.or(self.errors.insert(errors).iter().map(|instance| instance.is_taken));
        let Some(mut model) = (if fails == Term::FALSE { None } else { self.solve(cx, fails)? })
        else {
            self.errors = Some(Vec::new());
            return Ok(None);
        };
        let mut dataset = Dataset::default();
        for instance in
            self.slots.iter().flat_map(|slot| &slot.instances).chain(self.errors.iter().flatten())
        {
            if model.holds(&cx.terms, instance.is_taken) {
                let piece = pieces.get(instance.piece);
                let mut valuation =
                    Valuation::of(&piece.variables(), &model.values(&cx.terms, &instance.values));
                let taken = pieces
                    .to_segment(instance.piece, &valuation.of_variables(&cx.terms, &piece.inputs));
                dataset.add(Implication::of_segment(&cx.terms, taken, piece, &mut valuation));
            }
        }
        Ok(Some(dataset))
    }

    /// Finds a path that ends with a random piece. Returns its last steps, traced back for as long
    /// as each has exactly one source.
    pub fn some_path(
        &mut self,
        cx: &mut Context,
        rng: &mut SmallRng,
        pieces: &Pieces,
    ) -> Result<Vec<Visit>, Undecided> {
        let last_step = self.slots.last().and_then(|slot| slot.instances.choose(rng));
        let Some((is_taken, mut location)) =
            last_step.map(|last| (last.is_taken, pieces.get(last.piece).target))
        else {
            return Ok(Vec::new());
        };
        let Some(mut model) = self.solve(cx, is_taken)? else { return Ok(Vec::new()) };
        let mut path = Vec::new();
        let terms = &cx.terms;
        for Slot { instances, .. } in self.slots.iter().rev() {
            let mut arrivals =
                instances.iter().filter(|instance| pieces.get(instance.piece).target == location);
            let Some(instance) = arrivals.find(|instance| model.holds(terms, instance.is_taken))
            else {
                break;
            };
            let piece = pieces.get(instance.piece);
            let mut valuation =
                Valuation::of(&piece.variables(), &model.values(terms, &instance.values));
            let used = PieceUse {
                id: instance.piece,
                inputs: valuation.of_variables(terms, &piece.inputs),
            };
            path.extend(
                piece.conclusion(terms, &mut valuation).map(|state| Visit { piece: used, state }),
            );
            let [source] = &piece.sources[..] else { break };
            location = Some(source.location);
        }
        path.reverse();
        Ok(path)
    }
}

/// The condition of a symbolic state, and that its values are `state`.
fn with_state(
    terms: &mut Terms,
    SymbolicState { condition, values }: SymbolicState,
    state: &[Term],
) -> Term {
    let equations: Vec<Term> =
        state.iter().zip(values).map(|(own, value)| terms.eq(*own, value)).collect();
    terms.and(equations.into_iter().chain([condition]))
}
