//! Finds an inductive subset of the conjectures by a goal-directed Houdini algorithm. Starting from
//! the queries, each unsatisfiable core names the conjectures that must be proved in turn. If a
//! clause does not preserve one, it is dropped and the proof starts again.

use std::rc::Rc;

use check::{consequences, with_patterns};
use horn::{
    Application, Clause, Helper, Model, Predicate, PredicateId, Sort, Substitution, Term, Terms,
    Var,
};
use indexmap::{IndexMap, IndexSet};
use smt::{Context, Decide, Undecided};
use smtlib::print::{Notation, Printer};

use crate::conjectures::Conjecture;
use crate::program::Program;

/// The units of work that making one term costs.
const TERM_WORK: u64 = 10;

/// A proved step: a clause gives `kept` for its head if `used` hold of its premises.
struct Support {
    kept: Vec<Conjecture>,
    used: Vec<Conjecture>,
}

enum Finding {
    Holds(Vec<Conjecture>),
    Breaks(Vec<Conjecture>),
}

pub struct Prover {
    program: Rc<Program>,
    clauses: Vec<Clause>,
    /// How often a call on unknown arguments is unfolded.
    pub depth: usize,
    /// The most that one proof may take.
    work: u64,
    /// For each clause, its latest proved step, which saves queries when the proof starts again.
    supports: Vec<Option<Support>>,
    /// What may be assumed of the functions in every clause, and what of that has been of use.
    pub theorems: Vec<Term>,
    pub cited: IndexSet<Term>,
}

impl Prover {
    pub fn new(terms: &mut Terms, program: Rc<Program>, depth: usize, work: u64) -> Prover {
        let clauses: Vec<Clause> =
            program.system.clauses.iter().map(|clause| with_patterns(terms, clause)).collect();
        let supports = clauses.iter().map(|_| None).collect();
        Prover {
            program,
            supports,
            clauses,
            depth,
            work,
            theorems: Vec::new(),
            cited: IndexSet::new(),
        }
    }

    /// A model made of some of `conjectures`, if it finds one within its work.
    pub fn prove(
        &mut self,
        cx: &mut Context,
        helpers: &[Helper],
        conjectures: &[Conjecture],
    ) -> Option<Model> {
        for conjecture in conjectures {
            log::debug!("induction: {}", self.describe(&cx.terms, conjecture));
        }
        let before =
            cx.set_budget(Some((self.work / self.program.tuning.induction.query_part) as u32));
        let last_work = cx.usage.work + self.work;
        let needed = self.needed(cx, helpers, conjectures.iter().cloned().collect(), last_work);
        cx.set_budget(before);
        Some(self.model(&mut cx.terms, helpers, &needed?))
    }

