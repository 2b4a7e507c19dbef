//! What follows from a formula that calls helpers: their definitions at its calls, and its
//! universal parts at the arguments of those calls. The result has no quantifier, and takes the
//! helpers for any functions, so if it has no model then the formula has none.

use horn::{
    Clause, DatatypeOp, Helper, Node, Number, Operator, Sort, Substitution, Term, Terms, Var,
};
use indexmap::{IndexMap, IndexSet};
use smt::{Universal, skolemize};

use crate::helpers::{called, calls, unfold};

/// The most calls that are unfolded, instances in all, and instances of one formula in a round.
const CALLS: usize = 1_500;
const INSTANCES: usize = 400;
const TUPLES: usize = 32;
/// The rounds in which the calls of instances lead to more instances, besides one for each level.
const ROUNDS: usize = 3;
/// What it costs to unfold a call if the constructor of no inspected argument is known. One of
/// which some are known costs half, and one of which all are is free.
const BLIND: usize = 2;

/// `clause` without the variables of datatypes that its equations define, so that calls show the
/// constructors of their arguments.
pub fn with_patterns(terms: &mut Terms, clause: &Clause) -> Clause {
    let mut clause = clause.clone();
    while let Some(mut definition) = definition(terms, clause.constraint) {
        clause.constraint = definition.apply(terms, clause.constraint);
        for at in clause.body.iter_mut().chain(&mut clause.head) {
            at.arguments = definition.apply_all(terms, &at.arguments);
        }
    }
    clause
}

fn definition(terms: &Terms, formula: Term) -> Option<Substitution> {
    let sides = |conjunct| match *terms.node(conjunct) {
        Node::Equal(left, right) if matches!(terms.sort(left), Sort::Datatype(_)) => {
            vec![[left, right], [right, left]]
        }
        _ => Vec::new(),
    };
    terms.conjuncts(formula).into_iter().flat_map(sides).find_map(|[defined, value]| {
        let var = terms.as_var(defined).filter(|var| !terms.variables([value]).contains(var))?;
        Some(Substitution::of(&[var], &[value]))
    })
}

/// A formula that has a model if `formula` has one. A call on unknown arguments is unfolded
/// `depth` times. No helper may have a quantifier.
pub fn consequences(terms: &mut Terms, helpers: &[Helper], formula: Term, depth: usize) -> Term {
    let mut universals = Vec::new();
    let ground = skolemize(terms, formula, true, &mut universals);
    let free = terms.variables([ground]);
    let mut unfolding = Unfolding { helpers, depth, costs: IndexMap::new(), conjuncts: Vec::new() };
    unfolding.add(terms, ground, 0);
    let original = unfolding.costs.len();
    let mut lemmas: Vec<Lemma> = Vec::new();
    let mut instances = IndexSet::new();
    for _ in 0..ROUNDS + depth {
        for universal in universals.drain(..) {
            lemmas.extend(Lemma::parts(terms, helpers, &universal));
        }
        let known: Vec<Term> = unfolding.costs.keys().copied().collect();
        let before = instances.len();
        for (position, lemma) in lemmas.iter().enumerate() {
            for tuple in lemma.tuples(terms, &known, original, &free) {
                if instances.len() < depth * INSTANCES
                    && instances.insert((position, tuple.clone()))
                {
                    let instance =
                        Substitution::of(&lemma.variables, &tuple).apply(terms, lemma.body);
                    let instance = skolemize(terms, instance, true, &mut universals);
                    let guarded = terms.implies(lemma.proxy, instance);
                    unfolding.add(terms, guarded, 1);
                }
            }
        }
        if instances.len() == before {
            break;
        }
    }
    terms.and(unfolding.conjuncts)
}

struct Unfolding<'a> {
    helpers: &'a [Helper],
    depth: usize,
    /// Each call so far, and the least that it took to come to it.
    costs: IndexMap<Term, usize>,
    conjuncts: Vec<Term>,
}

impl Unfolding<'_> {
    /// Adds `formula`, and the definitions at its calls as far as the depth allows.
    fn add(&mut self, terms: &mut Terms, formula: Term, cost: usize) {
        self.conjuncts.push(formula);
        let mut pending = std::collections::VecDeque::from([(formula, cost)]);
        while let Some((term, cost)) = pending.pop_front() {
            for call in calls(terms, self.helpers, [term]) {
                if self.costs.get(&call).is_some_and(|known| *known <= cost) {
                    continue;
                }
                self.costs.insert(call, cost);
                let cost = cost + self.price(terms, call);
                if cost <= BLIND * self.depth && self.conjuncts.len() < CALLS * self.depth {
                    let value = unfold(terms, self.helpers, call);
                    self.conjuncts.push(terms.eq(call, value));
                    pending.push_back((value, cost));
                }
            }
        }
    }

    fn price(&self, terms: &Terms, call: Term) -> usize {
        let (Some(helper), Some((_, arguments))) =
            (called(terms, self.helpers, call), terms.as_call(call))
        else {
            return BLIND;
        };
        let inspected = terms.subterms([helper.body]).into_iter().filter_map(|term| {
            let (Operator::Datatype(DatatypeOp::Test, _), &[subject]) = terms.as_call(term)? else {
                return None;
            };
            helper.parameters.iter().position(|parameter| parameter.term() == subject)
        });
        let known: Vec<bool> = inspected
            .map(|position| terms.as_construction(arguments[position]).is_some())
            .collect();
        match (known.contains(&true), known.contains(&false)) {
            (true, false) => 0,
            (true, true) => BLIND / 2,
            (false, _) => BLIND,
        }
    }
}

