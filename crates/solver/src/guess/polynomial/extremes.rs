//! Polynomial bounds. A run that always takes the first (or last) enabled transition tends to be
//! extreme, so an equation that holds on such runs is often an inequality for all other runs.

use horn::{LocationId, Number, Term, Valuation, Value};
use indexmap::IndexSet;
use rand::prelude::*;
use smt::Undecided;

use super::form;
use super::template::Template;
use crate::guess::{Evidence, Guesser};
use crate::knowledge::Workspace;
use crate::samples::Dataset;
use crate::simulate::{Policy, Preference, Simulator};

/// For each preference and location, the states of its runs.
pub struct Extremes([Vec<IndexSet<Vec<Value>>>; 2]);

impl Extremes {
    pub fn simulate(ws: &mut Workspace, simulator: &mut Simulator) -> Result<Extremes, Undecided> {
        let mut found = [(); 2].map(|()| vec![IndexSet::new(); ws.system.locations.len()]);
        for (states, preference) in found.iter_mut().zip([Preference::First, Preference::Last]) {
            for scale in ws
                .tuning
                .polynomials
                .extreme_scales
                .iter()
                .copied()
                .cycle()
                .take(ws.tuning.polynomials.extreme_runs)
            {
                let mut policy = Policy::new(scale, ws.tuning, ws.rng);
                (policy.accelerates, policy.preference) = (false, Some(preference));
                for state in Dataset::default()
                    .derive(ws, simulator, ws.tuning.polynomials.extreme_length, &policy)?
                    .states
                {
                    states[state.location.index()].insert(state.values);
                }
            }
        }
        Ok(Extremes(found))
    }
}

/// Guesses one side of each equation of the extreme runs, if that side alone holds of all states.
pub struct Bounds<'a>(pub &'a Extremes, pub &'a Template);

impl Guesser for Bounds<'_> {
    fn name(&self) -> &'static str {
        "polynomial bounds"
    }

    fn guess(
        &self,
        ws: &mut Workspace,
        evidence: &mut Evidence,
        location: LocationId,
    ) -> Vec<Term> {
        let states = evidence.states.states(location);
        let Template { numbers, columns, .. } = self.1;
        let variables = ws.system.variables(location);
        let axes: Vec<Term> = numbers.iter().map(|at| variables[*at].term()).collect();
        let mut valuations: Vec<Valuation> =
            states.iter().map(|state| Valuation::of(variables, state)).collect();
        let mut bounds = Vec::new();
        for extremes in &self.0.0 {
            let point = |state: &Vec<Value>| -> Vec<Number> {
                numbers.iter().map(|axis| state[*axis].number().clone()).collect()
            };
            let points = extremes[location.index()].iter().map(point).sample(ws.rng, 2 * columns);
            ws.cx.spend((points.len() * columns.pow(2) / 60 + states.len() * 20) as u64);
            let terms = &mut ws.cx.terms;
            for polynomial in lattice::vanishing_polynomials(
                &points,
                ws.tuning.polynomials.bound_degree,
                *columns,
            ) {
                let form = form(terms, &axes, polynomial);
                let mut sides = vec![terms.at_most_zero(form.clone()), terms.at_most_zero(-form)];
                sides.retain(|side| valuations.iter_mut().all(|state| state.holds(terms, *side)));
                if let [side] = sides[..] {
                    bounds.push(side);
                }
            }
        }
        bounds
    }
}
