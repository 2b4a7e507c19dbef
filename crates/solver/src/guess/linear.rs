//! Linear equations and bounds that hold of all reached states, or of those where a flag is fixed.

use horn::{Linear, LocationId, Node, Number, Term, Terms, Value};
use lattice::AffineLattice;

use super::{Evidence, Guesser};
use crate::knowledge::Workspace;
use crate::samples::StateIndex;

/// The work for each entry of a lattice that grows, if its numbers are beyond a machine word.
const LONG_ENTRY_WORK: u64 = 8;

/// Guesses the affine hull and the bounding box of the states.
pub struct Hull;

impl Guesser for Hull {
    fn name(&self) -> &'static str {
        "hull"
    }

    fn guess(
        &self,
        ws: &mut Workspace,
        evidence: &mut Evidence,
        location: LocationId,
    ) -> Vec<Term> {
        let terms = &ws.cx.terms;
        let atoms = evidence.atoms.at(location).map(|(atom, _)| atom).take(ws.tuning.houdini.atoms);
        let flags: Vec<Term> = atoms.filter(|atom| is_flag(terms, *atom)).collect();
        let last_work = ws.cx.usage.work + ws.tuning.houdini.hull_work;
        let mut guesses = hull(ws, &mut evidence.states, location, &[]);
        let literals: Vec<Term> = flags.iter().flat_map(|it| [*it, ws.cx.terms.not(*it)]).collect();
        for literal in literals {
            if ws.cx.usage.work > last_work {
                break;
            }
            let mut conditional = hull(ws, &mut evidence.states, location, &[literal]);
            conditional.retain(|guess| !guesses.contains(guess));
            guesses
                .extend(conditional.into_iter().map(|guess| ws.cx.terms.implies(literal, guess)));
        }
        guesses
    }
}

/// The equations of the states in `cube`, and the bounds of each number there.
fn hull(
    ws: &mut Workspace,
    reached: &mut StateIndex,
    location: LocationId,
    cube: &[Term],
) -> Vec<Term> {
    let variables = ws.system.variables(location).iter().map(|var| var.term()).enumerate();
    let (positions, numbers): (Vec<usize>, Vec<Term>) =
        variables.filter(|(_, var)| ws.cx.terms.sort(*var).is_number()).unzip();
    let point = |state: &Vec<Value>| {
        positions.iter().map(|position| state[*position].number().clone()).collect()
    };
    let points: Vec<Vec<Number>> =
        reached.within(ws.cx, ws.system, location, cube).map(point).collect();
    let Some(first) = points.first() else { return vec![Term::FALSE] };
    let mut hull = AffineLattice::new(first.clone());
    for point in &points {
        if hull.insert_loosely(point) && hull.bits() > u64::BITS as usize {
            ws.cx.spend(LONG_ENTRY_WORK * (hull.dimension() * numbers.len()) as u64);
        }
    }
    ws.cx.spend((points.len() * numbers.len()) as u64);
    let (bound_bits, factor_bits) =
        (ws.system.bound_bits, ws.system.constant_bits + ws.tuning.houdini.spare_factor_bits);
    let terms = &mut ws.cx.terms;
    let mut guesses = Vec::new();
    // Any few points lie on some plane, with long coefficients that slow Z3 down.
    let is_short = |normal: &[Number]| normal.iter().all(|factor| factor.bits() <= factor_bits);
    for equation in hull.equations().into_iter().filter(|it| is_short(&it.normal)) {
        let form =
            Linear::new(numbers.iter().copied().zip(equation.normal).collect(), -equation.bound);
        guesses.extend([terms.at_most_zero(form.clone()), terms.at_most_zero(-form)]);
    }
    for (position, number) in numbers.iter().enumerate() {
        for sign in [Number::ONE, -Number::ONE] {
            let most =
                points.iter().map(|point| &point[position] * &sign).max().unwrap_or_default();
            if most.bits() <= bound_bits {
                guesses.push(terms.at_most_zero(Linear::leaf(*number) * &sign + -most));
            }
        }
    }
    guesses
}

/// Whether `atom` is a Bool, or tests a number that may serve as one.
fn is_flag(terms: &Terms, atom: Term) -> bool {
    match terms.node(atom) {
        Node::Eq(tested, _) => terms.as_var(*tested).is_some(),
        node => matches!(node, Node::Var(_)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{guessed, in_system, pairs};

    #[test]
    fn it_guesses_the_line_and_the_box_of_the_states() {
        let guesses = in_system(&pairs("true"), |ws| guessed(ws, &Hull, &[[0, 0], [1, 2], [3, 6]]));
        assert_eq!(guesses, ["2·x ≥ y", "2·x ≤ y", "x ≤ 3", "x ≥ 0", "y ≤ 6", "y ≥ 0"]);
    }
}