    /// A subset of the `living` conjectures that all clauses preserve and that rules out `false`.
    fn needed(
        &mut self,
        cx: &mut Context,
        helpers: &[Helper],
        mut living: IndexSet<Conjecture>,
        last_work: u64,
    ) -> Option<IndexSet<Conjecture>> {
        let mut needed: IndexSet<Conjecture> = IndexSet::new();
        let mut pending: IndexSet<Option<PredicateId>> = IndexSet::from([None]);
        'heads: while let Some(head) = pending.shift_remove_index(0) {
            let goals: Vec<Conjecture> =
                needed.iter().filter(|goal| Some(goal.predicate) == head).cloned().collect();
            for position in 0..self.clauses.len() {
                if self.clauses[position].head.as_ref().map(|at| at.predicate) != head {
                    continue;
                } else if cx.usage.work > last_work {
                    log::info!("induction: out of work");
                    return None;
                }
                let finding = self.examine(cx, helpers, position, &goals, &living);
                match finding
                    .inspect_err(|_| log::info!("induction: clause {} is undecided", position + 1))
                    .ok()?
                {
                    Finding::Holds(used) => {
                        let new = used.into_iter().filter(|used| needed.insert(used.clone()));
                        pending.extend(new.map(|new| Some(new.predicate)));
                    }
                    Finding::Breaks(broken) if broken.is_empty() => return None,
                    Finding::Breaks(broken) => {
                        for conjecture in &broken {
                            log::debug!(
                                "induction: clause {} breaks {}",
                                position + 1,
                                self.describe(&cx.terms, conjecture)
                            );
                        }
                        living.retain(|conjecture| !broken.contains(conjecture));
                        needed.clear();
                        pending = IndexSet::from([None]);
                        continue 'heads;
                    }
                }
            }
        }
        Some(needed)
    }

    fn describe(&self, terms: &Terms, conjecture: &Conjecture) -> String {
        let Predicate { name, parameters } = self.program.system.predicate(conjecture.predicate);
        let variables = [&parameters[..], &conjecture.ghosts].concat();
        let printer = Printer::new(terms, Notation::Infix, &variables);
        let names: Vec<&str> = parameters.iter().map(|var| printer.name(*var)).collect();
        format!("{name}({}): {}", names.join(", "), printer.line(conjecture.formula))
    }

    fn examine(
        &mut self,
        cx: &mut Context,
        helpers: &[Helper],
        position: usize,
        goals: &[Conjecture],
        living: &IndexSet<Conjecture>,
    ) -> Result<Finding, Undecided> {
        if let Some(Support { kept, used }) = &self.supports[position]
            && goals.iter().all(|goal| kept.contains(goal))
            && used.iter().all(|used| living.contains(used))
        {
            return Ok(Finding::Holds(used.clone()));
        }
        let finding = self.ask(cx, helpers, position, goals, living)?;
        if let Finding::Holds(used) = &finding {
            self.supports[position] = Some(Support { kept: goals.to_vec(), used: used.clone() });
        }
        Ok(finding)
    }

    fn ask(
        &mut self,
        cx: &mut Context,
        helpers: &[Helper],
        position: usize,
        goals: &[Conjecture],
        living: &IndexSet<Conjecture>,
    ) -> Result<Finding, Undecided> {
        let (terms, clause) = (&mut cx.terms, &self.clauses[position]);
        let before = terms.count();
        let mut conjuncts = vec![clause.constraint];
        let theorems: IndexMap<Term, Term> =
            self.theorems.iter().map(|it| (terms.var("cited", Sort::Bool).term(), *it)).collect();
        conjuncts.extend(theorems.iter().map(|(switch, it)| terms.implies(*switch, *it)));
        let mut assumed: IndexMap<Term, &Conjecture> = IndexMap::new();
        for conjecture in living {
            let premises: Vec<&Application> =
                clause.body.iter().filter(|at| at.predicate == conjecture.predicate).collect();
            if premises.is_empty() {
                continue;
            }
            let switch = terms.var("assumed", Sort::Bool).term();
            let closed = terms.forall(conjecture.ghosts.clone(), conjecture.formula);
            for premise in premises {
                let instance = self.program.system.instantiate(terms, closed, premise);
                conjuncts.push(terms.implies(switch, instance));
            }
            assumed.insert(switch, conjecture);
        }
        let failures: Vec<Var> = goals.iter().map(|_| terms.var("fails", Sort::Bool)).collect();
        if let Some(head) = &clause.head {
            let ghosts: IndexSet<Var> = goals.iter().flat_map(|goal| goal.ghosts.clone()).collect();
            let mut witnesses: Substitution =
                ghosts.into_iter().map(|ghost| (ghost, terms.fresh(ghost).term())).collect();
            for (goal, failure) in goals.iter().zip(&failures) {
                let formula = witnesses.apply(terms, goal.formula);
                let instance = self.program.system.instantiate(terms, formula, head);
                let violation = terms.not(instance);
                conjuncts.push(terms.iff(failure.term(), violation));
            }
            conjuncts.push(terms.or(failures.iter().map(|failure| failure.term())));
        }
        let formula = terms.and(conjuncts);
        let query = consequences(terms, helpers, formula, self.depth);
        cx.usage.work += TERM_WORK * (cx.terms.count() - before) as u64;
        let switches: Vec<Term> = assumed.keys().chain(theorems.keys()).copied().collect();
        cx.with_solver(|cx, solver| {
            solver.assert(cx, query);
            Ok(match solver.solve(cx, &switches, &failures)? {
                None => {
                    let core = solver.core();
                    self.cited.extend(core.iter().filter_map(|switch| theorems.get(switch)));
                    Finding::Holds(
                        core.iter().filter_map(|it| assumed.get(it).copied().cloned()).collect(),
                    )
                }
                Some(mut model) => {
                    let broken = goals
                        .iter()
                        .zip(&failures)
                        .filter(|(_, failure)| model.holds(&cx.terms, failure.term()));
                    Finding::Breaks(broken.map(|(goal, _)| goal.clone()).collect())
                }
            })
        })
    }

    fn model(&self, terms: &mut Terms, helpers: &[Helper], proved: &IndexSet<Conjecture>) -> Model {
        let definition = |position: usize| {
            let mut by_ghosts: IndexMap<&[Var], Vec<Term>> = IndexMap::new();
            for conjecture in
                proved.iter().filter(|conjecture| conjecture.predicate.index() == position)
            {
                by_ghosts.entry(&conjecture.ghosts).or_default().push(conjecture.formula);
            }
            let close = |(ghosts, formulas): (&[Var], Vec<Term>)| {
                let all = terms.and(formulas);
                terms.forall(ghosts.to_vec(), all)
            };
            let parts: Vec<Term> = by_ghosts.into_iter().map(close).collect();
            terms.and(parts)
        };
        let definitions: Vec<Term> =
            (0..self.program.system.predicates.len()).map(definition).collect();
        let helpers = terms.called(helpers, &definitions).into_iter().cloned().collect();
        Model { definitions, helpers }
    }
}
