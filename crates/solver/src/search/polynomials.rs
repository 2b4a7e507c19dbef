//! Polynomial invariants by guess and check. Each round runs the system, guesses the equations and
//! comparisons that its states satisfy, and has Houdini test them one at a time.

use horn::{LocationId, Number, State, Term, Terms, Valuation, Value};
use indexmap::IndexSet;

use rand::prelude::*;
use smt::Undecided;

use super::interface::{Progress, Search, SearchKind, proved};
use crate::guess::polynomial::{Bounds, Equations, Extremes, Template};
use crate::guess::{Evidence, ask};
use crate::knowledge::{Atoms, Conjuncts, IndexedSystem, Workspace};
use crate::options::EngineKind;
use crate::prove::{Houdini, exclude_errors};
use crate::samples::{Dataset, NearMisses, StateIndex};
use crate::simulate::{Policy, Simulator};

pub const POLYNOMIALS: SearchKind = SearchKind {
    name: "polynomials",
    engine: EngineKind::Anneal,
    applies: |_, system, options| system.is_scalar && options.simulates && options.splits_phases,
    start: |ws| Box::new(Polynomials::new(&ws.cx.terms, ws.system)),
};

/// How hard one round tries.
struct Round {
    /// The maximum number of linearly independent monomials.
    columns: usize,
    /// The most atoms by which the states are partitioned.
    splitters: usize,
    /// Whether annealing chooses the variables and the splitters.
    is_annealed: bool,
}

const ROUNDS: [Round; 10] = [
    Round { columns: 60, splitters: 0, is_annealed: false },
    Round { columns: 60, splitters: 2, is_annealed: false },
    Round { columns: 200, splitters: 0, is_annealed: false },
    Round { columns: 100, splitters: 4, is_annealed: false },
    Round { columns: 30, splitters: 3, is_annealed: true },
    Round { columns: 200, splitters: 3, is_annealed: false },
    Round { columns: 120, splitters: 6, is_annealed: false },
    Round { columns: 30, splitters: 3, is_annealed: true },
    Round { columns: 45, splitters: 4, is_annealed: true },
    Round { columns: 60, splitters: 4, is_annealed: true },
];

struct Polynomials {
    simulator: Simulator,
    dataset: Dataset,
    states: Vec<IndexSet<Vec<Value>>>,
    misses: NearMisses,
    runs: usize,
    rounds: usize,
    houdini: Option<Houdini>,
    /// Lemmas that are not shared, since products would slow the other searches of a linear system.
    proved: Conjuncts,
}

impl Search for Polynomials {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        if let Some(Houdini { guesses: new, .. }) = self.houdini.take_if(|it| it.is_done()) {
            let count: usize = new.iter().map(Vec::len).sum();
            log::info!("polynomials: {count} guesses are inductive");
            self.proved.iter_mut().zip(new).for_each(|(known, new)| known.extend(new));
            if exclude_errors(ws, &self.proved)? {
                let formulas: Vec<Term> =
                    self.proved.iter().map(|list| ws.cx.terms.and(list.iter().copied())).collect();
                return Ok(proved(ws, &formulas, "guesses"));
            } else if ws.system.roots().any(|root| !ws.cx.terms.is_linear(root)) {
                ws.known.learn_all(self.proved.iter_mut().map(std::mem::take).collect());
            }
        } else if let Some(houdini) = &mut self.houdini {
            houdini.test_one(ws, &self.proved)?;
        } else if self.runs < ws.tuning.polynomials.runs * (self.rounds + 1) {
            self.simulate(ws)?;
        } else if let Some(round) = ROUNDS.get(self.rounds) {
            self.rounds += 1;
            let candidates = self.candidates(ws, round)?;
            self.houdini = Some(Houdini::new(ws.system, candidates));
        } else {
            return Ok(Progress::Exhausted);
        }
        Ok(Progress::Ongoing)
    }
}

impl Polynomials {
    pub fn new(terms: &Terms, system: &IndexedSystem) -> Polynomials {
        let count = system.locations.len();
        Polynomials {
            simulator: Simulator::new(terms, system),
            dataset: Dataset::default(),
            states: vec![IndexSet::new(); count],
            misses: NearMisses::new(system),
            runs: 0,
            rounds: 0,
            houdini: None,
            proved: vec![Vec::new(); count],
        }
    }

