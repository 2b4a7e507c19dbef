//! Satisfiability of formulas with quantifiers.
//!
//! Z3 instantiates quantifiers, which is quick on large formulas but never ends on one as small as
//! `∀k. x ≠ 2k`. Enumerating model-based projections always ends, though it may take long. The two
//! take turns, with a budget that grows.

use horn::{Node, Sort, Substitution, Term, Terms, Valuation, Var};
use rustc_hash::FxHashSet;

use crate::context::{Context, Undecided};
use crate::instances::instantiate;
use crate::project::project;

/// Z3's resource units for the first turn of each method; about 10 ms.
const FIRST_BUDGET: u32 = 100_000;

/// Like [`Context::solve`], for formulas with quantifiers. In linear arithmetic it is complete.
pub fn solve_quantified(
    cx: &mut Context,
    formula: Term,
    variables: &[Var],
) -> Result<Option<Valuation>, Undecided> {
    solve_quantified_within(cx, formula, variables, cx.budget)
}

/// The same. Beyond arithmetic, where our own instances prove nothing, Z3 gets the quantifiers with
/// the budget `last_resort`, since nothing makes sure that it ends.
pub fn solve_quantified_within(
    cx: &mut Context,
    formula: Term,
    variables: &[Var],
    last_resort: Option<u32>,
) -> Result<Option<Valuation>, Undecided> {
    if !cx.terms.has_quantifier(formula) {
        return cx.solve(formula, variables);
    }
    let is_arithmetic = cx.terms.is_linear(formula)
        && cx.terms.variables([formula]).iter().all(|var| cx.terms.sort(var.term()).is_scalar());
    if !is_arithmetic {
        let instances = instantiate(&mut cx.terms, formula);
        if !cx.is_satisfiable(instances)? {
            return Ok(None);
        }
        let before = cx.set_budget(last_resort);
        let result = cx.solve(formula, variables);
        cx.set_budget(before);
        return result;
    }
    let most = cx.budget.unwrap_or(u32::MAX);
    let mut budget = FIRST_BUDGET;
    loop {
        let before = cx.set_budget(Some(budget));
        let result = cx.solve(formula, variables).or_else(|Undecided| {
            // Instantiation has had the budget twice, once with each arithmetic.
            let work_limit = cx.usage.work + 2 * u64::from(budget);
            Elimination { cx, work_limit }.solve(formula, variables)
        });
        cx.set_budget(before);
        cx.go_on()?;
        match budget.checked_mul(4) {
            Some(larger) if result.is_err() && budget < most => budget = larger,
            _ => return result,
        }
    }
}

/// An outermost `exists`, and the Bool variable that stands for it.
struct Abstracted {
    proxy: Var,
    /// The body, without inner quantifiers.
    matrix: Term,
    bound: Vec<Var>,
    free: Vec<Var>,
}

struct Elimination<'a> {
    cx: &'a mut Context,
    work_limit: u64,
}

