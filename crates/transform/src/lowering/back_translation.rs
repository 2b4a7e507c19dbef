//! Witnesses of a lowered system, as witnesses of its source.

use horn::{
    ClauseId, Derivation, Instance, Model, PredicateId, Repeat, Step, Substitution, System, Term,
    Terms, Var,
};
use smt::{Context, Undecided};

use super::lowered::{Coordinates, Inverse, Lowered};
use super::replay::replay;
use crate::transformation::{Guesses, Transformed};

impl Transformed for Lowered {
    fn system(&self) -> &System {
        &self.system
    }

    /// Defines each predicate by putting its coordinates into its twin, and quantifying the ghosts.
    fn model(&self, cx: &mut Context, _: &System, mut model: Model) -> Result<Model, Undecided> {
        let terms = &mut cx.terms;
        for ((definition, twin), coordinates) in
            model.definitions.iter_mut().zip(&self.system.predicates).zip(&self.coordinates)
        {
            let Coordinates { terms: values, ghosts } = coordinates;
            let formula = Substitution::of(&twin.parameters, values).apply(terms, *definition);
            let formula = (self.polish)(terms, formula);
            let with_ghosts = terms.dependents([formula], |var| ghosts.contains(&var));
            let (general, plain): (Vec<Term>, Vec<Term>) =
                terms.conjuncts(formula).into_iter().partition(|part| with_ghosts.contains(part));
            let mut used = terms.variables(general.iter().copied());
            used.retain(|var| ghosts.contains(var));
            let general = terms.and(general);
            let general = terms.forall(used, general);
            *definition = terms.and(plain.into_iter().chain([general]));
        }
        let called = terms.called(&self.helpers, &model.definitions);
        model.helpers.splice(..0, called.into_iter().cloned());
        Ok(model)
    }

    /// Puts each twin's parameters in for its coordinates, and the ghosts for universal variables.
    fn guesses(&self, terms: &mut Terms, _: &System, mut guesses: Guesses) -> Guesses {
        for ((list, twin), coordinates) in
            guesses.iter_mut().zip(&self.system.predicates).zip(&self.coordinates)
        {
            let mut images = Substitution::default();
            for (coordinate, parameter) in coordinates.terms.iter().zip(&twin.parameters) {
                images.bind(*coordinate, parameter.term());
            }
            for guess in std::mem::take(list) {
                let guess = at_ghosts(terms, guess, &coordinates.ghosts).unwrap_or(guess);
                let image = images.apply(terms, guess);
                list.extend(terms.conjuncts(image));
            }
            list.retain(|it| {
                terms.free_variables([*it]).iter().all(|var| twin.parameters.contains(var))
            });
        }
        guesses
    }

    /// A derivation from `source` with the same steps; `None` if there is none.
    fn derivation(
        &self,
        cx: &mut Context,
        source: &System,
        mut given: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        let (parameters, variables) = match &self.inverse {
            Inverse::Values { parameters, variables } => (parameters, variables),
            Inverse::Replay(premises) => {
                return replay(cx, source, self, &given, premises);
            }
        };
        let terms = &mut cx.terms;
        let mut hidden = Substitution::default();
        let mut facts: Vec<Option<PredicateId>> = Vec::new();
        for step in &mut given.steps {
            facts.push(match step {
                Step::Apply { rule, values, .. } => {
                    let clause = self.system.clause(*rule);
                    let wanted = &variables[rule.index()];
                    // A variable that the lowered clause has lost may have any value.
                    let lost = terms
                        .variables(wanted.iter().copied())
                        .into_iter()
                        .filter(|var| clause.variables.binary_search(var).is_err());
                    let mut instance: Substitution =
                        lost.map(|var| (var, terms.default_term(terms.sort(var.term())))).collect();
                    for (var, value) in clause.variables.iter().zip(&*values) {
                        instance.bind(var.term(), hidden.apply(terms, *value));
                    }
                    *values = instance.apply_all(terms, wanted);
                    clause.head.as_ref().map(|head| head.predicate)
                }
                Step::Repeat(repeat) => {
                    let predicate =
                        facts[repeat.from.index()].expect("a stretch starts from a fact");
                    let own = &source.predicate(predicate).parameters;
                    self.restate(
                        terms,
                        repeat,
                        predicate,
                        own,
                        &parameters[predicate.index()],
                        &mut hidden,
                    );
                    Some(predicate)
                }
                Step::End => facts[facts.len() - 1],
            });
        }
        Ok(Some(given))
    }
}

/// The body of a universal `formula` at the first `ghosts`, if those fit.
fn at_ghosts(terms: &mut Terms, formula: Term, ghosts: &[Var]) -> Option<Term> {
    let negated = terms.not(formula);
    let (bound, failure) = terms.as_exists(negated)?;
    let values: Vec<Term> = ghosts.iter().take(bound.len()).map(|var| var.term()).collect();
    let failure = Instance::new(terms, bound, &values).ok()?.of(terms, failure);
    Some(terms.not(failure))
}

impl Lowered {
    /// Rewrites the state of `repeat` over the source's `parameters`, which are `assembled` from
    /// the lowered ones. If a part of a parameter is hidden (has no closed form), the whole
    /// parameter becomes hidden, and the values of its other parts become assumptions.
    fn restate(
        &self,
        terms: &mut Terms,
        repeat: &mut Repeat,
        predicate: PredicateId,
        parameters: &[Var],
        assembled: &[Term],
        hidden: &mut Substitution,
    ) {
        let twin = &self.system.predicate(predicate).parameters;
        let coordinates = &self.coordinates[predicate.index()].terms;
        let parts = std::mem::take(&mut repeat.state);
        let is_hidden = |part: Term| repeat.hidden.iter().any(|var| var.term() == part);
        let mut assumed = vec![repeat.assuming];
        let mut wholes = Vec::new();
        let mut state = Vec::new();
        for (parameter, assembled) in parameters.iter().zip(assembled) {
            let own: Vec<usize> = terms
                .variables([*assembled])
                .iter()
                .filter_map(|var| twin.binary_search(var).ok())
                .collect();
            if !own.iter().any(|at| is_hidden(parts[*at])) {
                state.push(Substitution::of(twin, &parts).apply(terms, *assembled));
                continue;
            }
            let whole = terms.fresh(*parameter);
            for at in own {
                let coordinate =
                    Substitution::renaming(&[*parameter], &[whole]).apply(terms, coordinates[at]);
                match is_hidden(parts[at]) {
                    true => hidden.bind(parts[at], coordinate),
                    false => assumed.push(terms.eq(coordinate, parts[at])),
                }
            }
            wholes.push(whole);
            state.push(whole.term());
        }
        let assumed = terms.and(assumed);
        repeat.assuming = hidden.apply(terms, assumed);
        repeat.state = hidden.apply_all(terms, &state);
        repeat.hidden = wholes;
    }
}
