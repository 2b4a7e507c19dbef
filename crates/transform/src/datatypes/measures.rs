//! Lists and trees as their measures, which are integers that structural recursion defines (as
//! with the catamorphisms of Suter, Dotta and Kuncak, *Decision Procedures for Algebraic Data Types
//! with Abstractions*, 2010).
//!
//! All that the abstraction assumes of a measure follows from unfolding it once, so the checker
//! needs no induction. That is why a size adds up `max(0, size(child))`: one unfolding then shows
//! that it is not negative.

use horn::{
    DatatypeId, DatatypeOp, Function, FunctionId, Helper, Operator, Sort, Substitution, System,
    Term, Terms,
};
use rustc_hash::FxHashMap;
use smt::{Context, Undecided};

use crate::lowering::abstraction::{Observer, abstracted};
use crate::lowering::{Coordinates, Lowered};
use crate::transformation::{Transformation, Transformed};

/// What is measured of a recursive datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    /// How many of its constructors have a recursive field: the length of a list.
    Size,
    /// How many such constructors are on the longest path from the root.
    Height,
    /// The sum of the numbers in it. A Peano numeral counts as its size.
    Sum,
    /// The least of those numbers. A constructor that holds no number itself gives 0.
    Minimum,
    /// The greatest of those numbers, with the same exception.
    Maximum,
    /// The first number in its outermost constructor; 0 if there is none.
    Head,
}

struct Definition {
    measure: Measure,
    helper: Helper,
    /// The helper's body without `max(0, _)`, which is equal as no size or height is negative.
    plain: Term,
}

#[derive(Default)]
struct Definitions {
    of: FxHashMap<DatatypeId, Vec<FunctionId>>,
    sizes: FxHashMap<DatatypeId, FunctionId>,
    definitions: Vec<Definition>,
}

/// Lists and trees become their size, on which the other measures rely, and these numbers.
#[derive(Debug)]
pub struct Measures(pub &'static [Measure]);

impl Transformation for Measures {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        Ok(Box::new(lower(&mut cx.terms, source, self.0)))
    }
}

fn lower(terms: &mut Terms, source: &System, wanted: &[Measure]) -> Lowered {
    let mut measures = Definitions::default();
    let parameters = source.predicates.iter().flat_map(|predicate| &predicate.parameters);
    let mut sorts: Vec<Sort> =
        parameters.flat_map(|var| terms.signature().all_parts(terms.sort(var.term()))).collect();
    sorts.sort_by_cached_key(|sort| terms.signature().all_parts(*sort).len());
    for sort in sorts {
        if let Sort::Datatype(id) = sort
            && terms.signature().datatype(id).is_recursive
            && !measures.of.contains_key(&id)
        {
            measures.of.insert(id, Vec::new());
            measures.define(terms, id, Measure::Size);
            let others = wanted.iter().filter(|measure| **measure != Measure::Size);
            others.for_each(|measure| measures.define(terms, id, *measure));
        }
    }
    let coordinates = source.predicates.iter().map(|predicate| Coordinates {
        terms: predicate
            .parameters
            .iter()
            .flat_map(|var| measures.observe(terms, var.term()))
            .collect(),
        ghosts: Vec::new(),
    });
    let coordinates = coordinates.collect();
    let mut lowered = abstracted(terms, source, coordinates, &mut measures);
    lowered.helpers =
        measures.definitions.into_iter().map(|definition| definition.helper).collect();
    lowered
}

impl Definitions {
    /// The number that a field holds, if it holds one.
    fn number(&self, terms: &mut Terms, field: Term, own: DatatypeId) -> Option<Term> {
        match terms.sort(field) {
            Sort::Int => Some(field),
            Sort::Datatype(id) if id != own => {
                Some(terms.call(Operator::Function(*self.sizes.get(&id)?), &[field]))
            }
            Sort::Datatype(_)
            | Sort::Bool
            | Sort::Real
            | Sort::BitVec(_)
            | Sort::Array(_)
            | Sort::Declared(_) => None,
        }
    }

