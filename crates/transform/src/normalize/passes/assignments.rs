//! Recovers the assignments of a program that was written as one relation, such as
//! `(c ∧ x' = 1 ∧ y' = y) ∨ (¬c ∧ x' = x ∧ y' = 2)`, where it has too many cases to be split.
//!
//! The guard is run symbolically. An equation assigns an input that has no value yet, and the sides
//! of a disjunction are merged by `ite`. Afterwards a variable that is only copied is in no guard, so
//! it can be sliced, and a step can be simulated without a search for its inputs.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use horn::{Node, Sort, Substitution, Term, Terms, Var};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

use super::cases::branches;
use crate::normalize::graph::Graph;
use crate::normalize::rule::Rule;
use crate::normalize::simplify::PendingRule;

/// The run recurses on the guard, so a deeper one is left as it is.
const DEPTH: usize = 1_000;
/// The run is given up after so many steps for each term of the guard.
const STEPS: usize = 200;
/// The result is kept if it has at most this share of the inputs.
const PERCENT_LEFT: usize = 75;

/// The inputs that have been assigned.
type Values = BTreeMap<Var, Term>;

struct Run<'a> {
    terms: &'a mut Terms,
    /// The inputs in each subterm of the guard.
    inputs: FxHashMap<Term, Rc<BTreeSet<Var>>>,
    /// For each input, the new one that stands for it where nothing assigns it.
    free: FxHashMap<Var, Term>,
    /// By a disjunction and the values of its inputs before it: its condition, and those after it.
    merged: FxHashMap<(Term, Values), (Term, Values)>,
    steps: usize,
}

pub fn run(cx: &mut Context, graph: &mut Graph) -> Result<(), Undecided> {
    for id in graph.rule_ids() {
        cx.go_on()?;
        let (terms, mut piece) = (&mut cx.terms, PendingRule::from(graph.rule(id).clone()));
        let guard = piece.rule.guard;
        if terms.depth(guard) > DEPTH || branches(terms, graph, &piece).is_none() {
            continue;
        }
        let mut values = Values::new();
        if let Some(condition) = Run::new(terms, graph, guard).assume(guard, &mut values) {
            piece.rule.guard = condition;
            piece.define(terms, values.into_iter().collect());
            piece.simplify(terms, graph);
            // Where the disjunctions only constrain the inputs, each just trades one for a choice.
            let [before, after] =
                [graph.rule(id), &piece.rule].map(|it| input_count(terms, graph, it));
            if 100 * after <= PERCENT_LEFT * before {
                graph.remove_rule(id);
                piece.add_to(graph);
            }
        }
    }
    Ok(())
}

fn input_count(terms: &Terms, graph: &Graph, rule: &Rule) -> usize {
    terms.variables(rule.roots()).into_iter().filter(|it| graph.is_input(*it)).count()
}

