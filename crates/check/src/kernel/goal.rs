//! A question, and the only rules by which a tactic can add to it. Each rule gives a formula that
//! is true whatever terms the tactic has chosen.

use horn::{Helper, Instance, Term, Terms, Valuation, Var, callee};
use smt::{Context, Undecided};

use super::induction::Theorem;
use super::refute::{self, Method};

/// Whether `claim` holds for all values of `variables` that satisfy `assumed`.
#[derive(Clone, Debug)]
pub struct Question {
    /// What may be assumed. For a clause, its constraint comes first.
    pub assumed: Vec<Term>,
    /// What is to be shown.
    pub claim: Term,
    /// The free variables of both.
    pub variables: Vec<Var>,
}

impl Question {
    /// What a counterexample satisfies.
    pub fn negation(&self, terms: &mut Terms) -> Term {
        let fails = terms.not(self.claim);
        terms.and(self.assumed.iter().copied().chain([fails]))
    }
}

/// One use of a rule.
#[derive(Clone, Debug)]
pub enum Lemma {
    /// This call of a helper equals the helper's body.
    Unfolding(Term),
    /// If this `exists` holds, its body holds of these new variables (Skolem constants).
    Witness(Term, Vec<Term>),
    /// If the body of this `exists` holds of these values, so does the `exists`.
    Instance(Term, Vec<Term>),
    /// Where some variables have certain values, this term is what it is at those values.
    Rewriting(Term),
    /// Where a factor of a product has a certain value, the product is what it is with that value.
    Factor,
    /// This theorem, which has been proved by induction, holds of these values.
    Induction(Theorem, Vec<Term>),
}

/// How a question was settled.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The lemmas in their order, each with its formula.
    pub lemmas: Vec<(Lemma, Term)>,
    /// How Z3 was asked.
    pub method: Method,
}

/// Works on a goal until [`Goal::refute`] has succeeded, or else may return a counterexample.
pub type Tactic = fn(&mut Context, &mut Goal, &Question) -> Option<Valuation>;

/// The negation of a question, and the lemmas that have been added to it.
pub struct Goal<'a> {
    helpers: &'a [Helper],
    formula: Term,
    lemmas: Vec<(Lemma, Term)>,
    proof: Option<Proof>,
}

/// The proof of `question`, or else the tactic's counterexample if it has one.
pub fn prove(
    cx: &mut Context,
    helpers: &[Helper],
    question: &Question,
    tactic: Tactic,
) -> Result<Proof, Option<Valuation>> {
    let formula = question.negation(&mut cx.terms);
    let mut goal = Goal::new(helpers, formula);
    let counterexample = tactic(cx, &mut goal, question);
    let is_the_same = goal.formula == formula && std::ptr::eq(goal.helpers, helpers);
    goal.proof.filter(|_| is_the_same).ok_or(counterexample)
}

impl<'a> Goal<'a> {
    /// The goal of refuting `formula`, where `helpers` are as defined.
    pub fn new(helpers: &'a [Helper], formula: Term) -> Goal<'a> {
        Goal { helpers, formula, lemmas: Vec::new(), proof: None }
    }

    pub fn helpers(&self) -> &'a [Helper] {
        self.helpers
    }

    pub fn formula(&self) -> Term {
        self.formula
    }

    /// How many lemmas there are.
    pub fn count(&self) -> usize {
        self.lemmas.len()
    }

