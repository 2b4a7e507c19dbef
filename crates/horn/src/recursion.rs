//! A definition is used by unfolding it, which is right only if it has a solution; so its recursion
//! must end. The test is that of Lee, Jones and Ben-Amram, *The Size-Change Principle for Program
//! Termination* (2001). What is smaller than a value is its fields, and for an Int that is known to
//! be above some constant, the numbers below it.

use indexmap::IndexSet;

use crate::{
    ConstructorId, DatatypeOp, FunctionId, Helper, Node, Operator, Sort, Term, Terms, Var,
};

/// The paths through one body that are followed.
const PATHS: usize = 100_000;
/// The different chains of calls that are told apart.
const CHAINS: usize = 2_000;

/// What is known of an argument, beside a parameter of the caller.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Change {
    Unknown,
    Same,
    Smaller,
}

/// One call, or several in a row.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Chain {
    caller: FunctionId,
    callee: FunctionId,
    /// For each argument of the callee, and each parameter of the caller.
    changes: Vec<Vec<Change>>,
}

impl Chain {
    /// This chain, and then `next`, which starts at its callee.
    fn then(&self, next: &Chain) -> Chain {
        let argument = |late: &Vec<Change>| {
            let parameter = |position: usize| {
                let ways = self.changes.iter().map(|early| early[position]).zip(late);
                ways.filter(|(early, late)| (*early).min(**late) != Change::Unknown)
                    .map(|(early, late)| early.max(*late))
                    .max()
                    .unwrap_or(Change::Unknown)
            };
            (0..self.changes.first().map_or(0, Vec::len)).map(parameter).collect()
        };
        let changes = next.changes.iter().map(argument).collect();
        Chain { caller: self.caller, callee: next.callee, changes }
    }

    fn may_repeat_for_ever(&self) -> bool {
        let shrinks =
            |(at, changes): (usize, &Vec<Change>)| changes.get(at) == Some(&Change::Smaller);
        self.caller == self.callee
            && self.then(self) == *self
            && !self.changes.iter().enumerate().any(shrinks)
    }
}

/// The helper that `term` calls, if it is such a call.
pub fn callee<'a>(terms: &Terms, helpers: &'a [Helper], term: Term) -> Option<&'a Helper> {
    let (Operator::Function(id), _) = terms.as_call(term)? else { return None };
    helpers.iter().find(|helper| helper.function == id)
}

/// The calls of `helpers` in `root`.
pub fn calls(terms: &Terms, helpers: &[Helper], root: Term) -> Vec<Term> {
    let mut found =
        terms.subterms_except([root], |term| helpers.is_empty() || terms.is_linear(term));
    found.retain(|term| callee(terms, helpers, *term).is_some());
    found
}

/// The first of `helpers` with an endless chain of calls in which no argument gets ever smaller.
pub fn first_endless(terms: &mut Terms, helpers: &[Helper]) -> Option<FunctionId> {
    let may_not_end = |helper: &&Helper| {
        let leads_back = |other: &&Helper| {
            terms.called(helpers, &[other.body]).iter().any(|next| next.function == helper.function)
        };
        let cycle: Vec<Helper> =
            terms.called(helpers, &[helper.body]).into_iter().filter(leads_back).cloned().collect();
        !descends(terms, &cycle)
    };
    helpers.iter().find(may_not_end).map(|helper| helper.function)
}

/// Whether helpers that call each other always come to an end.
fn descends(terms: &mut Terms, cycle: &[Helper]) -> bool {
    let sites: Option<Vec<_>> = cycle.iter().map(|member| sites(terms, cycle, member)).collect();
    let Some(sites) = sites else { return false };
    let sites: IndexSet<Chain> = sites.into_iter().flatten().collect();
    let mut chains = sites.clone();
    for position in 0..CHAINS {
        let Some(chain) = chains.get_index(position).cloned() else { return true };
        if chain.changes.is_empty() || chain.may_repeat_for_ever() {
            return false;
        }
        let onward = sites.iter().filter(|site| site.caller == chain.callee);
        chains.extend(onward.map(|site| chain.then(site)));
    }
    false
}