impl Elimination<'_> {
    /// Each proxy implies its formula from the start. The converse is added case by case, when a
    /// model breaks it, so most of an outermost quantifier is never eliminated.
    fn solve(&mut self, formula: Term, variables: &[Var]) -> Result<Option<Valuation>, Undecided> {
        let mut proxies = Substitution::default();
        let mut quantified = Vec::new();
        let mut known = Vec::new();
        for exists in outermost(&self.cx.terms, formula) {
            let abstracted = self.abstracted(exists)?;
            let terms = &mut self.cx.terms;
            // Two uses of one definition bind the same variables, and need different values.
            let skolems: Vec<Var> = abstracted.bound.iter().map(|var| terms.fresh(*var)).collect();
            let instance =
                Substitution::renaming(&abstracted.bound, &skolems).apply(terms, abstracted.matrix);
            known.push(terms.implies(abstracted.proxy.term(), instance));
            proxies.bind(exists, abstracted.proxy.term());
            quantified.push(abstracted);
        }
        known.push(proxies.apply(&mut self.cx.terms, formula));
        let mut wanted = variables.to_vec();
        for abstracted in &quantified {
            wanted.extend(abstracted.free.iter().chain([&abstracted.proxy]));
        }
        while let Some(mut model) = self.query(&known, &wanted)? {
            let count = known.len();
            for abstracted in &quantified {
                if !model.holds(&self.cx.terms, abstracted.proxy.term())
                    && let Some(case) = self.case_around(abstracted, &model)?
                {
                    known.push(self.cx.terms.implies(case, abstracted.proxy.term()));
                }
            }
            if known.len() == count {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    fn query(&mut self, parts: &[Term], wanted: &[Var]) -> Result<Option<Valuation>, Undecided> {
        if self.cx.usage.work > self.work_limit {
            return Err(Undecided);
        }
        let conjunction = self.cx.terms.and(parts.iter().copied());
        self.cx.solve(conjunction, wanted)
    }

    fn abstracted(&mut self, exists: Term) -> Result<Abstracted, Undecided> {
        let Node::Exists(bound, body) = self.cx.terms.node(exists).clone() else {
            unreachable!("only a quantifier is abstracted")
        };
        let matrix = self.eliminate_all(body)?;
        let mut free = self.cx.terms.variables([matrix]);
        free.retain(|var| !bound.contains(var));
        Ok(Abstracted {
            proxy: self.cx.terms.var("exists", Sort::Bool),
            matrix,
            bound: bound.into(),
            free,
        })
    }

    /// A cube that holds in `model` and implies the quantified formula, if that holds in `model`.
    fn case_around(
        &mut self,
        abstracted: &Abstracted,
        model: &Valuation,
    ) -> Result<Option<Term>, Undecided> {
        let Abstracted { matrix, bound, free, .. } = abstracted;
        let terms = &mut self.cx.terms;
        let values = model.of_variables(terms, free);
        let constants = terms.constants(free, &values);
        let instance = Substitution::of(free, &constants).apply(terms, *matrix);
        let Some(mut extended) = self.query(&[instance], bound)? else { return Ok(None) };
        for (var, value) in free.iter().zip(values) {
            extended.assign(*var, value);
        }
        Ok(Some(self.projection(*matrix, bound, &mut extended)))
    }

    fn projection(&mut self, matrix: Term, bound: &[Var], model: &mut Valuation) -> Term {
        let cube = project(&mut self.cx.terms, matrix, model, |var| !bound.contains(&var));
        self.cx.terms.and(cube)
    }

    /// An equivalent of `formula` without quantifiers. The innermost go first.
    fn eliminate_all(&mut self, formula: Term) -> Result<Term, Undecided> {
        let mut images = Substitution::default();
        for term in self.cx.terms.subterms([formula]) {
            if let Node::Exists(bound, body) = self.cx.terms.node(term).clone() {
                let matrix = images.apply(&mut self.cx.terms, body);
                images.bind(term, self.eliminate(&bound, matrix)?);
            }
        }
        Ok(images.apply(&mut self.cx.terms, formula))
    }

    /// The disjunction of projections that together cover `matrix`.
    fn eliminate(&mut self, bound: &[Var], matrix: Term) -> Result<Term, Undecided> {
        let variables = self.cx.terms.variables([matrix]);
        let mut covered = Term::FALSE;
        loop {
            let uncovered = self.cx.terms.not(covered);
            let Some(mut model) = self.query(&[matrix, uncovered], &variables)? else {
                return Ok(covered);
            };
            let case = self.projection(matrix, bound, &mut model);
            covered = self.cx.terms.or([covered, case]);
        }
    }
}

/// The quantified subformulas of `formula` that stand inside no other.
fn outermost(terms: &Terms, formula: Term) -> Vec<Term> {
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![formula];
    while let Some(term) = pending.pop() {
        if !terms.has_quantifier(term) || !seen.insert(term) {
            continue;
        }
        if matches!(terms.node(term), Node::Exists(..)) {
            found.push(term);
        } else {
            terms.node(term).for_each_child(|child| pending.push(child));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use horn::{Linear, Number};

    use super::*;
    use crate::stop::Stop;

    /// `∃k. low ≤ k ≤ high ∧ ±∃m. x = a·k + b·m`, decided without instantiation, against counting.
    #[test]
    fn elimination_agrees_with_enumeration() {
        for [a, b, low, high] in [[2, 6, 0, 1], [3, 5, -1, 1], [4, 2, 0, 3], [1, 3, 2, 1]] {
            for is_positive in [true, false] {
                let cx = &mut Context::new(Terms::default(), &Stop::default());
                let terms = &mut cx.terms;
                let [x, k, m] = ["x", "k", "m"].map(|name| terms.var(name, Sort::Int));
                let times =
                    |var: Var, factor: i64| Linear::leaf(var.term()) * &Number::from(factor);
                let equation = terms.is_zero(times(k, a) + times(m, b) - times(x, 1));
                let inner = terms.exists(vec![m], equation);
                let body = [
                    terms.at_most_zero(times(k, -1) + Number::from(low)),
                    terms.at_most_zero(times(k, 1) + Number::from(-high)),
                    terms.signed(inner, is_positive),
                ];
                let body = terms.and(body);
                let formula = terms.exists(vec![k], body);
                for value in -3..=6_i64 {
                    let holds = (low..=high).any(|k| ((value - a * k) % b == 0) == is_positive);
                    for truth in [true, false] {
                        let fixed = cx.terms.has_value(x.term(), &value.into());
                        let signed = cx.terms.signed(formula, truth);
                        let query = cx.terms.and([fixed, signed]);
                        let model = Elimination { cx, work_limit: u64::MAX }.solve(query, &[x]);
                        assert_eq!(model.unwrap().is_some(), holds == truth, "{a}, {b}, {value}");
                    }
                }
            }
        }
    }
}