    fn simulate(&mut self, ws: &mut Workspace) -> Result<(), Undecided> {
        self.runs += 1;
        let mut policy =
            Policy::new(ws.tuning.polynomials.scales.in_turn(self.runs), ws.tuning, ws.rng);
        policy.accelerates = self.runs.is_multiple_of(3);
        let run = self.dataset.derive(
            ws,
            &mut self.simulator,
            ws.tuning.polynomials.lengths.in_turn(self.runs),
            &policy,
        )?;
        for (location, states) in ws.system.location_ids().zip(&mut self.states) {
            let here =
                run.origin.iter().chain(&run.states).filter(|state| state.location == location);
            let chosen = here
                .clone()
                .take(2)
                .chain(here.clone().next_back())
                .chain(here.sample(ws.rng, ws.tuning.polynomials.states_per_run));
            states.extend(
                chosen
                    .take(ws.tuning.polynomials.states.saturating_sub(states.len()))
                    .map(|state| state.values.clone()),
            );
        }
        if !ws.system.is_linear {
            let kept = run.telling_states(2, ws.rng);
            self.dataset.add_run(run, &kept);
        }
        Ok(())
    }

    /// What the next round guesses from at `location`; `None` if annealing has nothing to go by.
    fn template(
        &mut self,
        ws: &mut Workspace,
        location: LocationId,
        atoms: &Atoms,
        round: &Round,
    ) -> Result<Option<Template>, Undecided> {
        let whole = Template::new(ws, location, atoms, round.columns, round.splitters);
        if !round.is_annealed {
            return Ok(Some(whole));
        } else if !ws.options.anneals {
            return Ok(None);
        }
        let states = self.states[location.index()].iter().map(|state| Value::numbers(state));
        let positives: Vec<Vec<Number>> = states.collect();
        let is_open = |ws: &Workspace, state: &State| {
            let mut valuation = Valuation::of(ws.system.variables(location), &state.values);
            let mut proved = self.proved[location.index()].iter();
            ws.allows(state) && proved.all(|lemma| valuation.holds(&ws.cx.terms, *lemma))
        };
        let negatives =
            self.misses.gather(ws, &mut self.simulator, location, &positives, is_open)?;
        Ok((!negatives.is_empty()).then(|| whole.annealed(ws, location, positives, negatives)))
    }

    fn candidates(&mut self, ws: &mut Workspace, round: &Round) -> Result<Conjuncts, Undecided> {
        let mut atoms = Atoms::new(ws);
        // If a query is too hard, go on with the atoms found so far.
        atoms.deepen(ws).or_else(|Undecided| ws.cx.go_on())?;
        let extremes = match round.splitters == 0 && ws.system.is_linear {
            true => Some(Extremes::simulate(ws, &mut self.simulator)?),
            false => None,
        };
        let states = self.states.iter().map(|states| states.iter().cloned().collect());
        let evidence = &mut Evidence { atoms, states: StateIndex::of(states.collect()) };
        let mut candidates = Vec::new();
        for location in ws.system.location_ids() {
            let template = self.template(ws, location, &evidence.atoms, round)?;

            let mut list = Vec::new();
            if let Some(template) = &template {
                let bounds = extremes.as_ref().map(|extremes| Bounds(extremes, template));
                list.extend(bounds.iter().flat_map(|it| ask(ws, it, evidence, location)));
                list.extend(ask(ws, &Equations(template), evidence, location));
            }
            let (proved, lemmas) = (&self.proved[location.index()], ws.known.lemmas(location));
            list.retain(|guess| !proved.contains(guess) && !lemmas.contains(guess));
            candidates.push(list);
        }
        Ok(candidates)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{looping, verdict};

    #[test]
    fn it_proves_that_odd_numbers_sum_to_a_square() {
        let squares = looping("(= x y 0)", "true", "(+ x 1) (+ y x x 1)", "(= y (* x x))");
        assert_eq!(verdict(&POLYNOMIALS, &squares), "safe");
    }
}
