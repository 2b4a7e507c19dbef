//! The one question that PDR asks: can a transition lead from the frames into a cube?
//!
//! Transitions with the same sources share an incremental solver, which holds those frames. The
//! guard and the cube, with the update put in, are assumptions, so a query touches only the part of
//! the update that the cube speaks of.

use std::collections::BTreeSet;

use horn::{LocationId, Sort, Source, Substitution, Term, TransitionId, Valuation};
use indexmap::IndexSet;
use smt::{Arithmetic, Solver, Undecided};

use super::cube::Cube;
use super::frames::{FOREVER, Frames, Level};
use crate::shared::Workspace;

/// A solver is made anew after this many queries and two more for each lemma, since the
/// assumptions of old queries stay in it and slow it down.
const LIFETIME: usize = 300;
/// The most solvers at a time; each takes about a megabyte.
const SOLVERS: usize = 128;

/// A cube that is excluded up to a level.
pub struct Blocked {
    pub cube: Cube,
    pub level: Level,
}

/// What a query about all transitions into a cube comes to.
pub enum Reply {
    /// None leads into this part of the cube.
    Blocked(Blocked),
    /// This one does, and [`Oracle::model`] says how.
    Open(TransitionId),
}

/// A solver with the frames of some sources in it.
struct Loaded {
    solver: Solver,
    /// The frames' clock, and each source's count of invariants, when it was last brought up to date.
    clock: u64,
    invariants: Vec<usize>,
    levels: BTreeSet<Level>,
    queries: usize,
}

/// How the queries about one transition are put.
struct Wiring {
    /// The position of its solver.
    solver: usize,
    pullback: Substitution,
}

pub struct Oracle {
    pub arithmetic: Arithmetic,
    solvers: Vec<Option<Loaded>>,
    transitions: Vec<Wiring>,
    /// The transitions into each location and then into the error, the last one that was open first.
    incoming: Vec<Vec<TransitionId>>,
    /// For each level, the literal that switches its lemmas on.
    switches: Vec<Term>,
}

impl Oracle {
    pub fn new(ws: &Workspace) -> Oracle {
        let system = ws.system;
        let mut groups = IndexSet::new();
        let transitions = system.transitions.iter().map(|transition| {
            let sources: Vec<LocationId> =
                transition.sources.iter().map(|source| source.location).collect();
            Wiring { solver: groups.insert_full(sources).0, pullback: system.pullback(transition) }
        });
        let transitions = transitions.collect();
        let targets = system.location_ids().map(Some).chain([None]);
        Oracle {
            arithmetic: Arithmetic::Simplex,
            solvers: groups.iter().map(|_| None).collect(),
            transitions,
            incoming: targets.map(|target| ws.incoming(target).to_vec()).collect(),
            switches: Vec::new(),
        }
    }

    /// Starts afresh with Z3's other arithmetic, after a query that was too hard.
    pub fn change_arithmetic(&mut self) {
        self.arithmetic = self.arithmetic.other();
        self.solvers.fill_with(|| None);
    }

    /// The literals of `cube`, which is at the target of transition `id`, as they read before it.
    pub fn before(&mut self, ws: &mut Workspace, id: TransitionId, cube: &[Term]) -> Vec<Term> {
        self.transitions[id.index()].pullback.apply_all(&mut ws.cx.terms, cube)
    }

    /// Whether `cube` can be entered from outside itself and within the frames below `level`.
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
        let before = self.before(ws, id, cube);
        let is_loop = |source: &&Source| Some(source.location) == transition.target;
        if before == cube && transition.sources.first().filter(is_loop).is_some() {
            return Ok(Some(FOREVER));
        }
        let mut literals: Vec<(Term, Term)> = cube.iter().copied().zip(before).collect();
        literals.sort_by_key(|(literal, _)| !core.contains(literal));
        if let Some((literal, _)) = literals.iter().find(|(_, before)| *before == Term::FALSE) {
            core.extend((!core.contains(literal)).then_some(*literal));
            return Ok(Some(FOREVER));
        }
        let empty_until = |source: &Source| frames.level_of(&ws.cx.terms, source.location, &[]);
        if let Some(until) =
            transition.sources.iter().filter_map(empty_until).max().filter(|until| *until >= level)
        {
            return Ok(Some(until));
        }
        let inside = ws.cx.terms.and(cube.iter().copied());
        let outside = ws.cx.terms.not(inside);
        let sources = transition.sources.iter().filter(is_loop);
        let mut assumptions: Vec<Term> =
            sources.map(|source| ws.system.at_source(&mut ws.cx.terms, source, outside)).collect();
        assumptions.extend(literals.iter().map(|(_, before)| *before));
        if self.check(ws, frames, id, level, &assumptions)? {
            return Ok(None);
        }
        let mut used = self.loaded(id).solver.core();
        for (literal, before) in literals {
            if let Some(position) = used.iter().position(|term| *term == before) {
                used.swap_remove(position);
                core.extend((!core.contains(&literal)).then_some(literal));
            }
        }
        Ok(Some(
            used.iter()
                .filter_map(|term| self.switches.binary_search(term).ok())
                .min()
                .unwrap_or(FOREVER),
        ))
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
        let position = self.transitions[id.index()].solver;
        let lemmas: usize =
            transition.sources.iter().map(|source| frames.at(source.location).len()).sum();
        let kept =
            self.solvers[position].take().filter(|loaded| loaded.queries < LIFETIME + 2 * lemmas);
        let mut loaded = kept.unwrap_or_else(|| self.fresh(ws, transition.sources.len()));
        self.update(ws, frames, &transition.sources, &mut loaded);
        let mut all = vec![transition.guard];
        all.extend(loaded.levels.range(level..).rev().map(|level| self.switches[*level]));
        all.extend(assumptions);
        all.retain(|assumption| *assumption != Term::TRUE);
        loaded.queries += 1;
        self.solvers[position].insert(loaded).solver.check(ws.cx, &all)
    }

    /// The model of the last query about transition `id`.
    pub fn model(&self, ws: &mut Workspace, id: TransitionId) -> Result<Valuation, Undecided> {
        self.loaded(id).solver.valuation(ws.cx, &ws.system.transition(id).variables())
    }

    fn loaded(&self, id: TransitionId) -> &Loaded {
        self.solvers[self.transitions[id.index()].solver].as_ref().expect("it has just been asked")
    }

    fn fresh(&mut self, ws: &mut Workspace, sources: usize) -> Loaded {
        if self.solvers.iter().flatten().count() >= SOLVERS {
            let idle = self.solvers.iter_mut().filter(|slot| slot.is_some());
            idle.min_by_key(|slot| slot.as_ref().map(|loaded| loaded.clock)).map(Option::take);
        }
        let solver = Solver::new(ws.cx, self.arithmetic);
        Loaded {
            solver,
            clock: 0,
            invariants: vec![0; sources],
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
            let invariants = ws.lemmas.at(source.location);
            let mut formulas = invariants[std::mem::replace(known, invariants.len())..].to_vec();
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
