//! Variables under quantifiers: which are free, and how terms are put in for them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Node, Substitution, Term, Terms, Var};

/// This variable was given a value of a sort that it does not admit, or with `None`, there were
/// not as many values as variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mismatch(pub Option<Var>);

/// Terms in the place of free variables. Unlike a plain [`Substitution`] it checks sorts, leaves
/// bound variables alone, and lets no quantifier capture a variable of a value.
pub struct Instance {
    images: Substitution,
    /// The variables and their values.
    involved: Vec<Term>,
}

impl Instance {
    /// Puts each of `values` in for the variable at its position.
    pub fn new(terms: &Terms, variables: &[Var], values: &[Term]) -> Result<Instance, Mismatch> {
        let misfits =
            |(var, value): &(&Var, &Term)| !terms.sort(var.term()).admits(terms.sort(**value));
        let misfit = variables.iter().zip(values).find(misfits).map(|(var, _)| *var);
        if misfit.is_some() || variables.len() != values.len() {
            return Err(Mismatch(misfit));
        }
        let involved = variables.iter().map(|var| var.term()).chain(values.iter().copied());
        Ok(Instance { images: Substitution::of(variables, values), involved: involved.collect() })
    }

    /// `term` with the values put in.
    pub fn of(&mut self, terms: &mut Terms, mut term: Term) -> Term {
        if terms.has_quantifier(term) {
            let bound = terms.bound_variables(term);
            if terms.variables(self.involved.iter().copied()).iter().any(|var| bound.contains(var))
            {
                term = terms.with_fresh_binders(term);
            }
        }
        self.images.apply(terms, term)
    }

    /// The same for each of `list`.
    pub fn of_all(&mut self, terms: &mut Terms, list: &[Term]) -> Vec<Term> {
        list.iter().map(|term| self.of(terms, *term)).collect()
    }
}

impl Terms {
    /// The variables and the body of `term`, if it is an `exists`.
    pub fn as_exists(&self, term: Term) -> Option<(&[Var], Term)> {
        let Node::Exists(variables, body) = self.node(term) else { return None };
        Some((variables, *body))
    }

    /// The quantified formulas in `roots`, inner ones first.
    pub fn quantified(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut found = self.subterms_except(roots, |term| !self.has_quantifier(term));
        found.retain(|term| self.as_exists(*term).is_some());
        found
    }

    fn bound_variables(&self, term: Term) -> FxHashSet<Var> {
        let binders = self.quantified([term]).into_iter().filter_map(|it| self.as_exists(it));
        binders.flat_map(|(variables, _)| variables).copied().collect()
    }

    /// `term` with new variables for all that it binds.
    pub fn with_fresh_binders(&mut self, term: Term) -> Term {
        // Inner quantifiers come first, so none is left that binds a variable of an outer one.
        Substitution::default().apply_with(self, term, |terms, part| {
            let Node::Exists(variables, body) = terms.node(part).clone() else { return part };
            let copies: Vec<Var> = variables.iter().map(|var| terms.fresh(*var)).collect();
            let body = Substitution::renaming(&variables, &copies).apply(terms, body);
            terms.exists(copies, body)
        })
    }

    /// The subterms of `roots` that stand inside no quantified formula, outermost quantified
    /// formulas included.
    pub fn outside_quantifiers(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let roots: Vec<Term> = roots.into_iter().collect();
        let mut found = self.subterms_except(roots.clone(), |term| self.as_exists(term).is_some());
        let mut reached = roots;
        for term in found.iter().filter(|term| self.has_quantifier(**term)) {
            self.node(*term).for_each_child(|child| reached.push(child));
        }
        found.extend(reached.into_iter().filter(|term| self.as_exists(*term).is_some()));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The variables with an occurrence in `roots` that no quantifier binds, in the order of
    /// their creation.
    pub fn free_variables(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Var> {
        let roots: Vec<Term> = roots.into_iter().collect();
        if !roots.iter().any(|root| self.has_quantifier(*root)) {
            return self.variables(roots);
        }
        let gather = |roots: &[Term], inside: &FxHashMap<Term, Vec<Var>>| {
            let mut free = Vec::new();
            for term in self.outside_quantifiers(roots.iter().copied()) {
                free.extend(
                    self.as_var(term).iter().chain(inside.get(&term).into_iter().flatten()),
                );
            }
            free.sort_unstable();
            free.dedup();
            free
        };
        let mut inside = FxHashMap::default();
        for formula in self.quantified(roots.iter().copied()) {
            if let Some((bound, body)) = self.as_exists(formula) {
                let mut free = gather(&[body], &inside);
                free.retain(|var| !bound.contains(var));
                inside.insert(formula, free);
            }
        }
        gather(&roots, &inside)
    }
}

#[cfg(test)]
mod tests;
