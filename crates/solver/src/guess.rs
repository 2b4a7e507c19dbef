//! The guessers. Each proposes formulas that may be invariant, and Houdini keeps those that are,
//! so a wrong guess costs only time.

mod clauses;
mod counters;
mod hints;
mod linear;
mod parameters;
pub mod polynomial;
mod preserved;
mod summands;
mod words;

use horn::{LocationId, Term, Terms};

use crate::knowledge::{Atoms, Conjuncts, IndexedSystem, Workspace};
use crate::samples::StateIndex;
pub use counters::Counters;
pub use hints::{Claims, Hints};
pub use preserved::Preserved;

/// What there is to guess from, besides the system itself.
pub struct Evidence {
    pub atoms: Atoms,
    /// States that are known to be reachable.
    pub states: StateIndex,
}

impl Evidence {
    pub fn none(system: &IndexedSystem) -> Evidence {
        Evidence { atoms: Atoms::none(system), states: StateIndex::new(system) }
    }
}

pub trait Guesser {
    /// As the statistics name it.
    fn name(&self) -> &'static str;

    /// Formulas over the variables of `location` that may hold of all its reachable states.
    fn guess(&self, ws: &mut Workspace, evidence: &mut Evidence, location: LocationId)
    -> Vec<Term>;
}

/// The guessers that the search `houdini` asks at its start, when there is no evidence yet.
pub fn before_runs(terms: &mut Terms, system: &IndexedSystem) -> Vec<Box<dyn Guesser>> {
    vec![Box::new(parameters::Parameters::new(terms, system))]
}

/// The guessers that `houdini` asks after a batch of runs. Guesses over the limit are cut from the
/// end, so the order matters.
pub const AFTER_RUNS: &[&dyn Guesser] =
    &[&Hints::LINEAR, &linear::Hull, &words::Words, &summands::Summands, &clauses::ShortClauses];

/// The guesses of all `guessers`, for each location.
pub fn guesses(
    ws: &mut Workspace,
    guessers: &[&dyn Guesser],
    evidence: &mut Evidence,
) -> Conjuncts {
    let locations = ws.system.location_ids();
    let at = |location| guessers.iter().flat_map(|it| ask(ws, *it, evidence, location)).collect();
    locations.map(at).collect()
}

/// The guesses of one guesser, which gets the credit for those that become lemmas.
pub fn ask(
    ws: &mut Workspace,
    guesser: &dyn Guesser,
    evidence: &mut Evidence,
    location: LocationId,
) -> Vec<Term> {
    let guesses = guesser.guess(ws, evidence, location);
    if ws.options.explains {
        ws.known.guessers.extend(guesses.iter().map(|guess| (*guess, guesser.name())));
    }
    guesses
}
