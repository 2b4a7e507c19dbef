//! The query of property-directed reachability: can a transition lead from the frames into a cube?
//!
//! Transitions with the same sources share an incremental solver, which holds those frames. The
//! guard and the cube, with the update put in, are assumptions, so a query touches only the part of
//! the update that the cube speaks of.

use std::collections::BTreeSet;

use horn::{LocationId, Sort, Source, Substitution, Term, Terms, TransitionId, Valuation};
use indexmap::IndexSet;
use smt::{Context, Decide, Procedure, Undecided};

use super::cores::{Core, Cores};
use super::cube::Cube;
use super::frames::{FOREVER, Frames, Level};
use crate::knowledge::{IndexedSystem, Workspace};

/// What it costs to find an earlier core.
const CORE_WORK: u64 = 20;

/// A cube that is excluded up to a level.
pub struct Blocked {
    pub cube: Cube,
    pub level: Level,
}

/// What a query about all transitions into a cube comes to.
pub enum Reply {
    /// No transition leads into this cube, whose literals are a subset of those asked about.
    Blocked(Blocked),
    /// This transition leads into the cube, and [`Oracle::model`] says how.
    Open(TransitionId),
}

/// A solver with the frames of some sources in it.
struct Loaded {
    solver: Box<dyn Decide>,
    /// The frames' clock, and each source's count of invariants, at the last update.
    clock: u64,
    invariants: Vec<usize>,
    levels: BTreeSet<Level>,
    queries: usize,
}

/// How the queries about one transition are put.
struct Wiring {
    /// The position of its solver.
    solver: usize,
    /// Whether the solver serves this guard alone, and so asserts it instead of assuming it.
    is_alone: bool,
    pullback: Substitution,
    cores: Cores,
}

pub struct Oracle {
    pub procedure: Procedure,
    solvers: Vec<Option<Loaded>>,
    transitions: Vec<Wiring>,
    /// The transitions into each location and then the error, most recently open first.
    incoming: Vec<Vec<TransitionId>>,
    /// For each level, the literal that switches its lemmas on.
    switches: Vec<Term>,
}

impl Oracle {
    pub fn new(ws: &Workspace, procedure: Procedure) -> Oracle {
        let system = ws.system;
        let mut groups = IndexSet::new();
        let transitions = system.transitions.iter().map(|transition| {
            let sources: Vec<LocationId> =
                transition.sources.iter().map(|source| source.location).collect();
            let is_alone =
                ws.cx.terms.subterms([transition.guard]).len() > ws.tuning.pdr.shared_guard;
            let solver = groups.insert_full((sources, is_alone.then_some(transition.guard))).0;
            Wiring {
                solver,
                is_alone,
                pullback: system.pullback(transition),
                cores: Cores::default(),
            }
        });
        let transitions = transitions.collect();
        let targets = system.location_ids().map(Some).chain([None]);
        Oracle {
            procedure,
            solvers: groups.iter().map(|_| None).collect(),
            transitions,
            incoming: targets.map(|target| ws.system.incoming(target).to_vec()).collect(),
            switches: Vec::new(),
        }
    }

    /// Starts afresh with Z3's other arithmetic, after a query that was too hard.
    pub fn change_arithmetic(&mut self) {
        if self.procedure.change() {
            self.solvers.fill_with(|| None);
        }
    }

    pub fn bytes(&self) -> u64 {
        self.procedure.bytes()
            + self.solvers.iter().flatten().map(|it| it.solver.bytes()).sum::<u64>()
    }

    /// The pre-image of each literal of `cube` under the update of transition `id`.
    pub fn before(&mut self, terms: &mut Terms, id: TransitionId, cube: &[Term]) -> Vec<Term> {
        self.transitions[id.index()].pullback.apply_all(terms, cube)
    }

    /// Tests whether a step from frame `level - 1` can enter `cube` from outside (relative
    /// induction).
    pub fn block(
        &mut self,
        ws: &mut Workspace,
        frames: &Frames,
        target: Option<LocationId>,
        cube: &[Term],
        level: Level,
    ) -> Result<Reply, Undecided> {
        let list = target.map_or(self.incoming.len() - 1, LocationId::index);
        let mut core = Cube::new();
        let mut lowest = FOREVER;
        for position in 0..self.incoming[list].len() {
            let id = self.incoming[list][position];
            let Some(used) = self.block_one(ws, frames, id, cube, level - 1, &mut core)? else {
                self.incoming[list][..=position].rotate_right(1);
                return Ok(Reply::Open(id));
            };
            lowest = lowest.min(used);
        }
        core.sort_unstable();
        Ok(Reply::Blocked(Blocked { cube: core, level: lowest.saturating_add(1) }))
    }

