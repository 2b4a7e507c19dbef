//! The exact evaluator.

use rustc_hash::FxHashMap;

use crate::{Node, Number, Term, Terms, Var};

/// Values of variables, and of the terms evaluated so far. Truth values are 0 and 1, and a
/// variable without a value is 0.
#[derive(Clone, Debug, Default)]
pub struct Valuation(FxHashMap<Term, Number>);

impl Valuation {
    /// Gives each of `variables` the value at the same position.
    pub fn of(variables: &[Var], values: &[Number]) -> Valuation {
        variables.iter().copied().zip(values.iter().cloned()).collect()
    }

    /// Gives a value to a variable that no evaluated term contains.
    pub fn assign(&mut self, var: Var, value: Number) {
        self.0.insert(var.term(), value);
    }

    /// The values of `variables`.
    pub fn of_variables(&self, variables: &[Var]) -> Vec<Number> {
        variables.iter().map(|var| self.0.get(&var.term()).cloned().unwrap_or_default()).collect()
    }

    /// The values of each of `list`.
    pub fn values(&mut self, terms: &Terms, list: &[Term]) -> Vec<Number> {
        list.iter().map(|term| self.value(terms, *term)).collect()
    }

    /// Whether `formula` is true.
    pub fn holds(&mut self, terms: &Terms, formula: Term) -> bool {
        !self.value(terms, formula).is_zero()
    }

    /// The value of a term without predicates and quantifiers.
    pub fn value(&mut self, terms: &Terms, term: Term) -> Number {
        if let Some(value) = self.0.get(&term) {
            return value.clone();
        }
        let mut pending = vec![(term, false)];
        while let Some((top, is_expanded)) = pending.pop() {
            if is_expanded {
                self.0.insert(top, self.combine(terms.node(top)));
            } else if !self.0.contains_key(&top) {
                pending.push((top, true));
                terms.node(top).for_each_child(|child| pending.push((child, false)));
            }
        }
        self.0[&term].clone()
    }

    fn combine(&self, node: &Node) -> Number {
        let value = |term: &Term| &self.0[term];
        match node {
            Node::Bool(truth) => (*truth).into(),
            Node::Var(_) => Number::ZERO,
            Node::Sum(form) => {
                let products = form.monomials().iter().map(|(leaf, factor)| value(leaf) * factor);
                products.sum::<Number>() + &form.constant
            }
            Node::Ite(a, b, c) => value(if value(a).is_zero() { c } else { b }).clone(),
            Node::Div(a, divisor) => value(a).div_euclid(divisor),
            Node::Mod(a, modulus) => value(a).rem_euclid(modulus),
            Node::Le(a, bound) => (value(a) <= bound).into(),
            Node::Eq(a, other) => (value(a) == other).into(),
            Node::Not(a) => value(a).is_zero().into(),
            Node::And(conjuncts) => conjuncts.iter().all(|a| !value(a).is_zero()).into(),
            Node::Iff(a, b) => (value(a) == value(b)).into(),
            Node::Apply(..) | Node::Exists(..) => {
                unreachable!("only constraints are evaluated, and they have neither")
            }
        }
    }
}

impl FromIterator<(Var, Number)> for Valuation {
    fn from_iter<I: IntoIterator<Item = (Var, Number)>>(pairs: I) -> Valuation {
        Valuation(pairs.into_iter().map(|(var, value)| (var.term(), value)).collect())
    }
}
