//! Polynomial invariants, guessed from simulated states (as by Nguyen, Kapur, Weimer and Forrest,
//! *Using Dynamic Analysis to Discover Polynomial and Array Invariants*, 2012): the equations that
//! they satisfy, and the system's own comparisons that they do. The inductive ones are kept.

mod induction;

use horn::{Linear, LocationId, Number, Term, Terms, Transition, Valuation, Value};
use indexmap::IndexSet;
use induction::Induction;
use rand::prelude::*;
use smt::Undecided;

use super::interface::{Answer, Progress, Search};
use crate::invariant::{AtomKind, Atoms};
use crate::samples::Dataset;
use crate::shared::{Conjuncts, Workspace};
use crate::simulate::{Policy, Simulator};

/// Runs between two rounds of guessing, the sizes of their numbers, and their lengths.
const RUNS: usize = 150;
const SCALES: [i64; 7] = [6, 12, 3, 25, 9, 60, 18];
const LENGTHS: [usize; 5] = [30, 60, 20, 100, 600];
/// The states that are kept of one location: from one run, and in all.
const STATES_PER_RUN: usize = 12;
const STATES: usize = 2_000;
/// The most numbers at a location, and the highest degree.
const VARIABLES: usize = 16;
const DEGREE: usize = 8;
/// The most equations of one part of a location's states.
const EQUATIONS: usize = 16;

/// How hard one round tries.
struct Round {
    /// The most independent monomials.
    columns: usize,
    /// The most atoms by which the states are partitioned.
    splitters: usize,
}

const ROUNDS: [Round; 6] = [
    Round { columns: 60, splitters: 0 },
    Round { columns: 60, splitters: 2 },
    Round { columns: 200, splitters: 0 },
    Round { columns: 100, splitters: 4 },
    Round { columns: 200, splitters: 3 },
    Round { columns: 120, splitters: 6 },
];

pub struct Polynomials {
    simulator: Simulator,
    dataset: Dataset,
    states: Vec<IndexSet<Vec<Value>>>,
    runs: usize,
    rounds: usize,
    induction: Option<Induction>,
    /// What it has proved. Products would only slow down the searches of a linear system.
    proved: Conjuncts,
}

impl Search for Polynomials {
    fn advance(&mut self, ws: &mut Workspace) -> Result<Progress, Undecided> {
        if let Some(induction) = &mut self.induction {
            let Some(proved) = induction.advance(ws, &self.proved)? else {
                return Ok(Progress::Ongoing);
            };
            self.induction = None;
            log::info!(
                "polynomials: {} guesses are inductive",
                proved.iter().map(Vec::len).sum::<usize>()
            );
            self.proved.iter_mut().zip(proved).for_each(|(known, new)| known.extend(new));
            if let Some(invariant) = induction::safe_part(ws, &self.proved)? {
                return Ok(Progress::Found { answer: Answer::Safe(invariant), step: "guesses" });
            }
            self.publish(ws);
        } else if self.runs < RUNS * (self.rounds + 1) {
            self.simulate(ws)?;
        } else if let Some(round) = ROUNDS.get(self.rounds) {
            self.rounds += 1;
            let mut atoms = Atoms::new(ws);
            // The atoms that took no query are there in any case.
            atoms.deepen(ws).or_else(|Undecided| ws.cx.go_on())?;
            let candidates = ws
                .system
                .location_ids()
                .map(|location| self.candidates(ws, location, &atoms, round))
                .collect();
            self.induction = Some(Induction::new(ws, candidates));
        } else {
            return Ok(Progress::Exhausted);
        }
        Ok(Progress::Ongoing)
    }
}

impl Polynomials {
    pub fn new(ws: &Workspace) -> Polynomials {
        let count = ws.system.locations.len();
        Polynomials {
            simulator: Simulator::new(ws),
            dataset: Dataset::default(),
            states: vec![IndexSet::new(); count],
            runs: 0,
            rounds: 0,
            induction: None,
            proved: vec![Vec::new(); count],
        }
    }

    fn publish(&mut self, ws: &mut Workspace) {
        let mut roots = ws.system.transitions.iter().flat_map(Transition::roots);
        if roots.any(|root| !ws.cx.terms.is_linear(root)) {
            for (location, proved) in ws.system.location_ids().zip(&mut self.proved) {
                proved.drain(..).for_each(|lemma| ws.learn(location, lemma));
            }
        }
    }

    fn simulate(&mut self, ws: &mut Workspace) -> Result<(), Undecided> {
        self.runs += 1;
        let mut policy = Policy::new(SCALES[self.runs % SCALES.len()], &mut ws.rng);
        policy.accelerates = self.runs.is_multiple_of(3);
        let run = self.dataset.derive(
            ws,
            &mut self.simulator,
            LENGTHS[self.runs % LENGTHS.len()],
            &policy,
        )?;
        for (location, states) in ws.system.location_ids().zip(&mut self.states) {
            let here =
                run.origin.iter().chain(&run.states).filter(|state| state.location == location);
            let chosen = here
                .clone()
                .take(2)
                .chain(here.clone().next_back())
                .chain(here.sample(&mut ws.rng, STATES_PER_RUN));
            states.extend(
                chosen.take(STATES.saturating_sub(states.len())).map(|state| state.values.clone()),
            );
        }
        if !ws.is_linear {
            let kept = run.telling_states(2, &mut ws.rng);
            self.dataset.add_run(run, &kept);
        }
        Ok(())
    }

