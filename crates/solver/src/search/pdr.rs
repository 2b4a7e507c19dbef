//! Property-directed reachability (PDR), or IC3 (Bradley, *SAT-Based Model Checking without
//! Unrolling*), with Spacer's summaries for transitions that have several sources (Komuravelli et
//! al., *SMT-Based Model Checking for Recursive Programs*).
//!
//! Each round blocks the error one level higher and then propagates the lemmas. A proof obligation
//! (a cube to block) is either excluded by a new lemma, or shown reachable from the summaries, or
//! yields a predecessor obligation by model-based projection.

mod clusters;
mod cores;
mod covering;
mod cube;
mod frames;
mod generalize;
mod k_induction;
mod obligations;
mod oracle;
mod predicates;
mod strengthening;
mod summaries;
mod window;

use std::rc::Rc;

use clusters::Clusters;
use frames::{FOREVER, Frames, Level};
use generalize::Generalization;
use horn::{LocationId, State, Term, TransitionId, Valuation};
pub use k_induction::K_INDUCTION;
use obligations::{Parent, ProofObligation, ProofObligations};
use oracle::{Blocked, Oracle, Reply};
use smt::{Arithmetic, Procedure, Undecided};
use summaries::Summaries;

use super::interface::{Answer, Checkpoint, Progress, Search, SearchKind, proved};
use crate::knowledge::{Conjuncts, SharedFact, Workspace};
use crate::options::EngineKind;
use crate::samples::{Implication, StateIndex};

pub const PLAIN: SearchKind = SearchKind {
    name: "pdr",
    engine: EngineKind::Pdr,
    applies: |_, _, _| true,
    start: |ws| Box::new(Pdr::new(ws, Tactic::Plain)),
};
pub const DEEP: SearchKind =
    SearchKind { name: "deep pdr", start: |ws| Box::new(Pdr::new(ws, Tactic::Deep)), ..PLAIN };
pub const PREDICATES: SearchKind = SearchKind {
    name: "predicate pdr",
    start: |ws| Box::new(Pdr::new(ws, Tactic::Predicates)),
    ..PLAIN
};

pub const ON_BITS: SearchKind = SearchKind {
    name: "pdr on bits",
    applies: |terms, system, _| system.is_finite(terms) && system.is_blastable(terms),
    start: |ws| Box::new(Pdr::new(ws, Tactic::Bits)),
    ..PLAIN
};

pub const BITWISE: SearchKind = SearchKind {
    name: "bitwise pdr",
    applies: |terms, system, options| {
        !system.is_scalar && (ON_BITS.applies)(terms, system, options)
    },
    start: |ws| Box::new(Pdr::new(ws, Tactic::SingleBits)),
    ..PLAIN
};

/// A model of one step by a transition, with the summaries that contain its source states.
struct CoveredModel {
    model: Valuation,
    /// For each source, a summary that has its state, if one does.
    covers: Vec<Option<Term>>,
}

/// How lemmas are found. Different tactics succeed on different systems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tactic {
    /// Generalises the projected cubes by cores, by dropping literals and by adding up bounds.
    Plain,
    /// Also blocks counterexamples to generalisation (CTGs), which keep a lemma from being
    /// stronger.
    Deep,
    /// Over the system's own atoms where that can be done, as in implicit predicate abstraction
    /// (Cimatti et al., *IC3 Modulo Theories via Implicit Predicate Abstraction*).
    Predicates,
    /// The plain one, with a SAT solver in the place of Z3.
    Bits,
    /// With a SAT solver too, over the atoms and the single bits of the state, as for hardware.
    SingleBits,
}

pub struct Pdr {
    tactic: Tactic,
    tuning: tuning::Pdr,
    frames: Frames,
    oracle: Oracle,
    summaries: Summaries,
    obligations: ProofObligations,
    clusters: Clusters,
    reached: StateIndex,
    predicates: Option<Conjuncts>,
    /// The frame from which this round excludes the error.
    depth: Level,
    /// The next level to propagate, once the error is blocked in this round.
    propagated: Level,
}