impl<'a> Run<'a> {
    fn new(terms: &'a mut Terms, graph: &Graph, guard: Term) -> Run<'a> {
        let mut inputs = FxHashMap::<Term, Rc<BTreeSet<Var>>>::default();
        for term in terms.subterms([guard]) {
            let mut own =
                Rc::new(BTreeSet::from_iter(terms.as_var(term).filter(|it| graph.is_input(*it))));
            terms.node(term).for_each_child(|child| match &inputs[&child] {
                more if own.is_subset(more) => own = more.clone(),
                more if more.is_subset(&own) => {}
                more => Rc::make_mut(&mut own).extend(more.iter()),
            });
            inputs.insert(term, own);
        }
        let steps = STEPS * inputs.len();
        Run { terms, inputs, free: FxHashMap::default(), merged: FxHashMap::default(), steps }
    }

    fn inputs(&self, formula: Term) -> Rc<BTreeSet<Var>> {
        self.inputs[&self.terms.unsigned(formula).0].clone()
    }

    fn unassigned(&self, formula: Term, values: &Values) -> Vec<Var> {
        self.inputs(formula).iter().copied().filter(|it| !values.contains_key(it)).collect()
    }

    fn free(&mut self, input: Var) -> Term {
        *self.free.entry(input).or_insert_with(|| self.terms.fresh(input).term())
    }

    /// `term`, which has no inputs but those of `formula`, with their values put in.
    fn evaluate(&mut self, term: Term, formula: Term, values: &Values) -> Option<Term> {
        self.steps = self.steps.checked_sub(self.terms.subterms([term]).len())?;
        let inputs = self.inputs(formula);
        let known = inputs.iter().filter_map(|it| Some((*it, *values.get(it)?)));
        Some(known.collect::<Substitution>().apply(self.terms, term))
    }

    /// The input that `formula` gives a value, if it is an equation in which all else has one.
    fn assigned(&self, formula: Term, values: &Values) -> Option<Var> {
        let [input] = self.unassigned(formula, values)[..] else { return None };
        self.terms.solvable_variables(formula).contains(&input).then_some(input)
    }

    /// The formulas of which `formula` is the disjunction, as pairs of conjuncts.
    fn options(&mut self, formula: Term) -> Option<Vec<Vec<Term>>> {
        let (core, holds) = self.terms.unsigned(formula);
        if let Node::Ite(condition, then, otherwise) = *self.terms.node(core) {
            let sides = [(condition, then), (self.terms.not(condition), otherwise)];
            return Some(
                sides.map(|(test, side)| vec![test, self.terms.signed(side, holds)]).into(),
            );
        }
        let options = self.terms.disjuncts(formula);
        (options.len() > 1).then(|| options.into_iter().map(|it| vec![it]).collect())
    }

    /// Assigns all inputs of `formula`. Returns the condition under which it then holds.
    fn assume(&mut self, formula: Term, values: &mut Values) -> Option<Term> {
        self.assume_all(&[formula], values)
    }

    fn assume_all(&mut self, formulas: &[Term], values: &mut Values) -> Option<Term> {
        let mut pending: Vec<Term> =
            formulas.iter().flat_map(|it| self.terms.conjuncts(*it)).collect();
        // What a program does first lies deepest.
        pending.sort_by_key(|it| std::cmp::Reverse(self.terms.depth(*it)));
        // Each round of the loop takes a step for each pending conjunct. All are charged here, so
        // a run that would use up its steps is given up at once.
        self.steps = self.steps.checked_sub(pending.len() * (pending.len() + 1) / 2)?;
        let mut conditions = Vec::new();
        while !pending.is_empty() {
            let is_compound = |it: &Term| {
                matches!(self.terms.node(self.terms.unsigned(*it).0), Node::And(_) | Node::Ite(..))
            };
            // `x = 1` may test what a disjunction beside it assigns, so it waits for that.
            let has_earlier = pending.iter().any(is_compound);
            let is_ready = |it: &Term| {
                self.assigned(*it, values).is_some()
                    && (!has_earlier || self.terms.variables([*it]).len() > 1)
            };
            let position = pending.iter().position(is_ready);
            let next = pending
                .remove(position.or_else(|| pending.iter().position(is_compound)).unwrap_or(0));
            conditions.push(self.step(next, values)?);
        }
        Some(self.terms.and(conditions))
    }

    fn step(&mut self, formula: Term, values: &mut Values) -> Option<Term> {
        let mut open = self.unassigned(formula, values);
        // `x = 1 ∨ x = 2` is the range of an input.
        let is_range =
            self.inputs(formula).len() == 1 && self.terms.variables([formula]).len() == 1;
        if let Some(options) =
            (!open.is_empty() && !is_range).then(|| self.options(formula)).flatten()
        {
            return self.branch(formula, &options, values);
        }
        let solvable = self.terms.solvable_variables(formula);
        let target = open.iter().rposition(|it| solvable.contains(it)).map(|at| open.remove(at));
        values.extend(open.into_iter().map(|input| (input, self.free(input))));
        if let Some(target) = target {
            let value = self.terms.solve_for(formula, target);
            if !self.terms.variables([value]).contains(&target) {
                values.insert(target, self.evaluate(value, formula, values)?);
                return Some(Term::TRUE);
            }
            values.insert(target, self.free(target));
        }
        self.evaluate(formula, formula, values)
    }

    fn branch(
        &mut self,
        formula: Term,
        options: &[Vec<Term>],
        values: &mut Values,
    ) -> Option<Term> {
        let inputs = self.inputs(formula);
        self.steps = self.steps.checked_sub(inputs.len() / 8)?;
        let key = (formula, inputs.iter().filter_map(|it| Some((*it, *values.get(it)?))).collect());
        if !self.merged.contains_key(&key) {
            let mut sides = Vec::new();
            for option in options {
                let mut own: Values = key.1.clone();
                sides.push((self.assume_all(option, &mut own)?, own));
            }
            let merged = sides.into_iter().reduce(|a, b| self.merge(a, b))?;
            self.merged.insert(key.clone(), merged);
        }
        let (condition, after) = &self.merged[&key];
        values.extend(after);
        Some(*condition)
    }

    /// A formula that plainly follows from the conjuncts `own`, and contradicts `theirs`.
    fn test(&mut self, own: &BTreeSet<Term>, theirs: &BTreeSet<Term>) -> Option<Term> {
        let denied: Vec<Term> = theirs.difference(own).map(|it| self.terms.not(*it)).collect();
        let follows = |it: &Term| self.terms.conjuncts(*it).iter().all(|part| own.contains(part));
        let tested = |it: &Term| {
            if let Node::Eq(term, _) = self.terms.node(*it) { Some(*term) } else { None }
        };
        let has_other_value = |it: &Term| {
            tested(it).is_some() && theirs.difference(own).any(|other| tested(other) == tested(it))
        };
        denied
            .into_iter()
            .find(follows)
            .or_else(|| own.difference(theirs).copied().find(has_other_value))
    }

    /// The choice is made by a test on which the sides disagree, or else by a new input.
    fn merge(&mut self, one: (Term, Values), other: (Term, Values)) -> (Term, Values) {
        if one.0 == Term::FALSE || other.0 == Term::FALSE {
            return if one.0 == Term::FALSE { other } else { one };
        }
        let [own, theirs] =
            [one.0, other.0].map(|it| BTreeSet::from_iter(self.terms.conjuncts(it)));
        let test = self
            .test(&own, &theirs)
            .or_else(|| self.test(&theirs, &own).map(|it| self.terms.not(it)));
        let selector = test.unwrap_or_else(|| self.terms.var("choice", Sort::Bool).term());
        let [then, otherwise] =
            [(&own, &theirs, true), (&theirs, &own, false)].map(|(own, other, holds)| {
                let chosen = self.terms.signed(selector, holds);
                let implied = self.terms.conjuncts(chosen);
                self.terms.and(own.difference(other).copied().filter(|it| !implied.contains(it)))
            });
        let either = self.terms.ite(selector, then, otherwise);
        let mut values = Values::new();
        for input in one.1.keys().chain(other.1.keys()) {
            let [a, b] = [&one.1, &other.1]
                .map(|it| it.get(input).copied().unwrap_or_else(|| self.free(*input)));
            values.insert(*input, self.terms.ite(selector, a, b));
        }
        (self.terms.and(own.intersection(&theirs).copied().chain([either])), values)
    }
}
