//! Generic recursive functions on lists and trees, such as the size, the count of an element and
//! the element at an index. Conjectures are stated in these. Each is defined on first use.
//!
//! Proofs know them only by unfolding. That is why a size or a count adds up `max(0, _)` of its
//! parts: one unfolding then shows that it is not negative.

use std::rc::Rc;

use horn::{ConstructorId, DatatypeId, Function, FunctionId, Helper, Operator, Sort, Term, Terms};
use rustc_hash::FxHashMap;

use crate::folds::Fold;
use crate::functions::declare;
use crate::program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Measure {
    Size,
    Value,
    Count,
    Ascends,
    At,
    Mismatch,
}

/// A datatype with one constructor without fields, and one with an element and a rest.
#[derive(Clone, Copy)]
pub struct List {
    id: DatatypeId,
    cons: ConstructorId,
    /// The position of the rest among the two fields.
    rest: usize,
    pub element: Sort,
}

impl List {
    pub fn of(terms: &Terms, sort: Sort) -> Option<List> {
        let Sort::Datatype(id) = sort else { return None };
        let signature = terms.signature();
        let mut constructors: [ConstructorId; 2] =
            signature.datatype(id).constructors[..].try_into().ok()?;
        constructors.sort_by_key(|constructor| signature.constructor(*constructor).fields.len());
        let [nil, cons] = constructors;
        let fields: [Sort; 2] = signature.field_sorts(cons).collect::<Vec<_>>().try_into().ok()?;
        let rest = fields.iter().position(|field| *field == sort)?;
        let element = fields[1 - rest];
        (signature.constructor(nil).fields.is_empty() && element != sort).then_some(List {
            id,
            cons,
            rest,
            element,
        })
    }

    fn cell(self, terms: &mut Terms, list: Term) -> Cell {
        let fields = terms.fields(self.cons, list);
        Cell {
            exists: terms.test(self.cons, list),
            head: fields[1 - self.rest],
            tail: fields[self.rest],
        }
    }

    pub fn elements(self, mut list: &horn::Value) -> Vec<&horn::Value> {
        let mut elements = Vec::new();
        while let [_, _] = list.as_data().fields[..] {
            elements.push(&list.as_data().fields[1 - self.rest]);
            list = &list.as_data().fields[self.rest];
        }
        elements
    }
}

/// A list taken apart: whether it is non-empty, and if so its head and tail.
struct Cell {
    exists: Term,
    head: Term,
    tail: Term,
}

/// Whether `sort` is that of integers, or of numbers in unary.
pub fn is_number(terms: &Terms, sort: Sort) -> bool {
    let Sort::Datatype(id) = sort else { return sort == Sort::Int };
    let signature = terms.signature();
    signature.datatype(id).constructors.len() == 2 && signature.parts(sort) == [sort]
}

/// Whether values of `sort` have numbers inside, and no other datatype leads back to it.
pub fn has_numbers(terms: &Terms, sort: Sort) -> bool {
    let Sort::Datatype(id) = sort else { return false };
    let signature = terms.signature();
    !is_number(terms, sort)
        && signature.cycle(id).len() == 1
        && signature.all_parts(sort).into_iter().any(|part| is_number(terms, part))
}

/// The formula `0 ≤ index < length`.
pub fn is_index(terms: &mut Terms, index: Term, length: Term) -> Term {
    let zero = terms.int(0);
    let bounds = [terms.le(zero, index), terms.lt(index, length)];
    terms.and(bounds)
}

pub struct Measures {
    program: Rc<Program>,
    defined: FxHashMap<(Measure, DatatypeId), FunctionId>,
    /// The clauses' functions, then the measures. Each calls only earlier ones and its own group.
    pub helpers: Vec<Helper>,
    /// For the datatypes that are notations for numbers.
    pub folds: FxHashMap<DatatypeId, Fold>,
}

impl Measures {
    pub fn new(
        program: Rc<Program>,
        helpers: Vec<Helper>,
        folds: FxHashMap<DatatypeId, Fold>,
    ) -> Measures {
        Measures { program, defined: FxHashMap::default(), helpers, folds }
    }

