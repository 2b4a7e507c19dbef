//! The part that all abstractions share. Arrays, lists and the like are *opaque*: a predicate keeps
//! only scalar *observations* of them, such as `a[k]` or a length, and in a clause each observation
//! becomes a fresh variable. This over-approximates the source, so a model carries over to it, but
//! a counterexample may be spurious.

use horn::{Application, ArrayOp, Clause, Node, Operator, Substitution, System, Term, Terms};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::congruence::{OpenCall, congruences};
use super::lowered::{Coordinates, Inverse, Lowered, map_clause, stand_in};

/// Solving one equation may show that the guard of another holds.
const SOLVING_ROUNDS: usize = 3;

/// The part that differs between abstractions: what they observe of opaque values.
pub trait Observer {
    /// For each premise of `clause`, the values of its ghosts at which it is used. The ghosts of
    /// the head are `ghosts`.
    fn instances(
        &mut self,
        _: &mut Terms,
        clause: &Clause,
        _coordinates: &[Coordinates],
        _ghosts: &[Term],
    ) -> Vec<Vec<Vec<Term>>> {
        vec![vec![Vec::new()]; clause.body.len()]
    }

    /// A scalar consequence of `left = right`, and whether it may be treated as equivalent.
    fn agreement(
        &mut self,
        terms: &mut Terms,
        equation: Term,
        left: Term,
        right: Term,
    ) -> (Term, bool);

    /// The result of a call, if that is known, as for a measure applied to a constructor.
    fn unfold(&mut self, _: &mut Terms, _call: Term) -> Option<Term> {
        None
    }

    /// What is true of the `observed` calls, whatever their arguments are.
    fn axioms(&mut self, _: &mut Terms, _observed: &[Term]) -> Vec<Term> {
        Vec::new()
    }
}

pub fn abstracted(
    terms: &mut Terms,
    source: &System,
    coordinates: Vec<Coordinates>,
    observer: &mut dyn Observer,
) -> Lowered {
    let mut lowered = Lowered::new(terms, source, coordinates, Inverse::Replay(Vec::new()));
    let mut kept = Vec::new();
    for clause in &source.clauses {
        let clause = solved(terms, clause);
        let all = &lowered.coordinates;
        let ghosts = clause.head.iter().flat_map(|head| &all[head.predicate.index()].ghosts);
        let ghosts: Vec<Term> = ghosts.map(|ghost| terms.fresh(*ghost).term()).collect();
        let instances = observer.instances(terms, &clause, all, &ghosts);
        let mut observe = |at: &Application, ghosts: &[Term]| {
            let own = &all[at.predicate.index()];
            let variables = [&source.predicate(at.predicate).parameters[..], &own.ghosts].concat();
            let arguments = Substitution::of(&variables, &[&at.arguments, ghosts].concat())
                .apply_all(terms, &own.terms);
            Application { predicate: at.predicate, arguments }
        };
        let mut observed = Clause {
            body: Vec::new(),
            head: clause.head.as_ref().map(|head| observe(head, &ghosts)),
            ..clause.clone()
        };
        let mut firsts = Vec::new();
        for (premise, instances) in clause.body.iter().zip(instances) {
            firsts.push(observed.body.len());
            observed.body.extend(instances.iter().map(|ghosts| observe(premise, ghosts)));
        }
        kept.push(firsts);
        let pure = purify(terms, &observed, observer);
        lowered.add(terms, pure);
    }
    lowered.inverse = Inverse::Replay(kept);
    lowered
}

/// Substitutes away the variables that equations define, except scalar arguments of premises.
pub fn solved(terms: &mut Terms, clause: &Clause) -> Clause {
    let mut clause = clause.clone();
    for _ in 0..SOLVING_ROUNDS {
        let arguments = clause.body.iter().flat_map(|at| &at.arguments);
        let given: FxHashSet<Term> =
            arguments.copied().filter(|term| terms.sort(*term).is_scalar()).collect();
        let constraint = terms.propagate(clause.constraint);
        let (constraint, definitions) =
            terms.solve_equations(constraint, |var| !given.contains(&var.term()));
        clause.constraint = constraint;
        if definitions.is_empty() {
            break;
        }
        let mut values: Substitution = definitions.into_iter().collect();
        clause = map_clause(&clause, |term| values.apply(terms, term));
    }
    clause
}

/// Pushes observations through `ite`, `store` and constructors until they apply to variables.
struct Resolver<'a> {
    observer: &'a mut dyn Observer,
    /// The formulas that occur with negative polarity, where weakening them would be unsound.
    negative: FxHashSet<Term>,
    results: FxHashMap<Term, Term>,
}

