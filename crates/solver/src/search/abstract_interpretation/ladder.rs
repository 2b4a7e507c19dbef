//! The order in which ways of splitting are tried: none, then ever more kinds of atoms, and then
//! random choices of a few.

use horn::{Int, LocationId, Node, Term, Terms};
use rand::prelude::*;
use rustc_hash::FxHashMap;
use smt::Undecided;

use super::analysis::{Attempt, Status};
use super::template::{SPLITTERS, Template};
use crate::invariant::{Atoms, Origin};
use crate::samples::{Data, Reached};
use crate::shared::Workspace;

/// The kinds of atoms that each of the first attempts splits on, and whether it has facets.
const RUNGS: [(&[Origin], bool); 7] = [
    (&[], false),
    (&[Origin::Guard], false),
    (&[], true),
    (&[Origin::Guard, Origin::Error], true),
    (&[Origin::Neighbour], true),
    (&[Origin::Value], true),
    (&[Origin::Guard, Origin::Neighbour, Origin::Error, Origin::Image], true),
];
const RANDOM_SPLITTERS: usize = 4;
/// What an attempt may cost; each later one gets as much more again as a quarter of this.
const ALLOWANCE: u64 = 4_000_000;
/// Congruences by divisors of this are kept even where the text has no such constant.
const SMALL_PERIODS: i64 = 12;

#[derive(Default)]
pub struct Ladder {
    attempt: Option<Attempt>,
    started: usize,
    spent: u64,
}

impl Ladder {
    /// Whether the next attempt needs more than the guards and errors.
    pub fn needs_deep_atoms(&self) -> bool {
        self.started >= 2
    }

    /// Whether the planned attempts are over.
    pub fn is_climbed(&self) -> bool {
        self.started > RUNGS.len()
    }

    /// Takes one step. Returns whether an attempt has just given its lemmas.
    pub fn advance(
        &mut self,
        ws: &mut Workspace,
        data: &mut Data,
        atoms: &Atoms,
        reached: &Reached,
    ) -> Result<bool, Undecided> {
        let before = ws.cx.usage.work;
        let mut attempt = self.attempt.take().unwrap_or_else(|| self.start(ws, atoms, reached));
        let status = attempt.advance(ws, data);
        self.spent += ws.cx.usage.work - before;
        if matches!(status, Ok(Status::Ongoing) | Err(_))
            && self.spent < ALLOWANCE / 4 * (4 + self.started as u64)
        {
            self.attempt = Some(attempt);
        } else {
            let cells = attempt.size();
            let outcome = if status == Ok(Status::Inductive) { "inductive" } else { "abandoned" };
            log::info!(
                "phases: attempt {} is {outcome} with {cells} cubes after {} joins; {} lemmas",
                self.started,
                attempt.joins,
                ws.lemmas.count()
            );
        }
        Ok(status? == Status::Inductive)
    }

    fn start(&mut self, ws: &mut Workspace, atoms: &Atoms, reached: &Reached) -> Attempt {
        let (rung, periods) = (RUNGS.get(self.started), periods(ws, self.started > 0));
        (self.started, self.spent) = (self.started + 1, 0);
        let templates = ws.system.location_ids().map(|location| Template {
            splitters: splitters(ws, location, atoms, rung.map(|(origins, _)| *origins)),
            has_facets: rung.is_none_or(|(_, has_facets)| *has_facets),
            periods: periods.clone(),
            ..Template::new(ws, location, atoms)
        });
        let templates = templates.collect();
        Attempt::new(ws, templates, reached)
    }
}

fn splitters(
    ws: &mut Workspace,
    location: LocationId,
    atoms: &Atoms,
    origins: Option<&[Origin]>,
) -> Vec<Term> {
    let of = |origin: &Origin| {
        let origin = *origin;
        atoms.at(location).filter(move |(_, from)| *from == origin).map(|(atom, _)| atom)
    };
    let chosen: Vec<Term> = match origins {
        Some(origins) => origins.iter().flat_map(of).collect(),
        None => {
            let count = ws.rng.random_range(1..=RANDOM_SPLITTERS);
            let mut chosen = atoms.at(location).map(|(atom, _)| atom).sample(&mut ws.rng, count);
            let share = *[0.0, 0.5, 1.0].choose(&mut ws.rng).unwrap_or(&0.0);
            chosen.extend(of(&Origin::Guard).filter(|_| ws.rng.random_bool(share)));
            chosen
        }
    };
    // The two sides of an equation are two groups, or neither would be convex.
    let mut splitters: Vec<Term> = Vec::new();
    let most = SPLITTERS.max(2 * parallel_count(&ws.cx.terms, of(&Origin::Guard)));
    for bound in chosen.into_iter().flat_map(|atom| ws.cx.terms.as_bounds(atom)).collect::<Vec<_>>()
    {
        let atom = ws.cx.terms.unsigned(bound).0;
        splitters.extend((splitters.len() < most && !splitters.contains(&atom)).then_some(atom));
    }
    splitters
}

/// The most of `atoms` that compare one form with constants. Each of those adds only one group,
/// where others may double them.
fn parallel_count(terms: &Terms, atoms: impl Iterator<Item = Term>) -> usize {
    let mut counts: FxHashMap<Term, usize> = FxHashMap::default();
    for atom in atoms {
        if let Node::Le(form, _) | Node::Eq(form, _) = terms.node(atom) {
            *counts.entry(*form).or_default() += 1;
        }
    }
    counts.into_values().max().unwrap_or(0)
}

/// The divisors and moduli of the text, and if `is_generous` its increments and factors too.
fn periods(ws: &Workspace, is_generous: bool) -> Vec<Int> {
    let terms = &ws.cx.terms;
    let mut periods: Vec<Int> = is_generous.then(|| SMALL_PERIODS.into()).into_iter().collect();
    for transition in &ws.system.transitions {
        for term in terms.subterms(transition.roots()) {
            match terms.node(term) {
                Node::Mod(_, modulus) | Node::Div(_, modulus) => periods.push(modulus.clone()),
                Node::Sum(form) if is_generous && !form.is_constant() => {
                    periods.extend(
                        form.monomials()
                            .iter()
                            .map(|(_, factor)| factor)
                            .chain([&form.constant])
                            .map(Int::abs),
                    );
                }
                _ => {}
            }
        }
    }
    periods.retain(|period| *period > Int::ONE);
    periods.sort_unstable();
    periods.dedup();
    periods
}
