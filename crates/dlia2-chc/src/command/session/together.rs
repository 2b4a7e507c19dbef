//! Answers the questions of a script together, as far as that is soon done.
//!
//! Questions about one system share the passes, the lemmas and the check if they are one problem.
//! Its model answers them all. A derivation answers those whose clauses it uses, and the others
//! are then asked again.

use horn::Witness;
use smtlib::print::Models;
use smtlib::{Settings, Union};

use super::Session;
use super::witness::Found;
use crate::checking::Source;
use crate::pipeline::{Checked, timed};

/// With fewer questions left than this, they are asked singly.
const FEWEST: usize = 3;
/// The work that the first attempt gets for each question in it. Each later one gets half as much,
/// since a union can be far harder than all of its parts.
const WORK: u64 = 100_000;
/// The union may have half as many clauses again as its largest part, and so many for each part.
const OWN_CLAUSES: usize = 8;

impl Session {
    /// The witnesses that are found, by the positions of their questions.
    pub(super) fn answer_together(&self, source: Source, questions: usize) -> Vec<Option<Found>> {
        let settings = self.arguments.emulation.settings(Settings::default());
        if questions < FEWEST
            || settings.timeout.is_some()
            || self.arguments.dump_loop
            || self.plot.is_some()
        {
            return Vec::new();
        }
        let mut found: Vec<Option<Found>> = (0..questions).map(|_| None).collect();
        let union = timed(&self.monitor, "read", || Union::read(source.text));
        let mut options = self.options(settings);
        options.report_work = u64::MAX;
        let mut work = options.work_limit.min(WORK);
        loop {
            let (mut problem, parts) =
                timed(&self.monitor, "read", || union.problem(|at| found[at].is_none()));
            let largest = parts.iter().map(|part| part.clauses.len()).max().unwrap_or(0);
            if parts.len() < FEWEST
                || problem.system.clauses.len() > largest * 3 / 2 + OWN_CLAUSES * parts.len()
            {
                return found;
            }
            log::info!("{} questions are asked together", parts.len());
            problem.terms.signature_mut().has_older_spelling =
                self.arguments.emulation.peer.is_some();
            options.work_limit = work * parts.len() as u64;
            work /= 2;
            let word = |checked: Checked| {
                let mut models = Models::default();
                let mut print = |own: Checked| match own.witness() {
                    Witness::Model(model) => Found {
                        has_model: true,
                        text: models.print(own.terms(), own.system(), model),
                    },
                    Witness::Derivation(_) => own.into(),
                };
                let own = parts
                    .iter()
                    .map(|part| Some((part.question, checked.of_part(part, &mut print)?)));
                Vec::from_iter(own.flatten())
            };
            let answers: Vec<(usize, Found)> =
                self.decide(problem, &options, word).unwrap_or_default();
            if answers.is_empty() {
                return found;
            }
            answers.into_iter().for_each(|(question, witness)| found[question] = Some(witness));
        }
    }
}