/// The calls of `cycle` in `helper`, unless there are too many ways to them.
fn sites(terms: &mut Terms, cycle: &[Helper], helper: &Helper) -> Option<Vec<Chain>> {
    let mut found = Vec::new();
    let mut pending = vec![(terms.with_fresh_binders(helper.body), Vec::new())];
    for _ in 0..PATHS {
        let Some((term, conditions)) = pending.pop() else { return Some(found) };
        if calls(terms, cycle, term).is_empty() {
            continue;
        }
        let under = |condition: Term| [&conditions[..], &[condition]].concat();
        let node = terms.node(term).clone();
        if let (Node::Call(_, arguments), Some(callee)) = (&node, callee(terms, cycle, term)) {
            let mut change = |argument: Term, parameter: Var| match argument == parameter.term() {
                true => Change::Same,
                false if is_part(terms, argument, parameter, &conditions) => Change::Smaller,
                false if counts_down(terms, argument, parameter, &conditions) => Change::Smaller,
                false => Change::Unknown,
            };
            let changes = arguments.iter().map(|argument| {
                helper.parameters.iter().map(|parameter| change(*argument, *parameter)).collect()
            });
            let changes = changes.collect();
            found.push(Chain { caller: helper.function, callee: callee.function, changes });
        }
        match node {
            Node::Ite(condition, then, otherwise) => {
                pending.extend([
                    (then, under(condition)),
                    (otherwise, under(terms.not(condition))),
                    (condition, conditions),
                ]);
            }
            Node::And(parts) => {
                let (plain, recursive): (Vec<Term>, Vec<Term>) =
                    parts.iter().partition(|part| calls(terms, cycle, **part).is_empty());
                let plain = terms.and(plain);
                pending.extend(recursive.into_iter().map(|part| (part, under(plain))));
            }
            node => node.for_each_child(|child| pending.push((child, conditions.clone()))),
        }
    }
    None
}

/// Whether `term` is the Int `counter` less a constant, and `conditions` bound `counter` from below.
fn counts_down(terms: &Terms, term: Term, counter: Var, conditions: &[Term]) -> bool {
    let is_lower_bound = |literal: Term| {
        let (atom, positive) = terms.unsigned(literal);
        terms.bound(atom, positive).is_some_and(|it| it.term == counter.term() && !it.is_upper)
    };
    [term, counter.term()].map(|it| terms.sort(it)) == [Sort::Int; 2] && {
        let step = terms.difference(term, counter.term());
        let mut known = conditions.iter().flat_map(|it| terms.conjuncts(*it));
        step.is_constant() && step.constant.is_negative() && known.any(is_lower_bound)
    }
}

/// Whether `term` is selectors of `whole`, each of the constructor that `conditions` make sure of.
fn is_part(terms: &mut Terms, mut term: Term, whole: Var, conditions: &[Term]) -> bool {
    let known: Vec<Term> = conditions.iter().flat_map(|it| terms.conjuncts(*it)).collect();
    while let Some((Operator::Datatype(DatatypeOp::Field(_), id), &[inner])) = terms.as_call(term) {
        let siblings = terms.signature().siblings(id).to_vec();
        // Whether it is known that `inner` is made by `id`, or that it is not.
        let mut is_known = |id: ConstructorId, truth: bool| {
            let mut forms = vec![terms.test(id, inner)];
            if terms.signature().constructor(id).fields.is_empty() {
                let constant = terms.construct(id, &[]);
                forms.push(terms.eq(inner, constant));
            }
            forms.into_iter().any(|form| known.contains(&terms.signed(form, truth)))
        };
        let is_sure = is_known(id, true)
            || siblings.into_iter().all(|other| other == id || is_known(other, false));
        if !is_sure || inner == whole.term() {
            return is_sure;
        }
        term = inner;
    }
    false
}
