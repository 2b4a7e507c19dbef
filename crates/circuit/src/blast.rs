//! Gives each term its bits.

use horn::{Linear, Node, NonlinearOp, Number, Operator, Sort, Term, Terms, Value, Var};
use rustc_hash::FxHashMap;

use crate::gates::{Bit, Gates};
use crate::numbers::{aligned, numeral, trimmed, value};
use crate::words::Word;

/// A wider bit-vector would make its products and quotients too large.
const WIDEST: u32 = 256;
/// About what a gate takes to make, and to keep.
const GATE_WORK: u64 = 3;
const GATE_BYTES: u64 = 80;

/// Whether all of `roots` have circuits.
pub fn is_blastable(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> bool {
    terms.subterms(roots).into_iter().all(|term| {
        let has_bits = match terms.sort(term) {
            Sort::Bool | Sort::Int | Sort::Real => true,
            Sort::BitVec(width) => width <= WIDEST,
            Sort::Array(_) | Sort::Datatype(_) | Sort::Declared(_) => false,
        };
        has_bits
            && match terms.node(term) {
                Node::Sum(form) => {
                    form.constant.is_integer()
                        && form.monomials().iter().all(|it| it.1.is_integer())
                }
                Node::Call(operator, _) => {
                    matches!(
                        operator,
                        Operator::Bits(..) | Operator::Nonlinear(NonlinearOp::Product)
                    )
                }
                Node::Apply(..) | Node::Exists(..) => false,
                Node::Bool(_)
                | Node::Var(_)
                | Node::Ite(..)
                | Node::Div(..)
                | Node::Mod(..)
                | Node::Le(..)
                | Node::Lt(..)
                | Node::Eq(..)
                | Node::Not(_)
                | Node::And(_)
                | Node::Iff(..)
                | Node::Equal(..) => true,
            }
    })
}

/// The gates of some terms. Each term must be [blastable](is_blastable).
pub struct Circuit {
    /// All gates so far.
    pub gates: Gates,
    words: FxHashMap<Term, Word>,
    /// The bits of an Int or a Real variable, its sign among them.
    number_width: usize,
    /// The gates that [`Circuit::take_work`] has counted.
    counted: usize,
}

impl Circuit {
    /// A circuit without gates, in which each Int or Real variable will have so many bits.
    pub fn new(number_width: usize) -> Circuit {
        Circuit { gates: Gates::default(), words: FxHashMap::default(), number_width, counted: 0 }
    }

    /// The work since the last call, in units of about 0.1 µs.
    pub fn take_work(&mut self) -> u64 {
        GATE_WORK
            * (self.gates.count() - std::mem::replace(&mut self.counted, self.gates.count())) as u64
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> u64 {
        GATE_BYTES * (self.gates.count() + self.words.len()) as u64
    }

    /// The bit of a formula.
    pub fn bit(&mut self, terms: &Terms, formula: Term) -> Bit {
        self.word(terms, formula)[0]
    }

    /// The bits of any term, the lowest first.
    pub fn word(&mut self, terms: &Terms, root: Term) -> &[Bit] {
        if !self.words.contains_key(&root) {
            for term in terms.subterms_except([root], |term| self.words.contains_key(&term)) {
                // A comparison does not use the bits of its sum, so those wait until they are needed.
                if term == root || !matches!(terms.node(term), Node::Sum(_)) {
                    let word = self.blast(terms, term);
                    self.words.insert(term, word);
                }
            }
        }
        &self.words[&root]
    }

    /// The value of `var` if the bits have these values. It is 0 if no term so far has it.
    pub fn value(&self, terms: &Terms, var: Var, mut holds: impl FnMut(Bit) -> bool) -> Value {
        let Some(word) = self.words.get(&var.term()) else { return Value::ZERO };
        value(word.len(), terms.sort(var.term()).is_number(), |at| holds(word[at])).into()
    }

    fn blast(&mut self, terms: &Terms, term: Term) -> Word {
        let mut word = |term: &Term| self.word(terms, *term).to_vec();
        match terms.node(term) {
            Node::Bool(truth) => vec![Bit::TRUE.signed(*truth)],
            Node::Var(_) => {
                let width = match terms.sort(term) {
                    Sort::BitVec(width) => width as usize,
                    sort if sort.is_number() => self.number_width,
                    _ => 1,
                };
                (0..width).map(|_| self.gates.free()).collect()
            }
            Node::Sum(form) => self.sum(terms, form),
            Node::Ite(condition, then, otherwise) => {
                let (condition, [a, b]) =
                    (word(condition)[0], aligned(&word(then), &word(otherwise)));
                let choice = self.gates.choose(condition, &a, &b);
                if terms.sort(term).is_number() { trimmed(choice) } else { choice }
            }
            Node::Div(dividend, divisor) | Node::Mod(dividend, divisor) => {
                let dividend = word(dividend);
                let [quotient, rest] = self.gates.floor(&dividend, divisor);
                if matches!(terms.node(term), Node::Div(..)) { quotient } else { rest }
            }
            Node::Le(left, bound) => vec![self.at_most(terms, *left, bound.floor())],
            Node::Lt(left, bound) => {
                vec![self.at_most(terms, *left, -(-bound).floor() - Number::ONE)]
            }
            Node::Eq(_, value) if !value.is_integer() => vec![Bit::FALSE],
            Node::Eq(left, value) => {
                let [a, b] = self.sides(terms, terms.linear(*left) + -value);
                vec![self.gates.equal(&a, &b)]
            }
            Node::Not(inner) => vec![!word(inner)[0]],
            Node::And(parts) => {
                let bits: Word = parts.iter().map(|part| word(part)[0]).collect();
                vec![self.gates.and(bits)]
            }
            Node::Iff(a, b) | Node::Equal(a, b) => {
                let [a, b] = [a, b].map(word);
                vec![self.gates.equal(&a, &b)]
            }
            Node::Call(Operator::Bits(op, width), operands) => {
                let [a, b] = [&operands[0], &operands[operands.len() - 1]].map(word);
                self.gates.operation(*op, *width as usize, &a, &b)
            }
            Node::Call(Operator::Nonlinear(NonlinearOp::Product), factors) => {
                let factors: Vec<Word> = factors.iter().map(word).collect();
                factors[1..].iter().fold(factors[0].clone(), |a, b| self.gates.product(&a, b))
            }
            Node::Call(..) | Node::Apply(..) | Node::Exists(..) => unreachable!("it is blastable"),
        }
    }

    fn sum(&mut self, terms: &Terms, form: &Linear) -> Word {
        let summand = |(leaf, factor): &(Term, Number)| {
            let word = self.word(terms, *leaf).to_vec();
            if *factor == Number::ONE { word } else { self.gates.product(&word, &numeral(factor)) }
        };
        let mut summands: Vec<Word> = form.monomials().iter().map(summand).collect();
        summands.extend((!form.constant.is_zero()).then(|| numeral(&form.constant)));
        self.gates.total(&summands)
    }

    /// Two words whose difference is `form`, so that comparing `x` with `y` takes no adder.
    fn sides(&mut self, terms: &Terms, form: Linear) -> [Word; 2] {
        let (added, taken) = form.monomials().iter().cloned().partition(|it| it.1.is_positive());
        let sides = [Linear::new(added, Number::ZERO), -Linear::new(taken, form.constant)];
        let [a, b] = sides.map(|side| self.sum(terms, &side));
        aligned(&a, &b)
    }

    fn at_most(&mut self, terms: &Terms, left: Term, bound: Number) -> Bit {
        let form = terms.linear(left) + -&bound;
        // `x ≤ y − 1` is `¬(y ≤ x)`.
        let is_strict = bound == -Number::ONE;
        let [a, b] = self.sides(terms, if is_strict { form + bound } else { form });
        if is_strict { !self.gates.at_most(&b, &a, true) } else { self.gates.at_most(&a, &b, true) }
    }
}
