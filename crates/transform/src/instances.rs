//! Removes the quantifiers from constraints, such as the `forall` of a frame condition.
//!
//! In linear arithmetic they are eliminated. Any other is replaced by some of its instances, which
//! gives the system more behaviours. One instance is at a *ghost* index that all predicates with an
//! array share, so that a claim about all cells can be proved from premises about all cells.

use horn::{
    Application, ArrayOp, Clause, Instance, Node, Number, Operator, Sort, Substitution, System,
    Term, Terms, Var,
};
use indexmap::IndexSet;
use smt::{Context, Undecided};

use crate::lowering::{Coordinates, Inverse, Lowered, map_clause};
use crate::transformation::{Transformation, Transformed};

/// The most instances of one quantifier, and the most quantifiers in a clause that get any.
const INSTANCES: usize = 32;
const QUANTIFIERS: usize = 256;
/// In a clause that concludes nothing about arrays, a premise is used at so many indices.
const READS: usize = 2;

/// Quantified formulas become formulas that they imply.
#[derive(Debug)]
pub struct Instances;

/// Whether a clause of `system` has a quantifier.
pub fn has_quantifiers(terms: &Terms, system: &System) -> bool {
    system.clauses.iter().flat_map(Clause::roots).any(|root| terms.has_quantifier(root))
}

impl Transformation for Instances {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        let clauses = source.clauses.iter().map(|clause| eliminate(cx, clause));
        let clauses: Vec<Clause> = clauses.collect::<Result<_, _>>()?;
        let terms = &mut cx.terms;
        let roots: Vec<Term> = clauses.iter().flat_map(Clause::roots).collect();
        let is_left = roots.iter().any(|root| terms.has_quantifier(*root));
        let mut constants = indices(terms, terms.subterms(roots));
        constants.retain(|index| terms.is_literal_value(*index));
        let coordinates = source.predicates.iter().map(|predicate| {
            let own = predicate.parameters.iter().map(|var| var.term());
            let has_array = own.clone().any(|it| matches!(terms.sort(it), Sort::Array(_)));
            let ghost = (is_left && has_array).then(|| terms.var("k", Sort::Int));
            Coordinates {
                terms: own.chain(ghost.map(Var::term)).collect(),
                ghosts: Vec::from_iter(ghost),
            }
        });
        let coordinates = coordinates.collect();
        let mut lowered = Lowered::new(terms, source, coordinates, Inverse::same_steps(source));
        lowered.system.functions = source.functions.clone();
        for clause in clauses {
            let mut known = indices(terms, terms.outside_quantifiers(clause.roots()));
            let clause = with_ghost(terms, clause, &lowered.coordinates, &mut known);
            known.extend(&constants);
            let clause = instantiate(terms, &clause, known);
            lowered.add(terms, clause);
        }
        Ok(Box::new(lowered))
    }
}

/// An equivalent clause that has no quantifier over linear arithmetic.
fn eliminate(cx: &mut Context, clause: &Clause) -> Result<Clause, Undecided> {
    let mut images = Substitution::default();
    for formula in cx.terms.quantified(clause.roots()) {
        let image = images.apply(&mut cx.terms, formula);
        if let Some((_, body)) = cx.terms.as_exists(image)
            && !cx.terms.has_quantifier(body)
            && smt::is_arithmetic(&cx.terms, body)
            && let Some(projection) =
                smt::interpolate(cx, body, None, &cx.terms.free_variables([image]))?
        {
            images.bind(formula, projection);
        }
    }
    Ok(map_clause(clause, |term| images.apply(&mut cx.terms, term)))
}

/// Where `parts` read or write arrays, and what they pass to declared functions.
fn indices(terms: &Terms, parts: Vec<Term>) -> IndexSet<Term> {
    let of = |part: Term| match terms.as_call(part) {
        Some((Operator::Array(ArrayOp::Select | ArrayOp::Store, _), arguments)) => &arguments[1..2],
        Some((Operator::Function(_), arguments)) => arguments,
        Some(_) | None => &[],
    };
    parts.into_iter().flat_map(of).copied().collect()
}