    /// A call of a measure, which `body` defines over parameters like `arguments`.
    fn call(
        &mut self,
        terms: &mut Terms,
        key: (Measure, DatatypeId),
        arguments: &[Term],
        result: Sort,
        body: impl FnOnce(&mut Self, &mut Terms, &[Term]) -> Term,
    ) -> Term {
        if !self.defined.contains_key(&key) {
            let (measure, id) = key;
            let name = format!(
                "{}!{}",
                terms.signature().datatype(id).name,
                format!("{measure:?}").to_lowercase()
            );
            let sorts: Vec<Sort> = arguments.iter().map(|argument| terms.sort(*argument)).collect();
            let variable =
                |sort: &Sort| terms.var(if *sort == Sort::Int { "n" } else { "x" }, *sort);
            let parameters: Vec<_> = sorts.iter().map(variable).collect();
            let function = declare(
                terms,
                &self.program,
                &self.helpers,
                Function { name, parameters: sorts, result },
            );
            self.defined.insert(key, function);
            let body =
                body(self, terms, &parameters.iter().map(|var| var.term()).collect::<Vec<_>>());
            self.helpers.push(Helper { function, parameters, body });
        }
        terms.call(Operator::Function(self.defined[&key]), arguments)
    }

    /// An integer itself, or how many constructors of a tree have a field of its own sort.
    pub fn size(&mut self, terms: &mut Terms, tree: Term) -> Term {
        let sort = terms.sort(tree);
        let Sort::Datatype(id) = sort else { return tree };
        self.call(terms, (Measure::Size, id), &[tree], Sort::Int, |this, terms, parameters| {
            terms.by_constructor(id, parameters[0], |terms, fields| {
                let mut sizes = fields.to_vec();
                sizes.retain(|field| terms.sort(*field) == sort);
                for field in &mut sizes {
                    let size = this.size(terms, *field);
                    *field = terms.natural(size);
                }
                terms.total(&sizes, !sizes.is_empty())
            })
        })
    }

    /// The number that `tree` stands for, if its datatype has a fold, and otherwise its size.
    pub fn value(&mut self, terms: &mut Terms, tree: Term) -> Term {
        let sort = terms.sort(tree);
        let Sort::Datatype(id) = sort else { return tree };
        let Some(Fold(rows)) = self.folds.get(&id).cloned() else { return self.size(terms, tree) };
        let constructors = &terms.signature().datatype(id).constructors;
        let is_leaf = |(id, _): &(&ConstructorId, _)| {
            terms.signature().field_sorts(**id).all(|it| it != sort)
        };
        let least = constructors.iter().zip(&rows).filter(is_leaf).map(|(_, row)| row[0]).min();
        self.call(terms, (Measure::Value, id), &[tree], Sort::Int, |this, terms, parameters| {
            // The constructors come last to first.
            let mut rows = rows.iter().rev();
            terms.by_constructor(id, parameters[0], |terms, fields| {
                let row = rows.next().expect("each constructor has a row");
                let part = |(field, factor): (&Term, &i64)| {
                    let mut value = this.value(terms, *field);
                    if terms.sort(*field) != Sort::Int {
                        let floor =
                            terms.int(least.filter(|_| terms.sort(*field) == sort).unwrap_or(0));
                        value = terms.maximum(value, floor);
                    }
                    terms.linear(value) * &(*factor).into()
                };
                let sum: horn::Linear = fields.iter().zip(&row[1..]).map(part).sum();
                terms.sum(sum + horn::Number::from(row[0]))
            })
        })
    }

