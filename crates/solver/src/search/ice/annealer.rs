//! The annealing engine: the paper's loop with simulated data, lemmas from the phases, and moves
//! over structure.

use anneal::{Candidate, Limits, MoveWeights, Shape, StructureSearch, Vocabulary};
use horn::{Invariant, Term};
use smt::Undecided;

use super::inductive_subset;
use super::teacher::Learner;
use super::verifier::Dispersion;
use crate::invariant::{AtomKind, Atoms, houdini, lemmas_are_safe, minimize};
use crate::samples::{Data, Implication, Reached, gather};
use crate::search::abstract_interpretation::Refinement;
use crate::search::interface::{Answer, Progress};
use crate::shared::{SharedFact, Workspace};

/// The runs before the first attempt; and the runs in a row without a new state that end them.
const FIRST_RUNS: u32 = 40;
const IDLE_RUNS: u32 = 8;
/// The parts of the work that go to simulation, to the phases and to annealing.
const PLANNED_SHARES: [u64; 3] = [1, 30, 6];
const LATER_SHARES: [u64; 3] = [1, 8, 12];
/// The moves in one time slice.
const SLICE: u64 = 100;
/// A search starts afresh after this many moves or rounds, and half as many more each time.
const RESTART_MOVES: u64 = 3_000;
const RESTART_ROUNDS: u64 = 40;
const SHAPE: Shape = Shape { cubes: 8, atoms: 10 };
const DISPERSION: Dispersion = Dispersion { count: 2, distance: 4, radius: 64 };
/// The coefficients and bounds that are allowed even if no mined atom has them.
const LEAST_LIMITS: Limits = Limits { coefficient: 12, bound: 1 << 24 };

#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    Simulation,
    Phases,
    Annealing,
}

pub struct Annealer {
    atoms: Atoms,
    has_deep_atoms: bool,
    reached: Reached,
    refinement: Refinement,
    /// The work spent on each activity, the latest activity, and the count when it began.
    spent: [u64; 3],
    activity: Activity,
    /// How many lemmas there were at the last test of safety.
    tested_lemmas: Option<usize>,
    vocabularies: Vec<Vocabulary>,
    weights: MoveWeights,
    search: Option<StructureSearch>,
    /// Where the next search starts.
    candidate: Option<Candidate>,
    rounds: u64,
    restarts: u64,
    /// How far it has read the shared facts.
    cursor: usize,
}

impl Annealer {
    pub fn new(ws: &mut Workspace) -> Annealer {
        let locations = ws.system.locations.len();
        Annealer {
            atoms: Atoms::new(ws),
            has_deep_atoms: false,
            reached: Reached::new(locations),
            refinement: Refinement::default(),
            spent: [0; 3],
            activity: Activity::Simulation,
            tested_lemmas: None,
            vocabularies: vec![Vocabulary::default(); locations],
            weights: MoveWeights::default(),
            search: None,
            candidate: None,
            rounds: 0,
            restarts: 0,
            cursor: 0,
        }
    }

    fn next_activity(&self, ws: &Workspace) -> Activity {
        let shares = if self.refinement.is_past_schedule() { LATER_SHARES } else { PLANNED_SHARES };
        let is_possible = |activity: &Activity| match activity {
            Activity::Simulation => ws.options.simulates,
            Activity::Phases => ws.options.splits_phases,
            Activity::Annealing => ws.options.anneals && self.has_deep_atoms,
        };
        let activities = [Activity::Phases, Activity::Simulation, Activity::Annealing]
            .into_iter()
            .filter(is_possible);
        activities
            .min_by_key(|activity| self.spent[*activity as usize] / shares[*activity as usize])
            .unwrap_or(Activity::Phases)
    }

    fn simulate(&mut self, ws: &mut Workspace, data: &mut Data) -> Result<(), Undecided> {
        let last = FIRST_RUNS.max(self.reached.runs + 1);
        let mut idle = 0;
        while self.reached.runs < last && idle < IDLE_RUNS {
            idle = if gather::run_from_start(ws, data, &mut self.reached)? { 0 } else { idle + 1 };
        }
        Ok(())
    }

    /// Takes atoms and negative states from what the other searches have found.
    fn read_facts(&mut self, ws: &mut Workspace, data: &mut Data) {
        for fact in ws.facts.read(&mut self.cursor).to_vec() {
            match fact {
                SharedFact::Blocked(location, cube) => {
                    self.atoms.add(ws, location, cube, AtomKind::Learnt)
                }
                SharedFact::Bad(state) => data.dataset.add_negative(state),
                SharedFact::Lemma(..) | SharedFact::Reached(_) => {}
            }
        }
    }

