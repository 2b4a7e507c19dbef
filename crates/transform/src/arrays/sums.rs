//! Abstracts a map by the sum of its cells, as in "no balance exceeds the total supply".
//!
//! An array has infinitely many cells, so the sum is taken over a *window* of indices round 0, and a
//! model says what holds for all windows from some size on. Those hold every index that a clause
//! names. Only what is above 0 is added up, so that no cell exceeds the sum.

use horn::{ArrayOp, Classes, Helper, Node, Operator, Sort, System, Term, Terms, Var};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use smt::{Context, Undecided};

use crate::lowering::abstraction::{Observer, abstracted, solved};
use crate::lowering::{Coordinates, Lowered};
use crate::transformation::{Transformation, Transformed};

/// Each map that starts empty and to whose cells amounts are added becomes its sum. Other arrays
/// are dropped.
#[derive(Debug)]
pub struct Sums;

impl Transformation for Sums {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        Ok(Box::new(lower(&mut cx.terms, source)))
    }

    fn is_redundant(&self, terms: &mut Terms, source: &System) -> bool {
        ledgers(terms, source).is_empty()
    }
}

/// The parameters that are such maps.
fn ledgers(terms: &mut Terms, source: &System) -> FxHashSet<Var> {
    let mut versions = Classes::of_clauses(terms, source);
    let (mut empty, mut credited) = (Vec::new(), Vec::new());
    for clause in &source.clauses {
        let clause = solved(terms, clause);
        for at in clause.body.iter().chain(&clause.head) {
            let pairs = source.predicate(at.predicate).parameters.iter().zip(&at.arguments);
            pairs
                .filter(|(_, it)| terms.is_summable(**it))
                .for_each(|(a, b)| versions.join(a.term(), *b));
        }
        for term in terms.subterms(clause.roots()) {
            match (terms.node(term), terms.as_array_call(term)) {
                (_, Some((ArrayOp::Constant, _))) => empty.push(term),
                (_, Some((ArrayOp::Store, &[array, index, element]))) => {
                    versions.join(term, array);
                    credited.extend(is_credit(terms, index, element).then_some(term));
                }
                (Node::Ite(_, a, b), _) if terms.is_summable(term) => {
                    [*a, *b].into_iter().for_each(|branch| versions.join(term, branch));
                }
                (Node::Equal(a, b), _) => versions.join(*a, *b),
                _ => {}
            }
        }
    }
    let is_ledger = |var: &Var| {
        let has = |list: &[Term]| list.iter().any(|it| versions.of(*it) == versions.of(var.term()));
        terms.is_summable(var.term()) && has(&empty) && has(&credited)
    };
    source.predicates.iter().flat_map(|it| &it.parameters).copied().filter(is_ledger).collect()
}

/// Whether `element`, which is written at `index`, is computed from a number that was read there.
fn is_credit(terms: &Terms, index: Term, element: Term) -> bool {
    let is_read = |it: Term| matches!(terms.as_array_call(it), Some((ArrayOp::Select, &[_, at])) if at == index);
    terms.sort(element) == Sort::Int && terms.subterms([element]).into_iter().any(is_read)
}

struct Summer {
    helper: Helper,
    /// The radius of the window, which is the same in all clauses.
    window: Term,
}

fn lower(terms: &mut Terms, source: &System) -> Lowered {
    let ledgers = ledgers(terms, source);
    let mut summer =
        Summer { helper: terms.new_window_sum(), window: terms.var("n", Sort::Int).term() };
    let coordinates = source.predicates.iter().map(|predicate| {
        let coordinate = |var: &Var| match terms.sort(var.term()).is_scalar() {
            true => Some(var.term()),
            false => ledgers.contains(var).then(|| summer.sum(terms, var.term())),
        };
        let terms = predicate.parameters.iter().filter_map(coordinate).collect();
        Coordinates { terms, ghosts: Vec::new() }
    });
    let coordinates = coordinates.collect();
    let mut lowered = abstracted(terms, source, coordinates, &mut summer);
    lowered.helpers = vec![summer.helper];
    lowered.polish = for_large_windows;
    lowered
}

/// `formula`, with its conjuncts about sums claimed for all windows from some size on.
fn for_large_windows(terms: &mut Terms, formula: Term) -> Term {
    let window = terms.subterms([formula]).into_iter().find_map(|term| {
        let (Operator::Function(_), &[_, window]) = terms.as_call(term)? else { return None };
        terms.as_var(window)
    });
    let Some(window) = window else { return formula };
    let with_sums = terms.dependents([formula], |var| var == window);
    let (general, plain): (Vec<Term>, Vec<Term>) =
        terms.conjuncts(formula).into_iter().partition(|part| with_sums.contains(part));
    let least = terms.var("least", Sort::Int);
    let (is_large, general) = (terms.le(least.term(), window.term()), terms.and(general));
    let claim = terms.implies(is_large, general);
    let always = terms.forall(vec![window], claim);
    let eventually = terms.exists(vec![least], always);
    terms.and(plain.into_iter().chain([eventually]))
}

impl Summer {
    fn sum(&self, terms: &mut Terms, array: Term) -> Term {
        terms.call(Operator::Function(self.helper.function), &[array, self.window])
    }

    /// The array that `term` is the sum of, if it is one.
    fn summed(&self, terms: &Terms, term: Term) -> Option<Term> {
        let (operator, arguments) = terms.as_call(term)?;
        (operator == Operator::Function(self.helper.function)).then(|| arguments[0])
    }
}

impl Observer for Summer {
    fn agreement(&mut self, terms: &mut Terms, _: Term, left: Term, right: Term) -> (Term, bool) {
        if !terms.is_summable(left) {
            return (Term::TRUE, false);
        }
        let [a, b] = [left, right].map(|side| self.sum(terms, side));
        (terms.eq(a, b), false)
    }

    fn unfold(&mut self, terms: &mut Terms, call: Term) -> Option<Term> {
        match terms.as_array_call(self.summed(terms, call)?)? {
            (ArrayOp::Store, &[array, index, element]) => {
                let before = self.sum(terms, array);
                let growth = terms.growth_of_sum(array, index, element);
                Some(terms.total(&[before, growth], false))
            }
            (ArrayOp::Constant, &[element]) => (element == terms.int(0)).then_some(element),
            (ArrayOp::Store | ArrayOp::Constant | ArrayOp::Select, _) => None,
        }
    }

    /// What is left of a sum without the cells that are read is not negative.
    fn axioms(&mut self, terms: &mut Terms, observed: &[Term]) -> Vec<Term> {
        let summed = observed.iter().filter_map(|term| self.summed(terms, *term));
        let mut rests: IndexMap<Term, Term> = summed.map(|array| (array, array)).collect();
        let zero = terms.int(0);
        for term in observed {
            if let Some((ArrayOp::Select, &[array, index])) = terms.as_array_call(*term)
                && let Some(rest) = rests.get_mut(&array)
            {
                *rest = terms.store(*rest, index, zero);
            }
        }
        let is_natural = |rest: Term| {
            let sum = self.sum(terms, rest);
            terms.le(zero, sum)
        };
        rests.into_values().map(is_natural).collect()
    }
}
