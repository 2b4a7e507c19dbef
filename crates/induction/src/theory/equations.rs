//! Enumerates small terms over a program's functions, and equates those that agree on all tests (as
//! in Smallbone, Johansson, Claessen and Algehed, *Quick Specifications for the Busy Programmer*, 2017).

use horn::{DatatypeOp, Helper, Operator, Sort, Term, Terms, Value};
use indexmap::{IndexMap, IndexSet};
use rand::prelude::*;
use rustc_hash::FxHashMap;

use crate::evaluator::{Evaluator, Scope};
use crate::generator::Generator;

/// A term's value in each test, as its place among the values so far.
type Results = Vec<u32>;

/// Two terms that agree. The first is no smaller.
#[derive(Clone, Copy)]
pub struct Equation(pub Term, pub Term);

/// A function or a constructor.
struct Symbol {
    operator: Operator,
    operands: Vec<Sort>,
    result: Sort,
}

pub struct Enumeration {
    tuning: tuning::Tuning,
    symbols: Vec<Symbol>,
    values: IndexSet<Value>,
    calls: FxHashMap<(usize, Vec<u32>), Option<u32>>,
    /// The smallest term with each results.
    classes: FxHashMap<(Sort, Results), Term>,
    /// Those terms, by their sorts and sizes.
    smallest: IndexMap<(Sort, usize), Vec<(Term, Results)>>,
    /// The size of the terms that come next, and the symbol at their top.
    next: (usize, usize),
    count: usize,
    pub evaluator: Evaluator,
    pub equations: Vec<Equation>,
}

impl Enumeration {
    pub fn new(
        terms: &mut Terms,
        helpers: &[Helper],
        tuning: tuning::Tuning,
        rng: &mut SmallRng,
    ) -> Enumeration {
        let signature = terms.signature();
        let mut symbols: Vec<Symbol> = Vec::new();
        for Helper { function, .. } in helpers {
            let horn::Function { parameters, result, .. } = signature.function(*function);
            let operator = Operator::Function(*function);
            symbols.push(Symbol { operator, operands: parameters.clone(), result: *result });
        }
        let sorts: IndexSet<Sort> = symbols.iter().flat_map(|it| it.operands.clone()).collect();
        for sort in &sorts {
            let Sort::Datatype(id) = *sort else { continue };
            let constructors = signature.datatype(id).constructors.iter().map(|id| Symbol {
                operator: Operator::Datatype(DatatypeOp::Construct, *id),
                operands: signature.field_sorts(*id).collect(),
                result: *sort,
            });
            symbols.splice(..0, constructors);
        }
        let all: IndexSet<Sort> = symbols.iter().flat_map(|it| it.operands.clone()).collect();
        let mut this = Enumeration {
            tuning,
            symbols,
            values: IndexSet::new(),
            calls: FxHashMap::default(),
            classes: FxHashMap::default(),
            smallest: IndexMap::new(),
            next: (1, 0),
            count: 0,
            evaluator: Evaluator::default(),
            equations: Vec::new(),
        };
        let mut generator = Generator::new(tuning.induction);
        generator.is_signed = true;
        for sort in all {
            let count = if sorts.contains(&sort) { 3 } else { 1 };
            for name in &["x", "y", "z"][..count] {
                let var = terms.var(*name, sort);
                let draw = |_| {
                    this.values.insert_full(generator.draw(terms.signature(), sort, &[], rng)).0
                        as u32
                };
                let results = (0..tuning.theory.tests).map(draw).collect();
                this.file(terms, var.term(), sort, results, 1);
            }
        }
        this
    }

    /// Makes the terms of one size with one symbol at the top. Returns false if there are no more.
    pub fn advance(&mut self, terms: &mut Terms, helpers: &[Helper]) -> bool {
        let (size, position) = self.next;
        let tuning = self.tuning.theory;
        if size > tuning.size || self.count > tuning.terms || self.symbols.is_empty() {
            return false;
        }
        self.next =
            if position + 1 == self.symbols.len() { (size + 1, 0) } else { (size, position + 1) };
        let Symbol { operator, result, .. } = self.symbols[position];
        for operands in self
            .tuples(&self.symbols[position].operands, size - 1)
            .into_iter()
            .take(tuning.terms / 4)
        {
            self.count += 1;
            let (operands, columns): (Vec<Term>, Vec<Results>) = operands.into_iter().unzip();
            let result_of = |test: usize| {
                self.call(terms, helpers, position, columns.iter().map(|it| it[test]).collect())
            };
            if let Some(results) = (0..tuning.tests).map(result_of).collect() {
                let term = terms.call(operator, &operands);
                self.file(terms, term, result, results, size);
            }
        }
        true
    }