impl Search for Pdr {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        self.reached.refresh(ws.known, ws.tuning);
        let progress = match self.obligations.first() {
            Some((obligation, level)) => self.discharge(ws, &obligation, level),
            None => self.propagate(ws),
        };
        progress.inspect_err(|Undecided| self.oracle.change_arithmetic())
    }

    fn bytes(&self) -> u64 {
        self.oracle.bytes()
    }

    fn suspend(self: Box<Self>) -> Option<Checkpoint> {
        let Pdr { tactic, frames, depth, .. } = *self;
        Some(Box::new(move |ws, migration| {
            let fresh = Pdr::new(ws, tactic);
            let obligations = ProofObligations::of_error(depth + 1);
            Box::new(match frames.migrate(&mut ws.cx.terms, ws.tuning, migration) {
                Some(frames) => Pdr { frames, depth, obligations, ..fresh },
                None => fresh,
            })
        }))
    }
}

impl Pdr {
    pub fn new(ws: &mut Workspace, tactic: Tactic) -> Pdr {
        let procedure = match tactic {
            Tactic::Bits | Tactic::SingleBits => Procedure::on_bits(0),
            Tactic::Plain | Tactic::Deep | Tactic::Predicates => {
                Procedure::Z3(Arithmetic::best_for(&ws.cx.terms, ws.system.roots()))
            }
        };
        Pdr {
            tactic,
            tuning: ws.tuning.pdr,
            frames: Frames::new(ws),
            oracle: Oracle::new(ws, procedure),
            summaries: Summaries::new(ws.system),
            obligations: ProofObligations::of_error(2),
            clusters: Clusters::default(),
            reached: StateIndex::new(ws.system),
            predicates: match tactic {
                Tactic::Predicates => Some(predicates::of_text(ws)),
                Tactic::SingleBits => Some(predicates::with_bits(ws)),
                Tactic::Plain | Tactic::Deep | Tactic::Bits => None,
            },
            depth: 1,
            propagated: 0,
        }
    }

    fn discharge(
        &mut self,
        ws: &mut Workspace,
        obligation: &Rc<ProofObligation>,
        level: Level,
    ) -> Result<Progress, Undecided> {
        let location = obligation.location();
        let known =
            location.and_then(|at| self.frames.level_of(&ws.cx.terms, at, &obligation.cube));
        if let Some(known) = known.filter(|known| *known >= level) {
            self.postpone(known);
            return Ok(Progress::Ongoing);
        }
        if let Some(witness) = &obligation.witness
            && self.block_by_predicates(ws, witness, level)?
        {
            return Ok(Progress::Ongoing);
        }
        match self.oracle.block(ws, &self.frames, location, &obligation.cube, level)? {
            Reply::Blocked(Blocked { level: FOREVER, .. }) if location.is_none() => {
                return Ok(proved(ws, &[], "frames"));
            }
            Reply::Blocked(core) => self.learn(ws, obligation, level, core)?,
            Reply::Open(id) => {
                let model = self.oracle.model(ws.cx, ws.system, id)?;
                let step = self.prefer_summaries(ws, obligation, id, level - 1, model)?;
                if step.covers.iter().all(Option::is_some) {
                    return self.reach(ws, obligation.clone(), id, step);
                }
                let child = self.predecessor(ws, obligation, id, level - 1, step);
                self.obligations.push(child, level - 1);
            }
        }
        Ok(Progress::Ongoing)
    }

    /// Tries to block all states that agree with `witness` on the system's own atoms. That is as
    /// good as blocking its obligation, since the parent then has to find another predecessor.
    fn block_by_predicates(
        &mut self,
        ws: &mut Workspace,
        witness: &State,
        goal: Level,
    ) -> Result<bool, Undecided> {
        let Some(predicates) = &self.predicates else { return Ok(false) };
        let location = witness.location;
        let cube = cube::of_state(
            &mut ws.cx.terms,
            ws.system,
            witness,
            predicates[location.index()].iter().copied(),
        );
        let known = self.frames.level_of(&ws.cx.terms, location, &cube);
        if let Some(known) = known.filter(|known| *known >= goal) {
            self.postpone(known);
            return Ok(true);
        }
        let reply = self.oracle.block(ws, &self.frames, Some(location), &cube, goal)?;
        let Reply::Blocked(core) = reply else { return Ok(false) };
        let Blocked { cube, level } = self.generalization(location, goal, core).run(ws, &cube)?;
        self.postpone(level);
        self.frames.add(ws.cx, ws.known, location, cube, level);
        Ok(true)
    }

