//! Polynomial equations and comparisons that hold of the reached states, or of one part of them.

mod extremes;
mod template;

pub use extremes::{Bounds, Extremes};
use horn::{Linear, LocationId, Number, Term, Terms, Valuation, Value};
use indexmap::IndexSet;
use rand::prelude::*;
pub use template::Template;

use super::{Evidence, Guesser};
use crate::knowledge::{AtomKind, Atoms, IndexedSystem, Workspace};

/// A cube, and the positions of the states in it.
type Part = (Term, Vec<usize>);

/// Guesses the template's equations and the atoms' comparisons, each for the part where it holds.
pub struct Equations<'a>(pub &'a Template);

impl Guesser for Equations<'_> {
    fn name(&self) -> &'static str {
        "polynomial equations"
    }

    fn guess(
        &self,
        ws: &mut Workspace,
        evidence: &mut Evidence,
        location: LocationId,
    ) -> Vec<Term> {
        let (template, atoms) = (self.0, &evidence.atoms);
        let mut states: Vec<&Vec<Value>> = evidence.states.states(location).iter().collect();
        let variables = ws.system.variables(location);
        states.shuffle(ws.rng);
        let mut valuations: Vec<Valuation> =
            states.iter().map(|state| Valuation::of(variables, state)).collect();
        let Template { numbers, columns, .. } = template;
        let axes: Vec<Term> = numbers.iter().map(|at| variables[*at].term()).collect();
        let parts = parts(&mut ws.cx.terms, &mut valuations, template);
        let comparisons = comparisons(&mut ws.cx.terms, ws.system, location, atoms, &axes);
        let mut candidates = IndexSet::new();
        for (key, members) in parts {
            let terms = &mut ws.cx.terms;
            let point = |at: &usize| {
                numbers.iter().map(|axis| states[*at][*axis].number().clone()).collect()
            };
            let points: Vec<Vec<Number>> = members.iter().take(2 * columns).map(point).collect();
            let equations =
                lattice::vanishing_polynomials(&points, ws.tuning.polynomials.degree, *columns);
            let equations: Vec<Term> = equations
                .into_iter()
                .take(ws.tuning.polynomials.equations)
                .map(|polynomial| {
                    let form = form(terms, &axes, polynomial);
                    terms.is_zero(form)
                })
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
            ws.cx.spend((points.len() * columns.pow(2) / 60 + members.len() * 20) as u64);
        }
        candidates.into_iter().collect()
    }
}

/// Returns the set of all states, then its partition by the first splitters that divide it.
fn parts(terms: &mut Terms, valuations: &mut [Valuation], template: &Template) -> Vec<Part> {
    let whole = (Term::TRUE, (0..valuations.len()).collect::<Vec<usize>>());
    let mut parts = vec![whole.clone()];
    let mut splits = template.splits;
    for bound in template.splitters.iter().copied() {
        if splits == 0 {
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
        splits -= usize::from(finer.len() > parts.len());
        parts = finer;
    }
    parts.splice(..0, (parts.len() > 1).then_some(whole));
    parts
}

fn form(terms: &mut Terms, axes: &[Term], polynomial: lattice::Polynomial) -> Linear {
    let one = terms.int(1);
    let summands = polynomial.into_iter().map(|(monomial, coefficient)| {
        let product =
            monomial.iter().fold(one, |product, axis| terms.product(product, axes[*axis]));
        terms.linear(product) * &coefficient
    });
    summands.sum()
}

/// Candidate comparisons: the negated error guards, each atom and its negation, and bounds by −1, 0
/// and 1 on the variables, their differences and the atoms' linear forms.
fn comparisons(
    terms: &mut Terms,
    system: &IndexedSystem,
    location: LocationId,
    atoms: &Atoms,
    axes: &[Term],
) -> Vec<Term> {
    let errors = system.outgoing(location).iter().map(|id| system.transition(*id));
    let errors = errors.filter(|error| {
        error.target.is_none() && error.sources.len() == 1 && error.inputs.is_empty()
    });
    let guards: Vec<Term> = errors.map(|error| error.guard).collect();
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{guessed, in_system, pairs};

    #[test]
    fn it_guesses_the_equation_of_a_parabola() {
        let states: Vec<[i64; 2]> = (0..60).map(|x| [x, x * x]).collect();
        let guesses = in_system(&pairs("true"), |ws| {
            let template =
                Template { numbers: vec![0, 1], columns: 8, splitters: Vec::new(), splits: 0 };
            guessed(ws, &Equations(&template), &states)
        });
        assert_eq!(guesses[0], "y = x·x");
    }
}
