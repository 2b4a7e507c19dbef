//! Literals, and disjunctions of two, that all reached states satisfy.

use horn::{LocationId, Term};

use super::{Evidence, Guesser};
use crate::knowledge::Workspace;
use crate::samples::Rows;

pub struct ShortClauses;

impl Guesser for ShortClauses {
    fn name(&self) -> &'static str {
        "short clauses"
    }

    fn guess(
        &self,
        ws: &mut Workspace,
        evidence: &mut Evidence,
        location: LocationId,
    ) -> Vec<Term> {
        let atoms = evidence.atoms.at(location).take(ws.tuning.houdini.atoms);
        let literals: Vec<Term> = atoms.flat_map(|(it, _)| [it, ws.cx.terms.not(it)]).collect();
        let columns = literals.into_iter().map(|literal| {
            (literal, evidence.states.column(ws.cx, ws.system, location, literal).clone())
        });
        let (never, sometimes): (Vec<(Term, Rows)>, Vec<_>) =
            columns.partition(|(_, rows)| rows.iter().all(|word| *word == 0));
        let terms = &mut ws.cx.terms;
        let mut cubes: Vec<Term> = never.iter().map(|(literal, _)| *literal).collect();
        for (position, (first, rows)) in sometimes.iter().enumerate() {
            let is_apart =
                |(_, other): &&(Term, Rows)| rows.iter().zip(other).all(|(a, b)| a & b == 0);
            for (second, _) in sometimes[..position].iter().filter(is_apart) {
                let both = terms.and([*first, *second]);
                cubes.push(terms.propagate(both));
            }
        }
        cubes.into_iter().map(|cube| terms.not(cube)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{guessed, in_system, pairs};

    #[test]
    fn it_guesses_what_no_state_refutes() {
        let guess = |states| {
            let mut guesses =
                in_system(&pairs("(<= y 20)"), |ws| guessed(ws, &ShortClauses, states));
            guesses.retain(|guess| guess != "true");
            guesses
        };
        assert_eq!(guess(&[[0, 0], [10, 20]]), ["y ≤ 20"]);
        assert_eq!(guess(&[[0, 0], [10, 20], [11, 22]]), ["x ≥ 10 ∨ y ≤ 20"]);
    }
}
