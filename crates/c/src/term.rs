//! Shared SMT terms over integers, truth values and arrays of integers.
//!
//! A term is made after its arguments, so the order of terms is one in which they can be evaluated.

mod fold;
pub mod print;
pub mod read;

use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Subtract,
    Multiply,
    /// SMT-LIB's, whose remainder is never negative.
    Div,
    Mod,
    Less,
    AtMost,
    Equal,
    Not,
    And,
    Or,
    Ite,
    Select,
    Store,
    /// An array of this many dimensions, with one element everywhere.
    Constant(usize),
    /// Over a symbol, and then the body.
    Forall,
    Exists,
    /// The same for an array, whose element at the symbol is the body.
    Lambda,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Number(i128),
    Truth(bool),
    /// Each is different from every other, whatever its name.
    Symbol {
        name: String,
        dimensions: usize,
    },
    Apply(Op, Vec<Term>),
    /// Part of a witness that has no other shape.
    Foreign,
}

#[derive(Clone)]
pub struct Terms {
    shapes: Vec<Shape>,
    shared: FxHashMap<Shape, Term>,
    /// Whether a read of a store at an index that may differ becomes an `ite`.
    pub expands_reads: bool,
    /// Whether a choice between two offsets from one term becomes a sum, whose order does not matter.
    pub sums_choices: bool,
}

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
}

impl Default for Terms {
    fn default() -> Terms {
        let shapes = vec![Shape::Truth(false), Shape::Truth(true)];
        Terms { shapes, shared: FxHashMap::default(), expands_reads: false, sums_choices: false }
    }
}

impl Terms {
    pub fn shape(&self, term: Term) -> &Shape {
        &self.shapes[term.0]
    }

    fn fresh(&mut self, shape: Shape) -> Term {
        self.shapes.push(shape);
        Term(self.shapes.len() - 1)
    }

    fn share(&mut self, shape: Shape) -> Term {
        if let Some(&known) = self.shared.get(&shape) {
            return known;
        }
        let term = self.fresh(shape.clone());
        self.shared.insert(shape, term);
        term
    }

    pub fn number(&mut self, value: i128) -> Term {
        self.share(Shape::Number(value))
    }

    pub fn symbol(&mut self, name: String, dimensions: usize) -> Term {
        self.fresh(Shape::Symbol { name, dimensions })
    }

    pub fn value(&self, term: Term) -> Option<i128> {
        if let Shape::Number(value) = self.shape(term) { Some(*value) } else { None }
    }

    pub fn arguments(&self, term: Term) -> &[Term] {
        if let Shape::Apply(_, arguments) = self.shape(term) { arguments } else { &[] }
    }

    /// The arguments, if it is an application of `op`.
    pub fn operands<const N: usize>(&self, op: Op, term: Term) -> Option<[Term; N]> {
        match self.shape(term) {
            Shape::Apply(own, arguments) if *own == op => arguments[..].try_into().ok(),
            _ => None,
        }
    }

    pub fn apply<const N: usize>(&mut self, op: Op, arguments: [Term; N]) -> Term {
        self.build(op, &arguments)
    }

    pub fn with_number(&mut self, op: Op, term: Term, value: i128) -> Term {
        let number = self.number(value);
        self.apply(op, [term, number])
    }

    fn build(&mut self, op: Op, arguments: &[Term]) -> Term {
        self.fold(op, arguments).unwrap_or_else(|| self.share(Shape::Apply(op, arguments.to_vec())))
    }

    /// `value` in every cell.
    pub fn filled(&mut self, value: i128, dimensions: usize) -> Term {
        (1..=dimensions).fold(self.number(value), |inner, it| self.apply(Op::Constant(it), [inner]))
    }

    /// The terms within `roots`, in order, without looking into those for which `stops` holds.
    pub fn cone(&self, roots: &[Term], stops: impl Fn(Term) -> bool) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            if !stops(term) && seen.insert(term) {
                pending.extend(self.arguments(term));
            }
        }
        let mut cone = Vec::from_iter(seen);
        cone.sort();
        cone
    }

    /// The operands of nested `and`s, from the left.
    pub fn conjuncts(&self, term: Term) -> Vec<Term> {
        let mut seen = FxHashSet::from_iter([Term::TRUE]);
        let mut conjuncts = Vec::new();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            match self.operands(Op::And, term) {
                _ if !seen.insert(term) => {}
                Some([a, b]) => pending.extend([b, a]),
                None => conjuncts.push(term),
            }
        }
        conjuncts
    }

    /// `root` with `value` for `symbol`.
    pub fn substitute(&mut self, root: Term, symbol: Term, value: Term) -> Term {
        let others = self.cone(&[root], |_| false).into_iter();
        let others = others.filter(|it| matches!(self.shape(*it), Shape::Symbol { .. }));
        let mut values = others.map(|it| (it, it)).chain([(symbol, value)]).collect();
        self.evaluate(root, &mut values)
    }

    /// Replaces terms by their `values`, to which the results are added. Other symbols become 0.
    pub fn evaluate(&mut self, root: Term, values: &mut FxHashMap<Term, Term>) -> Term {
        for term in self.cone(&[root], |term| values.contains_key(&term)) {
            let value = match self.shape(term).clone() {
                Shape::Symbol { dimensions, .. } => self.filled(0, dimensions),
                Shape::Apply(op, arguments) => {
                    self.build(op, &arguments.iter().map(|it| values[it]).collect::<Vec<_>>())
                }
                Shape::Number(_) | Shape::Truth(_) | Shape::Foreign => term,
            };
            values.insert(term, value);
        }
        values[&root]
    }
}
