//! Lemmas for a formula that calls helpers: their definitions at its calls, and its universal parts
//! at the arguments of those calls.

use std::collections::VecDeque;

use horn::{Helper, Node, Number, Sort, Term, Terms, Var};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::matching::Equals;
use super::patterns::Patterns;
use super::polarity::Quantifiers;
use crate::kernel::{Goal, callee, calls};

/// The most calls that are unfolded, instances in all, and instances of one formula in a round.
const CALLS: usize = 1_500;
const INSTANCES: usize = 400;
const TUPLES: usize = 32;
/// Theorems match their own instances without end, so a round takes only so many of the
/// oldest, and as many of the smallest.
const MATCHES: usize = 16;
/// The most calls that are unfolded again with other spellings of their arguments.
const NARROWED: usize = 100;
/// The rounds in which the calls of instances lead to more instances, besides one for each level.
const ROUNDS: usize = 3;
/// What it costs to unfold a call if the constructor of no inspected argument is known. One of
/// which some are known costs half, and one of which all are is free.
const BLIND: usize = 2;

/// Adds the lemmas to `goal`. A call on unknown arguments is unfolded `depth` times.
pub fn add_lemmas(terms: &mut Terms, goal: &mut Goal, patterns: &mut Patterns, depth: usize) {
    let formula = goal.formula();
    let mut unfolding = Unfolding {
        helpers: goal.helpers(),
        goal,
        patterns,
        depth,
        quantifiers: Quantifiers::default(),
        costs: IndexMap::new(),
        count: 0,
        equals: None,
    };
    let is_theorem = |terms: &Terms, exists: Term| terms.free_variables([exists]).is_empty();
    let has_theorems = terms.quantified([formula]).into_iter().any(|it| is_theorem(terms, it));
    unfolding.equals = has_theorems.then(Equals::default);
    let ground = unfolding.add(terms, formula, true, 0);
    let outside = terms.subterms_except(ground, |term| terms.as_exists(term).is_some());
    let free: Vec<Var> = outside.into_iter().filter_map(|term| terms.as_var(term)).collect();
    let original = unfolding.costs.len();
    let mut parts: Vec<Part> = Vec::new();
    let mut instances = IndexSet::new();
    for _ in 0..ROUNDS + depth + if has_theorems { ROUNDS } else { 0 } {
        for exists in std::mem::take(&mut unfolding.quantifiers.universals) {
            parts.extend(unfolding.parts(terms, exists));
        }
        let before = instances.len() + unfolding.costs.len() * usize::from(has_theorems);
        unfolding.narrow(terms);
        let known: Vec<Term> = unfolding.costs.keys().copied().collect();
        let mut tuples = IndexSet::new();
        for (position, part) in parts.iter().enumerate() {
            let matched = unfolding.equals.iter().flat_map(|it| part.matches(terms, it, &known));
            tuples.extend(matched.map(|tuple| (position, tuple)));
            if !has_theorems || !is_theorem(terms, part.exists) {
                let own = part.tuples(terms, &known, original, &free);
                tuples.extend(own.into_iter().map(|tuple| (position, tuple)));
            }
        }
        tuples.retain(|it| !instances.contains(it));
        if has_theorems {
            let of_theorem = |it: &(usize, _)| is_theorem(terms, parts[it.0].exists);
            let mut later: Vec<_> = tuples.iter().filter(|it| of_theorem(it)).cloned().collect();
            later.sort_by_key(|(_, tuple)| tuple.iter().max().copied());
            later.drain(..later.len().min(depth * MATCHES));
            later.sort_by_cached_key(|(_, tuple)| terms.subterms(tuple.iter().copied()).len());
            later.iter().skip(depth * MATCHES).for_each(|it| _ = tuples.shift_remove(it));
        }
        for (position, tuple) in tuples {
            if instances.len() < depth * INSTANCES
                && instances.insert((position, tuple.clone()))
                && let Some(instance) = parts[position].instance(terms, unfolding.goal, &tuple)
            {
                unfolding.add(terms, instance, false, if has_theorems { BLIND * depth } else { 1 });
            }
        }
        if instances.len() + unfolding.costs.len() * usize::from(has_theorems) == before {
            break;
        }
    }
}

/// The calls in `roots` that stand under no quantifier.
fn outer_calls(terms: &Terms, helpers: &[Helper], roots: Vec<Term>) -> Vec<Term> {
    let is_skipped = |term| terms.is_linear(term) || terms.as_exists(term).is_some();
    let mut found = terms.subterms_except(roots, is_skipped);
    found.retain(|term| callee(terms, helpers, *term).is_some());
    found
}

struct Unfolding<'a, 'b> {
    goal: &'a mut Goal<'b>,
    helpers: &'b [Helper],
    /// Calls are chosen from the formulas as these make them look. Z3 knows the equations behind them.
    patterns: &'a mut Patterns,
    depth: usize,
    quantifiers: Quantifiers,
    /// Each call so far, and the least that it took to come to it.
    costs: IndexMap<Term, usize>,
    /// The formulas and unfoldings so far.
    count: usize,
    /// It is kept only where there are theorems to match.
    equals: Option<Equals>,
}

