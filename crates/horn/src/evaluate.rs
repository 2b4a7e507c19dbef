//! The exact evaluator.

use rustc_hash::FxHashMap;

use crate::{Node, Number, Term, Terms, Value, Var};

/// Values of variables, and of the terms evaluated so far. A variable without a value has the
/// default of its sort.
#[derive(Clone, Debug, Default)]
pub struct Valuation(FxHashMap<Term, Value>);

impl Valuation {
    /// Gives each of `variables` the value at the same position.
    pub fn of(variables: &[Var], values: &[impl Clone + Into<Value>]) -> Valuation {
        variables.iter().copied().zip(values.iter().map(|value| value.clone().into())).collect()
    }

    /// Gives a value to a variable that no evaluated term contains.
    pub fn assign(&mut self, var: Var, value: impl Into<Value>) {
        self.0.insert(var.term(), value.into());
    }

    /// The values of `variables`.
    pub fn of_variables(&self, terms: &Terms, variables: &[Var]) -> Vec<Value> {
        let default = |var: &Var| terms.signature().default_value(terms.sort(var.term()));
        variables
            .iter()
            .map(|var| self.0.get(&var.term()).cloned().unwrap_or_else(|| default(var)))
            .collect()
    }

    /// The value of an Int or Real term.
    pub fn number(&mut self, terms: &Terms, term: Term) -> Number {
        self.value(terms, term).number().clone()
    }

    /// The values of each of `list`.
    pub fn values(&mut self, terms: &Terms, list: &[Term]) -> Vec<Value> {
        list.iter().map(|term| self.value(terms, *term)).collect()
    }

    /// Whether `formula` is true.
    pub fn holds(&mut self, terms: &Terms, formula: Term) -> bool {
        self.value(terms, formula).is_true()
    }

    /// The value of a term without predicates and quantifiers.
    pub fn value(&mut self, terms: &Terms, term: Term) -> Value {
        if let Some(value) = self.0.get(&term) {
            return value.clone();
        }
        let mut pending = vec![(term, false)];
        while let Some((top, is_expanded)) = pending.pop() {
            if is_expanded {
                let value = terms.combine(top, |child| &self.0[&child]);
                self.0.insert(top, value);
            } else if !self.0.contains_key(&top) {
                pending.push((top, true));
                terms.node(top).for_each_child(|child| pending.push((child, false)));
            }
        }
        self.0[&term].clone()
    }
}

impl FromIterator<(Var, Value)> for Valuation {
    fn from_iter<I: IntoIterator<Item = (Var, Value)>>(pairs: I) -> Valuation {
        Valuation(pairs.into_iter().map(|(var, value)| (var.term(), value)).collect())
    }
}

impl Terms {
    /// The value of `term`, given those of its children. A variable has the default of its sort.
    pub fn combine<'a>(&self, term: Term, child: impl Fn(Term) -> &'a Value) -> Value {
        let value = |term: &Term| child(*term).number();
        match self.node(term) {
            Node::Bool(truth) => (*truth).into(),
            Node::Var(_) => self.signature().default_value(self.sort(term)),
            Node::Sum(form) => {
                let products = form.monomials().iter().map(|(leaf, factor)| value(leaf) * factor);
                (products.sum::<Number>() + &form.constant).into()
            }
            Node::Ite(a, b, c) => child(if value(a).is_zero() { *c } else { *b }).clone(),
            Node::Div(a, divisor) => value(a).div_euclid(divisor).into(),
            Node::Mod(a, modulus) => value(a).rem_euclid(modulus).into(),
            Node::Le(a, bound) => (value(a) <= bound).into(),
            Node::Eq(a, other) => (value(a) == other).into(),
            Node::Lt(a, bound) => (value(a) < bound).into(),
            Node::Equal(a, b) => (child(*a) == child(*b)).into(),
            Node::Call(operator, arguments) => {
                let arguments: Vec<&Value> = arguments.iter().map(|a| child(*a)).collect();
                operator.evaluate(self.signature(), &arguments)
            }
            Node::Not(a) => value(a).is_zero().into(),
            Node::And(conjuncts) => conjuncts.iter().all(|a| !value(a).is_zero()).into(),
            Node::Iff(a, b) => (value(a) == value(b)).into(),
            Node::Apply(..) | Node::Exists(..) => {
                unreachable!("only constraints are evaluated, and they have neither")
            }
        }
    }

    /// The value of `term`, if it is made of numerals and constructors alone.
    pub fn as_value(&self, term: Term) -> Option<Value> {
        self.is_literal_value(term).then(|| Valuation::default().value(self, term))
    }

    /// The terms of `values`, which are those of `variables`.
    pub fn constants(&mut self, variables: &[Var], values: &[Value]) -> Vec<Term> {
        let pairs = variables.iter().zip(values);
        pairs.map(|(var, value)| self.constant(value, self.sort(var.term()))).collect()
    }
}
