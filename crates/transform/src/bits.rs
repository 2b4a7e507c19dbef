//! Translates bit-vectors to integers (int-blasting), on which the searches work best.
//!
//! Arithmetic either wraps around exactly, or ignores overflow. The latter is unsound, and relies
//! on the checker to reject a wrong answer. A bitwise operation with no arithmetic form is
//! over-approximated by a fresh variable with simple bounds.

mod operations;
mod raise;
mod ranges;
pub mod single;

use horn::{
    BitsOp, Clause, Definitions, Linear, Node, Number, Operator, Sort, Substitution, System, Term,
    Terms, Var,
};
use ranges::{Range, Ranges};
use rustc_hash::{FxHashMap, FxHashSet};
use smt::{Context, Undecided};

use crate::lowering::{Coordinates, Inverse, Lowered, map_clause};
use crate::transformation::{Transformation, Transformed};

/// A value that wraps around at most this often is encoded with `ite`, and any other with `mod`.
const WRAPS: i64 = 2;
/// A wider variable gets no bounds if it is only copied and compared: two values that a search
/// makes up are then hardly ever congruent modulo 2^width.
const WIDE: u32 = 16;
/// A value of this many bits or fewer always wraps around, and its bitwise operations are written
/// bit by bit.
const NARROW: u32 = 4;

struct Encoder<'a> {
    terms: &'a mut Terms,
    wraps: bool,
    /// Whether variables are read as signed numbers. Those of width 1 are always unsigned.
    is_signed: bool,
    /// The translation of each term. For a bit-vector it is an Int, congruent modulo 2^width.
    images: FxHashMap<Term, Term>,
    ranges: Ranges,
    /// The terms that an operator of the clause at hand computes with.
    operands: FxHashSet<Term>,
    /// The constraints on the fresh variables of the current clause.
    conjuncts: Vec<Term>,
}

/// The value of a bit-vector `term` as an Int.
pub fn as_integer(terms: &mut Terms, term: Term, is_signed: bool) -> Term {
    let width = terms.width(term);
    let offset = -Range::of_width(width, is_signed).low;
    let shift = terms.bits(&offset, width);
    let shifted = terms.bits_call(BitsOp::Add, &[term, shift]);
    let unsigned = terms.bits_call(BitsOp::ToInt, &[shifted]);
    terms.sum(terms.linear(unsigned) + -offset)
}

/// Bit-vectors become integers.
#[derive(Debug)]
pub struct Integers {
    /// Whether arithmetic wraps around.
    pub wraps: bool,
}

impl Transformation for Integers {
    fn apply(&self, cx: &mut Context, source: &System) -> Result<Box<dyn Transformed>, Undecided> {
        Ok(Box::new(lower(&mut cx.terms, source, self.wraps)))
    }
}

