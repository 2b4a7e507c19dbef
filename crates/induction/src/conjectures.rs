//! Theory exploration: guesses lemmas about each predicate from the facts that test runs derived.

mod clauses;
mod equations;
mod extensionality;
mod goals;
mod positions;
mod table;
mod vocabulary;

use std::rc::Rc;

use horn::{DatatypeId, Helper, PredicateId, Sort, Term, Terms, Var};
use rand::prelude::*;
use rustc_hash::FxHashMap;
use smt::Context;
use table::Table;
use vocabulary::{Arguments, Vocabulary};

use crate::evaluator::Evaluator;
use crate::folds::Fold;
use crate::functions::Functions;
use crate::interpreter::{Facts, STEP_WORK};
use crate::measures::Measures;
use crate::program::Program;

/// A candidate lemma: the predicate implies `formula`, for all values of the `ghosts`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conjecture {
    pub predicate: PredicateId,
    pub ghosts: Vec<Var>,
    pub formula: Term,
}

/// A family of conjectures that are tried together. Those on sizes are added to every family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    /// Integers, sizes, and whether two trees are equal.
    Sizes,
    /// How often a number occurs.
    Counts,
    /// Whether a list is sorted.
    Order,
    /// Which element of one list is which of another.
    Positions,
    /// The goals themselves, in terms of the functions that the clauses define.
    Goals,
    /// The results of those functions on a predicate's arguments.
    Observers,
    /// The numbers that trees stand for, and their products.
    Polynomials,
}

impl Theme {
    /// The cheapest first.
    pub const ALL: [Theme; 7] = [
        Theme::Sizes,
        Theme::Polynomials,
        Theme::Counts,
        Theme::Order,
        Theme::Positions,
        Theme::Goals,
        Theme::Observers,
    ];
}

pub struct Explorer {
    program: Rc<Program>,
    functions: Functions,
    measures: Measures,
    evaluator: Evaluator,
    /// The integer that a conjecture may hold for all values of.
    ghost: Var,
    /// One for each predicate that `false` depends on.
    tables: Vec<(PredicateId, Table)>,
    on_sizes: Vec<Conjecture>,
}

impl Explorer {
    pub fn new(
        terms: &mut Terms,
        program: Rc<Program>,
        functions: Functions,
        folds: FxHashMap<DatatypeId, Fold>,
        facts: &Facts,
        rng: &mut SmallRng,
    ) -> Explorer {
        let ghost = terms.var("k", Sort::Int);
        let table = |id: PredicateId| {
            (
                id,
                Table::new(
                    terms,
                    program.parameters(id),
                    ghost,
                    &facts[id.index()],
                    *program.tuning,
                    rng,
                ),
            )
        };
        Explorer {
            tables: program.predicates().map(table).collect(),
            measures: Measures::new(program.clone(), functions.helpers.clone(), folds),
            evaluator: Evaluator::default(),
            on_sizes: Vec::new(),
            program,
            functions,
            ghost,
        }
    }

    /// The definitions of the functions that the conjectures so far may call.
    pub fn helpers(&self) -> &[Helper] {
        &self.measures.helpers
    }

    /// Those of the clauses' own functions.
    pub fn functions(&self) -> &[Helper] {
        &self.functions.helpers
    }

    /// What the queries say of the functions alone, over free variables.
    pub fn claims(&self, terms: &mut Terms) -> Vec<Term> {
        goals::claims(terms, &self.program, &self.functions)
    }

    /// `None` if the theme has nothing to add. Sizes must come first.
    pub fn conjectures(&mut self, cx: &mut Context, theme: Theme) -> Option<Vec<Conjecture>> {
        cx.go_on().ok()?;
        let steps = self.evaluator.steps;
        let terms = &mut cx.terms;
        let mut found = match theme {
            Theme::Goals => goals::conjectures(terms, &self.program, &self.functions),
            _ => (0..self.tables.len())
                .flat_map(|position| self.mine(terms, position, theme))
                .collect(),
        };
        if theme == Theme::Positions && !found.is_empty() {
            found.extend(extensionality::conjectures(terms, &self.program, &mut self.measures));
        }
        cx.usage.work += STEP_WORK * (self.evaluator.steps - steps);
        if theme == Theme::Sizes {
            self.on_sizes = found.clone();
            return Some(found);
        } else if found.is_empty() {
            return None;
        }
        let formulas: Vec<Term> = found.iter().map(|conjecture| conjecture.formula).collect();
        let called: Vec<Helper> =
            terms.called(self.helpers(), &formulas).into_iter().cloned().collect();
        for predicate in self.program.predicates() {
            let Some(formula) = self.functions.graph(terms, &self.program, predicate) else {
                continue;
            };
            let [own, shared] =
                [self.helpers(), &called].map(|among| terms.called(among, &[formula]).len());
            if theme == Theme::Goals || own == shared && (own > 0 || theme == Theme::Polynomials) {
                found.push(Conjecture { predicate, ghosts: Vec::new(), formula });
            }
        }
        Some([&self.on_sizes[..], &found].concat())
    }

    fn mine(&mut self, terms: &mut Terms, position: usize, theme: Theme) -> Vec<Conjecture> {
        let (predicate, table) = &mut self.tables[position];
        let predicate = *predicate;
        let mut arguments =
            Arguments::new(terms, &self.program, predicate, &mut self.measures, self.ghost.term());
        let mut formulas = Vec::new();
        let vocabularies: Vec<Vocabulary> = match theme {
            _ if table.is_empty() => {
                formulas.extend((theme == Theme::Sizes).then_some(Term::FALSE));
                Vec::new()
            }
            Theme::Sizes => arguments.sizes(terms),
            Theme::Counts => arguments.counts(terms, &self.functions),
            Theme::Order => arguments.order(terms),
            Theme::Positions => {
                formulas =
                    positions::conjectures(terms, &mut arguments, table, &mut self.evaluator);
                arguments.differences(terms)
            }
            Theme::Observers => arguments.observers(terms, &self.functions),
            Theme::Polynomials => arguments.polynomials(terms),
            Theme::Goals => Vec::new(),
        };
        let mut has_equation = false;
        for vocabulary in vocabularies {
            if vocabulary.is_last_resort && has_equation {
                continue;
            }
            let columns =
                table.columns(terms, &self.measures.helpers, &mut self.evaluator, &vocabulary);
            let mut unexplained = table.negatives();
            let equations = equations::general(terms, table, &columns, &mut unexplained);
            has_equation |= !equations.is_empty();
            formulas.extend(equations);
            for miner in [clauses::units, equations::conditional, clauses::disjunctions] {
                formulas.extend(miner(terms, table, &columns, &mut unexplained));
            }
        }
        let conjecture = |formula: Term| {
            let mut ghosts = terms.variables([formula]);
            ghosts.retain(|var| *var == self.ghost);
            Conjecture { predicate, ghosts, formula }
        };
        formulas.into_iter().filter(|formula| *formula != Term::TRUE).map(conjecture).collect()
    }
}