    fn generalization(&mut self, at: LocationId, goal: Level, core: Blocked) -> Generalization<'_> {
        let Pdr { oracle, frames, reached, .. } = self;
        let mut generalization = Generalization::new(oracle, frames, reached, at, goal, core);
        if self.tactic == Tactic::Deep {
            generalization.deepen(&self.tuning);
        }
        generalization
    }

    /// Requeues the first obligation above `level`, within the depth, to find long counterexamples.
    fn postpone(&mut self, level: Level) {
        self.obligations.postpone((level < self.depth).then(|| level + 1));
    }

    /// Generalises `core`, the part of the obligation that is blocked at level `goal`, to a lemma.
    fn learn(
        &mut self,
        ws: &mut Workspace,
        obligation: &ProofObligation,
        goal: Level,
        core: Blocked,
    ) -> Result<(), Undecided> {
        let Some(witness) = &obligation.witness else {
            self.obligations.postpone(None);
            return Ok(());
        };
        let location = witness.location;
        let generalization = self.generalization(location, goal, core);
        let Blocked { cube, level } = generalization.run(ws, &obligation.cube)?;
        self.postpone(level);
        if level != FOREVER
            && let Some(wider) =
                self.clusters.suggest(ws, &mut self.reached, &cube, &obligation.cube, witness)
        {
            self.obligations.conjecture(
                wider,
                witness.clone(),
                level.min(self.depth),
                &ws.tuning.pdr,
            );
        }
        self.frames.add(ws.cx, ws.known, location, cube, level);
        Ok(())
    }

    /// Improves `model` until as many of the first sources as possible are in summaries.
    fn prefer_summaries(
        &mut self,
        ws: &mut Workspace,
        obligation: &ProofObligation,
        id: TransitionId,
        level: Level,
        mut model: Valuation,
    ) -> Result<CoveredModel, Undecided> {
        loop {
            let covers = self.summaries.covers(ws.cx, ws.system, ws.system.transition(id), &model);
            let Some(open) = covers.iter().position(Option::is_none) else {
                return Ok(CoveredModel { model, covers });
            };
            match self.step_from_summaries(ws, obligation, id, level, open + 1)? {
                Some(better) => model = better,
                None => return Ok(CoveredModel { model, covers }),
            }
        }
    }

    /// A step into the obligation from frame `level`, with its first `count` sources in summaries.
    fn step_from_summaries(
        &mut self,
        ws: &mut Workspace,
        obligation: &ProofObligation,
        id: TransitionId,
        level: Level,
        count: usize,
    ) -> Result<Option<Valuation>, Undecided> {
        let mut assumptions = self.oracle.before(&mut ws.cx.terms, id, &obligation.cube);
        for source in &ws.system.transition(id).sources[..count] {
            let reachable = self.summaries.formula(&mut ws.cx.terms, source.location);
            assumptions.push(ws.system.at_source(&mut ws.cx.terms, source, reachable));
        }
        if assumptions.contains(&Term::FALSE)
            || !self.oracle.check(ws, &self.frames, id, level, &assumptions)?
        {
            return Ok(None);
        }
        self.oracle.model(ws.cx, ws.system, id).map(Some)
    }

    /// The obligation for the first source of a step that is in no summary.
    fn predecessor(
        &mut self,
        ws: &mut Workspace,
        parent: &Rc<ProofObligation>,
        id: TransitionId,
        level: Level,
        CoveredModel { mut model, covers }: CoveredModel,
    ) -> ProofObligation {
        let transition = ws.system.transition(id);
        let open = covers.iter().position(Option::is_none).expect("some source is not reached");
        let mut conjuncts = self.oracle.before(&mut ws.cx.terms, id, &parent.cube);
        conjuncts.push(transition.guard);
        for (position, (source, cover)) in transition.sources.iter().zip(covers).enumerate() {
            if position != open {
                conjuncts.push(cover.unwrap_or_else(|| {
                    let frame =
                        self.frames.formula(&mut ws.cx.terms, ws.known, source.location, level);
                    ws.system.at_source(&mut ws.cx.terms, source, frame)
                }));
            }
        }
        let source = &transition.sources[open];
        let witness = transition.premises(&ws.cx.terms, &model).swap_remove(open);
        // A conjunction of many disjunctions has too many cubes to be blocked one by one.
        let count = self.obligations.count_child(parent, id);
        let has_many = count > self.tuning.split_predecessors
            && cube::count(&ws.cx.terms, &conjuncts) > self.tuning.listed_cubes;
        let projection = if has_many { cube::coarsely_at_source } else { cube::at_source };
        let cube = projection(ws.cx, ws.system, source, &conjuncts, &mut model);
        if parent.conjecture.is_none() && ws.system.is_linear {
            ws.known.facts.add(SharedFact::Bad(witness.clone()));
        }
        ProofObligation {
            witness: Some(witness),
            cube,
            parent: Some(Parent { obligation: parent.clone(), transition: id }),
            conjecture: parent.conjecture,
        }
    }

    /// Records that `obligation` is reachable, and then tries to reach each ancestor in turn.
    fn reach(
        &mut self,
        ws: &mut Workspace,
        mut obligation: Rc<ProofObligation>,
        mut id: TransitionId,
        CoveredModel { mut model, mut covers }: CoveredModel,
    ) -> Result<Progress, Undecided> {
        loop {
            if obligation.witness.is_none() {
                let last =
                    Implication::of_step(&ws.cx.terms, id, ws.system.transition(id), &mut model);
                return Ok(Progress::Found {
                    answer: Answer::Unsafe(self.summaries.derivation(ws.cx, ws.system, last)?),
                    step: "obligations",
                });
            }
            self.summaries.add(ws, id, covers.into_iter().flatten().collect(), model);
            self.obligations.remove(&obligation);
            let Some(parent) = obligation.parent.clone() else { return Ok(Progress::Ongoing) };
            Parent { obligation, transition: id } = parent;
            let transition = ws.system.transition(id);
            let step =
                self.step_from_summaries(ws, &obligation, id, FOREVER, transition.sources.len())?;
            let Some(step) = step else { return Ok(Progress::Ongoing) };
            covers = self.summaries.covers(ws.cx, ws.system, transition, &step);
            model = step;
        }
    }

    /// Propagates the lemmas of one level, and after the last level begins the next round.
    fn propagate(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        let level = self.propagated;
        for (location, cube) in self.frames.movable(ws, level) {
            if self.frames.level_of(&ws.cx.terms, location, &cube) > Some(level) {
                continue;
            }
            match self.oracle.block(ws, &self.frames, Some(location), &cube, level + 1)? {
                Reply::Blocked(core) => {
                    self.frames.add(ws.cx, ws.known, location, cube, core.level)
                }
                Reply::Open(id) => {
                    let model = self.oracle.model(ws.cx, ws.system, id)?;
                    let premises = ws.system.transition(id).premises(&ws.cx.terms, &model);
                    self.frames.note_ctp(location, &cube, premises);
                }
            }
        }
        if self.frames.close(ws.system, ws.known, level) {
            return Ok(proved(ws, &[], "frames"));
        }
        self.propagated += 1;
        if self.propagated > self.depth {
            log::info!("pdr: no error within {} steps; {} lemmas", self.depth, self.frames.count());
            self.frames.publish(ws, self.propagated.max(ws.tuning.sharing.blocked_level));
            ws.known.safe_depth = ws.known.safe_depth.max(self.depth);
            self.depth += 1;
            self.propagated = 0;
            self.obligations = ProofObligations::of_error(self.depth + 1);
            ws.monitor.lock().frames = self.depth;
        }
        Ok(Progress::Ongoing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{pairs, verdict};

    #[test]
    fn each_tactic_proves_and_refutes() {
        for kind in [PLAIN, DEEP, PREDICATES] {
            assert_eq!(verdict(&kind, &pairs("(<= y 20)")), "safe");
            assert_eq!(verdict(&kind, &pairs("(<= y 19)")), "unsafe");
        }
    }
}
