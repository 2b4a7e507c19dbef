//! Writes a clause for each way out of each region.

use std::collections::BTreeMap;

use horn::{Application, Clause, Predicate, PredicateId, Sort, Substitution, System, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::algebra::Algebra;
use super::analysis::{Analysis, plain};
use super::known::Known;
use super::words::{Words, shape};
use super::{Atom, Bits, Exit, Parameter, Provenance, Subject};
use crate::flow::{Label, ProcedureId, Variable};

const QUERY: Subject = Subject::Fails(ProcedureId(0));

/// The clauses in a store of their own, and what they stand for.
#[derive(Default)]
pub struct Clauses {
    pub terms: Terms,
    pub system: System,
    pub predicates: BTreeMap<Subject, (PredicateId, Vec<Parameter>)>,
    pub provenances: Vec<Provenance>,
}

struct Writer<'w, 'a> {
    analysis: &'w Analysis<'a>,
    algebra: &'w mut Algebra,
    clauses: Clauses,
    /// The names of the loops' predicates.
    loops: FxHashMap<Label, String>,
    uses: FxHashMap<String, usize>,
}

pub fn write(analysis: &Analysis, algebra: &mut Algebra) -> Option<Clauses> {
    let name = |it: &crate::flow::Loop| {
        let line = analysis.debug.site(it.at.location?).line;
        Some((it.head, format!("{}@{line}", plain(&analysis.program.frames[it.at.frame].function))))
    };
    let loops = analysis
        .program
        .loops
        .iter()
        .filter(|it| analysis.cuts.is_cut[it.head.0])
        .filter_map(name)
        .collect();
    let clauses = Clauses { terms: algebra.terms.emptied(), ..Clauses::default() };
    let mut writer = Writer { analysis, algebra, clauses, loops, uses: FxHashMap::default() };
    let exits = || analysis.regions.values().flat_map(|it| &it.exits);
    let (mut failing, mut count) = (FxHashSet::default(), usize::MAX);
    let is_possible = |exit: &Exit, failing: &FxHashSet<Subject>| {
        exit.call.as_ref().is_none_or(|(it, _)| {
            !matches!(it.subject, Subject::Fails(_)) || failing.contains(&it.subject)
        })
    };
    while std::mem::replace(&mut count, failing.len()) != failing.len() {
        failing =
            exits().filter(|it| is_possible(it, &failing)).map(|it| it.head.subject).collect();
    }
    let is_wanted = |it: &&Exit| {
        analysis.known.contains_key(&it.head.subject)
            && !analysis.is_entry(it.head.subject)
            && is_possible(it, &failing)
    };
    let mut all = Vec::new();
    for (position, region) in analysis.regions.values().enumerate() {
        all.extend(
            region
                .exits
                .iter()
                .filter(is_wanted)
                .map(|exit| (position, region.start.as_ref(), exit)),
        );
    }
    // Only what may lead to a failure is written.
    let (mut premises, mut needed, mut pending) =
        (FxHashMap::<Subject, Vec<Subject>>::default(), FxHashSet::default(), vec![QUERY]);
    for (_, start, exit) in &all {
        let atoms = start.iter().copied().chain(exit.call.as_ref().map(|it| &it.0));
        premises.entry(exit.head.subject).or_default().extend(atoms.map(|it| it.subject));
    }
    while let Some(subject) = pending.pop() {
        needed.insert(subject);
        pending.extend(premises.remove(&subject).unwrap_or_default());
    }
    all.into_iter()
        .filter(|it| needed.contains(&it.2.head.subject))
        .try_for_each(|it| writer.clause(it.0, it.1, it.2))?;
    Some(writer.clauses)
}

impl Writer<'_, '_> {
    fn procedure(&self, subject: Subject) -> ProcedureId {
        match subject {
            Subject::Reaches(label, _) => self.analysis.procedure_of(label),
            Subject::Returns(procedure) | Subject::Fails(procedure) => procedure,
        }
    }

    fn declare(&mut self, subject: Subject, parameters: Vec<(Parameter, Sort)>) -> PredicateId {
        let function = plain(&self.analysis.program.procedures[self.procedure(subject).0].name);
        let name = match subject {
            Subject::Reaches(label, _) => {
                self.loops.get(&label).cloned().unwrap_or(format!("{function}@point{}", label.0))
            }
            Subject::Returns(_) => format!("{function}@returns"),
            Subject::Fails(_) => format!("{function}@fails"),
        };
        let count = self.uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 { name } else { format!("{name}.{count}") };
        let variable = |(it, sort): &(Parameter, Sort)| {
            self.clauses.terms.var(self.analysis.name(it.variable), *sort)
        };
        let predicate = Predicate { name, parameters: parameters.iter().map(variable).collect() };
        let id = PredicateId::new(self.clauses.system.predicates.len());
        self.clauses.system.predicates.push(predicate);
        self.clauses
            .predicates
            .insert(subject, (id, parameters.into_iter().map(|it| it.0).collect()));
        id
    }

    fn application(&mut self, atom: &Atom) -> Option<Application> {
        let entry = Subject::Reaches(
            self.analysis.program.procedures[self.procedure(atom.subject).0].entry,
            0,
        );
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for (subject, values, is_initial) in
            [(entry, &atom.initial, true), (atom.subject, &atom.current, false)]
        {
            let known: &[(Variable, Known)] =
                self.analysis.known.get(&subject).map_or(&[], |it| it);
            for (&(variable, known), (_, value)) in
                known.iter().zip(values).filter(|it| it.0.1.is_argument())
            {
                let sort = match self
                    .algebra
                    .sort(self.analysis.program.variables[variable.0].dimensions)
                {
                    sort if self.algebra.bits != Bits::Words => sort,
                    sort => Sort::BitVec(shape(known.arguments()).filter(|_| sort == Sort::Int)?.0),
                };
                parameters.push((Parameter { variable, is_initial }, sort));
                arguments.push(known.argument(self.algebra, *value));
            }
        }
        let known = self.clauses.predicates.get(&atom.subject).map(|it| it.0);
        Some(Application {
            predicate: known.unwrap_or_else(|| self.declare(atom.subject, parameters)),
            arguments,
        })
    }

    fn clause(&mut self, region: usize, start: Option<&Atom>, exit: &Exit) -> Option<()> {
        let premises = start.into_iter().chain(exit.call.as_ref().map(|it| &it.0));
        let body = premises.map(|it| self.application(it)).collect::<Option<_>>()?;
        let is_failure = matches!(exit.head.subject, Subject::Fails(_));
        let head =
            if exit.head.subject == QUERY { None } else { Some(self.application(&exit.head)?) };
        let mut clause = Clause {
            variables: Vec::new(),
            body,
            constraint: exit.guard,
            head,
            origin: Default::default(),
        };
        let symbols = if self.algebra.bits == Bits::Words {
            self.as_words(&mut clause)?
        } else {
            self.import(&mut clause)
        };
        self.clauses.system.clauses.push(clause);
        let (has_start, call) = (start.is_some(), exit.call.as_ref().map(|it| it.1));
        self.clauses.provenances.push(Provenance {
            region,
            symbols,
            constraint: exit.guard,
            has_start,
            is_failure,
            call,
        });
        Some(())
    }

    /// Moves `clause` to the clauses' store, with the facts about its symbols. Returns those symbols.
    fn import(&mut self, clause: &mut Clause) -> Vec<(Term, bool)> {
        let subterms = self.algebra.terms.subterms(clause.roots());
        let facts = subterms.iter().filter_map(|it| self.algebra.facts.get(it).copied());
        clause.constraint = self.algebra.terms.and(facts.chain([clause.constraint]));
        let (from, terms) = (&self.algebra.terms, &mut self.clauses.terms);
        let symbols: Vec<_> = subterms.into_iter().filter_map(|it| from.as_var(it)).collect();
        let mut counts = FxHashMap::<&str, usize>::default();
        let variable = |symbol: &horn::Var| {
            let count =
                counts.entry(from.name(*symbol)).and_modify(|count| *count += 1).or_insert(0);
            terms.var(format!("{}.{count}", from.name(*symbol)), from.sort(symbol.term()))
        };
        clause.variables = symbols.iter().map(variable).collect();
        let mut images = Substitution::renaming(&symbols, &clause.variables);
        let arguments =
            clause.body.iter_mut().chain(&mut clause.head).flat_map(|it| &mut it.arguments);
        arguments
            .chain([&mut clause.constraint])
            .for_each(|it| *it = terms.import(from, *it, &mut images));
        symbols.iter().map(|it| (it.term(), false)).collect()
    }

    /// The same, over bit-vectors.
    fn as_words(&mut self, clause: &mut Clause) -> Option<Vec<(Term, bool)>> {
        let (Clauses { terms, system, .. }, (variables, images)) =
            (&mut self.clauses, Default::default());
        let mut words = Words { algebra: self.algebra, terms, variables, images };
        for Application { predicate, arguments } in clause.body.iter_mut().chain(&mut clause.head) {
            for (argument, parameter) in
                arguments.iter_mut().zip(&system.predicate(*predicate).parameters)
            {
                *argument = words.word(*argument, words.terms.width(parameter.term()))?;
            }
        }
        let mut conjuncts = vec![words.formula(clause.constraint)?, words.consistency()?];
        for symbol in words.variables.keys().copied().collect::<Vec<_>>() {
            conjuncts.push(words.formula(words.algebra.facts[&symbol])?);
        }
        (clause.constraint, clause.variables) =
            (words.terms.and(conjuncts), words.variables.values().copied().collect());
        Some(words.variables.keys().map(|it| (*it, words.algebra.symbols[it].low < 0)).collect())
    }
}