impl Resolver<'_> {
    /// Rewrites `term` by one step, such as read-over-write; `None` if no step applies.
    fn step(&mut self, terms: &mut Terms, term: Term) -> Option<Term> {
        if let Node::Equal(left, right) = *terms.node(term) {
            let (agreement, is_equivalent) = self.observer.agreement(terms, term, left, right);
            let is_plain = is_equivalent || !self.negative.contains(&term);
            let choice =
                if is_plain { Term::TRUE } else { terms.var("same", horn::Sort::Bool).term() };
            return Some(terms.and([agreement, choice]));
        }
        let (operator, arguments) = terms.as_call(term)?;
        let mut arguments = arguments.to_vec();
        let subject = *arguments.first().filter(|first| !terms.sort(**first).is_scalar())?;
        if let (Node::Ite(condition, then, otherwise), true) =
            (terms.node(subject).clone(), is_observation(operator))
        {
            let [then, otherwise] = [then, otherwise].map(|branch| {
                arguments[0] = branch;
                terms.call(operator, &arguments)
            });
            return Some(terms.ite(condition, then, otherwise));
        }
        if let (
            Operator::Array(ArrayOp::Select, _),
            Some((ArrayOp::Store, &[array, index, element])),
        ) = (operator, terms.as_array_call(subject))
        {
            let is_written = terms.eq(index, arguments[1]);
            self.negative.insert(is_written);
            let before = terms.select(array, arguments[1]);
            return Some(terms.ite(is_written, element, before));
        }
        self.observer.unfold(terms, term)
    }

    fn resolve(&mut self, terms: &mut Terms, root: Term) -> Term {
        let mut steps: FxHashMap<Term, Term> = FxHashMap::default();
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let before = pending.len();
            if self.results.contains_key(&term) || terms.is_linear(term) {
                self.results.entry(term).or_insert(term);
                pending.pop();
                continue;
            }
            match steps.get(&term) {
                Some(next) if self.results.contains_key(next) => {
                    _ = self.results.insert(term, self.results[next])
                }
                Some(next) => pending.push(*next),
                None => {
                    terms.node(term).for_each_child(|child| {
                        pending.extend((!self.results.contains_key(&child)).then_some(child))
                    });
                    if pending.len() > before {
                        continue;
                    }
                    // Do not rebuild an equation: `negative` knows it only in its original form.
                    let is_equation = matches!(terms.node(term), Node::Equal(..));
                    let rebuilt = if is_equation {
                        term
                    } else {
                        terms.rebuild(term, |child| self.results[&child])
                    };
                    match if rebuilt == term { self.step(terms, term) } else { Some(rebuilt) } {
                        Some(next) => _ = steps.insert(term, next),
                        None => _ = self.results.insert(term, term),
                    }
                }
            }
        }
        self.results[&root]
    }
}

/// Whether `operator` takes its first operand apart.
fn is_observation(operator: Operator) -> bool {
    match operator {
        Operator::Array(op, _) => op == ArrayOp::Select,
        Operator::Datatype(op, _) => op != horn::DatatypeOp::Construct,
        Operator::Function(_) => true,
        Operator::Nonlinear(_) | Operator::Bits(..) | Operator::Element(..) => false,
    }
}

/// The formulas that occur in `clause` with negative or mixed polarity. Linear ones are skipped.
pub fn negative_formulas(terms: &Terms, clause: &Clause) -> FxHashSet<Term> {
    let mut seen = FxHashSet::default();
    let mut pending: Vec<(Term, bool)> =
        clause.roots().skip(1).flat_map(|term| [(term, true), (term, false)]).collect();
    pending.push((clause.constraint, true));
    while let Some((term, is_positive)) = pending.pop() {
        match terms.node(term) {
            _ if terms.is_linear(term) || !seen.insert((term, is_positive)) => {}
            Node::Not(inner) => pending.push((*inner, !is_positive)),
            Node::And(parts) => pending.extend(parts.iter().map(|part| (*part, is_positive))),
            node => node.for_each_child(|child| pending.extend([(child, true), (child, false)])),
        }
    }
    seen.into_iter().filter(|(_, is_positive)| !is_positive).map(|(term, _)| term).collect()
}

/// The scalar calls in `roots` that have an opaque operand.
fn observations(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let is_opaque = |term: &Term| !terms.sort(*term).is_scalar();
    let mut found = terms.subterms_except(roots, |term| terms.is_linear(term));
    found.retain(|term| {
        !is_opaque(term)
            && terms.as_call(*term).is_some_and(|(_, operands)| operands.iter().any(is_opaque))
    });
    found
}

/// The reads and selectors that lead from an opaque value to a part of it.
struct Access {
    root: Term,
    operators: Vec<Operator>,
    indices: Vec<Term>,
}

impl Access {
    fn of(terms: &Terms, part: Term) -> Access {
        let mut access = Access { root: part, operators: Vec::new(), indices: Vec::new() };
        while let Some((operator, [outer, indices @ ..])) = terms.as_call(access.root)
            && matches!(operator, Operator::Array(..) | Operator::Datatype(..))
            && is_observation(operator)
        {
            access.operators.push(operator);
            access.indices.extend(indices);
            access.root = *outer;
        }
        access
    }
}

/// Purification: replaces each observation in `clause` with a variable, so no opaque term is left.
fn purify(terms: &mut Terms, clause: &Clause, observer: &mut dyn Observer) -> Clause {
    let mut resolver = Resolver {
        observer,
        negative: negative_formulas(terms, clause),
        results: FxHashMap::default(),
    };
    let mut clause = map_clause(clause, |term| resolver.resolve(terms, term));
    let observed = observations(terms, clause.roots());
    let axioms = resolver.observer.axioms(terms, &observed);
    let axioms = terms.and(axioms);
    let conjuncts = [clause.constraint, resolver.resolve(terms, axioms)];
    clause.constraint = terms.and(conjuncts);

    let mut images = Substitution::default();
    let observed = observations(terms, clause.roots());
    observed.iter().for_each(|term| images.bind(*term, stand_in(terms, *term).term()));
    let mut reads: IndexMap<(Term, Vec<Operator>), Vec<OpenCall>> = IndexMap::new();
    for term in observed {
        let Access { root, operators, indices } = Access::of(terms, term);
        if !indices.is_empty() && indices.iter().all(|index| terms.sort(*index).is_scalar()) {
            let (arguments, value) = (images.apply_all(terms, &indices), images.apply(terms, term));
            let call = OpenCall { operator: operators[0], arguments, value };
            reads.entry((root, operators)).or_default().push(call);
        }
    }
    let mut clause = map_clause(&clause, |term| images.apply(terms, term));
    let conjuncts: Vec<Term> = reads.values().flat_map(|calls| congruences(terms, calls)).collect();
    clause.constraint = terms.and(conjuncts.into_iter().chain([clause.constraint]));
    clause
}