    fn candidates(
        &self,
        ws: &mut Workspace,
        location: LocationId,
        atoms: &Atoms,
        round: &Round,
    ) -> Vec<Term> {
        let variables = ws.system.variables(location);
        let mut states: Vec<&Vec<Value>> = self.states[location.index()].iter().collect();
        states.shuffle(&mut ws.rng);
        let mut valuations: Vec<Valuation> =
            states.iter().map(|state| Valuation::of(variables, state)).collect();
        let terms = &mut ws.cx.terms;
        let mut parts = vec![(Term::TRUE, (0..states.len()).collect::<Vec<usize>>())];
        let mut splitters = round.splitters;
        for (atom, _) in atoms.at(location).filter(|(_, kind)| *kind <= AtomKind::Image) {
            for bound in terms
                .as_bounds(atom)
                .into_iter()
                .filter(|bound| terms.is_linear(*bound))
                .collect::<Vec<_>>()
            {
                if splitters == 0 {
                    break;
                }
                let mut finer = Vec::new();
                for (key, members) in &parts {
                    let (inside, outside): (Vec<usize>, Vec<usize>) =
                        members.iter().partition(|at| valuations[**at].holds(terms, bound));
                    if inside.is_empty() || outside.is_empty() {
                        finer.push((*key, members.clone()));
                    } else {
                        let opposite = terms.not(bound);
                        finer.extend([
                            (terms.and([*key, bound]), inside),
                            (terms.and([*key, opposite]), outside),
                        ]);
                    }
                }
                splitters -= usize::from(finer.len() > parts.len());
                parts = finer;
            }
        }
        let numbers: Vec<usize> = (0..variables.len())
            .filter(|at| terms.sort(variables[*at].term()).is_number())
            .take(VARIABLES)
            .collect();
        let axes: Vec<Term> = numbers.iter().map(|at| variables[*at].term()).collect();
        let comparisons = comparisons(ws, location, atoms, &axes);
        let mut candidates = IndexSet::new();
        parts.splice(..0, (parts.len() > 1).then(|| (Term::TRUE, (0..states.len()).collect())));
        for (key, members) in parts {
            let terms = &mut ws.cx.terms;
            let point = |at: &usize| {
                numbers.iter().map(|axis| states[*at][*axis].number().clone()).collect()
            };
            let points: Vec<Vec<Number>> =
                members.iter().take(2 * round.columns).map(point).collect();
            let equations = lattice::vanishing_polynomials(&points, DEGREE, round.columns);
            let equations: Vec<Term> = equations
                .into_iter()
                .take(EQUATIONS)
                .map(|polynomial| equation(terms, &axes, polynomial))
                .collect();
            let mut guesses: Vec<Term> =
                equations.into_iter().chain(comparisons.iter().copied()).collect();
            guesses.retain(|guess| {
                !candidates.contains(guess)
                    && members.iter().all(|at| valuations[*at].holds(terms, *guess))
            });
            let mut known = horn::Facts::default();
            terms.conjuncts(key).into_iter().for_each(|literal| _ = known.add(terms, literal));
            guesses.retain(|guess| known.decide(terms, *guess).is_none());
            candidates.extend(guesses.into_iter().map(|guess| terms.implies(key, guess)));
            ws.spend((points.len() * round.columns.pow(2) / 60 + members.len() * 20) as u64);
        }
        let is_known = |guess: &Term| {
            self.proved[location.index()].contains(guess) || ws.lemmas.at(location).contains(guess)
        };
        candidates.into_iter().filter(|guess| !is_known(guess)).collect()
    }
}

fn equation(terms: &mut Terms, axes: &[Term], polynomial: lattice::Polynomial) -> Term {
    let one = terms.int(1);
    let summands = polynomial.into_iter().map(|(monomial, coefficient)| {
        let product =
            monomial.iter().fold(one, |product, axis| terms.product(product, axes[*axis]));
        terms.linear(product) * &coefficient
    });
    let form = summands.sum();
    terms.is_zero(form)
}

/// The negated errors; each atom, either way and just missed; and the signs and order of the numbers.
fn comparisons(
    ws: &mut Workspace,
    location: LocationId,
    atoms: &Atoms,
    axes: &[Term],
) -> Vec<Term> {
    let errors = ws.outgoing(location).iter().map(|id| ws.system.transition(*id));
    let errors = errors.filter(|error| {
        error.target.is_none() && error.sources.len() == 1 && error.inputs.is_empty()
    });
    let guards: Vec<Term> = errors.map(|error| error.guard).collect();
    let terms = &mut ws.cx.terms;
    let mut found: Vec<Term> = guards.into_iter().map(|guard| terms.not(guard)).collect();
    let mut forms: Vec<Linear> = axes.iter().map(|axis| Linear::leaf(*axis)).collect();
    for (position, first) in axes.iter().enumerate() {
        forms.extend(axes[..position].iter().map(|second| terms.difference(*first, *second)));
    }
    for (atom, _) in atoms.at(location).filter(|(_, kind)| *kind <= AtomKind::Image) {
        found.extend([atom, terms.not(atom)]);
        forms.extend(terms.comparison(atom).map(horn::Comparison::into_form));
    }
    for form in forms {
        for side in [-form.clone(), form] {
            found.extend(
                [1, 0, -1].map(|slack| terms.at_most_zero(side.clone() + Number::from(slack))),
            );
        }
    }
    found.retain(|guess| !matches!(*guess, Term::TRUE | Term::FALSE));
    found
}