    /// The lists of smallest terms of these `sorts` whose sizes add up to `size`.
    fn tuples(&self, sorts: &[Sort], size: usize) -> Vec<Vec<(Term, Results)>> {
        let Some((last, others)) = sorts.split_last() else {
            return if size == 0 { vec![Vec::new()] } else { Vec::new() };
        };
        let mut tuples = Vec::new();
        for own in 1..=size {
            let Some(choices) = self.smallest.get(&(*last, own)) else { continue };
            for tuple in self.tuples(others, size - own) {
                let room = self.tuning.theory.terms.saturating_sub(tuples.len());
                tuples.extend(
                    choices
                        .iter()
                        .take(room)
                        .map(|it| [&tuple[..], std::slice::from_ref(it)].concat()),
                );
            }
        }
        tuples
    }

    fn call(
        &mut self,
        terms: &Terms,
        helpers: &[Helper],
        symbol: usize,
        operands: Vec<u32>,
    ) -> Option<u32> {
        self.evaluator.steps += 1;
        let key = (symbol, operands);
        if let Some(known) = self.calls.get(&key) {
            return *known;
        }
        let arguments: Vec<Value> =
            key.1.iter().map(|it| self.values[*it as usize].clone()).collect();
        self.evaluator.steps += arguments.iter().map(Value::size).sum::<usize>() as u64;
        self.evaluator.last_step = self.evaluator.steps + self.tuning.induction.run_steps;
        let value = match self.symbols[symbol].operator {
            Operator::Function(id) => {
                self.evaluator.call(Scope { terms, helpers, environment: &[] }, id, arguments)
            }
            other => Some(other.evaluate(terms.signature(), &arguments.iter().collect::<Vec<_>>())),
        };
        let value = value.filter(|it| it.size() <= 4 * self.tuning.induction.largest_result);
        let place = value.map(|it| self.values.insert_full(it).0 as u32);
        *self.calls.entry(key).or_insert(place)
    }

    fn file(&mut self, terms: &Terms, term: Term, sort: Sort, results: Results, size: usize) {
        let known = *self.classes.entry((sort, results.clone())).or_insert(term);
        if known == term {
            self.smallest.entry((sort, size)).or_default().push((term, results));
        } else if terms.as_construction(term).and(terms.as_construction(known)).is_none()
            && !self.equations.iter().any(|it| Self::follows(terms, term, known, *it))
        {
            self.equations.push(Equation(term, known));
        }
    }

    /// Whether `earlier` rewrites `term` to one that was made before it, or to `other`.
    fn follows(terms: &Terms, term: Term, other: Term, Equation(left, right): Equation) -> bool {
        let fits = |pairs: &[[Term; 2]]| {
            let mut values = Vec::new();
            pairs.iter().all(|[pattern, it]| is_instance(terms, *pattern, *it, &mut values))
        };
        let [own, larger, smaller] = [term, left, right].map(|it| move || size(terms, it));
        fits(&[[left, term]]) && (larger() > smaller() || own() > larger())
            || fits(&[[right, term]]) && larger() == smaller() && own() > larger()
            || fits(&[[left, term], [right, other]])
            || fits(&[[right, term], [left, other]])
    }
}

/// How many symbols and variables `term` has.
fn size(terms: &Terms, term: Term) -> usize {
    1 + terms.as_call(term).map_or(0, |(_, parts)| parts.iter().map(|it| size(terms, *it)).sum())
}

/// Whether some values of the variables in `pattern`, the given `values` among them, make it `term`.
fn is_instance(terms: &Terms, pattern: Term, term: Term, values: &mut Vec<[Term; 2]>) -> bool {
    if terms.as_var(pattern).is_some() {
        values.push([pattern, term]);
        return terms.sort(pattern) == terms.sort(term)
            && values.iter().all(|it| it[0] != pattern || it[1] == term);
    }
    match [pattern, term].map(|it| terms.as_call(it)) {
        [Some((own, parts)), Some((other, operands))] if own == other => {
            parts.iter().zip(operands).all(|(part, it)| is_instance(terms, *part, *it, values))
        }
        _ => pattern == term,
    }
}