    fn start_search(&mut self, ws: &mut Workspace, data: &mut Data) -> StructureSearch {
        let mut limits = LEAST_LIMITS;
        for (location, vocabulary) in ws.system.location_ids().zip(&mut self.vocabularies) {
            self.atoms
                .at(location)
                .filter_map(|(atom, _)| data.features.atom(&mut ws.cx.terms, location, atom))
                .for_each(|atom| vocabulary.add(atom));
            for atom in vocabulary.atoms() {
                limits.coefficient = atom
                    .coefficients
                    .iter()
                    .fold(limits.coefficient, |limit, w| limit.max(w.abs()));
                limits.bound = limits.bound.max(2 * atom.bound.abs());
            }
        }
        let everything = || Candidate(vec![vec![Vec::new()]; ws.system.locations.len()]);
        let shape = Shape {
            cubes: ws.options.cubes.unwrap_or(SHAPE.cubes),
            atoms: ws.options.atoms.unwrap_or(SHAPE.atoms),
        };
        let candidate = self.candidate.take().unwrap_or_else(everything);
        StructureSearch::new(
            candidate,
            data.dataset.open_samples(ws, &data.features),
            limits,
            shape,
        )
    }
}

impl Learner for Annealer {
    fn account(&mut self, work: u64) {
        self.spent[self.activity as usize] += work;
    }

    fn gather(&mut self, ws: &mut Workspace, data: &mut Data) -> Result<Progress, Undecided> {
        if self.tested_lemmas != Some(ws.lemmas.count())
            && (ws.lemmas.count() > 0 || ws.system.locations.is_empty())
        {
            if lemmas_are_safe(ws)? {
                let step =
                    if self.activity == Activity::Annealing { "annealing" } else { "phases" };
                return Ok(Progress::Found(Answer::Safe(minimize(ws, &[])), step));
            }
            self.tested_lemmas = Some(ws.lemmas.count());
        }
        let is_due =
            self.refinement.needs_deep_atoms() || !ws.options.splits_phases && self.spent != [0; 3];
        if is_due && !self.has_deep_atoms {
            self.atoms.deepen(ws)?;
            for location in ws.system.location_ids() {
                let states: Vec<_> = self.reached.at(location).map(|(state, _)| state).collect();
                self.atoms.add_values(ws, location, &states);
            }
            data.features.add_remainders(ws, &self.atoms);
            self.has_deep_atoms = true;
        }
        if self.has_deep_atoms {
            self.read_facts(ws, data);
        }
        self.activity = if self.reached.runs == 0 && ws.options.simulates {
            Activity::Simulation
        } else {
            self.next_activity(ws)
        };
        match self.activity {
            Activity::Simulation => self.simulate(ws, data)?,
            Activity::Phases => {
                if self.refinement.advance(ws, data, &self.atoms, &self.reached)? {
                    self.tested_lemmas = None;
                }
            }
            Activity::Annealing => {}
        }
        Ok(Progress::Ongoing)
    }

    fn search(&mut self, ws: &mut Workspace, data: &mut Data) -> Option<Candidate> {
        if self.activity != Activity::Annealing {
            return None;
        }
        let mut search = self.search.take().unwrap_or_else(|| self.start_search(ws, data));
        let before = search.moves;
        let is_consistent = search.run(SLICE, &self.vocabularies, &mut self.weights, &mut ws.rng);
        ws.monitor.lock().moves += search.moves - before;
        ws.record(|recording| recording.measure(search.cost(), search.temperature()));
        ws.spend(search.take_work());
        self.rounds += u64::from(is_consistent);
        let patience = |first: u64| first * (2 + self.restarts) / 2;
        if search.moves >= patience(RESTART_MOVES) || self.rounds >= patience(RESTART_ROUNDS) {
            log::info!(
                "annealing: restart after {} rounds, with {} samples",
                self.rounds,
                data.dataset.len()
            );
            self.rounds = 0;
            self.restarts += 1;
        } else if is_consistent {
            self.candidate = Some(search.candidate().clone());
        } else {
            self.search = Some(search);
            return None;
        }
        is_consistent.then(|| search.candidate().clone())
    }

    fn dispersion(&self, _: &Workspace) -> Dispersion {
        DISPERSION
    }

    fn reject(
        &mut self,
        ws: &mut Workspace,
        data: &mut Data,
        candidate: &Invariant,
        counterexamples: Vec<Implication>,
    ) -> Result<(), Undecided> {
        for Implication { premises, conclusion, .. } in counterexamples {
            match conclusion {
                Some(state) if ws.options.simulates => gather::run_on(ws, data, state)?,
                None => {
                    premises.into_iter().try_for_each(|state| gather::run_back(ws, data, state))?
                }
                _ => {}
            }
        }
        let parts: Vec<Vec<Term>> = inductive_subset::plausible_parts(ws, candidate, &self.reached);
        inductive_subset::mine(ws, &parts, &mut self.atoms);
        houdini(ws, parts)
    }
}
