//! The same clauses over bit-vectors, for code that computes with bits.
//!
//! Each comparison is made at a width that holds every value of its operands, so nothing wraps that
//! does not wrap in the integers.

use horn::{ArrayOp, BitsOp, Linear, Node, NonlinearOp, Number, Operator, Sort, Term, Terms, Var};
use rustc_hash::FxHashMap;

use super::algebra::{Algebra, number, small};
use crate::interval::Interval;

/// A clause that reads arrays at more unknown indices than this is not translated.
const READS: usize = 100;

/// The width and the sign of the narrowest bit-vector that holds `range`.
pub fn shape(range: Interval) -> Option<(u32, bool)> {
    let is_bounded = range.low > Interval::ALL.low && range.high < Interval::ALL.high;
    is_bounded.then(|| ((range.signed_bits() - u32::from(range.low >= 0)).max(1), range.low < 0))
}

fn exponent(power: &Number) -> Option<u32> {
    power.to_i128().filter(|it| it.count_ones() == 1).map(i128::ilog2)
}

impl Algebra {
    /// The range that `term` has on every path, by its form alone.
    pub fn span(&mut self, term: Term) -> Interval {
        if let Some(known) = self.symbols.get(&term).or(self.spans.get(&term)) {
            return *known;
        }
        let span = match self.terms.node(term).clone() {
            Node::Sum(form) => {
                let summand = |sum, (leaf, factor): &(Term, Number)| {
                    sum + self.span(*leaf) * Interval::point(small(factor))
                };
                form.monomials().iter().fold(Interval::point(small(&form.constant)), summand)
            }
            Node::Ite(_, a, b) => self.span(a).join(self.span(b)),
            Node::Div(dividend, divisor) => self.span(dividend).floor(small(&divisor)),
            Node::Mod(_, modulus) => Interval::new(0, small(&modulus) - 1),
            Node::Call(Operator::Nonlinear(NonlinearOp::Product), factors) => {
                factors.iter().fold(Interval::point(1), |all, it| all * self.span(*it))
            }
            Node::Call(Operator::Nonlinear(NonlinearOp::Div | NonlinearOp::Mod), parts) => {
                self.span(parts[0]).join(-self.span(parts[0]))
            }
            _ => Interval::ALL,
        };
        self.spans.insert(term, span);
        span
    }

    /// The same value on this path, in a form that shows how few bits it has.
    pub fn shortened(&mut self, term: Term) -> Term {
        let range =
            if self.terms.sort(term) == Sort::Int { self.range(term) } else { Interval::ALL };
        let Some((width, is_signed)) =
            shape(range).filter(|it| self.span(term).signed_bits() > it.0 + 4)
        else {
            return term;
        };
        let low = number(Interval::of_type(width, is_signed).low);
        let raised = self.terms.sum(self.terms.operand(term) + -&low);
        let remainder = self.terms.modulo(raised, &Number::power_of_two(width));
        let short = self.terms.sum(self.terms.linear(remainder) + low);
        self.bounded(short, range)
    }
}

/// The translation of one clause into the store `terms`. A method gives `None` for what has no bound.
pub struct Words<'a> {
    pub algebra: &'a mut Algebra,
    pub terms: &'a mut Terms,
    /// The variable for each symbol, and for each element that is read of one.
    pub variables: indexmap::IndexMap<Term, Var>,
    /// By a term and its width, which is 0 for a formula.
    pub images: FxHashMap<(Term, u32), Term>,
}

