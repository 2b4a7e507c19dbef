//! Patterns of a few objects, and the heaps in which they are looked for.

use horn::{Comparison, Linear, Location, Number, Sort, State, Term, Terms, Value, Var};
use indexmap::IndexSet;

/// The most objects that one pattern speaks of.
pub const GHOSTS: usize = 3;

/// The variables of a location that patterns speak of, with their positions in a state.
#[derive(Clone, Default)]
pub struct Schema {
    pub scalars: Vec<(usize, Var)>,
    /// The arrays from Int to Int or Bool. The cells of all at one address are one *object*.
    pub fields: Vec<(usize, Var)>,
}

impl Schema {
    pub fn of(terms: &Terms, location: &Location) -> Schema {
        let is_whole = |sort| matches!(sort, Sort::Int | Sort::Bool);
        let mut schema = Schema::default();
        for (position, var) in location.variables.iter().copied().enumerate() {
            let sort = terms.sort(var.term());
            if is_whole(sort) {
                schema.scalars.push((position, var));
            } else if let Sort::Array(id) = sort
                && let array = terms.signature().array(id)
                && array.index == Sort::Int
                && is_whole(array.element)
            {
                schema.fields.push((position, var));
            }
        }
        schema
    }
}

/// Something that has a value, once the objects of a pattern are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    Scalar(usize),
    /// Part 0 of an object is its address, and the others are its fields.
    Part {
        object: usize,
        part: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    AtMost,
    Equal,
    Differs,
}

/// A sum that is compared with 0. A Bool counts as 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub monomials: Vec<(Slot, i64)>,
    pub constant: i64,
    pub relation: Relation,
}

impl Literal {
    /// In its one spelling; `None` if it has no slot, or one twice.
    pub fn new(
        mut monomials: Vec<(Slot, i64)>,
        constant: i64,
        relation: Relation,
    ) -> Option<Literal> {
        monomials.sort_unstable();
        let sign = if relation == Relation::AtMost { 1 } else { monomials.first()?.1.signum() };
        monomials.iter_mut().for_each(|it| it.1 *= sign);
        let is_proper = !monomials.is_empty() && monomials.windows(2).all(|it| it[0].0 != it[1].0);
        is_proper.then_some(Literal { monomials, constant: constant * sign, relation })
    }

    /// `None` unless `formula` is a linear literal with small numbers, whose leaves all have slots.
    pub fn read(
        terms: &Terms,
        formula: Term,
        slot: impl Fn(Term) -> Option<Slot>,
    ) -> Option<Literal> {
        let (atom, is_positive) = terms.unsigned(formula);
        if let Some(flag) = slot(atom) {
            return Literal::new(vec![(flag, 1)], -i64::from(is_positive), Relation::Equal);
        }
        let (form, relation) = match terms.comparison(formula)? {
            Comparison::AtMost(form) => (form, Relation::AtMost),
            Comparison::Equal(form) => (form, Relation::Equal),
            Comparison::Differs(form) => (form, Relation::Differs),
            Comparison::Below(_) => return None,
        };
        let monomials = form.monomials().iter().map(|(leaf, k)| Some((slot(*leaf)?, small(k)?)));
        Literal::new(monomials.collect::<Option<_>>()?, small(&form.constant)?, relation)
    }

    /// How many objects must have been chosen for it to have a value.
    pub fn arity(&self) -> usize {
        match self.monomials.last() {
            Some((Slot::Part { object, .. }, _)) => object + 1,
            Some((Slot::Scalar(_), _)) | None => 0,
        }
    }

    pub fn holds(&self, heap: &Heap, objects: &[usize]) -> bool {
        let products =
            self.monomials.iter().map(|(slot, k)| k.wrapping_mul(heap.value(*slot, objects)));
        let sum = products.fold(self.constant, i64::wrapping_add);
        match self.relation {
            Relation::AtMost => sum <= 0,
            Relation::Equal => sum == 0,
            Relation::Differs => sum != 0,
        }
    }

