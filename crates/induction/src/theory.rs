//! Theory exploration: finds small equations between a program's functions, and proves each by
//! induction on one of its variables. The theorems then serve the proof of the clauses.

mod equations;

use std::collections::VecDeque;

use check::{Lemma, Question, cases, prove_case};
use equations::{Enumeration, Equation};
use horn::{Helper, Sort, Substitution, Term, Terms, Var};
use indexmap::{IndexMap, IndexSet};
use rand::prelude::*;
use smt::Context;
use smtlib::print::{Notation, Printer};

use crate::evaluator::{Evaluator, Scope};
use crate::generator::Generator;
use crate::interpreter::STEP_WORK;

/// The units of work that making one term costs.
const TERM_WORK: u64 = 10;

pub struct Theory {
    tuning: tuning::Tuning,
    enumeration: Enumeration,
    /// How many of the enumeration's equations have been taken.
    taken: usize,
    /// The claims to be tried next, over free variables.
    open: VecDeque<Term>,
    /// Those that have failed, each with how many theorems there were then.
    stuck: IndexMap<Term, usize>,
    /// Each with the earlier ones that its proof has used.
    theorems: IndexMap<Term, Vec<Term>>,
    rng: SmallRng,
}

impl Theory {
    pub fn new(
        terms: &mut Terms,
        helpers: &[Helper],
        tuning: tuning::Tuning,
        mut rng: SmallRng,
    ) -> Theory {
        Theory {
            tuning,
            enumeration: Enumeration::new(terms, helpers, tuning, &mut rng),
            taken: 0,
            open: VecDeque::new(),
            stuck: IndexMap::new(),
            theorems: IndexMap::new(),
            rng,
        }
    }

    /// Each is a universal formula without free variables.
    pub fn theorems(&self) -> Vec<Term> {
        self.theorems.keys().copied().collect()
    }

    /// `cited`, and the theorems that those depend on, in the order of their proofs.
    pub fn closure(&self, cited: &IndexSet<Term>) -> Vec<Term> {
        let mut needed = cited.clone();
        for (theorem, used) in self.theorems.iter().rev() {
            needed.extend(needed.contains(theorem).then_some(used).into_iter().flatten());
        }
        self.theorems.keys().copied().filter(|it| needed.contains(it)).collect()
    }

    /// Tries `claims` before any more equations, and those that have failed with fewer theorems.
    pub fn reconsider(&mut self, claims: impl IntoIterator<Item = Term>) {
        let count = self.theorems.len();
        let failed = self.stuck.iter().filter(|it| *it.1 < count).map(|it| *it.0);
        self.open.extend(failed.take(self.tuning.theory.retries));
        self.open.extend(claims.into_iter().filter(|it| !self.stuck.contains_key(it)));
    }

    /// Whether some claim waits for its turn.
    pub fn is_busy(&self) -> bool {
        !self.open.is_empty()
    }

    /// Adds the equations of the next size to the claims. Returns false if there is no such size.
    pub fn enumerate(&mut self, cx: &mut Context, functions: &[Helper]) -> bool {
        let before = self.enumeration.evaluator.steps;
        let has_more = self.enumeration.advance(&mut cx.terms, functions);
        cx.spend(STEP_WORK * (self.enumeration.evaluator.steps - before));
        let new =
            self.enumeration.equations.iter().take(self.tuning.theory.equations).skip(self.taken);
        let mut new: Vec<Term> =
            new.map(|Equation(left, right)| cx.terms.eq(*left, *right)).collect();
        // The most general come first, since the others may be their instances.
        new.sort_by_cached_key(|it| std::cmp::Reverse(cx.terms.variables([*it]).len()));
        self.taken += new.len();
        self.open.extend(new);
        has_more && self.taken < self.tuning.theory.equations
    }

    /// Tries the next claim. If no induction proves it, its generalisations are tried.
    pub fn prove_next(&mut self, cx: &mut Context, helpers: &[Helper]) {
        let Some(claim) = self.open.pop_front() else { return };
        let is_new = self.stuck.shift_remove(&claim).is_none();
        if is_new && !self.passes_tests(cx, helpers, claim) {
            return;
        }
        let (budget, before) = (cx.set_budget(Some(self.tuning.theory.budget)), cx.terms.count());
        let is_proved = self.prove(cx, helpers, claim);
        cx.set_budget(budget);
        cx.spend(TERM_WORK * (cx.terms.count() - before) as u64);
        let shown =
            || Printer::new(&cx.terms, Notation::Infix, &cx.terms.variables([claim])).line(claim);
        log::debug!("theory: {} {}", if is_proved { "proved" } else { "stuck at" }, shown());
        if !is_proved {
            self.stuck.insert(claim, self.theorems.len());
            let mut general = generalizations(&mut cx.terms, helpers, claim);
            general.retain(|it| is_new && !self.stuck.contains_key(it));
            general.into_iter().for_each(|it| self.open.push_front(it));
        }
    }

