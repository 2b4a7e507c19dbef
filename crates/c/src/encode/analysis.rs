//! Walks the regions again and again, until what is known at each cut point holds of all that arrives.

use std::collections::{BTreeMap, BTreeSet};

use super::algebra::Algebra;
use super::cuts::Cuts;
use super::known::{Knowledge, Known, merge};
use super::walk::{Overrun, walk};
use super::{Region, Subject, Unrolling};
use crate::analysis::{Live, Liveness};
use crate::flow::{Action, Label, ProcedureId, Program, Variable};
use crate::ir::Debug;

/// A region, by the position, the label and the machine's state at which it starts.
type Key = (usize, Label, usize);
/// The regions that lead to each subject.
type Sources = BTreeMap<Subject, BTreeSet<Key>>;

pub struct Analysis<'a> {
    pub program: &'a Program,
    pub debug: &'a Debug,
    pub code: &'a [Action],
    pub liveness: &'a Liveness,
    pub cuts: Cuts,
    pub limits: Unrolling,
    /// Whether the runs that meet a blurred value are left out.
    pub is_exact: bool,
    /// The variables whose values tell the states apart.
    pub machine: Vec<Variable>,
    /// Only of what can be reached.
    pub known: BTreeMap<Subject, Knowledge>,
    pub regions: BTreeMap<Key, Region>,
}

impl Analysis<'_> {
    pub fn procedure_of(&self, label: Label) -> ProcedureId {
        let position = |label: Label| self.cuts.positions[label.0];
        ProcedureId(
            self.program.procedures.partition_point(|it| position(it.entry) <= position(label)) - 1,
        )
    }

    pub fn is_entry(&self, subject: Subject) -> bool {
        matches!(subject, Subject::Reaches(label, _) if self.program.procedures[self.procedure_of(label).0].entry == label)
    }

    /// The variables that the subject's predicate speaks of, besides its procedure's inputs.
    pub fn live(&self, subject: Subject) -> Live {
        let mut live = match subject {
            Subject::Reaches(label, _) => self.liveness.at[label.0].clone().unwrap_or_default(),
            Subject::Returns(procedure) => {
                self.liveness.at_return[procedure.0].clone().unwrap_or_default()
            }
            Subject::Fails(_) => Live::default(),
        };
        if self.is_entry(subject) {
            live.keys()
                .into_iter()
                .filter(|it| self.program.variables[*it].owner.is_some())
                .for_each(|it| live.set(it, None));
        }
        live
    }

    /// A name that SMT-LIB takes without bars.
    pub fn name(&self, variable: Variable) -> String {
        let name = self.program.variables[variable.0].name.as_ref();
        let name = name.and_then(|it| {
            Some(self.debug.word(it.declared.location?, "name")? + &it.path.replace("[]", ""))
        });
        name.map_or("t".into(), |it| plain(&it))
    }

    fn key(&self, label: Label, state: usize) -> Key {
        (self.cuts.positions[label.0], label, state)
    }

    /// The regions that take for granted what is known of `subject`.
    fn users(&self, subject: Subject, sources: &Sources) -> Vec<Key> {
        match subject {
            Subject::Reaches(label, _) if self.is_entry(subject) => {
                let own = self.regions.range(self.key(label, 0)..).map(|it| *it.0);
                own.take_while(|it| self.procedure_of(it.1) == self.procedure_of(label))
                    .chain([self.key(label, 0)])
                    .collect()
            }
            Subject::Reaches(label, state) => vec![self.key(label, state)],
            Subject::Returns(callee) => sources
                [&Subject::Reaches(self.program.procedures[callee.0].entry, 0)]
                .iter()
                .copied()
                .collect(),
            Subject::Fails(_) => Vec::new(),
        }
    }

    pub fn solve(&mut self, algebra: &mut Algebra) -> Result<(), Overrun> {
        (self.known, self.regions) = Default::default();
        let mut sources = Sources::new();
        let mut pending = BTreeSet::from([self.key(self.program.procedures[0].entry, 0)]);
        while let Some(key) = pending.pop_first() {
            let region = walk(self, algebra, key.1, key.2)?;
            let mut changed = Vec::new();
            for exit in &region.exits {
                let subject = exit.head.subject;
                sources.entry(subject).or_default().insert(key);
                let is_forwards = matches!(subject, Subject::Reaches(label, _) if self.cuts.positions[label.0] > key.0)
                    && !self.is_entry(subject);
                let add = |variable: Variable, old: Known, new: Known| {
                    let thresholds = Vec::from_iter(
                        algebra.thresholds.get(&variable).into_iter().chain([&algebra.moduli]),
                    );
                    let most = self.program.variables[variable.0].range;
                    if is_forwards { old.join(new) } else { old.widen(new, &thresholds, most) }
                };
                let known = self
                    .known
                    .get(&subject)
                    .map_or(exit.known.clone(), |it| merge(it, &exit.known, add));
                changed.extend(
                    (self.known.insert(subject, known.clone()) != Some(known)).then_some(subject),
                );
            }
            self.regions.insert(key, region);
            pending.extend(changed.into_iter().flat_map(|it| self.users(it, &sources)));
        }
        // A narrower walk might arrive in a state that has no predicate.
        if self.machine.is_empty() { self.narrow(algebra, &sources) } else { Ok(()) }
    }

    /// Takes back what widening has overshot, in one sweep.
    fn narrow(&mut self, algebra: &mut Algebra, sources: &Sources) -> Result<(), Overrun> {
        for key in self
            .regions
            .keys()
            .copied()
            .filter(|it| !self.is_entry(Subject::Reaches(it.1, 0)))
            .collect::<Vec<_>>()
        {
            let subject = Subject::Reaches(key.1, key.2);
            let exits = sources
                .get(&subject)
                .into_iter()
                .flatten()
                .filter_map(|it| self.regions.get(it))
                .flat_map(|it| &it.exits);
            let join = |a: Knowledge, b: Knowledge| merge(&a, &b, |_, a, b| a.join(b));
            let Some(arriving) = exits
                .filter(|it| it.head.subject == subject)
                .map(|it| it.known.clone())
                .reduce(join)
            else {
                _ = (self.regions.remove(&key), self.known.remove(&subject));
                continue;
            };
            let known: Vec<_> = self.known[&subject]
                .iter()
                .zip(arriving)
                .map(|(old, new)| (old.0, old.1.narrow(new.1)))
                .collect();
            if self.known.insert(subject, known.clone()) != Some(known) {
                let region = walk(self, algebra, key.1, key.2)?;
                self.regions.insert(key, region);
            }
        }
        Ok(())
    }
}

pub fn plain(name: &str) -> String {
    name.replace(']', "").replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
}