    fn formula(&self, terms: &mut Terms, value: &impl Fn(Slot) -> Term) -> Term {
        let product = |(slot, k): &(Slot, i64)| {
            let number = terms.as_number(value(*slot));
            terms.linear(number) * &Number::from(*k)
        };
        let form = self.monomials.iter().map(product).sum::<Linear>() + Number::from(self.constant);
        match self.relation {
            Relation::AtMost => terms.at_most_zero(form),
            Relation::Equal => terms.is_zero(form),
            Relation::Differs => {
                let equation = terms.is_zero(form);
                terms.not(equation)
            }
        }
    }
}

/// `number`, if a few sums and products of such fit an `i64`.
pub fn small(number: &Number) -> Option<i64> {
    number.to_i64().filter(|_| number.bits() <= 40)
}

/// A conjunction about some objects, which need not be distinct. A lemma says that none match it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern(Vec<Literal>);

impl Pattern {
    pub fn new(mut literals: Vec<Literal>) -> Pattern {
        literals.sort_by(|a, b| (a.arity(), a).cmp(&(b.arity(), b)));
        Pattern(literals)
    }

    pub fn arity(&self) -> usize {
        self.0.last().map_or(0, Literal::arity)
    }

    pub fn formula(&self, terms: &mut Terms, value: impl Fn(Slot) -> Term) -> Term {
        let literals: Vec<Term> = self.0.iter().map(|it| it.formula(terms, &value)).collect();
        terms.and(literals)
    }

    /// Calls `is_enough` on each choice of objects that matches, until it says yes. Adds the
    /// literals that it has tested to `work`.
    pub fn find(
        &self,
        heap: &Heap,
        work: &mut u64,
        is_enough: &mut impl FnMut(&[usize]) -> bool,
    ) -> bool {
        heap.extend(&self.0, &mut [0; GHOSTS], 0, work, is_enough)
    }
}

/// The scalars of a state, and some of its objects.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Heap {
    pub scalars: Vec<i64>,
    /// Each is its address, and then its fields.
    pub objects: Vec<Vec<i64>>,
}

impl Heap {
    /// The objects that were written, their neighbours, and those that some value may point to.
    /// `None` if more than `most` were written, or a number is large.
    pub fn of(state: &State, schema: &Schema, most: usize) -> Option<Heap> {
        let number = |value: &Value| small(value.number());
        let scalars = schema.scalars.iter().map(|(at, _)| number(&state.values[*at]));
        let scalars: Vec<i64> = scalars.collect::<Option<_>>()?;
        let arrays = || schema.fields.iter().map(|(at, _)| state.values[*at].array());
        let entries = || arrays().flat_map(|array| &array.entries);
        let written: IndexSet<i64> = entries().map(|it| number(&it.0)).collect::<Option<_>>()?;
        (written.len() <= most).then_some(())?;
        let mut addresses = written.clone();
        addresses.extend(written.iter().flat_map(|it| [it - 1, it + 1]));
        addresses.extend(scalars.iter().copied().chain([0, -1]));
        addresses.extend(entries().filter_map(|it| number(&it.1)));
        let object = |address: i64| {
            let fields = arrays().map(|array| number(array.get(&address.into())));
            std::iter::once(Some(address)).chain(fields).collect::<Option<Vec<i64>>>()
        };
        Some(Heap { scalars, objects: addresses.into_iter().map(object).collect::<Option<_>>()? })
    }

    pub fn value(&self, slot: Slot, objects: &[usize]) -> i64 {
        match slot {
            Slot::Scalar(position) => self.scalars[position],
            Slot::Part { object, part } => self.objects[objects[object]][part],
        }
    }

    /// Chooses the objects from `count` on, for the `literals` that need more than the others.
    fn extend(
        &self,
        literals: &[Literal],
        chosen: &mut [usize; GHOSTS],
        count: usize,
        work: &mut u64,
        is_enough: &mut impl FnMut(&[usize]) -> bool,
    ) -> bool {
        let mut rest = literals;
        while let [literal, later @ ..] = rest
            && literal.arity() <= count
        {
            *work += 1;
            if !literal.holds(self, chosen) {
                return false;
            }
            rest = later;
        }
        if rest.is_empty() {
            return is_enough(chosen);
        }
        (0..self.objects.len()).any(|object| {
            chosen[count] = object;
            self.extend(rest, chosen, count + 1, work, is_enough)
        })
    }
}
