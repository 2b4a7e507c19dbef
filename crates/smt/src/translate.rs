//! Terms to Z3's terms, each once.

use horn::{Int, Node, Sort, Term, Terms};
use z3::ast::{self, Ast, Bool, Dynamic, exists_const};

/// Z3's version of each term that has been asked for.
#[derive(Default)]
pub struct Translation(Vec<Option<Dynamic>>);

impl Translation {
    pub fn get(&self, term: Term) -> Option<&Dynamic> {
        self.0.get(term.index())?.as_ref()
    }

    pub fn formula(&mut self, terms: &Terms, formula: Term) -> Bool {
        if self.get(formula).is_none() {
            self.0.resize(terms.count(), None);
            for term in terms.subterms_except([formula], |term| self.get(term).is_some()) {
                self.0[term.index()] = Some(self.node(terms, term));
            }
        }
        self.bool(formula)
    }

    fn bool(&self, term: Term) -> Bool {
        self.get(term).and_then(Dynamic::as_bool).expect("children are translated first")
    }

    fn int(&self, term: Term) -> ast::Int {
        self.get(term).and_then(Dynamic::as_int).expect("children are translated first")
    }

    fn node(&self, terms: &Terms, term: Term) -> Dynamic {
        match terms.node(term) {
            Node::Bool(truth) => Bool::from_bool(*truth).into(),
            Node::Var(number) => match terms.sort(term) {
                Sort::Bool => Bool::new_const(*number).into(),
                Sort::Int => ast::Int::new_const(*number).into(),
            },
            Node::Sum(form) => {
                let products =
                    form.monomials().iter().map(|(leaf, factor)| match *factor == Int::ONE {
                        true => self.int(*leaf),
                        false => ast::Int::mul(&[numeral(factor), self.int(*leaf)]),
                    });
                let mut summands: Vec<ast::Int> = products.collect();
                if summands.is_empty() || !form.constant.is_zero() {
                    summands.push(numeral(&form.constant));
                }
                if summands.len() == 1 { summands.remove(0) } else { ast::Int::add(&summands) }
                    .into()
            }
            Node::Ite(a, b, c) if terms.sort(term) == Sort::Int => {
                self.bool(*a).ite(&self.int(*b), &self.int(*c)).into()
            }
            Node::Ite(a, b, c) => self.bool(*a).ite(&self.bool(*b), &self.bool(*c)).into(),
            Node::Div(a, divisor) => self.int(*a).div(numeral(divisor)).into(),
            Node::Mod(a, modulus) => self.int(*a).modulo(numeral(modulus)).into(),
            Node::Le(a, bound) => self.int(*a).le(numeral(bound)).into(),
            Node::Eq(a, value) => self.int(*a).eq(numeral(value)).into(),
            Node::Not(a) => self.bool(*a).not().into(),
            Node::And(conjuncts) => {
                // Z3's conjunction takes at most 65,535 operands here.
                let groups = conjuncts.chunks(usize::from(u16::MAX));
                let and = |group: &[Term]| {
                    Bool::and(&group.iter().map(|a| self.bool(*a)).collect::<Vec<_>>())
                };
                groups.map(and).reduce(|a, b| a & b).expect("a conjunction is not empty").into()
            }
            Node::Iff(a, b) => self.bool(*a).eq(self.bool(*b)).into(),
            Node::Exists(variables, body) => {
                let bound = variables.iter().filter_map(|var| self.get(var.term()));
                let bound: Vec<&dyn Ast> = bound.map(|constant| constant as &dyn Ast).collect();
                exists_const(&bound, &[], &self.bool(*body)).into()
            }
            Node::Apply(..) => unreachable!("queries have no uninterpreted predicates"),
        }
    }
}

fn numeral(value: &Int) -> ast::Int {
    match value.to_i64() {
        Some(small) => ast::Int::from_i64(small),
        None => value.to_string().parse().expect("Z3 reads any decimal numeral"),
    }
}
