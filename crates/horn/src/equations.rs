//! Solving the equations among a formula's conjuncts.
//!
//! Equations are oriented forwards: a variable is defined once everything else in its equation is
//! known. That excludes cycles, takes linear time, and leaves the true inputs as the free ones.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Node, Number, Sort, Substitution, Term, Terms, Var};

/// Variables with the terms that they equal. No term contains one of the variables.
pub type Definitions = Vec<(Var, Term)>;

/// A conjunct that may define one of its operands.
struct Equation {
    conjunct: Term,
    operands: Vec<Term>,
    /// The unknown variables among the operands for which it can be solved.
    solvable: Vec<Var>,
}

/// The spread of what is known, from the variables up through the terms and across equations.
#[derive(Default)]
struct Knowledge {
    /// For each unknown term, how many of its children are unknown.
    missing: FxHashMap<Term, usize>,
    parents: FxHashMap<Term, Vec<Term>>,
    /// For each unknown term, the equations that have it as an operand.
    watchers: FxHashMap<Term, Vec<usize>>,
    /// For each equation, how many of its operands are unknown.
    open: Vec<usize>,
    /// Equations with one unknown operand.
    ready: std::collections::VecDeque<usize>,
}

impl Knowledge {
    fn new(terms: &Terms, equations: &[Equation], is_unknown: impl Fn(Var) -> bool) -> Knowledge {
        let mut knowledge = Knowledge::default();
        let operands = equations.iter().flat_map(|equation| equation.operands.iter().copied());
        for term in terms.subterms(operands) {
            let mut missing = usize::from(terms.as_var(term).is_some_and(&is_unknown));
            terms.node(term).for_each_child(|child| {
                if knowledge.missing.contains_key(&child) {
                    missing += 1;
                    knowledge.parents.entry(child).or_default().push(term);
                }
            });
            if missing > 0 {
                knowledge.missing.insert(term, missing);
            }
        }
        for (index, equation) in equations.iter().enumerate() {
            let mut open = 0;
            for operand in equation.operands.iter().filter(|t| knowledge.missing.contains_key(t)) {
                knowledge.watchers.entry(*operand).or_default().push(index);
                open += 1;
            }
            knowledge.open.push(open);
            knowledge.ready.extend((open == 1).then_some(index));
        }
        knowledge
    }

    fn is_unknown(&self, var: Var) -> bool {
        self.missing.contains_key(&var.term())
    }

    fn learn(&mut self, var: Var) {
        let mut learnt = vec![var.term()];
        while let Some(term) = learnt.pop() {
            self.missing.remove(&term);
            for index in self.watchers.remove(&term).unwrap_or_default() {
                self.open[index] -= 1;
                self.ready.extend((self.open[index] == 1).then_some(index));
            }
            for parent in self.parents.remove(&term).unwrap_or_default() {
                let missing = self.missing.entry(parent).or_insert(1);
                *missing -= 1;
                learnt.extend((*missing == 0).then_some(parent));
            }
        }
    }
}

impl Terms {
    /// Removes the variables for which `is_unknown` holds, as far as equations define them.
    ///
    /// The result together with the definitions is equivalent to `formula`.
    pub fn solve_equations(
        &mut self,
        formula: Term,
        is_unknown: impl Fn(Var) -> bool,
    ) -> (Term, Definitions) {
        // Aliases go first, or one name of a defined value could be taken for an input.
        let (formula, mut definitions) = self.solve_aliases(formula, &is_unknown);
        let (formula, later) = self.solve_once(formula, &is_unknown, false);
        self.extend_definitions(&mut definitions, later);
        (formula, definitions)
    }

    /// Like [`Terms::solve_equations`], but only where a variable equals another, or a constant.
    pub fn solve_aliases(
        &mut self,
        formula: Term,
        is_unknown: impl Fn(Var) -> bool,
    ) -> (Term, Definitions) {
        self.solve_once(formula, &is_unknown, true)
    }

    /// Appends `later`, which may define variables that occur in `definitions`.
    pub fn extend_definitions(&mut self, definitions: &mut Definitions, later: Definitions) {
        if later.is_empty() {
            return;
        }
        let mut substitution: Substitution = later.iter().copied().collect();
        for (_, value) in definitions.iter_mut() {
            *value = substitution.apply(self, *value);
        }
        definitions.extend(later);
    }

    fn solve_once(
        &mut self,
        formula: Term,
        is_unknown: &impl Fn(Var) -> bool,
        aliases_only: bool,
    ) -> (Term, Definitions) {
        let conjuncts = self.conjuncts(formula);
        let mut equations: Vec<Equation> =
            conjuncts.iter().filter_map(|conjunct| self.equation(*conjunct, is_unknown)).collect();
        equations.retain(|equation| !aliases_only || self.is_alias(equation));
        if equations.is_empty() {
            return (formula, Vec::new());
        }
        let mut knowledge = Knowledge::new(self, &equations, is_unknown);
        let mut inputs = self.likely_inputs(&equations, &knowledge).into_iter();
        let mut definitions = Vec::new();
        let mut substitution = Substitution::default();
        let mut used = FxHashSet::default();
        loop {
            while let Some(index) = knowledge.ready.pop_front() {
                let equation = &equations[index];
                let Some(&var) = equation.solvable.iter().find(|var| knowledge.is_unknown(**var))
                else {
                    continue;
                };
                let value = self.solve_for(equation.conjunct, var);
                let value = substitution.apply(self, value);
                substitution.bind(var.term(), value);
                definitions.push((var, value));
                used.insert(equation.conjunct);
                knowledge.learn(var);
            }
            let Some(input) = inputs.find(|var| knowledge.is_unknown(*var)) else { break };
            knowledge.learn(input);
        }
        let rest: Vec<Term> = conjuncts.into_iter().filter(|term| !used.contains(term)).collect();
        let rest = substitution.apply_all(self, &rest);
        (self.and(rest), definitions)
    }