/// A conjunct of a universal formula.
struct Lemma {
    proxy: Term,
    variables: Vec<Var>,
    body: Term,
    /// Its calls that have some of the variables.
    triggers: Vec<Term>,
    /// Its subterms that have some.
    open: rustc_hash::FxHashSet<Term>,
}

impl Lemma {
    fn parts(terms: &Terms, helpers: &[Helper], universal: &Universal) -> Vec<Lemma> {
        let part = |body: Term| {
            let open = terms.dependents([body], |var| universal.variables.contains(&var));
            let mut variables = universal.variables.clone();
            variables.retain(|var| open.contains(&var.term()));
            let mut triggers = calls(terms, helpers, [body]);
            triggers.retain(|call| open.contains(call));
            Lemma { proxy: universal.proxy, variables, body, triggers, open }
        };
        terms.conjuncts(universal.body).into_iter().map(part).collect()
    }

    /// The values that make a trigger one of the `known` calls, and the `free` namesakes. Two
    /// trees may be equal in ways that no term shows, so for a variable of a datatype it is enough
    /// that one of the `original` calls has the same function.
    fn tuples(
        &self,
        terms: &mut Terms,
        known: &[Term],
        original: usize,
        free: &[Var],
    ) -> Vec<Vec<Term>> {
        let mut exact = Vec::new();
        let mut loose = Vec::new();
        for trigger in &self.triggers {
            for (position, call) in known.iter().enumerate() {
                let mut bindings = Vec::new();
                if self.bind(terms, *trigger, *call, &mut bindings) {
                    exact.extend(bindings);
                } else if position < original {
                    bindings.retain(|(var, _)| !terms.sort(var.term()).is_scalar());
                    loose.extend(bindings);
                }
            }
        }
        let most = (1..=TUPLES).rfind(|count| {
            count.checked_pow(self.variables.len() as u32).is_some_and(|all| all <= TUPLES)
        });
        let mut tuples = vec![Vec::new()];
        for var in &self.variables {
            let is_namesake = |other: &&Var| {
                terms.name(**other) == terms.name(*var)
                    && terms.sort(other.term()) == terms.sort(var.term())
            };
            let matched = exact.iter().chain(&loose).filter(|(bound, _)| bound == var);
            let values: IndexSet<Term> =
                (free.iter().filter(is_namesake).map(|other| other.term()))
                    .chain(matched.map(|(_, value)| *value))
                    .collect();
            let longer = |tuple: &Vec<Term>| {
                let values = values.iter().take(most.unwrap_or(1));
                values.map(|value| [&tuple[..], &[*value]].concat()).collect::<Vec<_>>()
            };
            tuples = tuples.iter().flat_map(longer).collect();
        }
        tuples
    }

    /// Adds the values that would bring `pattern` nearer to `term`. Returns whether they make it that.
    fn bind(
        &self,
        terms: &mut Terms,
        pattern: Term,
        term: Term,
        bindings: &mut Vec<(Var, Term)>,
    ) -> bool {
        if !self.open.contains(&pattern) {
            return pattern == term;
        }
        match (terms.node(pattern).clone(), terms.node(term)) {
            (Node::Var(_), _) => {
                let fits = terms.sort(pattern) == terms.sort(term);
                bindings.extend(terms.as_var(pattern).filter(|_| fits).map(|var| (var, term)));
                fits
            }
            (Node::Call(operator, parts), Node::Call(other, arguments)) if operator == *other => {
                let pairs = parts.into_iter().zip(arguments.clone());
                pairs
                    .filter(|(part, argument)| !self.bind(terms, *part, *argument, bindings))
                    .count()
                    == 0
            }
            (Node::Sum(form), _)
                if [pattern, term].map(|side| terms.sort(side)) == [Sort::Int; 2] =>
            {
                let open: Vec<Term> =
                    form.leaves().filter(|leaf| self.open.contains(leaf)).collect();
                let [leaf] = open[..] else { return false };
                let value = (terms.linear(term) - form.without(leaf))
                    * &Number::ONE.over(&form.coefficient(leaf));
                let value = match terms.is_integral(&value) {
                    true => terms.sum(value),
                    false => {
                        let sign = form.coefficient(leaf).signum();
                        let dividend = terms.sum((terms.linear(term) - form.without(leaf)) * &sign);
                        terms.div(dividend, &form.coefficient(leaf).abs())
                    }
                };
                self.bind(terms, leaf, value, bindings)
            }
            _ => false,
        }
    }
}
