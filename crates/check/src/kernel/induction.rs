//! Claims about helpers that hold by induction on a number.

use horn::{Helper, Instance, Linear, Number, Sort, Term, Terms, Var, calls};
use smt::Context;

use super::goal::Goal;
use super::refute::Method;

/// `claim` holds for all values of `variables`. The first is the Int that the induction is on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Theorem {
    /// The index, and then the others.
    pub variables: Vec<Var>,
    /// A formula over those.
    pub claim: Term,
}

impl Theorem {
    /// The claim at these values of its variables, if they have the right sorts.
    pub fn at(&self, terms: &mut Terms, values: &[Term]) -> Option<Term> {
        Some(Instance::new(terms, &self.variables, values).ok()?.of(terms, self.claim))
    }

    /// The values of the variables in the induction hypothesis: the index is one less.
    pub fn previous(&self, terms: &mut Terms) -> Option<Vec<Term>> {
        let mut values: Vec<Term> = self.variables.iter().map(|var| var.term()).collect();
        let index = values.first_mut().filter(|index| terms.sort(**index) == Sort::Int)?;
        *index = terms.sum(Linear::leaf(*index) + -Number::ONE);
        Some(values)
    }

    /// Whether Z3 shows, with each call unfolded once, that the claim holds outright at an index
    /// below 0, and follows at any other from the claim at the index before.
    pub fn is_proved(&self, cx: &mut Context, helpers: &[Helper]) -> bool {
        let terms = &mut cx.terms;
        let previous = self.previous(terms);
        let step =
            previous.and_then(|it| Instance::new(terms, &self.variables[..1], &it[..1]).ok());
        let Some(before) = step.map(|mut step| step.of(terms, self.claim)) else { return false };
        let is_base = terms.below_zero(Linear::leaf(self.variables[0].term()));
        let failure = [terms.or([is_base, before]), terms.not(self.claim)];
        let mut goal = Goal::new(helpers, terms.and(failure));
        for call in calls(terms, helpers, self.claim) {
            goal.unfold(terms, call);
        }
        matches!(goal.refute(cx, Method::Ground, &[]), Ok(None))
    }
}

#[cfg(test)]
mod tests {
    use horn::Operator;
    use smt::Stop;

    use super::*;

    /// Whether induction proves what `claim` says of a radius and the sum of an array over it.
    fn is_proved(claim: fn(&mut Terms, Term, Term) -> Term) -> bool {
        let cx = &mut Context::new(Terms::default(), &Stop::default());
        let sum = cx.terms.new_window_sum();
        let [array, radius] = [0, 1].map(|at| sum.parameters[at]);
        let call = cx.terms.call(Operator::Function(sum.function), &[array.term(), radius.term()]);
        let claim = claim(&mut cx.terms, radius.term(), call);
        // A second place for the index must not turn the hypothesis into the claim itself.
        Theorem { variables: vec![radius, array, radius], claim }.is_proved(cx, &[sum])
    }

    #[test]
    fn it_needs_both_the_base_and_the_step() {
        assert!(is_proved(|terms, _, sum| terms.at_most_zero(-Linear::leaf(sum))));
        // The step holds, but not the base.
        assert!(!is_proved(|terms, _, sum| terms.below_zero(-Linear::leaf(sum))));
        assert!(!is_proved(|terms, radius, _| terms.at_most_zero(-Linear::leaf(radius))));
        // The base holds, but not the step.
        assert!(!is_proved(|terms, _, sum| terms.at_most_zero(Linear::leaf(sum))));
        assert!(!is_proved(|terms, radius, _| terms.below_zero(Linear::leaf(radius))));
    }
}