    fn equation(&self, conjunct: Term, is_unknown: &impl Fn(Var) -> bool) -> Option<Equation> {
        let (core, positive) = self.unsigned(conjunct);
        let operands: Vec<(Term, bool)> = match self.node(core) {
            Node::Var(_) => vec![(core, true)],
            Node::Iff(left, right) => vec![(*left, true), (*right, true)],
            Node::Equal(left, right) if positive => {
                let is_plain =
                    [left, right].iter().any(|it| self.as_var(**it).is_some_and(is_unknown));
                match (!is_plain).then(|| self.word_difference(*left, *right)).flatten() {
                    Some(form) => form.monomials().iter().map(|(t, k)| (*t, k.is_unit())).collect(),
                    None => vec![(*left, true), (*right, true)],
                }
            }
            Node::Eq(term, _) if positive => {
                let is_whole = self.sort(*term) == Sort::Int;
                let is_solvable = |leaf: Term, k: &Number| {
                    self.sort(leaf) == Sort::Real || is_whole && k.is_unit()
                };
                self.linear(*term)
                    .monomials()
                    .iter()
                    .map(|(t, k)| (*t, is_solvable(*t, k)))
                    .collect()
            }
            Node::Bool(_)
            | Node::Sum(_)
            | Node::Ite(..)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Le(..)
            | Node::Eq(..)
            | Node::Lt(..)
            | Node::Equal(..)
            | Node::Call(..)
            | Node::Not(_)
            | Node::And(_)
            | Node::Apply(..)
            | Node::Exists(..) => return None,
        };
        let unit = operands.iter().filter(|(_, is_unit)| *is_unit);
        let solvable: Vec<Var> =
            unit.filter_map(|(t, _)| self.as_var(*t)).filter(|var| is_unknown(*var)).collect();
        let operands = operands.into_iter().map(|(term, _)| term).collect();
        (!solvable.is_empty()).then_some(Equation { conjunct, operands, solvable })
    }

    fn is_alias(&self, equation: &Equation) -> bool {
        let is_unit = |var: Var| match self.node(equation.conjunct) {
            Node::Eq(term, _) => self.linear(*term).coefficient(var.term()).is_unit(),
            _ => true,
        };
        equation.operands.len() <= 2
            && equation.operands.iter().all(|operand| self.as_var(*operand).is_some_and(is_unit))
    }

    /// The unknown variables, those first that no equation looks made to define.
    fn likely_inputs(&self, equations: &[Equation], knowledge: &Knowledge) -> Vec<Var> {
        let mut definedness: FxHashMap<Var, u8> = FxHashMap::default();
        for equation in equations {
            let score = if equation.solvable.len() == 1 { 2 } else { 1 };
            for var in &equation.solvable {
                let entry = definedness.entry(*var).or_default();
                *entry = score.max(*entry);
            }
        }
        let mut inputs: Vec<Var> =
            knowledge.missing.keys().filter_map(|term| self.as_var(*term)).collect();
        inputs.sort_unstable_by_key(|var| (definedness.get(var).copied(), *var));
        inputs
    }

    /// What `var` equals by `conjunct`, an equation that can be solved for it.
    pub fn solve_for(&mut self, conjunct: Term, var: Var) -> Term {
        let (core, positive) = self.unsigned(conjunct);
        match self.node(core).clone() {
            Node::Equal(left, right)
                if ![left, right].contains(&var.term())
                    && let Some(form) = self.word_difference(left, right) =>
            {
                let value = form.without(var.term()) * &-form.coefficient(var.term());
                self.word_sum(&value, self.width(left))
            }
            Node::Iff(left, right) | Node::Equal(left, right) => {
                self.signed(if left == var.term() { right } else { left }, positive)
            }
            Node::Eq(term, value) => {
                let form = self.linear(term) + -value;
                self.sum(
                    form.without(var.term()) * &(-Number::ONE).over(&form.coefficient(var.term())),
                )
            }
            Node::Var(_) => positive.into(),
            Node::Bool(_)
            | Node::Sum(_)
            | Node::Ite(..)
            | Node::Div(..)
            | Node::Mod(..)
            | Node::Le(..)
            | Node::Lt(..)
            | Node::Call(..)
            | Node::Not(_)
            | Node::And(_)
            | Node::Apply(..)
            | Node::Exists(..) => unreachable!("only an equation is solved"),
        }
    }

    /// The variables for which [`Terms::solve_for`] can solve `formula`, if they occur just once.
    pub fn solvable_variables(&self, formula: Term) -> Vec<Var> {
        self.equation(formula, &|_| true).map_or_else(Vec::new, |equation| equation.solvable)
    }
}