    /// How often the integer `sought` is among the numbers of `tree`.
    pub fn count(&mut self, terms: &mut Terms, sought: Term, tree: Term) -> Term {
        let sort = terms.sort(tree);
        let id = match sort {
            Sort::Datatype(id) if has_numbers(terms, sort) => id,
            _ if is_number(terms, sort) => {
                let number = self.size(terms, tree);
                let is_sought = terms.eq(number, sought);
                return terms.as_number(is_sought);
            }
            Sort::Bool
            | Sort::Int
            | Sort::Real
            | Sort::BitVec(_)
            | Sort::Array(_)
            | Sort::Datatype(_)
            | Sort::Declared(_) => return terms.int(0),
        };
        self.call(
            terms,
            (Measure::Count, id),
            &[sought, tree],
            Sort::Int,
            |this, terms, parameters| {
                terms.by_constructor(id, parameters[1], |terms, fields| {
                    let count = |field: &Term| {
                        let count = this.count(terms, parameters[0], *field);
                        if terms.as_call(count).is_some() { terms.natural(count) } else { count }
                    };
                    let counts: Vec<Term> = fields.iter().map(count).collect();
                    terms.total(&counts, false)
                })
            },
        )
    }

    /// The formula that `list` is sorted, and has no element below `bound`.
    pub fn ascends(&mut self, terms: &mut Terms, shape: List, bound: Term, list: Term) -> Term {
        self.call(
            terms,
            (Measure::Ascends, shape.id),
            &[bound, list],
            Sort::Bool,
            |this, terms, parameters| {
                let Cell { exists, head, tail } = shape.cell(terms, parameters[1]);
                let first = this.size(terms, head);
                let conjuncts =
                    [terms.le(parameters[0], first), this.ascends(terms, shape, first, tail)];
                let both = terms.and(conjuncts);
                terms.ite(exists, both, Term::TRUE)
            },
        )
    }

    pub fn is_sorted(&mut self, terms: &mut Terms, shape: List, list: Term) -> Term {
        let Cell { exists, head, tail } = shape.cell(terms, list);
        let first = self.size(terms, head);
        let ascends = self.ascends(terms, shape, first, tail);
        terms.implies(exists, ascends)
    }

    /// The element at `index`, from 0.
    pub fn at(&mut self, terms: &mut Terms, shape: List, list: Term, index: Term) -> Term {
        self.call(
            terms,
            (Measure::At, shape.id),
            &[list, index],
            shape.element,
            |this, terms, parameters| {
                let Cell { exists, head, tail } = shape.cell(terms, parameters[0]);
                let index = terms.linear(parameters[1]);
                let is_first = terms.at_most_zero(index.clone());
                let before = terms.sum(index + horn::Number::from(-1));
                let later = this.at(terms, shape, tail, before);
                let element = terms.ite(is_first, head, later);
                let default = terms.default_term(shape.element);
                terms.ite(exists, element, default)
            },
        )
    }

    /// That two lists have the same length, and no index at which they differ.
    pub fn agree(&mut self, terms: &mut Terms, shape: List, lists: [Term; 2]) -> Term {
        let index = self.mismatch(terms, shape, lists);
        let [own, other] = lists.map(|list| self.size(terms, list));
        let [left, right] = lists.map(|list| self.at(terms, shape, list, index));
        let is_same = terms.eq(left, right);
        let is_inside = is_index(terms, index, own);
        let conjuncts = [terms.eq(own, other), terms.implies(is_inside, is_same)];
        terms.and(conjuncts)
    }

    /// The first index at which two lists differ, or one ends.
    fn mismatch(&mut self, terms: &mut Terms, shape: List, lists: [Term; 2]) -> Term {
        self.call(
            terms,
            (Measure::Mismatch, shape.id),
            &lists,
            Sort::Int,
            |this, terms, parameters| {
                let [a, b] = [0, 1].map(|side| shape.cell(terms, parameters[side]));
                let is_same = terms.eq(a.head, b.head);
                let goes_on = terms.and([a.exists, b.exists, is_same]);
                let rest = this.mismatch(terms, shape, [a.tail, b.tail]);
                let later = terms.sum(terms.linear(rest) + horn::Number::ONE);
                let zero = terms.int(0);
                terms.ite(goes_on, later, zero)
            },
        )
    }
}
