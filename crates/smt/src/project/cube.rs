//! The literals of a projection while the theories rewrite them. They always hold in the model.

use horn::{
    ArrayOp, DatatypeOp, Node, Operator, Sort, Substitution, Term, Terms, Valuation, Value, Var,
};

/// After this many new variables, the rest just get their values.
const FRESH_VARIABLES: usize = 2_000;

pub struct Cube<'a> {
    pub terms: &'a mut Terms,
    pub model: &'a mut Valuation,
    pub literals: Vec<Term>,
    pub is_kept: &'a dyn Fn(Var) -> bool,
    fresh: usize,
}

/// A literal that says that two terms are equal, or that they are not.
pub struct Equation {
    pub literal: Term,
    pub sides: [Term; 2],
    pub is_positive: bool,
}

impl<'a> Cube<'a> {
    pub fn new(
        terms: &'a mut Terms,
        model: &'a mut Valuation,
        literals: &[Term],
        is_kept: &'a dyn Fn(Var) -> bool,
    ) -> Cube<'a> {
        let mut cube = Cube { terms, model, literals: literals.to_vec(), is_kept, fresh: 0 };
        cube.rewrite(Substitution::default());
        cube
    }

    pub fn has_fuel(&self) -> bool {
        self.fresh < FRESH_VARIABLES
    }

    /// The variables that are to go.
    pub fn open_variables(&self) -> Vec<Var> {
        let mut variables = self.terms.variables(self.literals.iter().copied());
        variables.retain(|var| !(self.is_kept)(*var));
        variables
    }

    pub fn value(&mut self, term: Term) -> Value {
        self.model.value(self.terms, term)
    }

    /// A new variable that is to go.
    pub fn fresh(&mut self, sort: Sort, value: Value) -> Term {
        // A Bool under an operator would only be replaced with its value.
        if sort == Sort::Bool {
            return value.is_true().into();
        }
        self.fresh += 1;
        let var = self.terms.var("v", sort);
        self.model.assign(var, value);
        var.term()
    }

    pub fn contains(&self, term: Term, var: Var) -> bool {
        self.terms.subterms_except([term], |inner| inner < var.term()).first() == Some(&var.term())
    }

    /// The equations and disequations of terms that are neither formulas nor numbers.
    pub fn equations(&self) -> Vec<Equation> {
        let equation = |literal: &Term| {
            let (atom, is_positive) = self.terms.unsigned(*literal);
            let Node::Equal(left, right) = *self.terms.node(atom) else { return None };
            Some(Equation { literal: *literal, sides: [left, right], is_positive })
        };
        self.literals.iter().filter_map(equation).collect()
    }

    pub fn remove(&mut self, literal: Term) {
        self.literals.retain(|other| *other != literal);
    }

    /// Adds the literal by which `left` and `right` are equal in the model, or are not.
    pub fn compare(&mut self, left: Term, right: Term) {
        let equation = self.terms.eq(left, right);
        self.literals.extend(self.terms.implicant(&[equation], self.model));
    }

    /// Applies `substitution`, which keeps all values, and resolves each read of a write.
    pub fn rewrite(&mut self, mut substitution: Substitution) {
        let mut pending = std::mem::take(&mut self.literals);
        let mut conditions = Vec::new();
        let model = &mut *self.model;
        for literal in &mut pending {
            *literal = substitution.apply_with(self.terms, *literal, |terms, mut term| {
                while let Some((ArrayOp::Select, &[array, index])) = terms.as_array_call(term)
                    && let Some((ArrayOp::Store, &[inner, written, element])) =
                        terms.as_array_call(array)
                {
                    let is_same = terms.eq(written, index);
                    conditions.push(is_same);
                    term = if model.holds(terms, is_same) {
                        element
                    } else {
                        terms.select(inner, index)
                    };
                }
                term
            });
        }
        pending.extend(conditions);
        self.literals = self.terms.implicant(&pending, self.model);
    }

    pub fn replace(&mut self, var: Var, image: Term) {
        self.rewrite(Substitution::of(&[var], &[image]));
    }

    /// Gives `var` its value.
    pub fn fix(&mut self, var: Var) {
        let value = self.value(var.term());
        let constant = self.terms.constant(&value, self.terms.sort(var.term()));
        self.replace(var, constant);
    }

    /// Removes the variables that equations define.
    pub fn solve_equations(&mut self) {
        loop {
            self.open_constructions();
            let conjunction = self.terms.and(self.literals.iter().copied());
            // Two bounds may be an equation.
            let conjunction = self.terms.propagate(conjunction);
            let (rest, definitions) =
                self.terms.solve_equations(conjunction, |var| !(self.is_kept)(var));
            if definitions.is_empty() {
                return;
            }
            self.literals = vec![rest];
            self.rewrite(Substitution::default());
        }
    }

    /// Turns `t = c(x, …)` into `t` is `c`, and its first field is `x`, if an `x` is to go.
    fn open_constructions(&mut self) {
        let is_open = |terms: &Terms, term| {
            terms.variables([term]).into_iter().any(|var| !(self.is_kept)(var))
        };
        while let Some((Equation { literal, sides, is_positive }, made)) =
            self.equations().into_iter().find_map(|equation| {
                let is_made = |side: &Term| {
                    self.terms.as_construction(*side).is_some() && is_open(self.terms, *side)
                };
                let made = equation.sides.iter().position(is_made)?;
                let is_solvable = self
                    .terms
                    .as_var(equation.sides[1 - made])
                    .is_some_and(|var| !(self.is_kept)(var));
                (!is_solvable).then_some((equation, made))
            })
        {
            let Some((Operator::Datatype(DatatypeOp::Construct, id), given)) =
                self.terms.as_call(sides[made])
            else {
                return;
            };
            let given = given.to_vec();
            let other = sides[1 - made];
            let test = self.terms.test(id, other);
            let mut parts = vec![test];
            if self.model.holds(self.terms, test) {
                let fields = self.terms.fields(id, other).into_iter().zip(given);
                let equations: Vec<Term> =
                    fields.map(|(field, given)| self.terms.eq(field, given)).collect();
                let differs = |equation: &&Term| !self.model.holds(self.terms, **equation);
                let needed: Vec<&Term> = match is_positive {
                    true => equations.iter().collect(),
                    false => equations.iter().filter(differs).take(1).collect(),
                };
                parts.extend(needed);
            }
            self.literals.retain(|known| *known != literal);
            self.literals.extend(self.terms.implicant(&parts, self.model));
        }
    }

    /// Removes `var` if it is only said to differ from other terms, and has enough values to.
    pub fn drop_disequations(&mut self, var: Var) -> bool {
        let is_own = |Equation { sides: [a, b], is_positive, .. }: &Equation| {
            !is_positive
                && (*a == var.term() && !self.contains(*b, var)
                    || *b == var.term() && !self.contains(*a, var))
        };
        let own: Vec<Term> =
            self.equations().iter().filter(|e| is_own(e)).map(|e| e.literal).collect();
        let rest: Vec<Term> =
            self.literals.iter().copied().filter(|literal| !own.contains(literal)).collect();
        let count = self.terms.signature().cardinality(self.terms.sort(var.term()));
        let is_free = count.is_none_or(|count| count > own.len() as u64)
            && !rest.iter().any(|literal| self.contains(*literal, var));
        if is_free {
            self.literals = rest;
        }
        is_free
    }
}