    /// If transition `id` cannot enter `cube` from frame `level`, adds the literals that matter to
    /// `core` and returns the lowest level that does.
    fn block_one(
        &mut self,
        ws: &mut Workspace,
        frames: &Frames,
        id: TransitionId,
        cube: &[Term],
        level: Level,
        core: &mut Cube,
    ) -> Result<Option<Level>, Undecided> {
        let transition = ws.system.transition(id);
        let before = self.before(&mut ws.cx.terms, id, cube);
        let is_loop = |source: &&Source| Some(source.location) == transition.target;
        if before == cube && transition.sources.first().filter(is_loop).is_some() {
            return Ok(Some(FOREVER));
        }
        let mut literals: Vec<(Term, Term)> = cube.iter().copied().zip(before).collect();
        literals.sort_by_key(|(literal, _)| !core.contains(literal));
        if let Some((literal, _)) = literals.iter().find(|(_, before)| *before == Term::FALSE) {
            extend(core, &[*literal]);
            return Ok(Some(FOREVER));
        }
        let empty_until = |source: &Source| frames.level_of(&ws.cx.terms, source.location, &[]);
        if let Some(until) =
            transition.sources.iter().filter_map(empty_until).max().filter(|until| *until >= level)
        {
            return Ok(Some(until));
        }
        if let Some(known) = self.transitions[id.index()].cores.find(cube, level, core) {
            extend(core, &known.literals);
            ws.cx.spend(CORE_WORK);
            return Ok(Some(known.level));
        }
        let inside = ws.cx.terms.and(cube.iter().copied());
        let outside = ws.cx.terms.not(inside);
        let sources = transition.sources.iter().filter(is_loop);
        let mut assumptions: Vec<Term> =
            sources.map(|source| ws.system.at_source(&mut ws.cx.terms, source, outside)).collect();
        let outsides = assumptions.len();
        assumptions.extend(literals.iter().map(|(_, before)| *before));
        if self.check(ws, frames, id, level, &assumptions)? {
            return Ok(None);
        }
        let mut used = self.loaded(id).solver.core();
        let is_relative = assumptions[..outsides].iter().any(|outside| used.contains(outside));
        let levels = used.iter().filter_map(|term| self.switches.binary_search(term).ok());
        let level = levels.min().unwrap_or(FOREVER);
        let is_used = |(_, before): &(Term, Term)| {
            used.iter().position(|term| term == before).map(|at| used.swap_remove(at)).is_some()
        };
        let literals: Cube = literals.into_iter().filter(is_used).map(|pair| pair.0).collect();
        extend(core, &literals);
        let outside = is_relative.then(|| cube.to_vec());
        self.transitions[id.index()].cores.add(Core { literals, outside, level }, &ws.tuning.pdr);
        Ok(Some(level))
    }

    /// Whether transition `id` can be taken from frame `level` under `assumptions`.
    pub fn check(
        &mut self,
        ws: &mut Workspace,
        frames: &Frames,
        id: TransitionId,
        level: Level,
        assumptions: &[Term],
    ) -> Result<bool, Undecided> {
        let transition = ws.system.transition(id);
        let Wiring { solver: position, is_alone, .. } = self.transitions[id.index()];
        let lemmas: usize =
            transition.sources.iter().map(|source| frames.at(source.location).len()).sum();
        let kept = self.solvers[position]
            .take()
            .filter(|loaded| loaded.queries < ws.tuning.pdr.solver_lifetime + 2 * lemmas);
        let mut loaded = kept.unwrap_or_else(|| self.fresh(ws, id));
        self.update(ws, frames, &transition.sources, &mut loaded);
        let mut all = if is_alone { Vec::new() } else { vec![transition.guard] };
        all.extend(loaded.levels.range(level..).rev().map(|level| self.switches[*level]));
        all.extend(assumptions);
        all.retain(|assumption| *assumption != Term::TRUE);
        loaded.queries += 1;
        self.solvers[position].insert(loaded).solver.check(ws.cx, &all)
    }

    /// The model of the last query about transition `id`.
    pub fn model(
        &self,
        cx: &mut Context,
        system: &IndexedSystem,
        id: TransitionId,
    ) -> Result<Valuation, Undecided> {
        self.loaded(id).solver.valuation(cx, &system.transition(id).variables())
    }

    fn loaded(&self, id: TransitionId) -> &Loaded {
        self.solvers[self.transitions[id.index()].solver].as_ref().expect("it has just been asked")
    }

    fn fresh(&mut self, ws: &mut Workspace, id: TransitionId) -> Loaded {
        if self.solvers.iter().flatten().count() >= ws.tuning.pdr.solvers {
            let idle = self.solvers.iter_mut().filter(|slot| slot.is_some());
            idle.min_by_key(|slot| slot.as_ref().map(|loaded| loaded.clock)).map(Option::take);
        }
        let transition = ws.system.transition(id);
        let mut solver = self.procedure.solver(ws.cx);
        if self.transitions[id.index()].is_alone {
            solver.assert(ws.cx, transition.guard);
        }
        Loaded {
            solver,
            clock: 0,
            invariants: vec![0; transition.sources.len()],
            levels: BTreeSet::new(),
            queries: 0,
        }
    }

    fn update(
        &mut self,
        ws: &mut Workspace,
        frames: &Frames,
        sources: &[Source],
        loaded: &mut Loaded,
    ) {
        for (source, known) in sources.iter().zip(&mut loaded.invariants) {
            let invariants = ws.known.lemmas(source.location);
            let mut formulas = invariants[std::mem::replace(known, invariants.len())..].to_vec();
            formulas.retain(|it| self.procedure.takes(&ws.cx.terms, [*it]));
            let newer = frames
                .at(source.location)
                .iter()
                .rev()
                .take_while(|lemma| lemma.stamp > loaded.clock);
            for lemma in newer.filter(|lemma| lemma.level != FOREVER) {
                while self.switches.len() <= lemma.level {
                    self.switches.push(ws.cx.terms.var("level", Sort::Bool).term());
                }
                loaded.levels.insert(lemma.level);
                formulas.push(ws.cx.terms.implies(self.switches[lemma.level], lemma.clause));
            }
            for formula in formulas {
                let formula = ws.system.at_source(&mut ws.cx.terms, source, formula);
                loaded.solver.assert(ws.cx, formula);
            }
        }
        loaded.clock = frames.clock;
    }
}

fn extend(core: &mut Cube, literals: &[Term]) {
    for literal in literals {
        core.extend((!core.contains(literal)).then_some(*literal));
    }
}