    /// Drops all lemmas but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.lemmas.truncate(count);
    }

    /// Adds that `call` equals the body of its helper, and returns that body.
    pub fn unfold(&mut self, terms: &mut Terms, call: Term) -> Option<Term> {
        let helper = callee(terms, self.helpers, call)?;
        let mut instance = Instance::new(terms, &helper.parameters, terms.as_call(call)?.1).ok()?;
        let body = instance.of(terms, helper.body);
        self.lemmas.push((Lemma::Unfolding(call), terms.eq(call, body)));
        Some(body)
    }

    /// Adds that `exists` implies its body at new variables. Returns them, and that body.
    pub fn witness(&mut self, terms: &mut Terms, exists: Term) -> Option<(Vec<Term>, Term)> {
        let (bound, body) = terms.as_exists(exists).map(|(bound, body)| (bound.to_vec(), body))?;
        let values: Vec<Term> = bound.iter().map(|var| terms.fresh(*var).term()).collect();
        let body = Instance::new(terms, &bound, &values).ok()?.of(terms, body);
        self.lemmas.push((Lemma::Witness(exists, values.clone()), terms.implies(exists, body)));
        Some((values, body))
    }

    /// Adds that `part` at `values` implies `exists`, and returns that instance of `part`, which is
    /// the body or one of its disjuncts.
    pub fn instance(
        &mut self,
        terms: &mut Terms,
        exists: Term,
        part: Term,
        values: &[Term],
    ) -> Option<Term> {
        let (bound, body) = terms.as_exists(exists)?;
        let mut instance = Instance::new(terms, bound, values).ok()?;
        (part == body || terms.disjuncts(body).contains(&part)).then_some(())?;
        let part = instance.of(terms, part);
        self.lemmas.push((Lemma::Instance(exists, values.to_vec()), terms.implies(part, exists)));
        Some(part)
    }

    /// Adds that `term` equals its instance at `values`, if `variables` have those values.
    pub fn rewrite(&mut self, terms: &mut Terms, term: Term, variables: &[Var], values: &[Term]) {
        if let Ok(mut instance) = Instance::new(terms, variables, values) {
            let own: Vec<Term> = variables.iter().map(|var| var.term()).collect();
            let (applies, image) = (terms.all_equal(&own, values), instance.of(terms, term));
            let is_same = terms.eq(term, image);
            self.lemmas.push((Lemma::Rewriting(term), terms.implies(applies, is_same)));
        }
    }

    /// Adds that `product` has `value` in the place of `factor`, if those are equal. Returns that.
    pub fn replace_factor(
        &mut self,
        terms: &mut Terms,
        product: Term,
        factor: Term,
        value: Term,
    ) -> Option<Term> {
        let mut others = terms.factors(product);
        others.remove(others.iter().position(|it| *it == factor)?);
        [factor, value].iter().all(|it| terms.sort(*it).is_number()).then_some(())?;
        let image = others.into_iter().fold(value, |all, other| terms.product(all, other));
        let [applies, is_same] = [(factor, value), (product, image)].map(|(a, b)| terms.eq(a, b));
        self.lemmas.push((Lemma::Factor, terms.implies(applies, is_same)));
        Some(image)
    }

    /// Adds `theorem` at each of `uses`, if induction proves it.
    pub fn by_induction(&mut self, cx: &mut Context, theorem: &Theorem, uses: &[Vec<Term>]) {
        if theorem.is_proved(cx, self.helpers) {
            for values in uses {
                let lemma = Lemma::Induction(theorem.clone(), values.clone());
                self.lemmas.extend(theorem.at(&mut cx.terms, values).map(|claim| (lemma, claim)));
            }
        }
    }

    /// The formula and all lemmas.
    pub fn query(&self, terms: &mut Terms) -> Term {
        terms.and(self.lemmas.iter().map(|(_, formula)| *formula).chain([self.formula]))
    }

    /// Asks Z3. `None` means that the goal is reached. Values of `variables` satisfy what Z3 was
    /// given, which may be weaker than the formula.
    pub fn refute(
        &mut self,
        cx: &mut Context,
        method: Method,
        variables: &[Var],
    ) -> Result<Option<Valuation>, Undecided> {
        let query = self.query(&mut cx.terms);
        let model = refute::solve(cx, query, &method, variables)?;
        if model.is_none() {
            self.proof = Some(Proof { lemmas: std::mem::take(&mut self.lemmas), method });
        }
        Ok(model)
    }
}