fn lower(terms: &mut Terms, source: &System, wraps: bool) -> Lowered {
    let calls = terms
        .subterms(source.clauses.iter().flat_map(Clause::roots))
        .into_iter()
        .filter_map(|term| terms.as_call(term));
    let vote = |(operator, _)| match operator {
        Operator::Bits(BitsOp::Sle, _) => 1,
        Operator::Bits(BitsOp::Ule | BitsOp::ToInt, _) => -1,
        _ => 0,
    };
    let is_signed = calls.map(vote).sum::<i64>() >= 0;
    let coordinates = source.predicates.iter().map(|predicate| {
        let coordinate = |var: &Var| match terms.sort(var.term()) {
            Sort::BitVec(width) => as_integer(terms, var.term(), is_signed && width > 1),
            _ => var.term(),
        };
        Coordinates {
            terms: predicate.parameters.iter().map(coordinate).collect(),
            ghosts: Vec::new(),
        }
    });
    let coordinates = coordinates.collect();
    let mut lowered = Lowered::new(terms, source, coordinates, Inverse::Replay(Vec::new()));
    let parameters = lowered.assembled(terms, source, |terms, sort, images| {
        in_sort(terms, images.next().expect("it has a coordinate"), sort)
    });
    let mut variables = Vec::new();
    for clause in &source.clauses {
        // Substitute defined bit-vectors first: an equation would force a reduction modulo 2^width.
        let (constraint, definitions) = solve_words(terms, clause);
        let mut solved: Substitution = definitions.into_iter().collect();
        let own: Vec<Term> =
            clause.variables.iter().map(|var| solved.apply(terms, var.term())).collect();
        let clause =
            map_clause(&Clause { constraint, ..clause.clone() }, |term| solved.apply(terms, term));
        let mut encoder = Encoder {
            operands: operands(terms, &clause),
            terms,
            wraps,
            is_signed,
            images: FxHashMap::default(),
            ranges: Ranges::default(),
            conjuncts: Vec::new(),
        };
        let mut encoded = map_clause(&clause, |term| encoder.root(term));
        let free = encoder.terms.variables(own.iter().copied());
        let back = |var: &Var| {
            let image = encoder.root(var.term());
            in_sort(encoder.terms, image, encoder.terms.sort(var.term()))
        };
        let back: Vec<Term> = free.iter().map(back).collect();
        encoded.constraint =
            encoder.terms.and(encoder.conjuncts.into_iter().chain([encoded.constraint]));
        variables.push(Substitution::of(&free, &back).apply_all(terms, &own));
        lowered.add(terms, encoded);
    }
    lowered.inverse = Inverse::Values { parameters, variables };
    lowered.polish = if wraps { raise::exactly } else { raise::with_modular_equations };
    lowered
}

/// The constraint without the bit-vectors that its equations define, and their definitions. The
/// arguments of the body are the last to go, so that a step can be computed from its premises.
fn solve_words(terms: &mut Terms, clause: &Clause) -> (Term, Definitions) {
    let mut words = FxHashSet::from_iter(clause.variables.iter().map(|var| var.term()));
    words.retain(|word| matches!(terms.sort(*word), Sort::BitVec(_)));
    let given: FxHashSet<&Term> = clause.body.iter().flat_map(|it| &it.arguments).collect();
    let is_word = |var: Var| words.contains(&var.term());
    let (rest, mut definitions) = terms
        .solve_equations(clause.constraint, |var| is_word(var) && !given.contains(&var.term()));
    let (rest, later) = terms.solve_equations(rest, is_word);
    terms.extend_definitions(&mut definitions, later);
    (rest, definitions)
}

fn operands(terms: &Terms, clause: &Clause) -> FxHashSet<Term> {
    let calls = terms.subterms(clause.roots()).into_iter().filter_map(|term| terms.as_call(term));
    terms.subterms(calls.flat_map(|(_, operands)| operands).copied()).into_iter().collect()
}

/// Converts a translated term back to its original `sort`.
fn in_sort(terms: &mut Terms, image: Term, sort: Sort) -> Term {
    let Sort::BitVec(width) = sort else { return image };
    terms.call(Operator::Bits(BitsOp::FromInt, width), &[image])
}

