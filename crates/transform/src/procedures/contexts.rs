//! Turns the failures of procedures round, into the *contexts* in which they are called.
//!
//! `Fails(s)` says that a call from `s` ends in an error, and its clauses run from the failed
//! assertion out to the callers. `Called(s)` is its complement: each clause `Fails ← Inner ∧ rest`
//! becomes `InnerCalled ← Called ∧ rest`, and the assertion becomes a query. Then all predicates
//! describe reachable states. Abstractions of arrays need that, since they can only say what holds
//! of every cell.

use horn::{
    Application, Clause, ClauseId, Derivation, Model, Predicate, Repeat, Step, StepId,
    Substitution, System, Term, Terms,
};
use rustc_hash::FxHashSet;
use smt::{Context, Undecided};

use crate::transformation::Transformed;

/// Predicates and clauses keep their numbers, and clauses their variables.
pub struct Contexts {
    system: System,
    /// For each predicate that is turned round, the positions of the parameters that it keeps.
    /// Nobody looks at the others, such as the state after the failure.
    turned: Vec<Option<Vec<usize>>>,
}

/// The most `candidates` that can be turned round: each is a premise only of queries and of the
/// clauses for others, and never beside another. A loop is not turned, since it runs forwards.
fn failures(source: &System, candidates: Vec<bool>) -> Vec<bool> {
    let is_bare = source.predicates.iter().map(|predicate| predicate.parameters.is_empty());
    let mut is_failure: Vec<bool> =
        candidates.into_iter().zip(is_bare).map(|(a, b)| a || b).collect();
    let mut is_strict = false;
    loop {
        let mut is_changed = false;
        for clause in &source.clauses {
            let head = clause.head.as_ref().map(|head| head.predicate);
            let mut has_room = head.is_none_or(|head| is_failure[head.index()]);
            for at in clause.body.iter().rev().map(|at| at.predicate) {
                if is_failure[at.index()] {
                    is_failure[at.index()] = has_room && Some(at) != head;
                    is_changed |= !is_failure[at.index()];
                    has_room &= !(is_strict && is_failure[at.index()]);
                }
            }
        }
        // Two premises compete only once all that cannot be turned have dropped out.
        if !is_changed && std::mem::replace(&mut is_strict, true) {
            return is_failure;
        }
    }
}

impl Contexts {
    /// Only `candidates`, and predicates without parameters, may be turned round.
    pub fn new(terms: &mut Terms, source: &System, candidates: Vec<bool>) -> Contexts {
        let turned = failures(source, candidates).into_iter().map(|it| it.then(Vec::new)).collect();
        let system = System { functions: source.functions.clone(), ..System::default() };
        let mut contexts = Contexts { system, turned };
        while source.clauses.iter().filter(|it| contexts.keep_what_is_used(terms, it)).count() > 0 {
        }
        for (predicate, kept) in source.predicates.iter().zip(&contexts.turned) {
            let Predicate { name, parameters } = predicate;
            contexts.system.predicates.push(match kept {
                Some(kept) => Predicate {
                    name: format!("{name}.called"),
                    parameters: kept.iter().map(|at| parameters[*at]).collect(),
                },
                None => predicate.clone(),
            });
        }
        contexts.system.clauses = source.clauses.iter().map(|it| contexts.clause(it)).collect();
        contexts
    }

    /// The position of the premise of `clause` that is turned round, if one is.
    fn failure(&self, clause: &Clause) -> Option<usize> {
        clause.body.iter().position(|at| self.turned[at.predicate.index()].is_some())
    }

    /// The context that stands for `at`, if its predicate is turned round.
    fn context(&self, at: &Application) -> Option<Application> {
        let kept = self.turned[at.predicate.index()].as_ref()?;
        let arguments = kept.iter().map(|position| at.arguments[*position]).collect();
        Some(Application { predicate: at.predicate, arguments })
    }

    /// Whether `clause` is about a failure, and so is turned round.
    fn is_turned(&self, clause: &Clause) -> bool {
        clause.head.as_ref().is_none_or(|head| self.turned[head.predicate.index()].is_some())
    }

