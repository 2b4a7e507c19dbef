//! Back-translation of models: from an invariant of the loop system to a definition of every
//! predicate.

use horn::{Model, PredicateId, Sort, Substitution, System, Term, Var};
use rustc_hash::FxHashSet;
use smt::{Context, Undecided};

use crate::normalize::Normalized;
use crate::normalize::graph::{BackTranslation, Case, Graph, RuleId};
use crate::normalize::rule::Rule;

/// The definitions so far, and what may be spent on making them readable.
struct Definer<'a> {
    cx: &'a mut Context,
    graph: &'a Graph,
    definitions: Vec<Term>,
    queries: u64,
    /// Whether the definitions exclude the errors. If not, the rules into the error do not count.
    is_safe: bool,
    /// The variables that are to be existentially quantified in the definitions that have them.
    hidden: FxHashSet<Var>,
}

impl Normalized {
    /// The model of `system` that an inductive and safe `invariant` gives. At most `queries` calls
    /// of Z3 go into removing redundant parts.
    pub fn model(
        &self,
        cx: &mut Context,
        system: &System,
        invariant: &[Term],
        queries: u64,
    ) -> Result<Model, Undecided> {
        self.define_all(cx, system, invariant, queries, true)
    }

    /// The definitions that an inductive `invariant` gives, which need not be safe.
    pub fn lemmas(
        &self,
        cx: &mut Context,
        system: &System,
        invariant: &[Term],
    ) -> Result<Model, Undecided> {
        self.define_all(cx, system, invariant, 0, false)
    }

    fn define_all(
        &self,
        cx: &mut Context,
        system: &System,
        invariant: &[Term],
        queries: u64,
        is_safe: bool,
    ) -> Result<Model, Undecided> {
        let definitions = vec![Term::TRUE; self.graph.predicate_count()];
        let hidden = FxHashSet::default();
        let mut definer = Definer { cx, graph: &self.graph, definitions, queries, is_safe, hidden };
        for (predicate, formula) in self.predicates.iter().zip(invariant) {
            definer.define(*predicate, *formula);
        }
        for translation in self.graph.back_translations.iter().rev() {
            definer.cx.go_on()?;
            definer.translate(translation)?;
        }
        definer.definitions.truncate(system.predicates.len());
        for definition in definer.definitions.iter_mut().filter(|_| !definer.hidden.is_empty()) {
            let mut hidden = definer.cx.terms.variables([*definition]);
            hidden.retain(|var| definer.hidden.contains(var));
            *definition = definer.cx.terms.exists(hidden, *definition);
        }
        Ok(Model { definitions: definer.definitions, helpers: Vec::new() })
    }
}