impl Encoder<'_> {
    fn root(&mut self, root: Term) -> Term {
        for term in self.terms.subterms_except([root], |term| self.images.contains_key(&term)) {
            let image = self.encode(term);
            self.images.insert(term, image);
        }
        if matches!(self.terms.sort(root), Sort::BitVec(_)) {
            self.own_value(root)
        } else {
            self.images[&root]
        }
    }

    /// The value of a bit-vector, signed or unsigned as the variables are.
    fn own_value(&mut self, term: Term) -> Term {
        self.value(term, self.is_signed && self.terms.width(term) > 1)
    }

    /// The value of a bit-vector.
    fn value(&mut self, term: Term, is_signed: bool) -> Term {
        let width = self.terms.width(term);
        let image = self.images[&term];
        let is_needed = self.wraps || width <= NARROW || self.terms.as_constant(image).is_some();
        if is_needed { self.wrapped(image, &Range::of_width(width, is_signed)) } else { image }
    }

    /// The number in `range` that is congruent to `term` modulo the size of the range.
    fn wrapped(&mut self, term: Term, range: &Range) -> Term {
        let size = &range.high - &range.low + Number::ONE;
        let form = self.terms.linear(term);
        let turns = self
            .ranges
            .of(self.terms, term)
            .map(|own| [own.low, own.high].map(|end| (end - &range.low).div_euclid(&size)));
        let result = match turns {
            Some([first, last]) if first == last => return self.terms.sum(form + -(first * &size)),
            Some([mut turn, last]) if &last - &turn <= WRAPS.into() => {
                let mut result = self.terms.sum(form.clone() + -(&turn * &size));
                while turn < last {
                    turn += Number::ONE;
                    let turned = form.clone() + -(&turn * &size);
                    let has_turned = self.terms.at_most_zero(-turned.clone() + range.low.clone());
                    let turned = self.terms.sum(turned);
                    result = self.terms.ite(has_turned, turned, result);
                }
                result
            }
            _ => {
                let shifted = self.terms.sum(form + -&range.low);
                let remainder = self.terms.modulo(shifted, &size);
                self.terms.sum(self.terms.linear(remainder) + range.low.clone())
            }
        };
        self.ranges.note(result, range.clone());
        result
    }

    /// A new variable for a bit-vector of this `width`.
    fn bounded(&mut self, name: &str, width: u32, is_signed: bool) -> Term {
        let var = self.terms.var(name, Sort::Int).term();
        let range = Range::of_width(width, is_signed && width > 1);
        let form = Linear::leaf(var);
        // Without wrap-around the bounds that are far away would only be noise.
        if self.wraps || width <= NARROW || !is_signed {
            self.conjuncts.push(self.terms.at_most_zero(-form.clone() + range.low.clone()));
        }
        if self.wraps || width <= NARROW {
            self.conjuncts.push(self.terms.at_most_zero(form + -&range.high));
        }
        self.ranges.note(var, range);
        var
    }

    /// The image of `term`, given those of its children.
    fn encode(&mut self, term: Term) -> Term {
        let sort = self.terms.sort(term);
        match (self.terms.node(term).clone(), sort) {
            (Node::Var(_), Sort::BitVec(width)) => {
                let name =
                    self.terms.as_var(term).map_or("", |var| self.terms.name(var)).to_owned();
                if width <= WIDE || self.operands.contains(&term) {
                    return self.bounded(&name, width, self.is_signed);
                }
                // It is only copied and compared. Bounds would be a guard, and block slicing.
                let var = self.terms.var(name, Sort::Int).term();
                self.ranges.note(var, Range::of_width(width, self.is_signed));
                var
            }
            (Node::Ite(condition, a, b), Sort::BitVec(_)) => {
                let [a, b] = [a, b].map(|branch| self.own_value(branch));
                self.terms.ite(self.images[&condition], a, b)
            }
            (Node::Equal(a, b), _) if matches!(self.terms.sort(a), Sort::BitVec(_)) => {
                let [a, b] = [a, b].map(|side| self.own_value(side));
                self.terms.eq(a, b)
            }
            (Node::Call(Operator::Bits(op, width), operands), _) => {
                self.operation(op, width, operands[0], operands[operands.len() - 1])
            }
            // Bit-vectors inside arrays and datatypes stay what they are.
            (node, _) => {
                let mut operands = FxHashMap::default();
                node.for_each_child(|child| {
                    _ = operands.insert(
                        child,
                        in_sort(self.terms, self.images[&child], self.terms.sort(child)),
                    )
                });
                let rebuilt = self.terms.rebuild(term, |child| operands[&child]);
                if matches!(sort, Sort::BitVec(_)) {
                    as_integer(self.terms, rebuilt, false)
                } else {
                    rebuilt
                }
            }
        }
    }
}
