//! What a search asks of an incremental solver, be it Z3 or a SAT solver.

use horn::{Term, Valuation, Var};

use crate::context::{Context, Undecided};

/// Assertions, and queries about them with any formulas as assumptions.
pub trait Decide {
    /// Adds `formula`.
    fn assert(&mut self, cx: &mut Context, formula: Term);

    /// Whether the assertions and `assumptions` have a model.
    fn check(&mut self, cx: &mut Context, assumptions: &[Term]) -> Result<bool, Undecided>;

    /// The values of `variables` in the model that the last check found.
    fn valuation(&self, cx: &mut Context, variables: &[Var]) -> Result<Valuation, Undecided>;

    /// Assumptions of the last check, which found no model, that are enough to rule one out.
    fn core(&self) -> Vec<Term>;

    /// About the memory that it takes outside Z3.
    fn bytes(&self) -> u64 {
        0
    }

    /// Like [`Decide::check`], with the values of `variables` if there is a model.
    fn solve(
        &mut self,
        cx: &mut Context,
        assumptions: &[Term],
        variables: &[Var],
    ) -> Result<Option<Valuation>, Undecided> {
        self.check(cx, assumptions)?.then(|| self.valuation(cx, variables)).transpose()
    }

    /// Like [`Decide::core`], and no assumption in the result can be left out.
    fn minimal_core(&mut self, cx: &mut Context) -> Result<Vec<Term>, Undecided> {
        let mut needed = Vec::new();
        let mut open = self.core();
        while let Some(candidate) = open.pop() {
            if self.check(cx, &[&needed[..], &open].concat())? {
                needed.push(candidate);
            } else {
                let core = self.core();
                open.retain(|formula| core.contains(formula));
            }
        }
        Ok(needed)
    }
}