    /// Defines a measure of a datatype, unless it would say nothing new.
    fn define(&mut self, terms: &mut Terms, id: DatatypeId, measure: Measure) {
        let sort = Sort::Datatype(id);
        let signature = terms.signature();
        let constructors = signature.datatype(id).constructors.clone();
        let branches = constructors
            .iter()
            .any(|id| signature.field_sorts(*id).filter(|field| *field == sort).count() > 1);
        let has_numbers = signature.parts(sort).into_iter().any(|part| {
            part == Sort::Int || matches!(part, Sort::Datatype(other) if other != id && self.sizes.contains_key(&other))
        });
        let is_useful = match measure {
            Measure::Size => true,
            Measure::Height => branches,
            Measure::Sum | Measure::Minimum | Measure::Maximum | Measure::Head => has_numbers,
        };
        if !is_useful {
            return;
        }
        let name = terms
            .signature()
            .unused_name(&format!("{}!{measure:?}", signature.datatype(id).name).to_lowercase());
        let function = terms.signature_mut().add_function(Function {
            name,
            parameters: vec![sort],
            result: Sort::Int,
        });
        let parameter = terms.var("x", sort);
        let [body, plain] = [true, false].map(|is_guarded| {
            terms.by_constructor(id, parameter.term(), |terms, fields| {
                self.case(terms, id, measure, function, fields, is_guarded)
            })
        });
        self.of.entry(id).or_default().push(function);
        self.sizes.extend((measure == Measure::Size).then_some((id, function)));
        self.definitions.push(Definition {
            measure,
            helper: Helper { function, parameters: vec![parameter], body },
            plain,
        });
    }

    /// The measure of a constructor with these `fields`.
    fn case(
        &self,
        terms: &mut Terms,
        id: DatatypeId,
        measure: Measure,
        function: FunctionId,
        fields: &[Term],
        is_guarded: bool,
    ) -> Term {
        let zero = terms.int(0);
        let children: Vec<Term> = fields
            .iter()
            .copied()
            .filter(|field| terms.sort(*field) == Sort::Datatype(id))
            .collect();
        let numbers: Vec<Term> =
            fields.iter().filter_map(|field| self.number(terms, *field, id)).collect();
        let mut inner: Vec<Term> = children
            .iter()
            .map(|child| terms.call(Operator::Function(function), &[*child]))
            .collect();
        if is_guarded && matches!(measure, Measure::Size | Measure::Height) {
            inner = inner.into_iter().map(|value| terms.natural(value)).collect();
        }
        match measure {
            Measure::Size => terms.total(&inner, !children.is_empty()),
            Measure::Height => {
                let highest = inner.into_iter().reduce(|a, b| terms.maximum(a, b));
                terms.total(highest.as_slice(), !children.is_empty())
            }
            Measure::Sum => terms.total(&[inner, numbers].concat(), false),
            Measure::Head => numbers.first().copied().unwrap_or(zero),
            Measure::Minimum | Measure::Maximum => {
                let Some(&first) = numbers.first() else { return zero };
                let others = numbers[1..].iter().map(|number| (*number, Term::TRUE));
                let is_filled = |child: &Term| {
                    let size = terms.call(Operator::Function(self.sizes[&id]), &[*child]);
                    terms.lt(zero, size)
                };
                let filled: Vec<Term> = children.iter().map(is_filled).collect();
                others.chain(inner.into_iter().zip(filled)).fold(first, |best, (value, counts)| {
                    let is_better = if measure == Measure::Minimum {
                        terms.lt(value, best)
                    } else {
                        terms.lt(best, value)
                    };
                    let wins = terms.and([counts, is_better]);
                    terms.ite(wins, value, best)
                })
            }
        }
    }

    /// The scalars that replace `term` as an argument: itself, or measures and constructor tests.
    fn observe(&self, terms: &mut Terms, term: Term) -> Vec<Term> {
        match terms.sort(term) {
            Sort::Bool | Sort::Int | Sort::Real => vec![term],
            Sort::Datatype(id) => {
                let functions = self.of.get(&id).into_iter().flatten();
                let mut observed: Vec<Term> =
                    functions.map(|id| terms.call(Operator::Function(*id), &[term])).collect();
                // With only two constructors, the size already tells which one it is.
                let constructors = terms.signature().datatype(id).constructors.clone();
                let is_told = constructors.len() <= 2 && !observed.is_empty();
                observed.extend(
                    constructors[1..].iter().filter(|_| !is_told).map(|id| terms.test(*id, term)),
                );
                observed
            }
            Sort::BitVec(_) | Sort::Array(_) | Sort::Declared(_) => Vec::new(),
        }
    }

