//! Terms to Z3's terms, each once.

use horn::{Node, Number, Sort, Term, Terms};

use crate::raw::{Ast, RawSort, Z3};

/// Z3's conjunction takes at most this many operands.
const CONJUNCTS: usize = u16::MAX as usize;

/// An instance of Z3, and its version of each term that has been asked for.
pub struct Translation {
    pub z3: Z3,
    asts: Vec<Option<Ast>>,
    bool: RawSort,
    int: RawSort,
}

impl Translation {
    pub fn new() -> Translation {
        let z3 = Z3::new();
        Translation { asts: Vec::new(), bool: z3.bool_sort(), int: z3.int_sort(), z3 }
    }

    pub fn get(&self, term: Term) -> Option<&Ast> {
        self.asts.get(term.index())?.as_ref()
    }

    pub fn term(&mut self, terms: &Terms, root: Term) -> &Ast {
        if self.get(root).is_none() {
            self.asts.resize(terms.count(), None);
            for term in terms.subterms_except([root], |term| self.get(term).is_some()) {
                self.asts[term.index()] = Some(self.node(terms, term));
            }
        }
        self.child(&root)
    }

    /// A Bool constant that can stand for `formula`, which is no variable.
    pub fn proxy(&self, formula: Term) -> Ast {
        self.z3.constant(formula.index() as u32, &self.bool)
    }

    fn child(&self, term: &Term) -> &Ast {
        self.get(*term).expect("children are translated first")
    }

    fn numeral(&self, value: &Number) -> Ast {
        self.z3.numeral(value, &self.int)
    }

    fn node(&self, terms: &Terms, term: Term) -> Ast {
        let z3 = &self.z3;
        let of = |child| self.child(child);
        match terms.node(term) {
            Node::Bool(truth) => z3.truth(*truth),
            Node::Var(_) => {
                let sort = match terms.sort(term) {
                    Sort::Bool => &self.bool,
                    Sort::Int => &self.int,
                };
                z3.constant(term.index() as u32, sort)
            }
            Node::Sum(form) => {
                let products =
                    form.monomials().iter().map(|(leaf, factor)| match *factor == Number::ONE {
                        true => of(leaf).clone(),
                        false => z3.mul([&self.numeral(factor), of(leaf)]),
                    });
                let mut summands: Vec<Ast> = products.collect();
                if summands.is_empty() || !form.constant.is_zero() {
                    summands.push(self.numeral(&form.constant));
                }
                if summands.len() == 1 { summands.remove(0) } else { z3.add(&summands) }
            }
            Node::Ite(a, b, c) => z3.ite(of(a), of(b), of(c)),
            Node::Div(a, divisor) => z3.div(of(a), &self.numeral(divisor)),
            Node::Mod(a, modulus) => z3.modulo(of(a), &self.numeral(modulus)),
            Node::Le(a, bound) => z3.le(of(a), &self.numeral(bound)),
            Node::Eq(a, value) => z3.eq(of(a), &self.numeral(value)),
            Node::Not(a) => z3.not(of(a)),
            Node::And(conjuncts) => {
                let groups = conjuncts.chunks(CONJUNCTS).map(|group| z3.and(group.iter().map(of)));
                groups.reduce(|a, b| z3.and([&a, &b])).expect("a conjunction is not empty")
            }
            Node::Iff(a, b) => z3.eq(of(a), of(b)),
            Node::Exists(variables, body) => {
                z3.exists(variables.iter().filter_map(|var| self.get(var.term())), of(body))
            }
            Node::Apply(..) => unreachable!("queries have no uninterpreted predicates"),
        }
    }
}