impl Unfolding<'_, '_> {
    /// Takes in `formula`, or its negation unless `positive`, and unfolds its calls as far as the
    /// depth allows. Returns it with the bodies of its witnesses.
    fn add(&mut self, terms: &mut Terms, formula: Term, positive: bool, cost: usize) -> Vec<Term> {
        self.count += 1;
        let mut formulas = self.quantifiers.add(terms, self.goal, formula, positive);
        formulas.iter_mut().for_each(|formula| *formula = self.patterns.apply(terms, *formula));
        if let Some(equals) = &mut self.equals {
            formulas.iter().for_each(|formula| equals.add_equations(terms, *formula));
        }
        let mut pending = VecDeque::from([(formulas.clone(), cost)]);
        while let Some((roots, cost)) = pending.pop_front() {
            for call in outer_calls(terms, self.helpers, roots) {
                if self.costs.get(&call).is_some_and(|known| *known <= cost) {
                    continue;
                }
                self.costs.insert(call, cost);
                let cost = cost + self.price(terms, call);
                if cost <= BLIND * self.depth
                    && self.count < CALLS * self.depth
                    && let Some(value) = self.goal.unfold(terms, call)
                {
                    self.count += 1;
                    if let Some(equals) = &mut self.equals {
                        equals.add(terms, call, value, self.depth > 1 && cost <= BLIND);
                    }
                    let mut roots = self.quantifiers.add(terms, self.goal, value, true);
                    roots.extend(self.quantifiers.add(terms, self.goal, value, false));
                    pending.push_back((roots, cost));
                }
            }
        }
        formulas
    }

    /// Unfolds each call again with a constructor in the place of an argument that may equal it.
    fn narrow(&mut self, terms: &mut Terms) {
        let Some(equals) = &self.equals else { return };
        let mut variants = Vec::new();
        for call in self.costs.keys().take(NARROWED) {
            let Some((operator, arguments)) = terms.as_call(*call) else { continue };
            let arguments = arguments.to_vec();
            for position in self.inspected(terms, *call) {
                let mut spellings = equals.spellings(arguments[position]);
                spellings.retain(|it| terms.as_construction(*it).is_some());
                for built in
                    spellings.into_iter().take(2).take_while(|it| *it != arguments[position])
                {
                    let mut arguments = arguments.clone();
                    arguments[position] = built;
                    variants.push((*call, terms.call(operator, &arguments)));
                }
            }
        }
        for (call, variant) in variants {
            self.equals.iter_mut().for_each(|equals| equals.add(terms, call, variant, false));
            self.add(terms, variant, true, BLIND * self.depth - BLIND / 2);
        }
    }

    /// One for each conjunct of the universal formula that is the negation of `exists`.
    fn parts(&mut self, terms: &mut Terms, exists: Term) -> Vec<Part> {
        let Some((bound, body)) = terms.as_exists(exists) else { return Vec::new() };
        let bound = bound.to_vec();
        let disjuncts = terms.disjuncts(body);
        let part = |disjunct: Term| {
            let shown = self.patterns.apply(terms, disjunct);
            let open = terms.dependents([shown], |var| bound.contains(&var));
            let mut variables = bound.clone();
            variables.retain(|var| open.contains(&var.term()));
            let mut triggers = calls(terms, self.helpers, shown);
            triggers.retain(|call| open.contains(call));
            Part { exists, disjunct, variables, triggers, open }
        };
        disjuncts.into_iter().map(part).collect()
    }

    /// The positions of the arguments of `call` whose constructors its helper tests.
    fn inspected(&self, terms: &Terms, call: Term) -> IndexSet<usize> {
        let Some(helper) = callee(terms, self.helpers, call) else { return IndexSet::new() };
        let tests = terms.subterms([helper.body]).into_iter().filter_map(|it| terms.as_test(it));
        let position = |(_, subject)| helper.parameters.iter().position(|it| it.term() == subject);
        tests.filter_map(position).collect()
    }

    fn price(&self, terms: &Terms, call: Term) -> usize {
        let arguments = terms.as_call(call).map_or(&[][..], |(_, arguments)| arguments);
        let is_known = |position: usize| terms.as_construction(arguments[position]).is_some();
        let known: Vec<bool> = self.inspected(terms, call).into_iter().map(is_known).collect();
        match (known.contains(&true), known.contains(&false)) {
            (true, false) => 0,
            (true, true) => BLIND / 2,
            (false, _) => BLIND,
        }
    }
}

/// A conjunct of a universal formula, which is a disjunct of a negated `exists`.
struct Part {
    exists: Term,
    disjunct: Term,
    /// The bound variables that it has.
    variables: Vec<Var>,
    /// Its calls that have some of the variables.
    triggers: Vec<Term>,
    /// Its subterms that have some.
    open: FxHashSet<Term>,
}

impl Part {
    /// Adds its instance at `tuple`, which has a value for each of its variables.
    fn instance(&self, terms: &mut Terms, goal: &mut Goal, tuple: &[Term]) -> Option<Term> {
        let bound = terms.as_exists(self.exists)?.0.to_vec();
        let value = |var: &Var| match self.variables.iter().position(|own| own == var) {
            Some(position) => tuple[position],
            None => terms.default_term(terms.sort(var.term())),
        };
        let values: Vec<Term> = bound.iter().map(value).collect();
        goal.instance(terms, self.exists, self.disjunct, &values)
    }

    /// The values that make a trigger equal to one of the `known` calls.
    fn matches(&self, terms: &Terms, equals: &Equals, known: &[Term]) -> Vec<Vec<Term>> {
        let pairs = known.iter().flat_map(|call| self.triggers.iter().map(move |it| (*it, *call)));
        let found = pairs
            .flat_map(|(it, call)| equals.matches(terms, &self.variables, it, call, &Vec::new()));
        let tuple = |bindings: Vec<(Var, Term)>| {
            self.variables
                .iter()
                .map(|var| Some(bindings.iter().find(|it| it.0 == *var)?.1))
                .collect()
        };
        found.filter_map(tuple).collect()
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