    /// The definition of the measure that `call` applies, and its argument.
    fn applied(&self, terms: &Terms, call: Term) -> Option<(&Definition, Term)> {
        let (Operator::Function(id), &[argument]) = terms.as_call(call)? else { return None };
        Some((
            self.definitions.iter().find(|definition| definition.helper.function == id)?,
            argument,
        ))
    }
}

impl Observer for Definitions {
    fn agreement(&mut self, terms: &mut Terms, _: Term, left: Term, right: Term) -> (Term, bool) {
        // Equality with a constructor without fields, such as `nil`, is exactly a test for it.
        for [made, other] in [[left, right], [right, left]] {
            if let Some((id, [])) = terms.as_construction(made) {
                return (terms.test(id, other), true);
            }
        }
        let [a, b] = [left, right].map(|side| self.observe(terms, side));
        (terms.all_equal(&a, &b), false)
    }

    fn unfold(&mut self, terms: &mut Terms, call: Term) -> Option<Term> {
        let (definition, argument) = self.applied(terms, call)?;
        terms.as_construction(argument)?;
        Some(
            Substitution::of(&definition.helper.parameters, &[argument])
                .apply(terms, definition.plain),
        )
    }

    fn axioms(&mut self, terms: &mut Terms, observed: &[Term]) -> Vec<Term> {
        let calls = terms
            .subterms(observed.iter().copied())
            .into_iter()
            .filter_map(|term| terms.as_call(term));
        let mut opened: Vec<Term> = calls
            .filter(|(op, _)| {
                matches!(op, Operator::Datatype(DatatypeOp::Test | DatatypeOp::Field(_), _))
            })
            .map(|(_, operands)| operands[0])
            .collect();
        opened.sort_unstable();
        opened.dedup();
        let mut axioms = Vec::new();
        for subject in opened {
            let Sort::Datatype(id) = terms.sort(subject) else { continue };
            let constructors = terms.signature().datatype(id).constructors.clone();
            let tests: Vec<Term> = constructors.iter().map(|id| terms.test(*id, subject)).collect();
            axioms.push(terms.or(tests.iter().copied()));
            for (position, test) in tests.iter().enumerate() {
                let earlier = terms.or(tests[..position].iter().copied());
                let both = terms.and([*test, earlier]);
                axioms.push(terms.not(both));
            }
            for call in self.observe(terms, subject) {
                if let Some((definition, _)) = self.applied(terms, call) {
                    let value = Substitution::of(&definition.helper.parameters, &[subject])
                        .apply(terms, definition.plain);
                    axioms.push(terms.eq(call, value));
                }
            }
        }
        let zero = terms.int(0);
        for call in terms.subterms(observed.iter().chain(&axioms).copied()) {
            let Some((definition, subject)) = self.applied(terms, call) else { continue };
            let Sort::Datatype(id) = terms.sort(subject) else { continue };
            let size = terms.call(Operator::Function(self.sizes[&id]), &[subject]);
            axioms.push(terms.le(zero, size));
            if definition.measure == Measure::Height {
                let [is_flat, is_empty] = [call, size].map(|value| terms.le(value, zero));
                axioms.extend([terms.le(zero, call), terms.iff(is_flat, is_empty)]);
            }
            let signature = terms.signature();
            let is_inner = |id: &horn::ConstructorId| {
                signature.field_sorts(*id).any(|sort| sort == terms.sort(subject))
            };
            let has_bare_leaves = signature
                .datatype(id)
                .constructors
                .iter()
                .all(|id| is_inner(id) || signature.constructor(*id).fields.is_empty());
            if has_bare_leaves && !matches!(definition.measure, Measure::Size | Measure::Height) {
                let is_empty = terms.le(size, zero);
                let is_zero = terms.eq(call, zero);
                axioms.push(terms.implies(is_empty, is_zero));
            }
        }
        axioms
    }
}
