//! Products and quotients as new variables, with linear lemmas about them (as in Cimatti et al.,
//! *Incremental Linearization for Satisfiability and Verification Modulo Nonlinear Arithmetic and
//! Transcendental Functions*, 2018).

use indexmap::IndexMap;

use crate::{NonlinearOp, Number, Operator, Sort, Substitution, Term, Terms};

/// The operations that have been replaced so far.
#[derive(Default)]
pub struct Linearization {
    images: Substitution,
    /// Each operation on two linear operands, and the variable for its result.
    results: IndexMap<(NonlinearOp, [Term; 2]), Term>,
}

impl Linearization {
    /// `term` with a variable for each product, quotient and remainder of Ints.
    pub fn apply(&mut self, terms: &mut Terms, term: Term) -> Term {
        self.images.apply_with(terms, term, |terms, term| {
            let call = terms.as_call(term).filter(|_| terms.sort(term) == Sort::Int);
            let Some((Operator::Nonlinear(op), operands)) = call else { return term };
            let operands = operands.to_vec();
            match op {
                NonlinearOp::Product | NonlinearOp::Div | NonlinearOp::Mod => {
                    operands[1..].iter().fold(operands[0], |left, right| {
                        let entry = self.results.entry((op, [left, *right]));
                        *entry.or_insert_with(|| terms.var("product", Sort::Int).term())
                    })
                }
                NonlinearOp::RemByZero | NonlinearOp::Quotient | NonlinearOp::Floor => term,
            }
        })
    }

    /// The operands of the replaced operations.
    pub fn operands(&self) -> Vec<Term> {
        self.results.keys().flat_map(|(_, operands)| *operands).collect()
    }

    /// What is true of the results whatever the operands are: their values where an operand is 0
    /// or 1, and their least values where both are positive.
    pub fn axioms(&self, terms: &mut Terms) -> Term {
        let mut axioms = vec![self.at_points(terms, |_| vec![Number::ZERO, Number::ONE]).0];
        let (zero, one) = (terms.int(0), terms.int(1));
        for ((op, [left, right]), result) in &self.results {
            let are_positive = [terms.le(one, *left), terms.le(one, *right)];
            let bounds = match op {
                NonlinearOp::Product => [terms.le(*left, *result), terms.le(*right, *result)],
                NonlinearOp::Div | NonlinearOp::Mod => {
                    [terms.le(zero, *result), terms.le(*result, *left)]
                }
                NonlinearOp::RemByZero | NonlinearOp::Quotient | NonlinearOp::Floor => continue,
            };
            let (are_positive, bounds) = (terms.and(are_positive), terms.and(bounds));
            axioms.push(terms.implies(are_positive, bounds));
        }
        terms.and(axioms)
    }

    /// Lemmas that give each result wherever a factor or a divisor has one of its `points` as its
    /// value, and the condition under which they give all results.
    pub fn at_points(
        &self,
        terms: &mut Terms,
        mut points: impl FnMut(Term) -> Vec<Number>,
    ) -> (Term, Term) {
        let (mut lemmas, mut conditions) = (Vec::new(), Vec::new());
        for ((op, operands), result) in &self.results {
            let mut cases = Vec::new();
            for fixed in usize::from(*op != NonlinearOp::Product)..2 {
                for point in points(operands[fixed]) {
                    let mut known = *operands;
                    known[fixed] = terms.int(point);
                    let value = terms.call(Operator::Nonlinear(*op), &known);
                    if terms.is_specified(value) == Term::TRUE {
                        let (case, holds) =
                            (terms.eq(operands[fixed], known[fixed]), terms.eq(*result, value));
                        lemmas.push(terms.implies(case, holds));
                        cases.push(case);
                    }
                }
            }
            conditions.push(terms.or(cases));
        }
        (terms.and(lemmas), terms.and(conditions))
    }
}