impl Definer<'_> {
    fn define(&mut self, predicate: PredicateId, formula: Term) {
        self.definitions[predicate.index()] = smt::tidy(self.cx, formula, &mut self.queries);
    }

    fn translate(&mut self, translation: &BackTranslation) -> Result<(), Undecided> {
        let terms = &mut self.cx.terms;
        match translation {
            BackTranslation::Define(predicate, formula) => {
                self.definitions[predicate.index()] = *formula
            }
            BackTranslation::Strengthen(predicate, invariant) => {
                let definition = &mut self.definitions[predicate.index()];
                *definition = terms.and([*definition, *invariant]);
            }
            BackTranslation::Join(predicate, cases) => {
                let case = |case: &Case| {
                    terms.and([case.condition, self.definitions[case.predicate.index()]])
                };
                let cases: Vec<Term> = cases.iter().map(case).collect();
                self.definitions[predicate.index()] = terms.or(cases);
            }
            BackTranslation::Between { predicate, variables, incoming, outgoing } => {
                let formula = self.between(*predicate, variables, incoming, outgoing)?;
                self.define(*predicate, formula);
            }
        }
        Ok(())
    }

    /// Defines an inlined predicate. The definition must follow from the `incoming` rules (the
    /// strongest postcondition) and suffice for the `outgoing` ones (the weakest precondition).
    ///
    /// It is one of those two if solving equations removes its quantifiers, and otherwise a Craig
    /// interpolant. If arrays prevent interpolation, it is the strongest, quantified. If either
    /// already has a quantifier, it is the one with fewer variables left to quantify.
    fn between(
        &mut self,
        predicate: PredicateId,
        variables: &[Var],
        incoming: &[RuleId],
        outgoing: &[RuleId],
    ) -> Result<Term, Undecided> {
        let graph = self.graph;
        let is_plain = |cx: &Context, formula: Term| {
            let free = match graph.prefers_weakest {
                true => cx.terms.free_variables([formula]),
                false => cx.terms.variables([formula]),
            };
            free.iter().all(|var| variables.binary_search(var).is_ok())
        };
        let is_safe = self.is_safe;
        let rules =
            outgoing.iter().map(|id| graph.rule(*id)).filter(|it| is_safe || it.target.is_some());
        let harms = rules.map(|rule| self.harm(predicate, variables, rule));
        let harmful = harms.collect::<Option<Vec<Term>>>().map(|cases| self.cx.terms.or(cases));
        if let Some(harmful) = harmful.filter(|formula| is_plain(self.cx, *formula)) {
            return Ok(self.cx.terms.not(harmful));
        }
        let images: Vec<Term> =
            incoming.iter().map(|id| self.image(variables, self.graph.rule(*id))).collect();
        let derived = self.cx.terms.or(images);
        if is_plain(self.cx, derived) {
            return Ok(derived);
        }
        let terms = &mut self.cx.terms;
        let [unknown, others] = [derived, harmful.unwrap_or(Term::FALSE)].map(|formula| {
            let mut free = terms.free_variables([formula]);
            free.retain(|var| variables.binary_search(var).is_err());
            free
        });
        // Projection mostly just tries the values of a bit-vector, so the side with fewer is covered.
        let has_words = variables.iter().any(|it| matches!(terms.sort(it.term()), Sort::BitVec(_)));
        if harmful.into_iter().chain([derived]).any(|formula| terms.has_quantifier(formula)) {
            if let Some(harmful) = harmful.filter(|_| others.len() <= unknown.len()) {
                let harmful = terms.exists(others, harmful);
                return Ok(terms.not(harmful));
            }
        } else if let Some(harmful) = harmful.filter(|_| has_words && others.len() < unknown.len())
            && let Some(interpolant) = smt::interpolate(self.cx, harmful, Some(derived), variables)?
        {
            return Ok(self.cx.terms.not(interpolant));
        } else if let Some(interpolant) = smt::interpolate(self.cx, derived, harmful, variables)? {
            return Ok(interpolant);
        } else {
            let terms = &self.cx.terms;
            if terms.variables([derived]).iter().all(|var| terms.sort(var.term()).is_scalar()) {
                return Err(Undecided);
            }
        }
        self.hidden.extend(unknown);
        Ok(derived)
    }

    /// The guard of `rule` and the definitions of its sources, but for the one at `skipped`.
    fn body(&mut self, rule: &Rule, skipped: Option<usize>) -> Term {
        let terms = &mut self.cx.terms;
        let mut conjuncts = vec![rule.guard];
        for (slot, source) in
            rule.sources.iter().enumerate().filter(|(slot, _)| Some(*slot) != skipped)
        {
            let definition = self.definitions[source.index()];
            let mut copies: Substitution = terms
                .free_variables([definition])
                .into_iter()
                .map(|var| (var, terms.copy(var, slot).term()))
                .collect();
            conjuncts.push(copies.apply(terms, definition));
        }
        terms.and(conjuncts)
    }

    /// The states of `predicate` from which `rule` breaks its target's definition, with other
    /// variables existential; `None` if the rule uses the predicate twice, or its target's
    /// definition is quantified.
    fn harm(&mut self, predicate: PredicateId, variables: &[Var], rule: &Rule) -> Option<Term> {
        let mut slots = (0..rule.sources.len()).filter(|slot| rule.sources[*slot] == predicate);
        let slot = slots.next().filter(|_| slots.next().is_none())?;
        let body = self.body(rule, Some(slot));
        let terms = &mut self.cx.terms;
        let head = rule.target.map_or(Term::FALSE, |target| self.definitions[target.index()]);
        if !self.hidden.is_empty()
            && terms.variables([head]).iter().any(|var| self.hidden.contains(var))
        {
            return None;
        }
        let head = rule.pullback().apply(terms, head);
        let broken = terms.not(head);
        let harm = terms.and([body, broken]);
        let own = |var| self.graph.slot_of(var).filter(|at| at.slot == slot).map(|at| at.parameter);
        let renamed = terms
            .free_variables([harm])
            .into_iter()
            .map(|var| (var, own(var).unwrap_or_else(|| terms.fresh(var)).term()));
        let harm = renamed.collect::<Substitution>().apply(terms, harm);
        Some(terms.solve_equations(harm, |var| variables.binary_search(&var).is_err()).0)
    }

    /// The states that `rule` derives, with variables other than `variables` existential.
    fn image(&mut self, variables: &[Var], rule: &Rule) -> Term {
        let body = self.body(rule, None);
        let terms = &mut self.cx.terms;
        let used = terms.free_variables(rule.roots().chain([body]));
        let mut apart: Substitution =
            used.into_iter().map(|var| (var, terms.fresh(var).term())).collect();
        let mut conjuncts = vec![apart.apply(terms, body)];
        for (var, value) in &rule.update {
            let value = apart.apply(terms, *value);
            conjuncts.push(terms.eq(var.term(), value));
        }
        let image = terms.and(conjuncts);
        terms.solve_equations(image, |var| variables.binary_search(&var).is_err()).0
    }
}