    fn clause(&self, source: &Clause) -> Clause {
        let mut clause = source.clone();
        if self.is_turned(source) {
            let inner = self.failure(source).map(|position| clause.body.remove(position));
            clause.body.splice(..0, source.head.as_ref().and_then(|head| self.context(head)));
            clause.head = inner.and_then(|inner| self.context(&inner));
        }
        clause
    }

    /// Keeps each parameter of the failure among the premises, unless its argument is a variable
    /// that the rest of `clause` does not use. Returns whether that has added any.
    fn keep_what_is_used(&mut self, terms: &Terms, clause: &Clause) -> bool {
        let Some(position) = self.failure(clause) else { return false };
        let Application { predicate, arguments } = &clause.body[position];
        let rest = Clause { head: None, ..self.clause(clause) };
        let compound = arguments.iter().copied().filter(|it| terms.as_var(*it).is_none());
        let used: FxHashSet<Term> =
            terms.subterms(rest.roots().chain(compound)).into_iter().collect();
        let is_used = |at: &usize| {
            used.contains(&arguments[*at])
                || arguments.iter().filter(|other| **other == arguments[*at]).count() > 1
        };
        let kept = self.turned[predicate.index()].as_mut().expect("it is a failure");
        let count = kept.len();
        *kept = (0..arguments.len()).filter(|at| kept.contains(at) || is_used(at)).collect();
        kept.len() > count
    }
}

impl Transformed for Contexts {
    fn system(&self) -> &System {
        &self.system
    }

    fn model(&self, cx: &mut Context, _: &System, mut model: Model) -> Result<Model, Undecided> {
        for (definition, turned) in model.definitions.iter_mut().zip(&self.turned) {
            *definition = cx.terms.signed(*definition, turned.is_none());
        }
        Ok(model)
    }

    /// The steps that were not turned stay in their order. The others form one chain, which is
    /// taken from its end. It is undecided if a repeat runs through that chain.
    fn derivation(
        &self,
        cx: &mut Context,
        source: &System,
        given: Derivation<ClauseId>,
    ) -> Result<Option<Derivation<ClauseId>>, Undecided> {
        let mut result = Derivation::default();
        let mut images: Vec<Option<StepId>> = Vec::new();
        let image = |images: &[Option<StepId>], step: StepId| images[step.index()].ok_or(Undecided);
        for step in &given.steps {
            let step = match step {
                Step::Apply { rule, .. } if self.is_turned(source.clause(*rule)) => None,
                Step::Apply { rule, values, premises } => {
                    let premises = premises.iter().map(|it| image(&images, *it));
                    let premises = premises.collect::<Result<_, _>>()?;
                    Some(Step::Apply { rule: *rule, values: values.clone(), premises })
                }
                Step::Repeat(it) => {
                    Some(Step::Repeat(Repeat { from: image(&images, it.from)?, ..it.clone() }))
                }
                Step::End => Some(Step::End),
            };
            images.push(step.map(|step| result.push(step)));
        }
        let mut next = given.steps.last();
        // The failure that has been derived last, and its arguments.
        let mut inner: Option<(StepId, Vec<Term>)> = None;
        while let Some(step) = next {
            let Step::Apply { rule, values, premises } = step else { return Err(Undecided) };
            let clause = source.clause(*rule);
            let (context, others) = premises.split_at(usize::from(clause.head.is_some()));
            let others = others.iter().map(|it| image(&images, *it));
            let mut premises = others.collect::<Result<Vec<_>, _>>()?;
            let mut instance = Substitution::of(&clause.variables, values);
            if let Some((position, (fact, arguments))) = self.failure(clause).zip(inner) {
                premises.insert(position, fact);
                let given = clause.body[position].arguments.iter().zip(arguments);
                for (var, value) in given.filter(|(it, _)| cx.terms.as_var(**it).is_some()) {
                    instance.bind(*var, value);
                }
            }
            let value = |var: &horn::Var| instance.apply(&mut cx.terms, var.term());
            let values = clause.variables.iter().map(value).collect();
            let fact = result.push(Step::Apply { rule: *rule, values, premises });
            inner = (clause.head.as_ref())
                .map(|head| (fact, instance.apply_all(&mut cx.terms, &head.arguments)));
            next = context.first().map(|step| &given.steps[step.index()]);
        }
        Ok(Some(result))
    }
}