/// Gives each predicate that has a ghost its argument, which then comes first in `known`. The
/// premises keep their positions.
fn with_ghost(
    terms: &mut Terms,
    mut clause: Clause,
    coordinates: &[Coordinates],
    known: &mut IndexSet<Term>,
) -> Clause {
    let has_ghost = |at: &Application| !coordinates[at.predicate.index()].ghosts.is_empty();
    let is_open = |it: &Term| terms.sort(*it) == Sort::Int && !terms.is_literal_value(*it);
    let mut places: Vec<Term> = known.iter().copied().filter(is_open).take(READS).collect();
    if places.is_empty() || clause.head.iter().any(has_ghost) {
        places = vec![terms.var("k", Sort::Int).term()];
    }
    let mut copies = Vec::new();
    for at in clause.body.iter_mut().chain(&mut clause.head).filter(|at| has_ghost(at)) {
        let at_place = |place: &Term| [&at.arguments[..], &[*place]].concat();
        let others = places[1..].iter().map(at_place);
        copies.extend(others.map(|arguments| Application { predicate: at.predicate, arguments }));
        at.arguments.push(places[0]);
        known.shift_insert(0, places[0]);
    }
    clause.body.extend(copies);
    clause
}

/// Puts a new Bool in the place of each `exists`. It implies the body at new variables, and the
/// body at some of the `known` indices implies it.
fn instantiate(terms: &mut Terms, clause: &Clause, mut known: IndexSet<Term>) -> Clause {
    let mut names = Substitution::default();
    let mut named = IndexSet::new();
    let mut name = |terms: &mut Terms, named: &mut IndexSet<(Term, Term)>, root: Term| {
        for part in terms.outside_quantifiers([root]) {
            if terms.as_exists(part).is_some() && named.iter().all(|(other, _)| *other != part) {
                let truth = terms.var("exists", Sort::Bool).term();
                names.bind(part, truth);
                named.insert((part, truth));
            }
        }
        names.apply(terms, root)
    };
    let mut clause = map_clause(clause, |term| name(terms, &mut named, term));
    let mut conjuncts = vec![clause.constraint];
    for position in 0..QUANTIFIERS {
        let Some(&(formula, truth)) = named.get_index(position) else { break };
        let (bound, body) =
            terms.as_exists(formula).map(|(it, body)| (it.to_vec(), body)).expect("it was named");
        let at = |terms: &mut Terms, values: &[Term]| {
            Instance::new(terms, &bound, values).expect("the sorts are right").of(terms, body)
        };
        for values in choices(terms, &bound, body, &known) {
            let instance = at(terms, &values);
            let instance = name(terms, &mut named, instance);
            conjuncts.push(terms.implies(instance, truth));
        }
        let denied = terms.not(truth);
        if !terms.conjuncts(clause.constraint).contains(&denied) {
            let witnesses: Vec<Term> = bound.iter().map(|var| terms.fresh(*var).term()).collect();
            let instance = at(terms, &witnesses);
            known.extend(indices(terms, terms.outside_quantifiers([instance])));
            let instance = name(terms, &mut named, instance);
            conjuncts.push(terms.implies(truth, instance));
        }
    }
    clause.constraint = terms.and(conjuncts);
    clause
}

/// Values for the `bound` variables that make `body` speak of a `known` index, or meet a bound.
fn choices(terms: &mut Terms, bound: &[Var], body: Term, known: &IndexSet<Term>) -> Vec<Vec<Term>> {
    let parts = terms.outside_quantifiers([body]);
    let mut equations = Vec::new();
    let inner = indices(terms, terms.subterms([body]));
    for (outer, inner) in known.iter().flat_map(|outer| inner.iter().map(move |it| (*outer, *it))) {
        if terms.sort(outer) == terms.sort(inner) {
            equations.push(terms.eq(inner, outer));
        }
    }
    for part in parts {
        if let Node::Le(term, limit) | Node::Eq(term, limit) = terms.node(part).clone() {
            let limits = [limit.clone(), limit + Number::ONE];
            equations.extend(limits.map(|limit| terms.has_value(term, &limit.into())));
        }
    }
    let mut allowed = terms.free_variables(known.iter().copied().chain([body]));
    allowed.retain(|var| !bound.contains(var));
    let mut choices = vec![Vec::new()];
    for var in bound {
        let sort = terms.sort(var.term());
        let mut values = IndexSet::new();
        for equation in &equations {
            if terms.solvable_variables(*equation).contains(var) {
                values.insert(terms.solve_for(*equation, *var));
            }
        }
        values.extend(if sort == Sort::Bool { &[Term::TRUE, Term::FALSE][..] } else { &[] });
        values.retain(|it| {
            sort.admits(terms.sort(*it))
                && terms.variables([*it]).iter().all(|var| allowed.contains(var))
        });
        if values.is_empty() {
            values.extend(allowed.iter().map(|it| it.term()).filter(|it| terms.sort(*it) == sort));
            values.insert(terms.default_term(sort));
        }
        let longer =
            choices.iter().flat_map(|start| values.iter().map(|it| [&start[..], &[*it]].concat()));
        choices = longer.take(INSTANCES).collect();
    }
    choices
}