    fn passes_tests(&mut self, cx: &mut Context, helpers: &[Helper], claim: Term) -> bool {
        let terms = &cx.terms;
        let mut generator = Generator::new(self.tuning.induction);
        generator.is_signed = true;
        let mut evaluator = Evaluator::default();
        let variables = terms.variables([claim]);
        let passes = (0..4 * self.tuning.theory.tests).all(|_| {
            let draw = |var: &Var| {
                (
                    *var,
                    generator.draw(terms.signature(), terms.sort(var.term()), &[], &mut self.rng),
                )
            };
            let environment: Vec<_> = variables.iter().map(draw).collect();
            evaluator.last_step = evaluator.steps + self.tuning.induction.usual_steps;
            evaluator.holds(Scope { terms, helpers, environment: &environment }, claim)
                != Some(false)
        });
        cx.spend(STEP_WORK * evaluator.steps);
        passes
    }

    /// Whether `claim` follows from the theorems, or becomes one.
    fn prove(&mut self, cx: &mut Context, helpers: &[Helper], claim: Term) -> bool {
        let variables = cx.terms.variables([claim]);
        let known = self.relevant(&cx.terms, helpers, claim);
        let assumed = [&[Term::TRUE], &known[..]].concat();
        if prove_case(cx, helpers, &Question { assumed, claim, variables: variables.clone() })
            .is_some()
        {
            return true;
        }
        for first in inspected(&cx.terms, helpers, claim) {
            let mut order = variables.clone();
            order.sort_by_key(|var| *var != first);
            // A theorem binds variables of its own.
            let bound: Vec<Var> = order.iter().map(|var| cx.terms.fresh(*var)).collect();
            let renamed = Substitution::renaming(&order, &bound).apply(&mut cx.terms, claim);
            let theorem = cx.terms.forall(bound, renamed);
            let Some(questions) = cases(&mut cx.terms, theorem, &known) else { continue };
            let proofs: Option<Vec<_>> =
                questions.iter().map(|it| prove_case(cx, helpers, it)).collect();
            if let Some(proofs) = proofs {
                let lemmas = || proofs.iter().flat_map(|proof| &proof.lemmas);
                let is_used = |it: &Term| {
                    let exists = cx.terms.unsigned(*it).0;
                    lemmas().any(
                        |(lemma, _)| matches!(lemma, Lemma::Instance(own, _) if *own == exists),
                    )
                };
                self.theorems.insert(theorem, known.into_iter().filter(is_used).collect());
                return true;
            }
        }
        false
    }

    /// The theorems that speak only of functions that `claim` depends on.
    fn relevant(&self, terms: &Terms, helpers: &[Helper], claim: Term) -> Vec<Term> {
        let count = |roots: &[Term]| terms.called(helpers, roots).len();
        let own = count(&[claim]);
        self.theorems.keys().copied().filter(|it| count(&[claim, *it]) == own).collect()
    }
}

/// The variables of `claim` that some call recurs on.
fn inspected(terms: &Terms, helpers: &[Helper], claim: Term) -> IndexSet<Var> {
    let mut found = IndexSet::new();
    for call in check::calls(terms, helpers, claim) {
        let (operator, arguments) = terms.as_call(call).expect("it is a call");
        let helper = helpers.iter().find(|it| horn::Operator::Function(it.function) == operator);
        let Some(Helper { parameters, body, .. }) = helper else { continue };
        let conditions =
            terms.subterms([*body]).into_iter().filter_map(|it| match terms.node(it) {
                horn::Node::Ite(condition, ..) => Some(*condition),
                _ => None,
            });
        let tested = terms.variables(conditions);
        let own = parameters.iter().zip(arguments).filter(|(it, _)| tested.contains(it));
        found.extend(own.filter_map(|(_, argument)| terms.as_var(*argument)));
    }
    found.sort_by_key(|var| terms.sort(var.term()) == Sort::Int);
    found
}

/// `claim` with a new variable in the place of a call that it has several times, for each such call.
/// An induction that is stuck often has a hypothesis that is too special.
fn generalizations(terms: &mut Terms, helpers: &[Helper], claim: Term) -> Vec<Term> {
    let mut uses: IndexMap<Term, usize> =
        check::calls(terms, helpers, claim).into_iter().map(|it| (it, 0)).collect();
    for term in terms.subterms([claim]) {
        terms
            .node(term)
            .for_each_child(|child| uses.get_mut(&child).into_iter().for_each(|it| *it += 1));
    }
    uses.retain(|_, count| *count > 1);
    let without = |call: Term| {
        let mut general = Substitution::default();
        general.bind(call, terms.var("w", terms.sort(call)).term());
        general.apply(terms, claim)
    };
    uses.into_keys().map(without).collect()
}