impl Words<'_> {
    fn resized(&mut self, word: Term, width: u32, is_signed: bool) -> Term {
        match width.checked_sub(self.terms.width(word)) {
            Some(more) => self.terms.extend(word, more, is_signed),
            None => self.terms.bits_call(BitsOp::Extract { high: width - 1, low: 0 }, &[word]),
        }
    }

    /// The sum of the summands of `form` that have this sign, without the sign.
    fn summands(&mut self, form: &Linear, is_positive: bool, width: u32) -> Option<Term> {
        let constant = if form.constant.is_positive() == is_positive {
            form.constant.abs()
        } else {
            Number::ZERO
        };
        let mut sum = self.terms.bits(&constant, width);
        for (leaf, factor) in form.monomials().iter().filter(|it| it.1.is_positive() == is_positive)
        {
            let (op, operand) = exponent(&factor.abs()).map_or((BitsOp::Mul, factor.abs()), |it| {
                (BitsOp::Shl, number(it.min(width).into()))
            });
            let operands = [self.word(*leaf, width)?, self.terms.bits(&operand, width)];
            let summand = self.terms.bits_call(op, &operands);
            sum = self.terms.bits_call(BitsOp::Add, &[sum, summand]);
        }
        Some(sum)
    }

    /// The quotient or the remainder. The dividend is made natural first, by a multiple of the divisor.
    fn divided(
        &mut self,
        op: BitsOp,
        dividend: Term,
        divisor: &Number,
        width: u32,
    ) -> Option<Term> {
        let least = self.algebra.span(dividend).floor(small(divisor)).low.min(0);
        let raised = self
            .algebra
            .terms
            .sum(self.algebra.terms.linear(dividend) + -(number(least) * divisor));
        let own = shape(
            self.algebra.span(dividend) + Interval::point(-least) * Interval::point(small(divisor)),
        )?
        .0
        .max(divisor.bits() as u32);
        let (op, operand) = exponent(divisor)
            .filter(|_| op == BitsOp::Udiv)
            .map_or((op, divisor.clone()), |it| (BitsOp::Lshr, number(it.into())));
        let operands = [self.word(raised, own)?, self.terms.bits(&operand, own)];
        let result = self.terms.bits_call(op, &operands);
        let operands = [
            self.resized(result, width, false),
            self.terms.bits(&number(if op == BitsOp::Urem { 0 } else { least }), width),
        ];
        Some(self.terms.bits_call(BitsOp::Add, &operands))
    }

    /// The lowest `width` bits of an integer.
    pub fn word(&mut self, term: Term, width: u32) -> Option<Term> {
        if let Some(image) = self.images.get(&(term, width)) {
            return Some(*image);
        }
        // A term is made at its own width at most, so that all its wider uses share it.
        let own = shape(self.algebra.span(term));
        let image = match self.algebra.terms.node(term).clone() {
            _ if own.is_some_and(|it| it.0 < width) => self
                .word(term, own?.0)
                .map(|it| self.resized(it, width, own.is_some_and(|it| it.1)))?,
            _ if self.algebra.operations.contains_key(&term) => {
                let (op, operands) = self.algebra.operations[&term];
                let operands = [self.word(operands[0], width)?, self.word(operands[1], width)?];
                self.terms.bits_call(op, &operands)
            }
            _ if self.algebra.symbols.contains_key(&term) => {
                let (name, sort) = (
                    self.algebra
                        .terms
                        .as_var(term)
                        .map_or("cell", |it| self.algebra.terms.name(it)),
                    Sort::BitVec(own?.0),
                );
                let name = format!("{name}.{}", self.variables.len());
                let variable =
                    *self.variables.entry(term).or_insert_with(|| self.terms.var(name, sort));
                self.resized(variable.term(), width, false)
            }
            Node::Sum(form) => {
                let operands =
                    [self.summands(&form, true, width)?, self.summands(&form, false, width)?];
                self.terms.bits_call(BitsOp::Sub, &operands)
            }
            Node::Ite(condition, a, b) => {
                let (condition, a, b) =
                    (self.formula(condition)?, self.word(a, width)?, self.word(b, width)?);
                self.terms.ite(condition, a, b)
            }
            Node::Mod(dividend, modulus) if exponent(&modulus).is_some() => {
                self.word(dividend, width)?
            }
            Node::Mod(dividend, modulus) => {
                self.divided(BitsOp::Urem, dividend, &modulus, width)?
            }
            Node::Div(dividend, divisor) => {
                self.divided(BitsOp::Udiv, dividend, &divisor, width)?
            }
            Node::Call(Operator::Nonlinear(NonlinearOp::Product), factors) => {
                let one = self.terms.bits(&Number::ONE, width);
                factors.iter().try_fold(one, |product, it| {
                    self.word(*it, width)
                        .map(|it| self.terms.bits_call(BitsOp::Mul, &[product, it]))
                })?
            }
            // Wherever it counts, the dividend is natural and the divisor is not 0.
            Node::Call(Operator::Nonlinear(op @ (NonlinearOp::Div | NonlinearOp::Mod)), parts) => {
                let own =
                    shape(self.algebra.span(parts[0]).join(self.algebra.span(parts[1])))?.0 + 1;
                let operands = [self.word(parts[0], own)?, self.word(parts[1], own)?];
                let result = self.terms.bits_call(
                    if op == NonlinearOp::Div { BitsOp::Sdiv } else { BitsOp::Srem },
                    &operands,
                );
                self.resized(result, width, true)
            }
            _ => return None,
        };
        self.images.insert((term, width), image);
        Some(image)
    }

    /// Compares what `form` adds with what it subtracts.
    fn compared(&mut self, form: Linear, is_equation: bool) -> Option<Term> {
        let sides = [form.clone(), -form]
            .map(|it| self.algebra.terms.sum(it.map(|it| it.clone().max(Number::ZERO))));
        let (width, is_signed) =
            shape(self.algebra.span(sides[0]).join(self.algebra.span(sides[1])))?;
        let (left, right) = (self.word(sides[0], width)?, self.word(sides[1], width)?);
        Some(if is_equation {
            self.terms.eq(left, right)
        } else {
            self.terms.bits_call(if is_signed { BitsOp::Sle } else { BitsOp::Ule }, &[left, right])
        })
    }

    pub fn formula(&mut self, term: Term) -> Option<Term> {
        if let Some(image) = self.images.get(&(term, 0)) {
            return Some(*image);
        }
        let image = match self.algebra.terms.node(term).clone() {
            Node::Bool(truth) => truth.into(),
            Node::Le(left, bound) => {
                self.compared(self.algebra.terms.linear(left) + -bound, false)?
            }
            Node::Eq(left, value) => {
                self.compared(self.algebra.terms.linear(left) + -value, true)?
            }
            Node::Not(inner) => self.formula(inner).map(|it| self.terms.not(it))?,
            Node::And(parts) => parts
                .iter()
                .map(|it| self.formula(*it))
                .collect::<Option<Vec<_>>>()
                .map(|it| self.terms.and(it))?,
            Node::Iff(a, b) => {
                self.formula(a).zip(self.formula(b)).map(|(a, b)| self.terms.iff(a, b))?
            }
            Node::Ite(a, b, c) => self
                .formula(a)
                .zip(self.formula(b))
                .zip(self.formula(c))
                .map(|((a, b), c)| self.terms.ite(a, b, c))?,
            _ => return None,
        };
        self.images.insert((term, 0), image);
        Some(image)
    }

    /// That two reads of an array at one index give one element (Ackermann's reduction).
    pub fn consistency(&mut self) -> Option<Term> {
        let (mut reads, mut facts, mut done, mut unknown) =
            (Vec::<(Term, Term, Vec<Term>)>::new(), Vec::new(), 0, 0);
        while let Some((&element, _)) = self.variables.get_index(done) {
            let (mut array, mut indices) = (element, Vec::new());
            while let Some((ArrayOp::Select, &[table, index])) =
                self.algebra.terms.as_array_call(array)
            {
                (array, indices) = (table, [indices, vec![index]].concat());
            }
            unknown +=
                usize::from(indices.iter().any(|it| !self.algebra.terms.is_literal_value(*it)));
            for (other, _, at) in reads.iter().filter(|it| it.1 == array && unknown > 0) {
                let (same, agree) = (
                    self.algebra.terms.all_equal(&indices, at),
                    self.algebra.terms.eq(element, *other),
                );
                let fact = self.algebra.terms.implies(same, agree);
                facts.push(self.formula(fact).filter(|_| unknown <= READS)?);
            }
            reads.extend((!indices.is_empty()).then_some((element, array, indices)));
            done += 1;
        }
        Some(self.terms.and(facts))
    }
}
