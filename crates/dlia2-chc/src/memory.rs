//! What a question is told beforehand: the user's hints, and what earlier questions have shown.

use std::sync::Arc;

use solver::Monitor;

use crate::checking::Source;
use crate::pipeline::Prepared;

/// The text of no lemmas at all.
pub const NO_LEMMAS: &str = "(\n)\n";
/// The faults in a text of hints that are told one by one.
const WARNINGS: usize = 5;

/// The latest results. They are only hints, so nothing is lost when the clauses change under them.
#[derive(Clone, Default)]
pub struct Memory {
    pub lemmas: Option<Arc<str>>,
    pub derivation: Option<Arc<str>>,
}

impl Memory {
    pub fn recall(&self, prepared: &mut Prepared, monitor: &Monitor) {
        for text in self.lemmas.iter().chain(&self.derivation) {
            prepared.add_hints(text, monitor);
        }
    }
}

impl Source<'_> {
    /// Gives this text to `prepared` as hints. Returns warnings about the parts that are left out.
    pub fn hint(self, prepared: &mut Prepared, monitor: &Monitor) -> Vec<String> {
        if self.text.len() > smtlib::limits::MAX_BYTES {
            return vec![format!("{} is ignored: {}", self.name, smtlib::InputError::TooLarge)];
        }
        let faults = prepared.add_hints(self.text, monitor);
        let more = faults
            .len()
            .checked_sub(WARNINGS + 1)
            .map(|count| format!("{} more of the hints in {} are ignored", count + 1, self.name));
        let told = faults.into_iter().take(WARNINGS);
        let told = told.map(|it| format!("a hint is ignored: {}, {}", self.name, self.locate(it)));
        told.chain(more).collect()
    }
}
